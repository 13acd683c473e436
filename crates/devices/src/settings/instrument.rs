//! How to reach an instrument, and what to say to it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use lcdhil_base::{Amps, Error, Result, Time, choose};
use lcdhil_spec::{Accuracy, Quantity, StatedValue};
use serde::Deserialize;

use super::accuracy::AccuracySetting;
use super::address::Address;
use super::presets::{default_accuracy, default_protocol};
use super::protocol::{LineEnd, Protocol};
use crate::instrument::Role;

const DEFAULT_TIMEOUT: Time = Time::seconds(3);
const TIMEOUTS: RangeInclusive<Time> = Time::ms(10)..=Time::minutes(2);
const PAUSES: RangeInclusive<Time> = Time::ZERO..=Time::seconds(10);
const DEFAULT_CURRENT_LIMIT: Amps = Amps(0.05);
const CURRENT_LIMITS: RangeInclusive<Amps> = Amps(1e-3)..=Amps(1.0);

/// Each command, and one that checks its effect. A preset's check does not fit a command that
/// `hil.toml` replaces, which may be for another control loop or output.
const CHECKED_BY: [(&str, &str); 5] = [
    ("set-temperature", "temperature-set-point"),
    ("set-humidity", "humidity-set-point"),
    ("on", "is-on"),
    ("arm", "is-armed"),
    ("arm", "is-triggered"),
];

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InstrumentSettings {
    pub address: Address,
    pub preset: Option<String>,
    pub timeout: Option<Time>,
    /// After each command, in place of the preset's.
    pub pause: Option<Time>,
    pub line_end: Option<LineEnd>,
    /// These replace the preset's. The lines of one command are sent one by one, and `{}` stands
    /// for the value.
    #[serde(default)]
    pub commands: BTreeMap<String, String>,
    /// What this instrument is wired to measure.
    #[serde(default)]
    pub measures: Vec<Quantity>,
    /// For a supply.
    pub current_limit: Option<Amps>,
    /// This replaces the preset's.
    accuracy: Option<AccuracySetting>,
    /// The supply current that this instrument reads with no module fitted.
    pub tare: Option<StatedValue>,
}

impl InstrumentSettings {
    pub fn at(address: Address, measures: &[Quantity]) -> Self {
        Self {
            address,
            preset: None,
            timeout: None,
            pause: None,
            line_end: None,
            commands: BTreeMap::new(),
            measures: measures.into(),
            current_limit: None,
            accuracy: None,
            tare: None,
        }
    }

    /// The one in `hil.toml`, or else the preset's, or else a cautious one for the role.
    pub fn accuracy_of(&self, role: Role, quantity: Quantity) -> Accuracy {
        if let Some(setting) = &self.accuracy
            && let Some(accuracy) = setting.of(quantity)
        {
            return accuracy;
        }
        default_accuracy(role, self.preset.as_deref(), quantity.dimension())
    }

    pub fn timeout(&self) -> Time {
        self.timeout.unwrap_or(DEFAULT_TIMEOUT)
    }

    pub fn current_limit(&self) -> Amps {
        self.current_limit.unwrap_or(DEFAULT_CURRENT_LIMIT)
    }

    /// The preset's protocol, with the changes that `hil.toml` makes.
    pub fn protocol(&self, role: Role) -> Result<Protocol> {
        let mut protocol = default_protocol(role, self.preset.as_deref(), &self.address)?;
        let mut replaced = BTreeMap::new();
        for (typed_key, text) in &self.commands {
            let keys = protocol.commands.keys();
            let keys = keys.map(|key| (key.as_str(), key.clone()));
            replaced.insert(choose("command", typed_key, keys)?, text.clone());
        }
        for (command, check) in CHECKED_BY {
            if replaced.contains_key(command) {
                protocol.commands.insert(check.into(), String::new());
            }
        }
        // A chamber with commands of its own may not be SCPI at all, so nothing is tried on it.
        if replaced.contains_key("temperature") {
            for key in protocol.optional.drain(..) {
                protocol.commands.insert(key.into(), String::new());
            }
        }
        protocol.optional.retain(|key| !replaced.contains_key(*key));
        protocol.commands.extend(replaced);

        if let Some(pause) = self.pause {
            protocol.pause_after_query = pause;
            protocol.pause_after_setting = pause;
        }
        if let Some(line_end) = self.line_end {
            protocol.line_end = line_end;
        }
        Ok(protocol)
    }

    pub(super) fn validate(&self, role: Role) -> Result<()> {
        let protocol = self.protocol(role)?;
        self.validate_commands(role, &protocol.commands)
            .and_then(|()| protocol.validate())
            .and_then(|()| self.validate_values(role))
            .and_then(|()| self.validate_accuracy(role))
            .and_then(|()| self.validate_tare())
            .map_err(|error| error.within(&self.address))
    }

    fn validate_accuracy(&self, role: Role) -> Result<()> {
        let Some(accuracy) = &self.accuracy else {
            return Ok(());
        };
        match role {
            // The check of its current limit reads these, whatever is in `measures`.
            Role::Supply => accuracy.validate(&[Quantity::SupplyVoltage, Quantity::SupplyCurrent]),
            Role::Meter => accuracy.validate(&self.measures),
            Role::Chamber => Err(Error::input(
                "a chamber has no `accuracy`",
                "Remove it. To allow for the chamber's sensor, set a smaller `tolerance`.",
            )),
        }
    }

    fn validate_tare(&self) -> Result<()> {
        let Some(tare) = self.tare else {
            return Ok(());
        };
        if !self.measures.contains(&Quantity::SupplyCurrent) {
            return Err(Error::input(
                "`tare` is set, but this instrument does not measure supply-current",
                "Move `tare` to the instrument that has supply-current in `measures`.",
            ));
        }
        tare.validate(Quantity::SupplyCurrent)
            .map_err(|error| error.within("tare"))
    }

    fn validate_commands(&self, role: Role, commands: &BTreeMap<String, String>) -> Result<()> {
        let mut needed = match role {
            Role::Supply => vec!["set-voltage", "set-current-limit", "on", "off"],
            Role::Meter => Vec::new(),
            Role::Chamber => vec!["temperature"],
        };
        if commands
            .get("arm")
            .is_some_and(|arm| arm.contains("-percent}"))
        {
            needed.extend(["top", "base"]);
        }
        needed.extend(self.measures.iter().map(|quantity| quantity.name()));
        for key in needed {
            if commands.get(key).is_none_or(String::is_empty) {
                return Err(Error::input(
                    format!("there is no command for {key}"),
                    "Add it under `commands`, or choose a preset that has it.",
                ));
            }
        }

        for (key, text) in commands {
            if key.starts_with("set-") && !text.is_empty() && !text.contains("{}") {
                return Err(Error::input(
                    format!("the command {key} has no place for its value"),
                    "Write {} where the value goes.",
                ));
            }
        }

        // One query cannot read two things. The second would silently get the first one's value.
        let mut queries = Vec::new();
        for quantity in &self.measures {
            let query = commands.get(quantity.name());
            if queries.contains(&query) {
                return Err(Error::input(
                    format!("{quantity} has the same query as another quantity"),
                    "Give each its own command, such as one that selects a scanner channel.",
                ));
            }
            queries.push(query);
        }
        Ok(())
    }

    fn validate_values(&self, role: Role) -> Result<()> {
        if role == Role::Meter && self.measures.is_empty() {
            return Err(Error::input(
                "the meter measures nothing",
                "List its quantities in `measures`.",
            ));
        }
        if !CURRENT_LIMITS.contains(&self.current_limit()) || !TIMEOUTS.contains(&self.timeout()) {
            return Err(Error::input(
                "the current limit or the time-out is out of range",
                "Use 1 mA to 1 A, and 10 ms to 2 min.",
            ));
        }
        if self.pause.is_some_and(|pause| !PAUSES.contains(&pause)) {
            return Err(Error::input("the pause is out of range", "Use 0 to 10 s."));
        }
        Ok(())
    }
}
