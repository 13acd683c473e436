//! Physical quantities other than time. Each holds its value in the unit it is named after.

use std::fmt;
use std::str::FromStr;

use crate::unit::{in_best_unit, parse_with_unit, unit};
use crate::{Error, Result, Time};

const PRINTED_DIGITS: i32 = 5;
const STORED_DIGITS: i32 = 12;

/// Declares a quantity, with the units that it is read in and the units that it is printed in.
macro_rules! quantity {
    ($name:ident, example $example:literal, reads $reads:expr, prints $prints:expr) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub struct $name(pub f64);

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                let example = concat!('"', $example, '"');
                let value = parse_with_unit(text, &$reads, example)?;
                Ok(Self(without_rounding_error(value)))
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&in_best_unit(self.0, &$prints, PRINTED_DIGITS))
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                out.serialize_str(&in_best_unit(self.0, &$prints, STORED_DIGITS))
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                crate::strict_toml::parse_text(input)
            }
        }
    };
}

/// 1.49 mA must equal 1.49e-3 A, or a reading on a limit could fall on either side of it.
fn without_rounding_error(value: f64) -> f64 {
    let decimals = STORED_DIGITS as usize - 1;
    format!("{value:.decimals$e}").parse().unwrap_or(value)
}

quantity! {
    Hertz,
    example "24 MHz",
    reads [
        unit("hz", 1.0), unit("khz", 1e3), unit("mhz", 1e6), unit("ghz", 1e9),
        unit("k", 1e3), unit("m", 1e6), unit("g", 1e9),
        unit("ks/s", 1e3), unit("ms/s", 1e6), unit("gs/s", 1e9),
        unit("", 1.0),
    ],
    prints [unit("GHz", 1e9), unit("MHz", 1e6), unit("kHz", 1e3), unit("Hz", 1.0)]
}

quantity! {
    Volts,
    example "3.3 V",
    reads [unit("v", 1.0), unit("mv", 1e-3)],
    prints [unit("V", 1.0)]
}

quantity! {
    Amps,
    example "1.2 mA",
    reads [unit("a", 1.0), unit("ma", 1e-3), unit("ua", 1e-6)],
    prints [unit("A", 1.0), unit("mA", 1e-3)]
}

quantity! {
    Celsius,
    example "70 C",
    reads [unit("c", 1.0), unit("°c", 1.0), unit("ºc", 1.0), unit("℃", 1.0), unit("degc", 1.0)],
    prints [unit("°C", 1.0)]
}

quantity! {
    Humidity,
    example "90 %",
    reads [unit("%", 1.0), unit("%rh", 1.0), unit("% rh", 1.0)],
    prints [unit("%RH", 1.0)]
}

quantity! {
    Millimetres,
    example "0.25 mm",
    reads [unit("mm", 1.0), unit("um", 1e-3)],
    prints [unit("mm", 1.0)]
}

impl Hertz {
    pub const fn mhz(count: u32) -> Self {
        Self(count as f64 * 1e6)
    }

    /// Rounded up, so that an uncertainty is never understated.
    pub fn period(self) -> Time {
        /// Keeps an exact period from being rounded up to the next picosecond.
        const ROUNDING_ERROR: f64 = 1e-6;
        let picoseconds = 1e12 / self.0;
        Time((picoseconds - ROUNDING_ERROR).ceil() as i64)
    }

    /// Refuses what no analyser samples at, and what the arithmetic on times cannot hold.
    pub fn as_sample_rate(self) -> Result<Self> {
        const MIN: Hertz = Hertz(1e-3);
        const MAX: Hertz = Hertz(1e12);
        if (MIN..=MAX).contains(&self) {
            return Ok(self);
        }
        Err(Error::input(
            format!("{self} is not a usable sample rate"),
            "Use a rate such as 24 MHz.",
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
        let error = "5".parse::<Volts>().unwrap_err();
        assert_eq!(error.hint(), "Write it like \"3.3 V\".");
    }

    #[test]
    fn a_period_is_rounded_up() {
        assert_eq!(Hertz::mhz(12).period(), Time(83_334));
        assert_eq!(Hertz::mhz(100).period(), Time(10_000));
    }
}
