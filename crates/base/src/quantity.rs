//! Physical quantities other than time. Each holds its value in the unit it is named after.

use std::fmt;
use std::str::FromStr;

use crate::number::{parse_with_unit, significant};
use crate::{Error, Result, Time};

macro_rules! quantity {
    ($name:ident, example $example:literal, reads $reads:expr, prints $prints:expr) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub struct $name(pub f64);

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                // 1.49 mA must equal 1.49e-3 A, or a reading on a limit could fall either side.
                let value = parse_with_unit(text, &$reads, $example)?;
                Ok(Self(format!("{value:.11e}").parse().unwrap_or(value)))
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&in_best_unit(self.0, &$prints, 5))
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                out.serialize_str(&in_best_unit(self.0, &$prints, 12))
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                crate::strict_toml::parse_text(input)
            }
        }
    };
}

/// `units` runs from the largest to the smallest.
fn in_best_unit(value: f64, units: &[(&str, f64)], digits: i32) -> String {
    let fitting = units
        .iter()
        .find(|(_, size)| value.abs() >= *size * 0.999_999);
    let (name, size) = fitting.or(units.last()).copied().unwrap_or(("", 1.0));
    format!("{} {name}", significant(value / size, digits))
}

quantity!(Hertz, example "24 MHz",
    reads [("hz", 1.0), ("khz", 1e3), ("mhz", 1e6), ("ghz", 1e9), ("k", 1e3), ("m", 1e6), ("g", 1e9),
        ("ks/s", 1e3), ("ms/s", 1e6), ("gs/s", 1e9), ("", 1.0)],
    prints [("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3), ("Hz", 1.0)]);
quantity!(Volts, example "3.3 V", reads [("v", 1.0), ("mv", 1e-3)], prints [("V", 1.0)]);
quantity!(Amps, example "1.2 mA", reads [("a", 1.0), ("ma", 1e-3), ("ua", 1e-6)],
    prints [("A", 1.0), ("mA", 1e-3)]);
quantity!(Celsius, example "70 C", reads [("c", 1.0), ("°c", 1.0), ("ºc", 1.0), ("℃", 1.0), ("degc", 1.0)],
    prints [("°C", 1.0)]);
quantity!(Humidity, example "90 %", reads [("%", 1.0), ("%rh", 1.0), ("% rh", 1.0)], prints [("%RH", 1.0)]);
quantity!(Millimetres, example "0.25 mm", reads [("mm", 1.0), ("um", 1e-3)], prints [("mm", 1.0)]);

impl Hertz {
    pub const fn mhz(count: u32) -> Self {
        Self(count as f64 * 1e6)
    }

    /// Rounded up, so that an uncertainty is never understated.
    pub fn period(self) -> Time {
        Time((1e12 / self.0 - 1e-6).ceil() as i64)
    }

    /// Refuses what no analyser samples at, and what the arithmetic on times cannot hold.
    pub fn as_sample_rate(self) -> Result<Self> {
        if (1e-3..=1e12).contains(&self.0) {
            return Ok(self);
        }
        Err(Error::input(
            format!("{self} is not a usable sample rate"),
            "Give a rate such as 24 MHz.",
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    fn reads_rates(
        #[values(
            "24MHz",
            "24 mhz",
            "24M",
            "24000000",
            "24 MS/s",
            "2.4e+07Hz",
            "24000 kHz"
        )]
        text: &str,
    ) {
        assert_eq!(text.parse(), Ok(Hertz(24e6)));
    }

    #[test]
    fn a_value_is_the_same_in_any_unit() {
        assert_eq!("1.49 mA".parse(), Ok(Amps(0.00149)));
        assert_eq!("1490µA".parse(), Ok(Amps(0.00149)));
        assert_eq!("-20 °C".parse(), Ok(Celsius(-20.0)));
    }

    #[test]
    fn a_voltage_needs_its_unit() {
        assert!(
            "5".parse::<Volts>()
                .unwrap_err()
                .to_string()
                .contains("3.3 V")
        );
    }

    #[test]
    fn a_period_is_rounded_up() {
        assert_eq!(Hertz::mhz(12).period(), Time(83_334));
        assert_eq!(Hertz::mhz(100).period(), Time(10_000));
    }
}
