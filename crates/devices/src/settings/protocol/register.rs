//! A line of a command for a Modbus device: which holding register to read or write, and how.

use std::str::FromStr;

use lcdhil_base::{Error, Result};

use super::line::parse_word;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RegisterCommand {
    /// As in the frame, from 0.
    pub address: u16,
    pub kind: RegisterKind,
    /// What to write. With none, the register is read.
    pub value: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegisterKind {
    /// 16 bits with no sign.
    Word,
    /// The bits of a word that are set in this mask. A write keeps the others.
    Bits(u16),
    /// 16 bits with a sign.
    Int(Decimals),
    /// IEEE 754 in two registers, the low word first.
    Float,
}

/// How many digits of a whole number are after the decimal point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimals {
    Fixed(u16),
    InRegister(u16),
}

impl Decimals {
    pub const MAX: u16 = 3;
}

impl RegisterCommand {
    fn parse(text: &str) -> Option<Self> {
        let (register, value) = match text.split_once('=') {
            Some((register, value)) => (register, Some(parse_value(value)?)),
            None => (text, None),
        };
        let words: Vec<&str> = register.split_whitespace().collect();
        let kind = match words[..] {
            ["word", _] => RegisterKind::Word,
            ["word", _, "&", mask] => RegisterKind::Bits(parse_word(mask)?),
            ["float", _] => RegisterKind::Float,
            ["int", _] => RegisterKind::Int(Decimals::Fixed(0)),
            ["int", _, "decimals", count] => {
                let count = parse_word(count).filter(|&count| count <= Decimals::MAX)?;
                RegisterKind::Int(Decimals::Fixed(count))
            }
            ["int", _, "decimals-in", address] => {
                RegisterKind::Int(Decimals::InRegister(parse_word(address)?))
            }
            _ => return None,
        };
        Some(Self {
            address: parse_word(words[1])?,
            kind,
            value,
        })
    }
}

fn parse_value(text: &str) -> Option<f64> {
    match parse_word(text) {
        Some(word) => Some(word.into()),
        None => text.trim().parse().ok().filter(|x: &f64| x.is_finite()),
    }
}

impl FromStr for RegisterCommand {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text).ok_or_else(|| {
            Error::input(
                format!("`{text}` is not a Modbus register"),
                "Write `word ADDRESS`, `float ADDRESS` or `int ADDRESS decimals 1`. To write it, \
                 add `= VALUE`.",
            )
        })
    }
}
