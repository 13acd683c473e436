//! Talks to one instrument, checking its error queue after every command.

use std::collections::BTreeMap;

use lcdhil_base::{Error, Result, text};

use lcdhil_devices::settings::InstrumentSettings;
use lcdhil_devices::{Link, Rig, Role};

/// SCPI writes overload and "not a number" as 9.9e37 and 9.91e37.
const OVERLOAD: f64 = 9e37;

pub(crate) struct Scpi {
    link: Box<dyn Link>,
    commands: BTreeMap<String, String>,
    /// The address, and what the instrument calls itself.
    pub(crate) name: String,
}

impl Scpi {
    pub(crate) fn open(
        rig: &mut dyn Rig,
        role: Role,
        instrument: &InstrumentSettings,
    ) -> Result<Self> {
        let name = format!("{role:?} at {}", instrument.address).to_lowercase();
        let link = rig
            .link(role, instrument)
            .map_err(|error| error.within(&name))?;
        let mut scpi = Self {
            link,
            commands: instrument.command_set(role)?,
            name,
        };
        scpi.command("setup")?;
        if let Some(identity) = scpi.exchange("identify", "")? {
            scpi.name = format!("{} ({})", scpi.name, text::excerpt(&identity));
        }
        Ok(scpi)
    }

    /// Sends a command's lines, and gives the answer to its last query.
    fn exchange(&mut self, key: &str, value: &str) -> Result<Option<String>> {
        let mut answer = None;
        for line in self
            .commands
            .get(key)
            .into_iter()
            .flat_map(|command| command.lines())
        {
            let line = line.replace("{}", value);
            let mut talk = || {
                self.link.send(&line)?;
                line.contains('?').then(|| self.link.receive()).transpose()
            };
            answer = talk()
                .map_err(|error| error.within(format!("{}, `{line}`", self.name)))?
                .or(answer);
        }
        Ok(answer)
    }

    fn checked(&mut self, key: &str, value: &str) -> Result<Option<String>> {
        let answer = self.exchange(key, value)?;
        let is_error = |entry: &String| {
            entry
                .split([',', ' '])
                .next()
                .and_then(|code| code.parse::<i32>().ok())
                != Some(0)
        };
        match self.exchange("errors", "")?.filter(is_error) {
            Some(entry) => Err(self.refusal(format!(
                "it reports `{}` after {key}",
                text::excerpt(&entry)
            ))),
            None => Ok(answer),
        }
    }

    fn refusal(&self, cause: String) -> Error {
        Error::device(
            cause,
            "Check the instrument, and its preset and commands in hil.toml.",
        )
        .within(&self.name)
    }

    pub(crate) fn command(&mut self, key: &str) -> Result<()> {
        self.checked(key, "").map(drop)
    }

    pub(crate) fn set(&mut self, key: &str, value: f64) -> Result<()> {
        self.checked(key, &lcdhil_base::significant(value, 6))
            .map(drop)
    }

    pub(crate) fn measure(&mut self, key: &str) -> Result<f64> {
        let answer = self.checked(key, "")?.unwrap_or_default();
        // Some instruments append the unit.
        match answer
            .trim()
            .trim_end_matches(|c: char| c.is_alphabetic() || c == ' ')
            .parse::<f64>()
        {
            Ok(value) if value.abs() < OVERLOAD => Ok(value),
            Ok(_) => Err(self.refusal(format!(
                "it is overloaded, or has no signal, measuring {key}"
            ))),
            Err(_) => Err(self.refusal(format!(
                "it answers `{}` for {key}, which is not a number",
                text::excerpt(&answer)
            ))),
        }
    }
}
