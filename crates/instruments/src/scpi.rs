//! Talks to one instrument, checking its error queue after every command.

use std::collections::BTreeMap;

use lcdhil_base::{Error, Result, significant, text};
use lcdhil_devices::settings::InstrumentSettings;
use lcdhil_devices::{Link, Rig, Role};

/// SCPI writes overload and "not a number" as 9.9e37 and 9.91e37.
const OVERLOAD: f64 = 9e37;
/// How many significant digits of a set point are sent.
const SET_POINT_DIGITS: i32 = 6;
/// Where a command takes its value.
const PLACEHOLDER: &str = "{}";

pub(crate) struct Scpi {
    link: Box<dyn Link>,
    /// The lines of each command, by its key in hil.toml.
    commands: BTreeMap<String, String>,
    name: String,
}

impl Scpi {
    pub(crate) fn open(
        rig: &mut dyn Rig,
        role: Role,
        settings: &InstrumentSettings,
    ) -> Result<Self> {
        let name = format!("{role} at {}", settings.address);
        tracing::info!("connecting to the {name}");
        let link = rig
            .link(role, settings)
            .map_err(|error| error.within(&name))?;
        let commands = settings.command_set(role)?;
        let mut scpi = Self {
            link,
            commands,
            name,
        };
        scpi.command("setup")?;
        if let Some(identity) = scpi.send_command("identify", "")? {
            scpi.name = format!("{} ({})", scpi.name, text::excerpt(&identity));
        }
        tracing::info!("opened the {}", scpi.name);
        Ok(scpi)
    }

    /// The address, and what the instrument calls itself.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn has_command(&self, key: &str) -> bool {
        self.commands.get(key).is_some_and(|text| !text.is_empty())
    }

    pub(crate) fn command(&mut self, key: &str) -> Result<()> {
        self.send_and_check(key, "")?;
        Ok(())
    }

    pub(crate) fn set(&mut self, key: &str, value: f64) -> Result<()> {
        self.send_and_check(key, &significant(value, SET_POINT_DIGITS))?;
        Ok(())
    }

    pub(crate) fn measure(&mut self, key: &str) -> Result<f64> {
        let answer = self.send_and_check(key, "")?.unwrap_or_default();
        // Some instruments append the unit.
        let number = answer
            .trim()
            .trim_end_matches(|c: char| c.is_alphabetic() || c == ' ');
        match number.parse::<f64>() {
            Ok(value) if value.abs() < OVERLOAD => Ok(value),
            Ok(_) => Err(self.bad_answer(format!(
                "it cannot measure {key}: it is overloaded, or has no signal"
            ))),
            Err(_) => Err(self.bad_answer(format!(
                "it answers `{}` for {key}, which is not a number",
                text::excerpt(&answer)
            ))),
        }
    }

    /// Sends a command, and then reads the error queue.
    fn send_and_check(&mut self, key: &str, value: &str) -> Result<Option<String>> {
        let answer = self.send_command(key, value)?;
        if let Some(entry) = self.send_command("errors", "")?
            && !means_no_error(&entry)
        {
            let entry = text::excerpt(&entry);
            return Err(self.bad_answer(format!("it reports `{entry}` after {key}")));
        }
        Ok(answer)
    }

    /// Sends a command's lines, and gives the answer to its last query.
    fn send_command(&mut self, key: &str, value: &str) -> Result<Option<String>> {
        let command = self.commands.get(key).cloned().unwrap_or_default();
        let mut last_answer = None;
        for line in command.lines() {
            let line = line.replace(PLACEHOLDER, value);
            match self.send_line(&line) {
                Ok(Some(answer)) => last_answer = Some(answer),
                Ok(None) => {}
                Err(error) => {
                    tracing::info!("lost the {}: {}", self.name, error.cause());
                    return Err(error.within(format!("{}, `{line}`", self.name)));
                }
            }
        }
        Ok(last_answer)
    }

    /// Waits for an answer if the line is a query.
    fn send_line(&mut self, line: &str) -> Result<Option<String>> {
        tracing::debug!("to the {}: {}", self.name, text::printable(line));
        self.link.send(line)?;
        if !line.contains('?') {
            return Ok(None);
        }
        let answer = self.link.receive()?;
        tracing::debug!("from the {}: {}", self.name, text::printable(&answer));
        Ok(Some(answer))
    }

    fn bad_answer(&self, cause: String) -> Error {
        let hint = "Check the instrument, and its preset and commands in hil.toml.";
        Error::device(cause, hint).within(&self.name)
    }
}

/// An entry of the error queue starts with its code. An empty queue gives `0,"No error"`.
fn means_no_error(entry: &str) -> bool {
    let code = entry.split([',', ' ']).next().unwrap_or_default();
    code.parse::<i32>() == Ok(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("0,\"No error\"", true)]
    #[case("+0,\"No error\"", true)]
    #[case("0 No error", true)]
    #[case("-113,\"Undefined header\"", false)]
    #[case("0.0012", false)]
    #[case("", false)]
    fn only_code_zero_is_no_error(#[case] entry: &str, #[case] expected: bool) {
        assert_eq!(means_no_error(entry), expected);
    }
}
