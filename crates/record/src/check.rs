//! The result of one check, and the words that describe it.

mod reading;

use lcdhil_base::Time;
use lcdhil_spec::{Bound, CheckGroup, CheckId, Verdict};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use reading::{Reading, ReadingInterval, Tare};

/// One thing that was judged, over all the times that it occurred.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Check {
    pub id: CheckId,
    pub title: String,
    pub verdict: Verdict,
    /// A pass with little margin, or one that holds only for typical modules.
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
    /// How far the worst interval is inside its limit, including measurement uncertainty.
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
    /// How to fix it.
    #[serde(rename = "cure", default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// The check whose finding probably explains this one's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub caused_by: Option<CheckId>,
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

/// One occurrence that did not pass cleanly.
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
            caused_by: None,
            findings: Vec::new(),
            source: None,
            required: false,
            waived: None,
        }
    }

    /// Counts one occurrence. The check's verdict is the worst of them.
    pub fn add(&mut self, verdict: Verdict) {
        self.count += 1;
        match verdict {
            Verdict::Fail => self.failed += 1,
            Verdict::Inconclusive => self.inconclusive += 1,
            Verdict::NotMeasured | Verdict::Pass | Verdict::Error => {}
        }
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
        // A waiver never covers a bench fault.
        if self.verdict == Verdict::Error {
            return Verdict::Error;
        }
        if self.waived.is_some() {
            return Verdict::NotMeasured;
        }
        if self.verdict == Verdict::NotMeasured && self.required {
            return Verdict::Inconclusive;
        }
        self.verdict
    }

    /// Names the check outside its table: "Enable pulse width (write tPW)".
    pub fn full_title(&self) -> String {
        match self.id {
            CheckId::Unknown(_) => self.title.clone(),
            known => known.full_title(),
        }
    }

    /// "PASS", "PASS, marginal", "FAIL, waived".
    pub fn label(&self) -> String {
        let has_reading = matches!(self.reading, Some(Reading { value: Some(_), .. }));
        if has_reading && self.verdict == Verdict::NotMeasured {
            return "NOT JUDGED".into();
        }
        if self.is_margin() && self.verdict == Verdict::NotMeasured {
            return "NOT COVERED".into();
        }
        let verdict = self.verdict.capitals();
        if self.waived.is_some() {
            format!("{verdict}, waived")
        } else if self.marginal {
            format!("{verdict}, marginal")
        } else {
            verdict
        }
    }

    fn is_margin(&self) -> bool {
        self.id.group() == CheckGroup::Margin
    }

    /// "≥ 140 ns", "1.02 to 1.49 mA", or nothing.
    pub fn limit_text(&self) -> String {
        if let Some(reading) = &self.reading {
            return reading.limit_text();
        }
        // The shortest interval that works must not be longer than the datasheet's minimum.
        let bound = if self.is_margin() {
            Some(Bound::Max)
        } else {
            self.bound
        };
        match (bound, self.limit_ns) {
            (Some(bound), Some(limit)) => format!("{} {}", bound.sign(), Time::from_ns(limit)),
            _ => String::new(),
        }
    }

    /// The reading or the worst interval, or nothing.
    pub fn value_text(&self) -> String {
        if let Some(text) = self.reading.as_ref().and_then(Reading::value_text) {
            return text;
        }
        match self.worst_ns {
            Some(worst) => Time::from_ns(worst).to_string(),
            None => String::new(),
        }
    }

    /// The title, what was found, and how to fix it.
    pub fn explanation(&self) -> String {
        let title = self.full_title();
        let found = match &self.detail {
            Some(detail) => detail.clone(),
            None if self.verdict == Verdict::NotMeasured => "Not measured.".into(),
            None => format!("{}.", self.verdict.capitals()),
        };
        match &self.hint {
            Some(hint) => format!("{title}: {found} {hint}"),
            None => format!("{title}: {found}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use lcdhil_spec::Parameter;

    use super::*;

    #[test]
    fn a_check_counts_its_cases_and_keeps_the_worst() {
        let mut check = Check::new(Parameter::WriteCycle);
        check.judge(Verdict::Pass, "a");
        check.judge(Verdict::Inconclusive, "b");
        check.judge(Verdict::Fail, "c");
        check.judge(Verdict::Inconclusive, "d");
        check.judge(Verdict::Pass, "e");

        assert_eq!(check.verdict, Verdict::Fail);
        assert_eq!(check.count, 5);
        assert_eq!(check.failed, 1);
        assert_eq!(check.inconclusive, 2);
        assert_eq!(check.detail.as_deref(), Some("c"));
    }

    #[test]
    fn an_explanation_has_the_title_the_detail_and_the_hint() {
        let mut check = Check::new(Parameter::WritePulse);
        check.judge(Verdict::Fail, "Too short.");
        check.hint = Some("Make it longer.".into());
        assert_eq!(
            check.explanation(),
            "Enable pulse width (write tPW): Too short. Make it longer."
        );
    }

    #[test]
    fn a_check_from_a_later_release_is_named_by_its_stored_title() {
        let id: CheckId = serde_json::from_str("\"optical.dots\"").unwrap();
        let mut check = Check::new(id);
        check.title = "Every dot works".into();
        assert_eq!(check.explanation(), "Every dot works: Not measured.");
    }
}
