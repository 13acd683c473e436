//! How to reach a SCPI instrument, and what to say to it.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use lcdhil_base::{Amps, Celsius, Error, Humidity, Result, Time, choose, serde_as_text};
use lcdhil_spec::Quantity;
use serde::Deserialize;

use crate::Role;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    /// `HOST:PORT`.
    Tcp(String),
    Serial {
        path: String,
        baud: u32,
    },
    /// An instrument of the virtual bench.
    Virtual,
}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = match text.trim().split_once(':') {
            Some(("tcp", place)) => {
                let place = place.trim_start_matches("//");
                place
                    .rsplit_once(':')
                    .filter(|(_, port)| port.parse::<u16>().is_ok())
                    .map(|_| Self::Tcp(place.into()))
            }
            Some(("serial", place)) => {
                let (path, baud) = place.rsplit_once('@').unwrap_or((place, "9600"));
                baud.parse().ok().map(|baud| Self::Serial {
                    path: path.into(),
                    baud,
                })
            }
            _ => None,
        };
        parsed.ok_or_else(|| {
            Error::input(
                format!("`{text}` is not an address"),
                "Write tcp:HOST:PORT or serial:/dev/ttyUSB0@9600.",
            )
        })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp(place) => write!(f, "tcp:{place}"),
            Self::Serial { path, baud } => write!(f, "serial:{path}@{baud}"),
            Self::Virtual => f.write_str("virtual"),
        }
    }
}

serde_as_text!(Address);

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InstrumentSettings {
    pub address: Address,
    pub preset: Option<String>,
    pub timeout: Option<Time>,
    /// Replace the preset's. Lines of one command are sent one by one; `{}` is the value.
    #[serde(default)]
    pub commands: BTreeMap<String, String>,
    /// What this instrument is wired to measure.
    #[serde(default)]
    pub measures: Vec<Quantity>,
    /// For a supply.
    pub current_limit: Option<Amps>,
}

type Commands = &'static [(&'static str, &'static str)];

const COMMON: Commands = &[
    ("identify", "*IDN?"),
    ("setup", "*CLS"),
    ("errors", "SYST:ERR?"),
];
const SUPPLY: Commands = &[
    ("set-voltage", "VOLT {}"),
    ("set-current-limit", "CURR {}"),
    ("on", "OUTP ON"),
    ("off", "OUTP OFF"),
    ("supply-voltage", "MEAS:VOLT?"),
    ("supply-current", "MEAS:CURR?"),
];
const CHAMBER: Commands = &[
    ("temperature", "MEAS:TEMP?"),
    ("humidity", "MEAS:HUM?"),
    ("set-temperature", "SOUR:TEMP {}"),
    ("set-humidity", "SOUR:HUM {}"),
    ("on", "OUTP ON"),
    ("off", "OUTP OFF"),
];

/// What each preset adds to its role's commands. None has met a physical instrument.
const PRESETS: [(&str, Role, Commands); 8] = [
    ("supply", Role::Supply, &[]),
    (
        "supply-channel-1",
        Role::Supply,
        &[("setup", "*CLS\nINST:NSEL 1")],
    ),
    (
        "supply-channel-2",
        Role::Supply,
        &[("setup", "*CLS\nINST:NSEL 2")],
    ),
    ("multimeter", Role::Meter, &[]),
    (
        "keysight-scope",
        Role::Meter,
        &[
            ("e-rise", ":MEAS:RIS? CHAN1"),
            ("e-fall", ":MEAS:FALL? CHAN1"),
        ],
    ),
    (
        "rigol-scope",
        Role::Meter,
        &[
            ("e-rise", ":MEAS:ITEM? RTIM,CHAN1"),
            ("e-fall", ":MEAS:ITEM? FTIM,CHAN1"),
        ],
    ),
    ("chamber", Role::Chamber, &[]),
    (
        "watlow-f4t",
        Role::Chamber,
        &[
            ("setup", ":UNIT:TEMPERATURE C"),
            ("errors", ""),
            ("temperature", ":SOURCE:CLOOP1:PVALUE?"),
            ("humidity", ":SOURCE:CLOOP2:PVALUE?"),
            ("set-temperature", ":SOURCE:CLOOP1:SPOINT {}"),
            ("set-humidity", ":SOURCE:CLOOP2:SPOINT {}"),
            ("on", ""),
            ("off", ""),
        ],
    ),
];

impl InstrumentSettings {
    pub fn at(address: Address, measures: &[Quantity]) -> Self {
        Self {
            address,
            preset: None,
            timeout: None,
            commands: BTreeMap::new(),
            measures: measures.into(),
            current_limit: None,
        }
    }

    pub fn timeout(&self) -> Time {
        self.timeout.unwrap_or(Time::seconds(3))
    }

    pub fn current_limit(&self) -> Amps {
        self.current_limit.unwrap_or(Amps(0.05))
    }

    /// Every command by its key. An empty one is not sent.
    pub fn command_set(&self, role: Role) -> Result<BTreeMap<String, String>> {
        let presets = PRESETS
            .iter()
            .filter(|preset| preset.1 == role)
            .map(|preset| (preset.0, preset.2));
        let preset = self
            .preset
            .as_deref()
            .map_or(Ok(&[][..]), |name| choose("preset", name, presets))?;
        let multimeter = |quantity: &Quantity| match quantity.of(0.0).in_display_unit().1 {
            "V" => (quantity.name(), "MEAS:VOLT:DC?"),
            "mA" => (quantity.name(), "MEAS:CURR:DC?"),
            _ => (quantity.name(), ""),
        };
        let own: Vec<(&str, &str)> = match role {
            Role::Supply => SUPPLY.into(),
            Role::Meter => Quantity::ALL.iter().map(multimeter).collect(),
            Role::Chamber => CHAMBER.into(),
        };
        let defaults = COMMON.iter().chain(&own).chain(preset);
        let mut commands: BTreeMap<String, String> = defaults
            .map(|&(key, command)| (key.into(), command.into()))
            .collect();
        for (key, command) in &self.commands {
            let key = choose(
                "command",
                key,
                commands.keys().map(|key| (key.as_str(), key.clone())),
            )?;
            commands.insert(key, command.clone());
        }
        Ok(commands)
    }

    pub fn validate(&self, role: Role) -> Result<()> {
        let commands = self.command_set(role)?;
        let refuse =
            |cause: String, hint: &str| Err(Error::input(cause, hint).within(&self.address));
        let measured: Vec<&str> = self
            .measures
            .iter()
            .map(|quantity| quantity.name())
            .collect();
        let essential: &[&str] = match role {
            Role::Supply => &["set-voltage", "set-current-limit", "on", "off"],
            Role::Meter => &[],
            Role::Chamber => &["temperature"],
        };
        if let Some(key) = essential
            .iter()
            .chain(&measured)
            .find(|key| commands.get(**key).is_none_or(String::is_empty))
        {
            return refuse(
                format!("there is no command for {key}"),
                "Give it under `commands`, or choose a preset that has it.",
            );
        }
        if let Some((key, _)) = commands
            .iter()
            .find(|(key, text)| key.starts_with("set-") && !text.is_empty() && !text.contains("{}"))
        {
            return refuse(
                format!("the command {key} has no place for its value"),
                "Write {} where the value goes.",
            );
        }
        // One query cannot read two things; the second would silently get the first one's value.
        if let Some(key) = measured.iter().enumerate().find_map(|(index, key)| {
            measured[..index]
                .iter()
                .any(|other| commands[*other] == commands[*key])
                .then_some(key)
        }) {
            return refuse(
                format!("{key} has the same query as another quantity"),
                "Give each its own command, such as one that selects a scanner channel.",
            );
        }
        if role == Role::Meter && measured.is_empty() {
            return refuse(
                "the meter measures nothing".into(),
                "List its quantities in `measures`.",
            );
        }
        if !(1e-3..=1.0).contains(&self.current_limit().0)
            || !(Time::ms(10)..=Time::minutes(2)).contains(&self.timeout())
        {
            return refuse(
                "the current limit or the time-out is out of range".into(),
                "Give 1 mA to 1 A, and 10 ms to 2 min.",
            );
        }
        Ok(())
    }
}

/// Where a soak learns the climate. With neither an instrument nor a log, it asks the operator.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ChamberSettings {
    pub instrument: Option<InstrumentSettings>,
    /// Whether the bench sets the chamber as well as reading it.
    pub control: bool,
    /// A CSV file that a logger appends to.
    pub log: Option<PathBuf>,
    pub tolerance: Option<Celsius>,
    pub humidity_tolerance: Option<Humidity>,
    /// How long a reading from the log or the operator stands for.
    pub valid_for: Option<Time>,
}

impl ChamberSettings {
    pub fn validate(&self) -> Result<()> {
        if (self.instrument.is_some() && self.log.is_some())
            || (self.control && self.instrument.is_none())
        {
            return Err(Error::input(
                "the chamber's settings contradict each other",
                "Give an instrument or a log; `control` needs the instrument.",
            ));
        }
        let within =
            |value: Option<f64>, most: f64| value.is_none_or(|value| value > 0.0 && value <= most);
        if !within(self.tolerance.map(|value| value.0), 10.0)
            || !within(self.humidity_tolerance.map(|value| value.0), 15.0)
            || !within(self.valid_for.map(Time::as_seconds), 86_400.0)
        {
            return Err(Error::input(
                "a tolerance of the chamber is out of range",
                "Give at most 10 C, 15 % and 24 h.",
            ));
        }
        self.instrument
            .iter()
            .try_for_each(|instrument| instrument.validate(Role::Chamber))
    }
}
