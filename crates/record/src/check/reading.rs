//! A measured value with its uncertainty and limits, and the rule that judges it.

use lcdhil_base::significant;
use lcdhil_spec::{Accuracy, Verdict};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Significant digits of a reading and its limits.
const READING_DIGITS: i32 = 4;
const UNCERTAINTY_DIGITS: i32 = 2;
/// Sums are rounded to this many steps a unit, so that 1.44 + 0.05 is exactly 1.49.
const STEPS_PER_UNIT: f64 = 1e9;

/// A measured value other than an interval on the bus, with its limits.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Reading {
    pub value: Option<f64>,
    pub unit: String,
    pub min: Option<f64>,
    pub typ: Option<f64>,
    pub max: Option<f64>,
    /// The instrument, file or person that the value came from.
    pub taken_by: Option<String>,
    /// The true value lies within this much of `value`. With none, `value` is taken as exact.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<f64>,
    /// The accuracy of the instrument, such as "0.15 % + 5 mA".
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<String>")]
    pub accuracy: Option<Accuracy>,
    /// What was subtracted from the instrument's reading to give `value`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tare: Option<Tare>,
    /// No working module gives this value, so the measurement is probably wrong.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub implausible: bool,
}

/// What the bench draws with no module fitted, in the unit of the reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Tare {
    pub value: f64,
    pub uncertainty: f64,
}

/// The true value of a reading lies between `min` and `max`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReadingInterval {
    pub min: f64,
    pub max: f64,
}

impl ReadingInterval {
    pub fn overlaps(self, other: Self) -> bool {
        self.min <= other.max && other.min <= self.max
    }
}

impl Reading {
    /// Adds a value from which the tare is already subtracted, and works out its uncertainty.
    #[must_use]
    pub fn with_value(mut self, value: f64) -> Self {
        self.value = Some(rounded(value));
        if let Some(accuracy) = self.accuracy {
            let tare = self.tare.unwrap_or_default();
            let of_instrument = accuracy.uncertainty_at(value + tare.value);
            self.uncertainty = Some(rounded(of_instrument + tare.uncertainty));
        }
        self
    }

    pub fn interval(&self) -> Option<ReadingInterval> {
        let value = self.value?;
        let uncertainty = self.uncertainty.unwrap_or(0.0);
        Some(ReadingInterval {
            min: rounded(value - uncertainty),
            max: rounded(value + uncertainty),
        })
    }

    /// Judged as a time is. Passing is tested first, so an exact value on a limit passes.
    pub fn verdict(&self) -> Verdict {
        let Some(interval) = self.interval() else {
            return Verdict::NotMeasured;
        };
        if self.min.is_none() && self.max.is_none() {
            return Verdict::NotMeasured;
        }
        let min = self.min.unwrap_or(f64::NEG_INFINITY);
        let max = self.max.unwrap_or(f64::INFINITY);
        if interval.min >= min && interval.max <= max {
            Verdict::Pass
        } else if interval.max <= min || interval.min >= max {
            Verdict::Fail
        } else {
            Verdict::Inconclusive
        }
    }

    /// For an inconclusive reading: the accuracy that would decide it, if it is as it seems.
    pub fn accuracy_hint(&self) -> String {
        let value = self.value.unwrap_or_default();
        let mut needed = f64::INFINITY;
        for limit in [self.min, self.max].into_iter().flatten() {
            needed = needed.min((value - limit).abs());
        }
        // With a larger uncertainty than this, no module could pass.
        if let Some(min) = self.min
            && let Some(max) = self.max
        {
            needed = needed.min((max - min) / 2.0);
        }
        let needed = rounded(needed);
        if needed == 0.0 {
            return "The reading is on the limit. Measure it again with a more accurate meter."
                .into();
        }
        format!(
            "Measure it with an uncertainty of ± {} or less to get a result.",
            self.with_unit(rounded_down(needed))
        )
    }

    /// "1.28 ± 0.006 mA", or "1.28 mA" where it is taken as exact.
    pub fn value_text(&self) -> Option<String> {
        Some(self.with_uncertainty(self.value?, self.uncertainty.unwrap_or(0.0)))
    }

    /// "0.5 ± 0.006 mA".
    pub fn tare_text(&self) -> Option<String> {
        let tare = self.tare?;
        Some(self.with_uncertainty(tare.value, tare.uncertainty))
    }

    /// "1.02 to 1.49 mA", "≤ 0.4 V", or nothing.
    pub fn limit_text(&self) -> String {
        match (self.min, self.typ, self.max) {
            (Some(min), _, Some(max)) => {
                let min = significant(min, READING_DIGITS);
                format!("{min} to {}", self.with_unit(max))
            }
            (Some(min), _, None) => format!("≥ {}", self.with_unit(min)),
            (None, _, Some(max)) => format!("≤ {}", self.with_unit(max)),
            (None, Some(typ), None) => format!("typically {}", self.with_unit(typ)),
            (None, None, None) => String::new(),
        }
    }

    fn with_uncertainty(&self, value: f64, uncertainty: f64) -> String {
        if uncertainty == 0.0 {
            return self.with_unit(value);
        }
        let value = significant(value, READING_DIGITS);
        let uncertainty = significant(uncertainty, UNCERTAINTY_DIGITS);
        format!("{value} ± {uncertainty} {}", self.unit)
    }

    fn with_unit(&self, value: f64) -> String {
        format!("{} {}", significant(value, READING_DIGITS), self.unit)
    }
}

fn rounded(value: f64) -> f64 {
    (value * STEPS_PER_UNIT).round() / STEPS_PER_UNIT
}

/// To the digits that an uncertainty is shown with. `value` is above zero.
fn rounded_down(value: f64) -> f64 {
    let step = 10_f64.powi(value.log10().floor() as i32 + 1 - UNCERTAINTY_DIGITS);
    rounded(value / step).floor() * step
}

#[cfg(test)]
mod tests {
    use Verdict::{Fail, Inconclusive, Pass};
    use rstest::rstest;

    use super::*;

    /// Against the WH2004A's supply current.
    fn blank(accuracy: &str) -> Reading {
        Reading {
            unit: "mA".into(),
            min: Some(1.02),
            max: Some(1.49),
            accuracy: Some(accuracy.parse().unwrap()),
            ..Reading::default()
        }
    }

    #[rstest]
    #[case(1.44, "0.05 mA", Pass)]
    #[case(1.45, "0.05 mA", Inconclusive)]
    #[case(1.53, "0.05 mA", Inconclusive)]
    #[case(1.54, "0.05 mA", Fail)]
    #[case(1.07, "0.05 mA", Pass)]
    #[case(1.06, "0.05 mA", Inconclusive)]
    #[case(0.97, "0.05 mA", Fail)]
    #[case(1.49, "0 mA", Pass)]
    #[case(1.28, "5 mA", Inconclusive)]
    #[case(6.49, "5 mA", Fail)]
    fn the_whole_interval_is_judged(
        #[case] value: f64,
        #[case] accuracy: &str,
        #[case] verdict: Verdict,
    ) {
        assert_eq!(blank(accuracy).with_value(value).verdict(), verdict);
    }

    #[rstest]
    #[case(1.28, "± 0.21 mA or less")]
    #[case(1.4721, "± 0.017 mA or less")]
    #[case::half_of_the_window(4.0, "± 0.23 mA or less")]
    #[case(1.49, "on the limit")]
    fn the_hint_names_the_uncertainty_that_would_decide(#[case] value: f64, #[case] words: &str) {
        let hint = blank("5 mA").with_value(value).accuracy_hint();
        assert!(hint.contains(words), "{hint}");
    }

    #[test]
    fn a_tare_adds_its_uncertainty_to_that_of_the_whole_reading() {
        let mut reading = blank("1 %");
        reading.tare = Some(Tare {
            value: 0.8,
            uncertainty: 0.03,
        });
        // The meter showed 2 mA, and 1 % of that is 0.02 mA.
        let reading = reading.with_value(1.2);
        assert_eq!(reading.value_text().unwrap(), "1.2 ± 0.05 mA");
        assert_eq!(reading.tare_text().unwrap(), "0.8 ± 0.03 mA");
    }
}
