use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Sub};
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::number::{parse_with_unit, significant};
use crate::{Error, Result};

/// An instant or an interval in picoseconds. It holds 2,562 hours; arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

const UNITS: [(&str, i64); 7] = [
    ("h", Time::hours(1).0),
    ("min", Time::minutes(1).0),
    ("s", Time::seconds(1).0),
    ("ms", Time::ms(1).0),
    ("µs", Time::us(1).0),
    ("ns", Time::ns(1).0),
    ("ps", 1),
];

impl Time {
    pub const ZERO: Self = Self(0);
    pub const MAX: Self = Self(i64::MAX);

    pub const fn ns(count: i64) -> Self {
        Self(count.saturating_mul(1_000))
    }

    pub const fn us(count: i64) -> Self {
        Self(count.saturating_mul(1_000_000))
    }

    pub const fn ms(count: i64) -> Self {
        Self(count.saturating_mul(1_000_000_000))
    }

    pub const fn seconds(count: i64) -> Self {
        Self(count.saturating_mul(1_000_000_000_000))
    }

    pub const fn minutes(count: i64) -> Self {
        Self::seconds(count * 60)
    }

    pub const fn hours(count: i64) -> Self {
        Self::minutes(count * 60)
    }

    pub fn from_ns(ns: f64) -> Self {
        Self((ns * 1e3).round() as i64)
    }

    pub fn from_seconds(seconds: f64) -> Self {
        Self((seconds * 1e12).round() as i64)
    }

    /// `None` for no times.
    pub fn mean(times: &[Self]) -> Option<Self> {
        if times.is_empty() {
            return None;
        }
        let mut sum = Self::ZERO;
        for &time in times {
            sum += time;
        }
        Some(sum / times.len() as i64)
    }

    pub fn as_ns(self) -> f64 {
        self.0 as f64 / 1e3
    }

    pub fn as_seconds(self) -> f64 {
        self.0 as f64 / 1e12
    }

    /// Negative times become zero.
    pub fn as_duration(self) -> Duration {
        Duration::from_nanos(self.0.max(0) as u64 / 1_000)
    }

    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        Self((self.0 as f64 * factor).round() as i64)
    }

    #[must_use]
    pub fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    /// The largest unit in which the value is at least one; seconds up to two minutes.
    fn unit(self) -> (&'static str, i64) {
        let fits = |&(name, size): &(&str, i64)| match name {
            "h" | "min" => self.abs().0 >= 2 * size,
            "ns" => true,
            _ => self.abs().0 >= size,
        };
        UNITS.into_iter().find(fits).unwrap_or(("ps", 1))
    }

    /// Enough digits to find this instant in a waveform viewer.
    pub fn precise(self) -> String {
        let (name, size) = self.min(Self::seconds(1)).max(Self::seconds(-1)).unit();
        format!("{} {name}", significant(self.0 as f64 / size as f64, 9))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, size) = self.unit();
        f.pad(&format!(
            "{} {name}",
            significant(self.0 as f64 / size as f64, 4)
        ))
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        const SPELLINGS: &[(&str, f64)] = &[
            ("fs", 1e-3),
            ("ps", 1.0),
            ("ns", 1e3),
            ("us", 1e6),
            ("ms", 1e9),
            ("s", 1e12),
            ("sec", 1e12),
            ("m", 60e12),
            ("min", 60e12),
            ("h", 3600e12),
            ("hr", 3600e12),
            ("hrs", 3600e12),
            ("d", 86400e12),
        ];
        let picoseconds = parse_with_unit(
            text,
            SPELLINGS,
            "140 ns\", \"39 us\", \"10 min\" or \"200 h",
        )?;
        if picoseconds.abs() > Self::hours(2400).0 as f64 {
            return Err(Error::input(
                format!("`{text}` is too long"),
                "The longest time is 2400 h.",
            ));
        }
        Ok(Self(picoseconds.round() as i64))
    }
}

/// Stored without rounding, in the largest unit that divides it.
impl Serialize for Time {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let whole = UNITS
            .into_iter()
            .find(|(_, size)| self.0 % size == 0 && self.0 != 0);
        let (name, size) = whole.unwrap_or(("ns", 1_000));
        out.collect_str(&format_args!("{} {name}", self.0 / size))
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        crate::strict_toml::parse_text(input)
    }
}

impl From<Duration> for Time {
    fn from(duration: Duration) -> Self {
        Self::ns(i64::try_from(duration.as_nanos()).unwrap_or(i64::MAX))
    }
}

impl Add for Time {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Time {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Time {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<i64> for Time {
    type Output = Self;

    #[inline]
    fn mul(self, factor: i64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

impl Div<i64> for Time {
    type Output = Self;

    #[inline]
    fn div(self, divisor: i64) -> Self {
        Self(self.0 / divisor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[test]
    fn reads_every_spelling_of_microseconds() {
        for text in [
            "39us",
            "39 us",
            "39 µs",
            "39μs",
            "39 US",
            "0,039 ms",
            "39\u{a0}µs",
            "3.9e4ns",
        ] {
            assert_eq!(text.parse(), Ok(Time(39_000_000)), "{text}");
        }
    }

    #[rstest]
    #[case("10m", 600)]
    #[case("10 min", 600)]
    #[case("200h", 720_000)]
    #[case("2000 h", 7_200_000)]
    fn reads_long_times(#[case] text: &str, #[case] seconds: i64) {
        assert_eq!(text.parse(), Ok(Time::seconds(seconds)));
    }

    #[rstest]
    fn refuses(#[values("140", "ns", "5 volts", "3000 h", "1,200 ns")] text: &str) {
        assert!(text.parse::<Time>().is_err());
    }

    #[rstest]
    #[case(Time::ZERO, "0 ns")]
    #[case(Time(41_667), "41.67 ns")]
    #[case(Time::us(1530), "1.53 ms")]
    #[case(Time::ns(-1200), "-1.2 µs")]
    #[case(Time::seconds(90), "90 s")]
    #[case(Time::minutes(90), "90 min")]
    #[case(Time::hours(200), "200 h")]
    fn prints(#[case] time: Time, #[case] text: &str) {
        assert_eq!(time.to_string(), text);
    }
}
