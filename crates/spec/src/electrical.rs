//! The quantities that instruments measure, their values, and their limits.

mod accuracy;

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Amps, Error, Result, Time, Volts, named_enum, serde_as_text};
use serde::{Deserialize, Serialize};

use crate::{CheckId, ElectricalCheck, Parameter};
pub use accuracy::{Accuracy, StatedValue};

named_enum! {
    /// Something that an instrument or the operator can measure.
    pub enum Quantity as "quantity" {
        SupplyVoltage = "supply-voltage",
        SupplyCurrent = "supply-current",
        LcdVoltage = "lcd-voltage",
        OutputHigh = "voh",
        OutputLow = "vol",
        BacklightVoltage = "backlight-voltage",
        BacklightCurrent = "backlight-current",
        RedCurrent = "backlight-current-red",
        GreenCurrent = "backlight-current-green",
        BlueCurrent = "backlight-current-blue",
        RiseTime = "e-rise",
        FallTime = "e-fall",
    }
}

impl Quantity {
    pub fn title(self) -> &'static str {
        self.check_id().title()
    }

    /// The table of the profile that its figures are sourced under.
    pub fn table(self) -> &'static str {
        match self {
            Self::SupplyVoltage => "inputs",
            Self::RiseTime | Self::FallTime => "edge",
            Self::BacklightVoltage
            | Self::BacklightCurrent
            | Self::RedCurrent
            | Self::GreenCurrent
            | Self::BlueCurrent => "backlight",
            Self::SupplyCurrent | Self::LcdVoltage | Self::OutputHigh | Self::OutputLow => {
                "electrical"
            }
        }
    }

    pub fn check_id(self) -> CheckId {
        match self {
            Self::SupplyVoltage => ElectricalCheck::SupplyVoltage.into(),
            Self::SupplyCurrent => ElectricalCheck::SupplyCurrent.into(),
            Self::LcdVoltage => ElectricalCheck::LcdVoltage.into(),
            Self::OutputHigh => ElectricalCheck::OutputHigh.into(),
            Self::OutputLow => ElectricalCheck::OutputLow.into(),
            Self::BacklightVoltage => ElectricalCheck::BacklightVoltage.into(),
            Self::BacklightCurrent => ElectricalCheck::BacklightCurrent.into(),
            Self::RedCurrent => ElectricalCheck::RedCurrent.into(),
            Self::GreenCurrent => ElectricalCheck::GreenCurrent.into(),
            Self::BlueCurrent => ElectricalCheck::BlueCurrent.into(),
            Self::RiseTime => Parameter::RiseTime.into(),
            Self::FallTime => Parameter::FallTime.into(),
        }
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Self::SupplyVoltage
            | Self::LcdVoltage
            | Self::OutputHigh
            | Self::OutputLow
            | Self::BacklightVoltage => Dimension::Voltage,
            Self::SupplyCurrent
            | Self::BacklightCurrent
            | Self::RedCurrent
            | Self::GreenCurrent
            | Self::BlueCurrent => Dimension::Current,
            Self::RiseTime | Self::FallTime => Dimension::Time,
        }
    }

    /// `value` is in volts, amperes or seconds, as SCPI instruments give it.
    pub fn of(self, value: f64) -> Magnitude {
        match self.dimension() {
            Dimension::Voltage => Magnitude::Volts(Volts(value)),
            Dimension::Current => Magnitude::Amps(Amps(value)),
            Dimension::Time => Magnitude::Time(Time::from_seconds(value)),
        }
    }

    /// The unit that datasheets use for it.
    pub fn unit(self) -> &'static str {
        self.dimension().unit()
    }

    /// Refuses a magnitude in another quantity's unit.
    pub fn accept(self, magnitude: Magnitude) -> Result<Magnitude> {
        if magnitude.dimension() == self.dimension() {
            return Ok(magnitude);
        }
        Err(Error::input(
            format!("{self} cannot be {magnitude}"),
            format!("Write it in {}.", self.unit()),
        ))
    }
}

/// What kind of thing a quantity is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    Voltage,
    Current,
    Time,
}

impl Dimension {
    /// The unit that datasheets use for it.
    pub fn unit(self) -> &'static str {
        match self {
            Self::Voltage => "V",
            Self::Current => "mA",
            Self::Time => "ns",
        }
    }
}

/// A value of a quantity, with its unit.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Magnitude {
    Volts(Volts),
    Amps(Amps),
    Time(Time),
}

impl Magnitude {
    pub fn dimension(self) -> Dimension {
        match self {
            Self::Volts(_) => Dimension::Voltage,
            Self::Amps(_) => Dimension::Current,
            Self::Time(_) => Dimension::Time,
        }
    }

    /// In the unit that [`Dimension::unit`] names.
    pub fn number(self) -> f64 {
        match self {
            Self::Volts(volts) => volts.0,
            Self::Amps(amps) => {
                // Whole picoamperes, so that 0.00149 A is exactly 1.49 mA.
                let picoamperes = (amps.0 * 1e12).round();
                picoamperes / 1e9
            }
            Self::Time(time) => time.as_ns(),
        }
    }
}

impl FromStr for Magnitude {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let last_letter = text.trim().to_ascii_lowercase().pop();
        match last_letter {
            Some('v') => text.parse().map(Self::Volts),
            Some('a') => text.parse().map(Self::Amps),
            Some('s') => text.parse().map(Self::Time),
            _ => Err(Error::input(
                format!("`{text}` has no unit"),
                "Write it like 4.5 V, 1.2 mA or 18 ns.",
            )),
        }
    }
}

impl fmt::Display for Magnitude {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Volts(volts) => volts.fmt(f),
            Self::Amps(amps) => amps.fmt(f),
            Self::Time(time) => time.fmt(f),
        }
    }
}

serde_as_text!(Magnitude);

/// A datasheet's minimum, typical and maximum columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Range {
    pub min: Option<Magnitude>,
    pub typ: Option<Magnitude>,
    pub max: Option<Magnitude>,
    /// The range is what the bench must apply, not what the module promises. A reading outside it
    /// is inconclusive, and no defect.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub test_condition: bool,
}

impl Range {
    pub fn has_limit(self) -> bool {
        self.min.is_some() || self.max.is_some()
    }

    pub fn contains(self, value: Magnitude) -> bool {
        self.min.is_none_or(|min| value >= min) && self.max.is_none_or(|max| value <= max)
    }

    pub fn validate(self, quantity: Quantity) -> Result<()> {
        let mut figures = Vec::new();
        for figure in [self.min, self.typ, self.max].into_iter().flatten() {
            figures.push(quantity.accept(figure)?);
        }
        if figures.is_empty() || !figures.is_sorted() {
            return Err(Error::input(
                format!("{quantity} has no usable range"),
                "Set min, typ or max, in rising order.",
            ));
        }
        Ok(())
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        for (name, figure) in [("min", self.min), ("typ", self.typ), ("max", self.max)] {
            if let Some(figure) = figure {
                parts.push(format!("{name} {figure}"));
            }
        }
        f.pad(&parts.join(", "))
    }
}
