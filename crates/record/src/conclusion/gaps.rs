//! The sentences that a verdict has about what is not covered.

use lcdhil_base::count_of;
use lcdhil_spec::{RequirementId, Topic};

use crate::coverage::id_list;
use crate::{Coverage, Requirement};

/// If `require` finds more gaps than this, they are listed and not explained.
const MAX_EXPLAINED: usize = 2;
const MAX_LISTED: usize = 8;

/// About the gaps that `require` does not allow.
pub(super) fn required(coverage: &Coverage) -> Vec<String> {
    let gaps: Vec<&Requirement> = coverage.gaps().filter(|gap| gap.blocks_a_pass).collect();
    if gaps.len() <= MAX_EXPLAINED {
        return gaps.into_iter().map(explain).collect();
    }
    let (listed, others) = gaps.split_at(gaps.len().min(MAX_LISTED));
    let mut list = id_list(listed);
    if !others.is_empty() {
        list += &format!(", and {} more", others.len());
    }
    vec![format!(
        "hil.toml requires these, but they are not covered: {list}."
    )]
}

fn explain(gap: &Requirement) -> String {
    let text = format!(
        "hil.toml requires {}, but it is {}. {}",
        gap.id,
        gap.outcome.words(),
        gap.reason
    );
    match &gap.hint {
        Some(hint) => format!("{text} {hint}"),
        None => text,
    }
}

/// Counts the gaps of each topic.
pub(super) fn left_by_a_pass(coverage: &Coverage) -> String {
    let mut parts = Vec::new();
    for row in &coverage.rows {
        let gaps = row.requirements.iter().filter(|each| each.outcome.is_gap());
        let ids: Vec<&RequirementId> = gaps.map(|gap| &gap.id).collect();
        if ids == [&RequirementId::Measurements] {
            parts.push("some measurements of the checklist".into());
        } else if !ids.is_empty() {
            parts.push(phrase(row.topic, ids.len()));
        }
    }
    format!("This pass does not cover: {}.", parts.join(", "))
}

fn phrase(topic: Topic, count: usize) -> String {
    match topic {
        Topic::TimingLimits => count_of(count, "timing limit"),
        Topic::ExecutionTimes => count_of(count, "execution time"),
        Topic::Function => count_of(count, "function check"),
        Topic::LowDataLines => "DB0 to DB3".into(),
        Topic::Display => count_of(count, "camera check"),
        Topic::Electrical => count_of(count, "electrical check"),
        Topic::SupplyEnds => format!("{} of the supply range", count_of(count, "end")),
        Topic::Inspection => "the inspection".into(),
        Topic::Stress => count_of(count, "soak check"),
        Topic::Reliability => count_of(count, "reliability test"),
        Topic::Other => count_of(count, "other check"),
        Topic::Edges => format!("{} of E", count_of(count, "edge")),
        Topic::Stimulus => format!("{} of the bench", count_of(count, "check")),
    }
}
