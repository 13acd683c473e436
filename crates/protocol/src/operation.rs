//! The four things that a pulse of E can do.

use lcdhil_spec::InstructionClass;

use crate::instruction::Instruction;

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

    /// For use in a sentence: "a data write".
    pub fn description(self) -> &'static str {
        match self {
            Self::Instruction => "an instruction",
            Self::Status => "a status read",
            Self::WriteData => "a data write",
            Self::ReadData => "a data read",
        }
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
