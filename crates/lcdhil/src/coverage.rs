//! Shows in the terminal what a verdict proves, or what a bench can prove.

use lcdhil_base::count_of;
use lcdhil_record::Coverage;
use lcdhil_spec::Topic;

use crate::table::Table;

/// Gaps that share a reason are named up to this many, and then counted.
const MAX_NAMED_GAPS: usize = 4;

/// `proved` is the heading of the column of counts.
pub(crate) fn table(coverage: &Coverage, proved: &str) -> Table<3> {
    let mut table = Table::with_heading(["COVERAGE", proved, "THE REST"]);
    for row in &coverage.rows {
        table.push([&row_title(row.topic), &row.proved_text(), &row.rest_text()]);
    }
    table
}

/// Marks the rows that say nothing about the module.
pub(crate) fn row_title(topic: Topic) -> String {
    if topic.is_about_the_module() {
        topic.title().into()
    } else {
        format!("Bench only: {}", topic.title())
    }
}

/// For each reason: a line with its gaps, a line with the reason, and one with the hint.
pub(crate) fn reasons(coverage: &Coverage) -> Vec<String> {
    let mut lines = Vec::new();
    for alike in coverage.gaps_by_reason() {
        let (named, others) = alike.split_at(alike.len().min(MAX_NAMED_GAPS));
        let mut names: Vec<String> = named.iter().map(|gap| gap.id.to_string()).collect();
        if !others.is_empty() {
            names.push(format!("and {}", count_of(others.len(), "other")));
        }
        lines.push(names.join(", "));
        lines.push(format!("  {}", alike[0].reason));
        if let Some(hint) = &alike[0].hint {
            lines.push(format!("  {hint}"));
        }
    }
    lines
}
