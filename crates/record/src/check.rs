use lcdhil_base::{Time, significant};
use lcdhil_spec::{Bound, CheckId, Verdict};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One thing that was judged, over all the times that it occurred.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Check {
    pub id: CheckId,
    pub title: String,
    pub verdict: Verdict,
    /// A pass with little to spare, or one that holds only for typical parts.
    pub marginal: bool,
    pub count: u64,
    pub failed: u64,
    pub inconclusive: u64,
    /// The worst interval, as sampled.
    pub worst_ns: Option<f64>,
    /// The limit that applied to the worst interval.
    pub limit_ns: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<Bound>,
    /// The true interval lies within this much of `worst_ns`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncertainty_ns: Option<f64>,
    /// How far the worst interval is inside its limit once the uncertainty is taken off.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub margin_ns: Option<f64>,
    /// When the worst case began, on its capture's time axis.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst_at_ns: Option<f64>,
    /// The capture that holds the worst case, where there are several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst_capture: Option<String>,
    /// A sample rate that would decide an inconclusive check, if the interval is as it seems.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub settling_rate_hz: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reading: Option<Reading>,
    /// What was found, in a sentence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    #[serde(rename = "cure", default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// The first few occurrences that did not pass cleanly.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Finding>,
    /// The datasheet section behind the limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// The plan declared this check, so the run cannot pass without it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub required: bool,
    /// Why the configuration leaves this check out of the verdict.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub waived: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Finding {
    pub verdict: Verdict,
    pub at_ns: Option<f64>,
    pub capture: Option<String>,
    pub text: String,
}

impl Finding {
    /// A check keeps this many.
    pub const KEPT: usize = 8;
}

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
}

impl Check {
    /// A check that has not been measured yet.
    pub fn new(id: impl Into<CheckId>) -> Self {
        let id = id.into();
        Self {
            id,
            title: id.title().into(),
            verdict: Verdict::NotMeasured,
            marginal: false,
            count: 0,
            failed: 0,
            inconclusive: 0,
            worst_ns: None,
            limit_ns: None,
            bound: None,
            uncertainty_ns: None,
            margin_ns: None,
            worst_at_ns: None,
            worst_capture: None,
            settling_rate_hz: None,
            reading: None,
            detail: None,
            hint: None,
            findings: Vec::new(),
            source: None,
            required: false,
            waived: None,
        }
    }

    /// Counts one occurrence. The check's verdict is the gravest of them.
    pub fn add(&mut self, verdict: Verdict) {
        self.count += 1;
        self.failed += u64::from(verdict == Verdict::Fail);
        self.inconclusive += u64::from(verdict == Verdict::Inconclusive);
        self.verdict = self.verdict.max(verdict);
    }

    /// Counts one occurrence, and says what was found.
    pub fn judge(&mut self, verdict: Verdict, detail: impl Into<String>) {
        if verdict >= self.verdict {
            self.detail = Some(detail.into());
        }
        self.add(verdict);
    }

    /// What this check contributes to the run's verdict.
    pub fn effective_verdict(&self) -> Verdict {
        match self.verdict {
            Verdict::Error => Verdict::Error,
            _ if self.waived.is_some() => Verdict::NotMeasured,
            Verdict::NotMeasured if self.required => Verdict::Inconclusive,
            verdict => verdict,
        }
    }

    /// "PASS", "PASS, marginal", "FAIL, waived".
    pub fn label(&self) -> String {
        let has_value = self
            .reading
            .as_ref()
            .is_some_and(|reading| reading.value.is_some());
        if has_value && self.verdict == Verdict::NotMeasured {
            return "NOT JUDGED".into();
        }
        let remark = match (self.waived.is_some(), self.marginal) {
            (true, _) => ", waived",
            (false, true) => ", marginal",
            (false, false) => "",
        };
        self.verdict.capitals() + remark
    }

    /// "≥ 140 ns", "1.02 to 1.49 mA", or nothing.
    pub fn limit_text(&self) -> String {
        if let Some(reading) = &self.reading {
            let (unit, show) = (&reading.unit, |value| significant(value, 4));
            return match (reading.min, reading.typ, reading.max) {
                (Some(min), _, Some(max)) => format!("{} to {} {unit}", show(min), show(max)),
                (Some(min), _, None) => format!("≥ {} {unit}", show(min)),
                (None, _, Some(max)) => format!("≤ {} {unit}", show(max)),
                (None, Some(typ), None) => format!("typically {} {unit}", show(typ)),
                (None, None, None) => String::new(),
            };
        }
        let limit = self.bound.zip(self.limit_ns);
        limit.map_or_else(String::new, |(bound, limit)| {
            format!("{} {}", bound.sign(), Time::from_ns(limit))
        })
    }

    /// The reading or the worst interval, or nothing.
    pub fn value_text(&self) -> String {
        match &self.reading {
            Some(Reading {
                value: Some(value),
                unit,
                ..
            }) => format!("{} {unit}", significant(*value, 4)),
            _ => self
                .worst_ns
                .map_or_else(String::new, |worst| Time::from_ns(worst).to_string()),
        }
    }

    /// The ID, what was found, and the cure.
    pub fn explanation(&self) -> String {
        let unexplained = if self.verdict == Verdict::NotMeasured {
            "Not measured."
        } else {
            self.verdict.name()
        };
        let text = format!(
            "{}: {}",
            self.id,
            self.detail.as_deref().unwrap_or(unexplained)
        );
        self.hint
            .as_ref()
            .map_or(text.clone(), |hint| format!("{text} {hint}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Verdict::*;

    #[test]
    fn a_check_counts_its_cases_and_keeps_the_gravest() {
        let mut check = Check::new(lcdhil_spec::Parameter::WriteCycle);
        for (verdict, detail) in [
            (Pass, "a"),
            (Inconclusive, "b"),
            (Fail, "c"),
            (Inconclusive, "d"),
            (Pass, "e"),
        ] {
            check.judge(verdict, detail);
        }
        assert_eq!(
            (check.verdict, check.count, check.failed, check.inconclusive),
            (Fail, 5, 1, 2)
        );
        assert_eq!(check.detail.as_deref(), Some("c"));
    }
}
