//! How pulses of E pair up into bytes.

use lcdhil_spec::{BusWidth, InstructionClass};

use crate::Instruction;

/// What RS and RW select.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Instruction,
    Status,
    WriteData,
    ReadData,
}

impl Operation {
    #[inline]
    pub fn of(rs: bool, rw: bool) -> Self {
        match (rs, rw) {
            (false, false) => Self::Instruction,
            (false, true) => Self::Status,
            (true, false) => Self::WriteData,
            (true, true) => Self::ReadData,
        }
    }

    pub fn rs(self) -> bool {
        matches!(self, Self::WriteData | Self::ReadData)
    }

    pub fn is_read(self) -> bool {
        matches!(self, Self::Status | Self::ReadData)
    }

    /// What keeps the controller busy afterwards.
    #[inline]
    pub fn class(self, byte: u8) -> Option<InstructionClass> {
        match self {
            Self::Instruction => Some(Instruction::decode(byte).class()),
            Self::Status => None,
            Self::WriteData | Self::ReadData => Some(InstructionClass::Data),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NibbleState {
    /// Also the state after power-on.
    EightBit,
    AwaitingHigh,
    /// Holds the high nibble, in place.
    AwaitingLow(u8),
}

impl NibbleState {
    pub fn width(self) -> BusWidth {
        if self == Self::EightBit {
            BusWidth::Eight
        } else {
            BusWidth::Four
        }
    }

    pub fn starts_byte(self) -> bool {
        !matches!(self, Self::AwaitingLow(_))
    }

    /// What the module puts on DB7-0 during the next pulse, when `byte` is being read.
    pub fn output(self, byte: u8) -> u8 {
        if self.starts_byte() { byte } else { byte << 4 }
    }

    /// Takes DB7-0 at the fall of E, and gives the byte that it completes.
    #[inline]
    pub fn latch(&mut self, operation: Operation, data: u8) -> Option<u8> {
        let (byte, next) = match *self {
            Self::EightBit => (Some(data), Self::EightBit),
            Self::AwaitingHigh => (None, Self::AwaitingLow(data & 0xF0)),
            Self::AwaitingLow(high) => (Some(high | data >> 4), Self::AwaitingHigh),
        };
        *self = match (operation, byte) {
            (Operation::Instruction, Some(0x20..=0x2F)) => Self::AwaitingHigh,
            (Operation::Instruction, Some(0x30..=0x3F)) => Self::EightBit,
            _ => next,
        };
        byte
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    fn three_three_three_two_ends_in_step_from_any_state(
        #[values(
            NibbleState::EightBit,
            NibbleState::AwaitingHigh,
            NibbleState::AwaitingLow(0x00),
            NibbleState::AwaitingLow(0x20),
            NibbleState::AwaitingLow(0x30)
        )]
        start: NibbleState,
    ) {
        let mut port = start;
        for data in [0x3F, 0x3F, 0x3F, 0x2F] {
            port.latch(Operation::Instruction, data);
        }
        assert_eq!(
            [0x4F, 0x1F].map(|data| port.latch(Operation::WriteData, data)),
            [None, Some(0x41)]
        );
    }
}
