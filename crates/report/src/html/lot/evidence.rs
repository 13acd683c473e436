//! The parts of a lot's page that qualify its verdict: doubts, rulings and what is not covered.

use lcdhil_quality::lot::{AppliedRuling, LotGap, RunInDoubt, group_gaps};
use maud::{Markup, html};

use crate::html::parts::Column::{self, Text};
use crate::html::parts::{date_and_time, table_head};

const DOUBT_COLUMNS: &[Column] = &[
    Text("Serial"),
    Text("Failure"),
    Text("Why it is in doubt"),
    Text("Run"),
];
const RULING_COLUMNS: &[Column] = &[
    Text("Serial"),
    Text("Failure"),
    Text("Ruling and reason"),
    Text("By"),
    Text("Run"),
];
const GAP_COLUMNS: &[Column] = &[Text("Requirement"), Text("Units, and why")];

pub(super) fn in_doubt(runs: &[RunInDoubt], link_to: &dyn Fn(&str) -> String) -> Markup {
    html! {
        @if !runs.is_empty() {
            section {
                h2 { "Failures that need a ruling" }
                table {
                    (table_head(DOUBT_COLUMNS))
                    @for run in runs {
                        tr {
                            td { (run.serial.as_deref().unwrap_or("none")) }
                            td { (run.failures.join("; ")) }
                            td { (run.cause) }
                            td { a href=(link_to(&run.folder)) { (run.folder) } }
                        }
                    }
                }
            }
        }
    }
}

pub(super) fn rulings(rulings: &[AppliedRuling], link_to: &dyn Fn(&str) -> String) -> Markup {
    html! {
        @if !rulings.is_empty() {
            section {
                h2 { "Rulings" }
                p.note { "Where a run has several rulings, the latest counts." }
                table {
                    (table_head(RULING_COLUMNS))
                    @for applied in rulings {
                        (ruling_row(applied, link_to))
                    }
                }
            }
        }
    }
}

fn ruling_row(applied: &AppliedRuling, link_to: &dyn Fn(&str) -> String) -> Markup {
    let statement = &applied.ruling.statement;
    html! {
        tr {
            td { (applied.serial.as_deref().unwrap_or("none")) }
            td { (applied.ruling.failures.join("; ")) }
            td {
                strong { "It is " (statement.decision.meaning()) "." }
                div { (statement.reason) }
            }
            td {
                (statement.by)
                div { (date_and_time(applied.ruling.at)) }
            }
            td { a href=(link_to(&applied.folder)) { "run" } }
        }
    }
}

pub(super) fn not_covered(gaps: &[LotGap]) -> Markup {
    html! {
        @if !gaps.is_empty() {
            section {
                h2 { "Not covered" }
                p.note { "The units were not held to these, so the verdict does not prove them." }
                table {
                    (table_head(GAP_COLUMNS))
                    @for group in group_gaps(gaps) {
                        tr {
                            td width="45%" { (group.ids.join(", ")) }
                            td {
                                @if group.weakened { span.badge.gap { "WEAKER TEST" } " " }
                                (group.reason)
                            }
                        }
                    }
                }
            }
        }
    }
}
