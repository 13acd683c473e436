//! How far a reading may be from the true value, as makers and operators write it.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result, parse_number, serde_as_text};

use super::{Dimension, Magnitude, Quantity};

/// The ways to write "±", for keyboards that lack it.
const PLUS_MINUS: [&str; 3] = ["±", "+/-", "+-"];
const MAX_PERCENT: f64 = 100.0;

/// A share of the reading plus a fixed amount, such as "0.15 % + 5 mA".
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Accuracy {
    pub percent: f64,
    pub offset: Option<Magnitude>,
}

impl Accuracy {
    pub const fn new(percent: f64, offset: Magnitude) -> Self {
        Self {
            percent,
            offset: Some(offset),
        }
    }

    /// Both `reading` and the result are in the unit of [`Magnitude::number`].
    pub fn uncertainty_at(self, reading: f64) -> f64 {
        reading.abs() * self.percent / 100.0 + self.offset.map_or(0.0, Magnitude::number)
    }

    /// A percentage alone suits every dimension.
    pub fn suits(self, dimension: Dimension) -> bool {
        self.offset
            .is_none_or(|offset| offset.dimension() == dimension)
    }

    /// Refuses an accuracy in another quantity's unit.
    pub fn validate(self, quantity: Quantity) -> Result<()> {
        if self.suits(quantity.dimension()) {
            return Ok(());
        }
        Err(Error::input(
            format!("the accuracy of {quantity} cannot be {self}"),
            format!("Write it in % and {}.", quantity.unit()),
        ))
    }

    /// `None` unless `text` has at most one percentage and at most one amount.
    fn from_terms(text: &str) -> Option<Self> {
        let mut percent = None;
        let mut offset = None;
        for term in text.split('+') {
            match term.trim().strip_suffix('%') {
                Some(number) if percent.is_none() => percent = Some(parse_number(number).ok()?),
                None if offset.is_none() => offset = Some(term.parse().ok()?),
                _ => return None,
            }
        }
        Some(Self {
            percent: percent.unwrap_or(0.0),
            offset,
        })
    }

    fn is_in_range(self) -> bool {
        (0.0..MAX_PERCENT).contains(&self.percent)
            && self
                .offset
                .is_none_or(|offset| (0.0..f64::INFINITY).contains(&offset.number()))
    }
}

impl FromStr for Accuracy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let terms = match split_at_plus_minus(text) {
            Some(("", after)) => after,
            _ => text.trim(),
        };
        match Self::from_terms(terms.trim_start_matches('(').trim_end_matches(')')) {
            Some(accuracy) if accuracy.is_in_range() => Ok(accuracy),
            _ => Err(Error::input(
                format!("`{}` is not an accuracy", text.trim()),
                "Write it with its unit and no minus sign, like 5 mA, 1 % or 0.15 % + 5 mA.",
            )),
        }
    }
}

impl fmt::Display for Accuracy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.offset {
            None => write!(f, "{} %", self.percent),
            Some(offset) if self.percent == 0.0 => write!(f, "{offset}"),
            Some(offset) => write!(f, "{} % + {offset}", self.percent),
        }
    }
}

serde_as_text!(Accuracy);

/// A value that someone wrote down, such as "1.3 mA" or "1.3 mA ± 0.02 mA".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StatedValue {
    pub value: Magnitude,
    pub accuracy: Option<Accuracy>,
}

impl StatedValue {
    /// Refuses a value or an accuracy in another quantity's unit.
    pub fn validate(self, quantity: Quantity) -> Result<()> {
        quantity.accept(self.value)?;
        match self.accuracy {
            Some(accuracy) => accuracy.validate(quantity),
            None => Ok(()),
        }
    }
}

impl FromStr for StatedValue {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((value, accuracy)) = split_at_plus_minus(text) else {
            return Ok(Self {
                value: text.parse()?,
                accuracy: None,
            });
        };
        // In "1.3 ± 0.02 mA" the one unit belongs to both numbers.
        let shares_a_unit = parse_number(value).is_ok() && accuracy.parse::<Magnitude>().is_ok();
        let value = if shares_a_unit {
            let number = accuracy.trim_end_matches(char::is_alphabetic);
            format!("{value} {}", &accuracy[number.len()..]).parse()?
        } else {
            value.parse()?
        };
        Ok(Self {
            value,
            accuracy: Some(accuracy.parse()?),
        })
    }
}

impl fmt::Display for StatedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.accuracy {
            Some(accuracy) => write!(f, "{} ± {accuracy}", self.value),
            None => write!(f, "{}", self.value),
        }
    }
}

serde_as_text!(StatedValue);

/// The trimmed text before and after the sign.
fn split_at_plus_minus(text: &str) -> Option<(&str, &str)> {
    let (before, after) = PLUS_MINUS.iter().find_map(|sign| text.split_once(sign))?;
    Some((before.trim(), after.trim()))
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("0.15 % + 5 mA", 5.3)]
    #[case("±(0,15%+5mA)", 5.3)]
    #[case("5 mA + 0.15 %", 5.3)]
    #[case("+/- 500 µA", 0.5)]
    #[case("1 %", 2.0)]
    #[case("0 mA", 0.0)]
    fn an_accuracy_gives_the_uncertainty_at_200_ma(#[case] text: &str, #[case] expected: f64) {
        let accuracy: Accuracy = text.parse().unwrap();
        assert!((accuracy.uncertainty_at(200.0) - expected).abs() < 1e-9);
        assert!((accuracy.uncertainty_at(-200.0) - expected).abs() < 1e-9);
        assert_eq!(accuracy.to_string().parse(), Ok(accuracy));
    }

    #[rstest]
    fn what_is_not_one_accuracy_is_refused(
        #[values(
            "",
            "5",
            "-5 mA",
            "-1 %",
            "100 %",
            "1 % + 2 %",
            "1 mA + 2 mA",
            "1 % + 3 digits"
        )]
        text: &str,
    ) {
        assert!(text.parse::<Accuracy>().is_err());
    }

    #[rstest]
    #[case("1.3 mA", "1.3 mA")]
    #[case("1.3 mA ± 20 uA", "1.3 mA ± 0.02 mA")]
    #[case("1300 +- 20 µA", "1.3 mA ± 0.02 mA")]
    #[case("4.2V+/-1%+2mV", "4.2 V ± 1 % + 0.002 V")]
    fn a_value_may_have_an_accuracy(#[case] text: &str, #[case] expected: &str) {
        assert_eq!(text.parse::<StatedValue>().unwrap().to_string(), expected);
    }

    #[rstest]
    fn a_unit_is_never_guessed(
        #[values("4.2 ± 1 %", "4.2 ± 1 % + 2 mV", "4.2 V ± 0.1", "4.2 V ±", "± 1 V")] text: &str,
    ) {
        assert!(text.parse::<StatedValue>().is_err());
    }
}
