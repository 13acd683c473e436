//! What a good module answers to a read, and what this one answered.

use std::fmt;

use lcdhil_spec::{BusWidth, FunctionCheck};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ram {
    Ddram,
    Cgram,
}

impl Ram {
    /// In the order in which the address counter steps, in two-line mode.
    pub fn addresses(self) -> Vec<u8> {
        match self {
            Self::Ddram => (0x00..0x28).chain(0x40..0x68).collect(),
            Self::Cgram => (0x00..0x40).collect(),
        }
    }

    /// The bits that are judged. Not every controller stores the three bits of CGRAM that make
    /// no dot.
    pub fn mask(self) -> u8 {
        match self {
            Self::Ddram => 0xFF,
            Self::Cgram => 0x1F,
        }
    }
}

impl fmt::Display for Ram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ddram => "DDRAM",
            Self::Cgram => "CGRAM",
        })
    }
}

/// What is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Cell {
        ram: Ram,
        address: u8,
    },
    /// The status, with words for the moment: "after clear".
    Status(&'static str),
}

/// A byte that is read, and what it should be.
#[derive(Clone, Copy, Debug)]
pub struct Expectation {
    /// The check that the read counts towards, if it is part of a qualification.
    pub check: Option<FunctionCheck>,
    pub subject: Subject,
    pub(crate) byte: u8,
    /// The bits that are judged.
    pub(crate) mask: u8,
    /// Where the read starts among the pulses of its sequence.
    pub(crate) first_pulse: usize,
    pub(crate) mode: BusWidth,
}

impl Expectation {
    /// `answers` has the bus as the bridge sampled it in each pulse.
    pub(crate) fn read_back(self, answers: &[u8]) -> ReadBack {
        let first = answers[self.first_pulse];
        let answer = match self.mode {
            BusWidth::Eight => first,
            BusWidth::Four => (first & 0xF0) | answers[self.first_pulse + 1] >> 4,
        };
        ReadBack {
            expectation: self,
            answer,
        }
    }
}

/// A byte that was read, beside what it should have been.
#[derive(Clone, Copy, Debug)]
pub struct ReadBack {
    pub expectation: Expectation,
    pub answer: u8,
}

impl ReadBack {
    pub fn wrong_bits(&self) -> u8 {
        (self.answer ^ self.expectation.byte) & self.expectation.mask
    }

    pub fn is_right(&self) -> bool {
        self.wrong_bits() == 0
    }
}

/// A sentence about a wrong read: "DDRAM 0x4A reads 0x00, not 0x08."
impl fmt::Display for ReadBack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.expectation.subject {
            Subject::Cell { ram, address } => write!(f, "{ram} 0x{address:02X}")?,
            Subject::Status(moment) => write!(f, "The status {moment}")?,
        }
        let answer = self.answer & self.expectation.mask;
        let expected = self.expectation.byte & self.expectation.mask;
        write!(f, " reads 0x{answer:02X}, not 0x{expected:02X}.")
    }
}
