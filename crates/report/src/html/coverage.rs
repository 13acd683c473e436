//! What a verdict proves: the short table beside it, and the reason for each gap.

use lcdhil_record::{CoverageRow, Outcome, Record, Requirement};
use lcdhil_spec::Verdict;
use maud::{Markup, html};

use super::parts::Column::{self, Number, Text};
use super::parts::{badge, group_row, table_head};

const COLUMNS: &[Column] = &[
    Text("Coverage"),
    Number("Proved"),
    // The badge.
    Text(""),
    Text("Not proved"),
];

pub(super) fn table(record: &Record) -> Markup {
    let coverage = record.coverage();
    let parts = coverage
        .rows
        .chunk_by(|one, next| one.topic.is_about_the_module() == next.topic.is_about_the_module());
    html! {
        @if !coverage.rows.is_empty() {
            section {
                table.coverage {
                    (table_head(COLUMNS))
                    @for rows in parts {
                        (group_row(part_title(&rows[0]), COLUMNS))
                        @for row in rows {
                            (topic_row(row))
                        }
                    }
                }
                @if !record.lists_requirements() {
                    p.note {
                        "An earlier version of lcdhil made this record. The table may leave out "
                        "electrical limits and reliability tests that were not tried."
                    }
                }
            }
        }
    }
}

fn part_title(row: &CoverageRow) -> &'static str {
    if row.topic.is_about_the_module() {
        "The module, against its datasheet"
    } else {
        "The bench: this shows only that it behaved"
    }
}

fn topic_row(row: &CoverageRow) -> Markup {
    let worst = row.worst();
    let is_partly_proved = matches!(worst, Outcome::NotCovered | Outcome::Waived)
        && !row.with_outcome(Outcome::Proved).is_empty();
    html! {
        tr {
            td.topic { (row.topic.title()) }
            td.number { (row.proved_text()) }
            td.result {
                @if is_partly_proved {
                    (gap_badge("PARTLY PROVED"))
                } @else {
                    (outcome_badge(worst))
                }
            }
            td.rest {
                @match &row.requirements[..] {
                    [only] => (only.reason),
                    _ => (row.rest_text()),
                }
            }
        }
    }
}

fn outcome_badge(outcome: Outcome) -> Markup {
    let label = outcome.words().to_uppercase();
    match outcome {
        Outcome::Proved => badge(Verdict::Pass, &label),
        Outcome::Failed => badge(Verdict::Fail, &label),
        Outcome::Undecided => badge(Verdict::Inconclusive, &label),
        Outcome::NotCovered | Outcome::Waived => gap_badge(&label),
    }
}

fn gap_badge(label: &str) -> Markup {
    html! {
        span.badge.gap.(Verdict::NotMeasured.name()) { (label) }
    }
}

pub(super) fn gaps(record: &Record) -> Markup {
    let coverage = record.coverage();
    let required: Vec<String> = record.require.iter().map(ToString::to_string).collect();
    html! {
        section {
            h2 { "What is not covered" }
            p.note {
                @if record.inspection.is_none() {
                    "This report covers the electrical tests only. "
                }
                "The verdict proves nothing about the items below. "
                em { "What would cover each is in italics." }
                @if !required.is_empty() {
                    " For a pass, hil.toml requires: " (required.join(", ")) "."
                }
            }
            table.gaps {
                @for alike in coverage.gaps_by_reason() {
                    (gap_row(&alike))
                }
            }
        }
    }
}

/// For gaps that have the same reason.
fn gap_row(alike: &[&Requirement]) -> Markup {
    let first = alike[0];
    html! {
        tr {
            td {
                div.names {
                    @if alike.len() == 1 {
                        (first.id.title()) ": "
                    }
                    @for (index, gap) in alike.iter().enumerate() {
                        span {
                            (gap.id)
                            @if index + 1 < alike.len() { "," }
                        }
                        " "
                    }
                }
                (first.reason)
                @if let Some(hint) = &first.hint {
                    " "
                    em { (hint) }
                }
            }
            td.result { (outcome_badge(first.outcome)) }
        }
    }
}
