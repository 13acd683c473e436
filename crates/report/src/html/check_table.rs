//! The tables of checks.

use lcdhil_base::Time;
use lcdhil_record::{Check, Finding, Reading};
use lcdhil_spec::Verdict;
use maud::{Markup, html};

use super::parts::Column::{self, Number, Text};
use super::parts::{badge, group_row, table_head};
use super::section::subheading_of;
use crate::plot::margin::gauge;

const INTERVAL_COLUMNS: &[Column] = &[
    Text("Check"),
    Number("Limit"),
    Number("Worst"),
    Number("Uncertainty"),
    Number("Margin"),
    // The gauge.
    Text(""),
    Number("Count"),
    Text("Result"),
];
const VALUE_COLUMNS: &[Column] = &[
    Text("Check"),
    Number("Limit"),
    Number("Value"),
    Text("Result"),
];
const COUNT_COLUMNS: &[Column] = &[
    Text("Check"),
    Number("Count"),
    Number("Wrong"),
    Text("Result"),
];

pub(super) fn interval_table(checks: &[&Check]) -> Markup {
    html! {
        table.checks {
            (table_head(INTERVAL_COLUMNS))
            @for group in checks.chunk_by(|one, next| one.id.group() == next.id.group()) {
                @if let Some(heading) = subheading_of(group[0].id.group()) {
                    (group_row(heading, INTERVAL_COLUMNS))
                }
                @for (index, check) in group.iter().enumerate() {
                    tbody.quiet[has_nothing_to_show(check)] {
                        (interval_row(check))
                        @if !shares_remarks(check, group.get(index + 1).copied()) {
                            (remarks_row(check, INTERVAL_COLUMNS))
                        }
                    }
                }
            }
        }
    }
}

/// Rows that were not measured for the same reason say it once, under the last of them.
fn shares_remarks(check: &Check, next: Option<&Check>) -> bool {
    check.verdict == Verdict::NotMeasured
        && check.waived.is_none()
        && next.is_some_and(|next| next.detail == check.detail)
}

fn interval_row(check: &Check) -> Markup {
    html! {
        tr {
            (name_cell(check))
            td.number { (check.limit_text()) }
            td.number { (check.value_text()) }
            td.number {
                @if let Some(ns) = check.uncertainty_ns { "± " (time_text(ns)) }
            }
            td.number {
                @if let Some(ns) = check.margin_ns { (time_text(ns)) }
            }
            td.gauge { (gauge(check)) }
            td.number { (check.count) }
            (result_cell(check))
        }
    }
}

/// With a true minus sign, which is easier to see than a hyphen.
fn time_text(ns: f64) -> String {
    Time::from_ns(ns).to_string().replace('-', "−")
}

/// For checks that have no interval. It shows their values or, if none has one, their counts.
pub(super) fn plain_table(checks: &[&Check]) -> Markup {
    let has_values = checks
        .iter()
        .any(|check| !check.limit_text().is_empty() || !check.value_text().is_empty());
    let columns = if has_values {
        VALUE_COLUMNS
    } else {
        COUNT_COLUMNS
    };
    html! {
        table.checks {
            (table_head(columns))
            @for check in checks {
                tbody.quiet[has_nothing_to_show(check)] {
                    tr {
                        (name_cell(check))
                        @if has_values {
                            td.number { (check.limit_text()) }
                            td.number { (check.value_text()) }
                        } @else {
                            td.number { (check.count) }
                            td.number { (check.failed) }
                        }
                        (result_cell(check))
                    }
                    (remarks_row(check, columns))
                }
            }
        }
    }
}

fn has_nothing_to_show(check: &Check) -> bool {
    check.verdict == Verdict::NotMeasured && check.value_text().is_empty()
}

fn name_cell(check: &Check) -> Markup {
    html! {
        td.name {
            (check.title)
            br;
            span.id {
                (check.id)
                @if let Some(source) = &check.source { " · " (source) }
            }
        }
    }
}

fn result_cell(check: &Check) -> Markup {
    html! {
        td.result { (badge(check.verdict, &check.label())) }
    }
}

/// What was found and what to do, in a row of its own under the check.
fn remarks_row(check: &Check, columns: &[Column]) -> Markup {
    let taken_by = check
        .reading
        .as_ref()
        .and_then(|reading| reading.taken_by.as_ref());
    let tare = check.reading.as_ref().and_then(Reading::tare_text);
    if check.detail.is_none() && check.waived.is_none() && taken_by.is_none() && tare.is_none() {
        return html! {};
    }
    html! {
        tr.remark {
            td colspan=(columns.len()) {
                @if let Some(detail) = &check.detail { (detail) " " }
                @if let Some(cause) = check.caused_by {
                    "This probably follows from \"" (cause.title()) "\". "
                } @else if let Some(hint) = &check.hint { (hint) " " }
                @if let Some(taken_by) = taken_by { "Read by " (taken_by) ". " }
                @if let Some(reading) = &check.reading { (how_it_was_read(reading)) }
                @if let Some(reason) = &check.waived {
                    strong { "Waived: " (reason) }
                }
                // A single finding would only repeat the detail.
                @if check.findings.len() > 1 {
                    (findings_list(&check.findings))
                }
            }
        }
    }
}

fn how_it_was_read(reading: &Reading) -> Markup {
    html! {
        @if let Some(accuracy) = reading.accuracy {
            "Accuracy: ± (" (accuracy.to_string()) "). "
        }
        @if let Some(tare) = reading.tare_text() {
            "A tare of " (tare) " is subtracted: the bench draws that with no module. "
        }
    }
}

fn findings_list(findings: &[Finding]) -> Markup {
    html! {
        ul {
            @for finding in findings {
                li {
                    @if let Some(at) = finding.at_ns { "At " (Time::from_ns(at).precise()) ": " }
                    (finding.text)
                }
            }
        }
    }
}
