use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Amps, Error, Result, Time, Volts, named_enum, parse_number, serde_as_text};
use serde::{Deserialize, Serialize};

use crate::{CheckId, ElectricalCheck, Parameter};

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
            _ if self.name().starts_with("backlight") => "backlight",
            _ => "electrical",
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

    /// `value` is in volts, amperes or seconds, as SCPI instruments give it.
    pub fn of(self, value: f64) -> Magnitude {
        match self {
            Self::SupplyVoltage
            | Self::LcdVoltage
            | Self::OutputHigh
            | Self::OutputLow
            | Self::BacklightVoltage => Magnitude::Volts(Volts(value)),
            Self::RiseTime | Self::FallTime => Magnitude::Time(Time::from_seconds(value)),
            _ => Magnitude::Amps(Amps(value)),
        }
    }

    /// The unit that datasheets use for it.
    pub fn unit(self) -> &'static str {
        self.of(0.0).in_display_unit().1
    }

    /// Refuses a magnitude in another quantity's unit.
    pub fn accept(self, magnitude: Magnitude) -> Result<Magnitude> {
        let unit = self.of(0.0).in_display_unit().1;
        if magnitude.in_display_unit().1 == unit {
            return Ok(magnitude);
        }
        Err(Error::input(
            format!("{self} cannot be {magnitude}"),
            format!("Give it in {unit}."),
        ))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Magnitude {
    Volts(Volts),
    Amps(Amps),
    Time(Time),
}

impl Magnitude {
    /// In the unit that [`Quantity::unit`] names.
    pub fn number(self) -> f64 {
        self.in_display_unit().0
    }

    /// In the unit that datasheets use for this kind of figure.
    pub fn in_display_unit(self) -> (f64, &'static str) {
        match self {
            Self::Volts(volts) => (volts.0, "V"),
            Self::Amps(amps) => ((amps.0 * 1e12).round() / 1e9, "mA"),
            Self::Time(time) => (time.as_ns(), "ns"),
        }
    }
}

impl FromStr for Magnitude {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text
            .trim()
            .chars()
            .last()
            .map(|last| last.to_ascii_lowercase())
        {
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
}

impl Range {
    pub fn has_limit(self) -> bool {
        self.min.is_some() || self.max.is_some()
    }

    pub fn contains(self, value: Magnitude) -> bool {
        self.min.is_none_or(|min| value >= min) && self.max.is_none_or(|max| value <= max)
    }

    pub fn validate(self, quantity: Quantity) -> Result<()> {
        let figures = [self.min, self.typ, self.max].into_iter().flatten();
        let figures = figures
            .map(|figure| quantity.accept(figure))
            .collect::<Result<Vec<_>>>()?;
        if figures.is_empty() || !figures.is_sorted() {
            return Err(Error::input(
                format!("{quantity} has no usable range"),
                "Give min, typ or max, in rising order.",
            ));
        }
        Ok(())
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = [("min", self.min), ("typ", self.typ), ("max", self.max)];
        let parts = columns
            .into_iter()
            .filter_map(|(name, figure)| Some(format!("{name} {}", figure?)));
        f.pad(&parts.collect::<Vec<_>>().join(", "))
    }
}

/// An input threshold, which some controllers state as a share of the supply.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Threshold {
    Fixed(Volts),
    ShareOfSupply(f64),
}

impl Threshold {
    pub fn at(self, supply: Volts) -> Volts {
        match self {
            Self::Fixed(volts) => volts,
            Self::ShareOfSupply(share) => Volts(share * supply.0),
        }
    }
}

impl FromStr for Threshold {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().strip_suffix("vdd") {
            Some(share) => parse_number(share).map(Self::ShareOfSupply),
            None => text.parse().map(Self::Fixed),
        }
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(volts) => volts.fmt(f),
            Self::ShareOfSupply(share) => write!(f, "{share} VDD"),
        }
    }
}

serde_as_text!(Threshold);

/// The supply that the module runs on, and the levels its inputs need.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inputs {
    pub supply_min: Volts,
    pub supply: Volts,
    pub supply_max: Volts,
    pub vih: Threshold,
    pub vil: Threshold,
}

impl Inputs {
    /// VIL and VIH at the nominal supply.
    pub fn thresholds(&self) -> (Volts, Volts) {
        (self.vil.at(self.supply), self.vih.at(self.supply))
    }
}
