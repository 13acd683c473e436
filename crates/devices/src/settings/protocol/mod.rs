//! How an instrument is spoken to: its dialect, its pauses and its commands.

mod line;
mod register;

use std::collections::BTreeMap;

use lcdhil_base::{Error, Result, Time, named_enum};

use super::address::Framing;
pub use line::CommandLine;
pub use register::{Decimals, RegisterCommand, RegisterKind};

/// The keys of the commands that ask whether something is so begin with this.
const QUESTION_PREFIX: &str = "is-";

named_enum! {
    /// What ends a line that is sent. An answer may end with any of them.
    pub enum LineEnd as "line end" {
        Lf = "lf",
        Cr = "cr",
        CrLf = "crlf",
    }
}

impl LineEnd {
    pub fn bytes(self) -> &'static [u8] {
        match self {
            Self::Lf => b"\n",
            Self::Cr => b"\r",
            Self::CrLf => b"\r\n",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Only a line with `?` is answered.
    Scpi,
    /// A setting is answered with `OK`, and a refusal with `NA:`.
    Espec,
    /// Weiss and Vötsch. Every line is answered with a code. The text is Latin-1, so that the
    /// separator `¶` is the one byte 0xB6.
    SimServ,
    /// Each line is a [`RegisterCommand`].
    Modbus { frames: ModbusFrames, unit: u8 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModbusFrames {
    Tcp,
    Rtu,
}

#[derive(Clone, Debug)]
pub struct Protocol {
    /// The preset's name, in its own spelling.
    pub preset: &'static str,
    pub dialect: Dialect,
    pub line_end: LineEnd,
    /// For a serial address that states none.
    pub framing: Framing,
    pub pause_after_query: Time,
    pub pause_after_setting: Time,
    /// Every command by its key. An empty one is not sent.
    pub commands: BTreeMap<String, String>,
    /// The keys of queries that the instrument may not know. Each is tried when it is opened.
    pub optional: Vec<&'static str>,
}

impl Protocol {
    pub(super) fn validate(&self) -> Result<()> {
        for (key, text) in &self.commands {
            for line in text.lines() {
                self.validate_line(key, line)
                    .map_err(|error| error.within(format!("the command {key}")))?;
            }
        }
        Ok(())
    }

    fn validate_line(&self, key: &str, text: &str) -> Result<()> {
        let line: CommandLine = text.replace("{}", "0").parse()?;
        if key.starts_with(QUESTION_PREFIX) && !line.has_condition() {
            return Err(Error::input(
                format!("`{text}` does not say which answer means yes"),
                "Write QUERY == ANSWER.",
            ));
        }
        match self.dialect {
            Dialect::Modbus { .. } => {
                line.request.parse::<RegisterCommand>()?;
            }
            Dialect::SimServ if text.chars().any(|c| u8::try_from(c).is_err()) => {
                return Err(Error::input(
                    format!("`{text}` has a character that is not in Latin-1"),
                    "Write ASCII, with ¶ between the fields.",
                ));
            }
            Dialect::Scpi | Dialect::Espec | Dialect::SimServ => {}
        }
        Ok(())
    }
}
