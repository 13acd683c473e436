//! Judges the readings of one quantity, and puts the result in its check.

use lcdhil_record::{Check, Finding, Reading};
use lcdhil_spec::{Profile, Quantity, Range, Verdict};

use super::plausibility::{why_impossible, why_unlikely};
use crate::job::with_limits;
use crate::measurement::Measurement;

/// A pass with no stated accuracy is marginal within this share of a limit.
const MARGINAL_SHARE: f64 = 0.01;

pub(super) struct JudgedReading {
    reading: Reading,
    verdict: Verdict,
    detail: Option<String>,
    hint: Option<String>,
}

impl JudgedReading {
    pub(super) fn new(
        quantity: Quantity,
        measurement: &Measurement,
        range: Range,
        profile: &Profile,
    ) -> Self {
        let reading = with_limits(measurement.reading(), range);
        let mut judged = Self {
            verdict: reading.verdict(),
            reading,
            detail: None,
            hint: None,
        };
        let value = judged.reading.value_text().unwrap_or_default();
        let found = format!("{} is {value}", quantity.title());
        // A wrong supply voltage is a bench fault, however wrong it is.
        let is_bench_fault = quantity == Quantity::SupplyVoltage && judged.verdict == Verdict::Fail;
        let mut implausible = why_impossible(quantity, &judged.reading, profile);
        if implausible.is_none() && judged.verdict != Verdict::Fail {
            implausible = why_unlikely(quantity, &judged.reading, profile);
        }
        match implausible {
            Some(reason) if !is_bench_fault => judged.set_implausible(&found, reason),
            _ => judged.describe(&found, range),
        }
        judged
    }

    fn set_implausible(&mut self, found: &str, reason: &str) {
        self.reading.implausible = true;
        self.verdict = Verdict::Inconclusive;
        self.detail = Some(format!("{found}, {reason}."));
        let hint = if self.reading.tare.is_some() {
            "Check the leads and the tare, and measure it again."
        } else {
            "Check the leads and the unit, and measure it again."
        };
        self.hint = Some(hint.into());
    }

    fn describe(&mut self, found: &str, range: Range) {
        let limit = self.reading.limit_text();
        match self.verdict {
            Verdict::NotMeasured => {
                let detail = match range.typ {
                    Some(_) => "The datasheet gives only a typical figure.",
                    None => "The datasheet gives no figure.",
                };
                self.detail = Some(detail.into());
                self.hint = Some("Add a range under [limits] in hil.toml.".into());
            }
            Verdict::Pass => {}
            Verdict::Inconclusive => {
                self.detail = Some(format!("{found}, too close to the limit of {limit}."));
                self.hint = Some(self.reading.accuracy_hint());
            }
            _ if range.test_condition => {
                self.verdict = Verdict::Inconclusive;
                self.detail = Some(format!(
                    "{found}; the test condition is {limit}. This is no defect of the module."
                ));
                self.hint = Some("Set it within that range, and measure again.".into());
            }
            _ => self.detail = Some(format!("{found}; the limit is {limit}.")),
        }
    }

    /// Whether it is undecided only for its own uncertainty, and agrees with `other`, which passes.
    fn is_decided_by(&self, other: &Self) -> bool {
        let (Some(own), Some(others)) = (self.reading.interval(), other.reading.interval()) else {
            return false;
        };
        self.reading.verdict() == Verdict::Inconclusive
            && !self.reading.implausible
            && other.verdict == Verdict::Pass
            && own.overlaps(others)
    }

    fn is_marginal(&self) -> bool {
        if self.verdict != Verdict::Pass || self.reading.accuracy.is_some() {
            return false;
        }
        let value = self.reading.value.unwrap_or_default();
        let mut limits = [self.reading.min, self.reading.max].into_iter().flatten();
        limits.any(|limit| (value - limit).abs() < limit.abs() * MARGINAL_SHARE)
    }

    fn finding(&self) -> Finding {
        let taken_by = self.reading.taken_by.as_deref().unwrap_or_default();
        let value = self.reading.value_text().unwrap_or_default();
        Finding {
            verdict: self.verdict,
            at_ns: None,
            capture: None,
            text: format!("From {taken_by}: {value}."),
        }
    }
}

/// The check shows the worst reading, or the last of several that are equally bad.
pub(super) fn fill_in(check: &mut Check, readings: &[JudgedReading]) {
    if readings.len() > 1 {
        check.findings = readings.iter().map(JudgedReading::finding).collect();
    }
    for judged in readings {
        if readings.iter().any(|other| judged.is_decided_by(other)) {
            continue;
        }
        if judged.verdict >= check.verdict {
            check.reading = Some(judged.reading.clone());
            check.detail = detail_of(judged);
            check.hint = judged.hint.clone();
        }
        if judged.verdict != Verdict::NotMeasured {
            check.add(judged.verdict);
        }
    }
    check.marginal =
        check.verdict == Verdict::Pass && readings.iter().any(JudgedReading::is_marginal);
}

fn detail_of(judged: &JudgedReading) -> Option<String> {
    const TAKEN_AS_EXACT: &str = "No accuracy is stated, so the reading is taken as exact.";
    let is_decided = matches!(judged.verdict, Verdict::Pass | Verdict::Fail);
    if !is_decided || judged.reading.accuracy.is_some() {
        return judged.detail.clone();
    }
    match &judged.detail {
        Some(detail) => Some(format!("{detail} {TAKEN_AS_EXACT}")),
        None => Some(TAKEN_AS_EXACT.into()),
    }
}
