//! Which pin of the bridge drives which line, and the maps that are not safe.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result, serde_as_text};
use lcdhil_spec::{BusWidth, Line};
use serde::Deserialize;

use crate::Chip;

/// ADBUS0-7 are 0-7, and ACBUS0-7 are 8-15. Channel B's pins go by the same names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pin(pub u8);

impl Pin {
    pub fn mask(self) -> u16 {
        1 << self.0
    }

    /// An output of the UART that the chip is until it is opened, and high while idle.
    fn idles_high(self) -> bool {
        matches!(self.0, 0 | 2 | 4)
    }
}

impl FromStr for Pin {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_uppercase().replace("BUS", "").as_bytes() {
            [b'A' | b'B', port @ (b'D' | b'C'), bit @ b'0'..=b'7']
            | [port @ (b'D' | b'C'), bit @ b'0'..=b'7'] => {
                Ok(Self(bit - b'0' + if *port == b'C' { 8 } else { 0 }))
            }
            _ => Err(Error::input(
                format!("`{text}` is not a pin that MPSSE controls"),
                "Use AD1 to AD7 or AC0 to AC7.",
            )),
        }
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "A{}{}", if self.0 < 8 { 'D' } else { 'C' }, self.0 % 8)
    }
}

serde_as_text!(Pin);

/// The module's RW pin: a pin of the bridge, or "gnd".
struct Wire(Option<Pin>);

impl FromStr for Wire {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("gnd") {
            Ok(Self(None))
        } else {
            text.parse().map(|pin| Self(Some(pin)))
        }
    }
}

fn pin_or_ground<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Option<Pin>, D::Error> {
    lcdhil_base::strict_toml::parse_text(input).map(|Wire(pin)| pin)
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PinMap {
    pub rs: Pin,
    /// `None` where RW is tied low.
    #[serde(deserialize_with = "pin_or_ground")]
    pub rw: Option<Pin>,
    pub e: Pin,
    /// DB0-7, or DB4-7.
    pub db: Vec<Pin>,
    /// A level shifter's direction: high towards the module.
    pub dir: Option<Pin>,
    /// A level shifter's /OE: low connects the data lines.
    pub oe: Option<Pin>,
    /// A switch in the module's supply.
    pub power: Option<Pin>,
    #[serde(default)]
    pub power_active_high: bool,
}

impl Default for PinMap {
    fn default() -> Self {
        Self {
            rs: Pin(6),
            rw: Some(Pin(7)),
            e: Pin(3),
            db: (8..16).map(Pin).collect(),
            dir: None,
            oe: None,
            power: None,
            power_active_high: false,
        }
    }
}

impl PinMap {
    pub fn widest_bus(&self) -> BusWidth {
        if self.db.len() == 8 {
            BusWidth::Eight
        } else {
            BusWidth::Four
        }
    }

    /// `(bit of the data byte, pin)` for each wired data line.
    pub fn data_pins(&self) -> impl Iterator<Item = (usize, Pin)> + '_ {
        (8 - self.db.len().min(8)..8).zip(self.db.iter().copied())
    }

    pub fn pin_of(&self, line: Line) -> Option<Pin> {
        match line {
            Line::Rs => Some(self.rs),
            Line::Rw => self.rw,
            Line::E => Some(self.e),
            Line::Vdd => self.power,
            _ => self
                .data_pins()
                .find(|(bit, _)| *bit == line as usize)
                .map(|(_, pin)| pin),
        }
    }

    fn uses(&self) -> Vec<(&'static str, Pin)> {
        let lines = Line::ALL.iter().map(|&line| {
            (
                if line == Line::Vdd {
                    "power"
                } else {
                    line.name()
                },
                self.pin_of(line),
            )
        });
        lines
            .chain([("dir", self.dir), ("oe", self.oe)])
            .filter_map(|(name, pin)| Some((name, pin?)))
            .collect()
    }

    pub fn validate(&self, bus: BusWidth) -> Result<()> {
        let refuse = |cause: String, hint: &str| Err(Error::input(cause, hint));
        if ![4, 8].contains(&self.db.len()) || (bus == BusWidth::Eight && self.db.len() == 4) {
            return refuse(
                format!("`db` has {} pins, for a bus of {bus}", self.db.len()),
                "List DB0 to DB7, or DB4 to DB7 for a 4-bit bus.",
            );
        }
        let uses = self.uses();
        for (index, &(name, pin)) in uses.iter().enumerate() {
            if pin.0 == 0 {
                return refuse(
                    format!("{name} is on AD0, which pulses during every delay"),
                    "Move it, and leave AD0 unconnected.",
                );
            }
            if let Some((other, _)) = uses[..index].iter().find(|(_, other)| *other == pin) {
                return refuse(
                    format!("{other} and {name} are both on {pin}"),
                    "Give each its own pin.",
                );
            }
        }
        if !matches!(self.e.0, 3 | 5 | 6 | 7) {
            return refuse(
                format!(
                    "E is on {}, which can be high before the chip is opened, so that the module would drive the bus",
                    self.e
                ),
                "Put E on AD3, AD5, AD6 or AD7, with a pull-down of 4.7 kΩ or less.",
            );
        }
        if let Some(pin) = self
            .power
            .filter(|pin| self.power_active_high && pin.idles_high())
        {
            return refuse(
                format!(
                    "an active-high power switch on {pin} would be on until the chip is opened"
                ),
                "Use an active-low switch, or another pin.",
            );
        }
        if self.oe.is_some() && self.dir.is_none() && self.rw.is_some() {
            return refuse(
                "the level shifter has `oe` but no `dir`, so it would drive against the module in a read".into(),
                "Give DIR a pin, or tie RW low.",
            );
        }
        Ok(())
    }

    pub fn fits(&self, chip: Chip) -> Result<()> {
        match self
            .uses()
            .into_iter()
            .find(|(_, pin)| chip == Chip::Ft4232h && pin.0 >= 8)
        {
            Some((name, pin)) => Err(Error::input(
                format!("{name} is on {pin}, but a channel of the FT4232H has only AD0 to AD7"),
                "Wire a 4-bit bus to AD1 to AD7, or use an FT232H.",
            )),
            None => Ok(()),
        }
    }
}
