//! Instants and intervals, exact to the picosecond.

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Sub};
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::unit::{Unit, parse_with_unit, unit};
use crate::{Error, Result, significant};

/// An instant or an interval in picoseconds. It holds 2,562 hours; arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

/// The longest time that a user can write.
const MAX_TYPED: Time = Time::hours(2400);
const PRINTED_DIGITS: i32 = 4;
const PRECISE_DIGITS: i32 = 9;

/// A unit that times are printed or stored in.
#[derive(Clone, Copy)]
struct TimeUnit {
    symbol: &'static str,
    size: Time,
    /// The shortest time that is printed in this unit.
    printed_from: Time,
}

impl TimeUnit {
    const fn new(symbol: &'static str, size: Time, printed_from: Time) -> Self {
        Self {
            symbol,
            size,
            printed_from,
        }
    }

    fn print(self, time: Time, digits: i32) -> String {
        let count = time.0 as f64 / self.size.0 as f64;
        format!("{} {}", significant(count, digits), self.symbol)
    }
}

const NANOSECOND: TimeUnit = TimeUnit::new("ns", Time::ns(1), Time::ZERO);
/// Only for storing: a time below 1 ns is printed in nanoseconds.
const PICOSECOND: TimeUnit = TimeUnit::new("ps", Time(1), Time::MAX);

/// From the largest down. 90 s is easier to read than 1.5 min, so minutes and hours start at two.
const UNITS: [TimeUnit; 6] = [
    TimeUnit::new("h", Time::hours(1), Time::hours(2)),
    TimeUnit::new("min", Time::minutes(1), Time::minutes(2)),
    TimeUnit::new("s", Time::seconds(1), Time::seconds(1)),
    TimeUnit::new("ms", Time::ms(1), Time::ms(1)),
    TimeUnit::new("µs", Time::us(1), Time::us(1)),
    NANOSECOND,
];

/// The units that users can write, in picoseconds.
const SPELLINGS: &[Unit] = &[
    unit("fs", 1e-3),
    unit("ps", 1.0),
    unit("ns", 1e3),
    unit("us", 1e6),
    unit("ms", 1e9),
    unit("s", 1e12),
    unit("sec", 1e12),
    unit("m", 60e12),
    unit("min", 60e12),
    unit("h", 3600e12),
    unit("hr", 3600e12),
    unit("hrs", 3600e12),
    unit("d", 86400e12),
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

    fn printed_unit(self) -> TimeUnit {
        let fitting = UNITS
            .into_iter()
            .find(|unit| self.abs() >= unit.printed_from);
        fitting.unwrap_or(NANOSECOND)
    }

    /// The largest unit that divides it.
    fn stored_unit(self) -> TimeUnit {
        if self == Self::ZERO {
            return NANOSECOND;
        }
        let dividing = UNITS.into_iter().find(|unit| self.0 % unit.size.0 == 0);
        dividing.unwrap_or(PICOSECOND)
    }

    /// Enough digits to find this instant in a waveform viewer, in seconds or a smaller unit.
    pub fn precise(self) -> String {
        let unit = self.abs().min(Self::seconds(1)).printed_unit();
        unit.print(self, PRECISE_DIGITS)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.printed_unit().print(*self, PRINTED_DIGITS))
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let examples = r#""140 ns", "39 us", "10 min" or "200 h""#;
        let picoseconds = parse_with_unit(text, SPELLINGS, examples)?;
        if picoseconds.abs() > MAX_TYPED.0 as f64 {
            return Err(Error::input(
                format!("`{text}` is too long"),
                format!("The longest time is {MAX_TYPED}."),
            ));
        }
        Ok(Self(picoseconds.round() as i64))
    }
}

/// Stored without rounding.
impl Serialize for Time {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let unit = self.stored_unit();
        out.collect_str(&format_args!("{} {}", self.0 / unit.size.0, unit.symbol))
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

    #[rstest]
    #[case(Time::ZERO, "0 ns")]
    #[case(Time(41_667), "41667 ps")]
    #[case(Time::us(1530), "1530 µs")]
    #[case(Time::minutes(60), "1 h")]
    fn is_stored_exactly(#[case] time: Time, #[case] text: &str) {
        assert_eq!(toml::Value::try_from(time).unwrap().as_str(), Some(text));
    }
}
