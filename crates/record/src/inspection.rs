//! What the inspection checklist adds to a record.

use lcdhil_base::count_of;
use lcdhil_spec::Verdict;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Inspection {
    pub items: Vec<InspectedItem>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct InspectedItem {
    pub id: String,
    pub group: String,
    pub text: String,
    /// `major` or `minor`; absent on the sample approval sheet.
    pub class: Option<String>,
    pub aql: Option<String>,
    /// `inconclusive` while the item is open, and `not-measured` where it does not apply.
    pub verdict: Verdict,
    /// Why the answer passes or fails.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub finding: String,
    /// The run's own measurements decided it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub from_run: bool,
    /// Oldest first. The last one counts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub answers: Vec<Answer>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Answer {
    pub text: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub remark: String,
    pub by: String,
    #[schemars(with = "String")]
    pub at: jiff::Timestamp,
}

impl InspectedItem {
    pub fn is_open(&self) -> bool {
        self.verdict == Verdict::Inconclusive
    }

    /// In the words of an inspection sheet.
    pub fn label(&self) -> &'static str {
        match self.verdict {
            Verdict::Pass => "PASS",
            Verdict::Fail => "NG",
            Verdict::NotMeasured => "N/A",
            Verdict::Inconclusive | Verdict::Error => "OPEN",
        }
    }
}

impl Inspection {
    /// What stands in the way of a pass.
    pub(crate) fn blocking_reasons(&self) -> Vec<(Verdict, String)> {
        let failed = self
            .items
            .iter()
            .filter(|item| item.verdict == Verdict::Fail && !item.from_run);
        let reason = |item: &InspectedItem| {
            format!(
                "Inspection item {} is NG. {} {}",
                item.id, item.text, item.finding
            )
        };
        let mut blocking_reasons: Vec<_> =
            failed.map(|item| (Verdict::Fail, reason(item))).collect();
        let open = self.items.iter().filter(|item| item.is_open()).count();
        if open > 0 {
            blocking_reasons.push((
                Verdict::Inconclusive,
                format!("The inspection has {} open.", count_of(open, "item")),
            ));
        }
        blocking_reasons
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Verdict::*;

    fn item(class: Option<&str>, verdict: Verdict, from_run: bool) -> InspectedItem {
        InspectedItem {
            id: "1".into(),
            group: String::new(),
            text: class.unwrap_or("sheet").into(),
            class: class.map(String::from),
            aql: None,
            verdict,
            finding: String::new(),
            from_run,
            answers: Vec::new(),
        }
    }

    #[rstest::rstest]
    #[case(Pass, false, None)]
    #[case(NotMeasured, false, None)]
    #[case(Inconclusive, false, Some(Inconclusive))]
    #[case(Fail, false, Some(Fail))]
    #[case::its_check_is_a_ground_already(Fail, true, None)]
    fn failed_and_open_items_stand_in_the_way(
        #[case] verdict: Verdict,
        #[case] from_run: bool,
        #[case] ground: Option<Verdict>,
    ) {
        let blocking_reasons = Inspection {
            items: vec![item(None, verdict, from_run)],
        }
        .blocking_reasons();
        assert_eq!(
            blocking_reasons
                .into_iter()
                .map(|(verdict, _)| verdict)
                .collect::<Vec<_>>(),
            Vec::from_iter(ground)
        );
    }
}
