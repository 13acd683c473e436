//! How pulses of E pair up into bytes.

use lcdhil_spec::BusWidth;

use crate::instruction::Instruction;
use crate::operation::Operation;

/// Which part of a byte the controller expects next.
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
        let byte = match *self {
            Self::EightBit => data,
            Self::AwaitingHigh => {
                *self = Self::AwaitingLow(data & 0xF0);
                return None;
            }
            Self::AwaitingLow(high) => {
                *self = Self::AwaitingHigh;
                high | data >> 4
            }
        };
        if operation == Operation::Instruction
            && let Instruction::FunctionSet { bus, .. } = Instruction::decode(byte)
        {
            *self = match bus {
                BusWidth::Four => Self::AwaitingHigh,
                BusWidth::Eight => Self::EightBit,
            };
        }
        Some(byte)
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
        let mut state = start;
        for data in [0x3F, 0x3F, 0x3F, 0x2F] {
            state.latch(Operation::Instruction, data);
        }
        assert_eq!(state.latch(Operation::WriteData, 0x4F), None);
        assert_eq!(state.latch(Operation::WriteData, 0x1F), Some(0x41));
    }
}
