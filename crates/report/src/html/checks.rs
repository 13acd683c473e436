//! The tables of checks.

use lcdhil_base::Time;
use lcdhil_record::{Check, Record};
use lcdhil_spec::Verdict;
use maud::{Markup, html};

use super::{badge, head_row, summary};
use crate::plot::margin::gauge;

/// Sections after the timing table, by the start of their checks' IDs.
const GROUPS: [(&str, &str, &str); 4] = [
    (
        "protocol.",
        "Protocol",
        "These test whatever drives the bus. A wait that suits a typical part but not the slowest good one is marginal.",
    ),
    (
        "function.",
        "Function",
        "Each count is a byte that was read back. Display shift, cursor and blink cannot be seen on the bus, and are not claimed.",
    ),
    (
        "module.",
        "The module's execution times",
        "Timed by trains of status reads. The limit is the slowest good part's; slower than the printed time is marginal.",
    ),
    (
        "electrical.",
        "Electrical",
        "A figure that the datasheet gives only as typical is shown, and not judged.",
    ),
];

fn time(ns: Option<f64>, sign: &str) -> Markup {
    html! { td.number { @if let Some(ns) = ns { (sign) (Time::from_ns(ns).to_string().replace('-', "−")) } } }
}

fn name(check: &Check) -> Markup {
    html! { td.name { (check.title) br; span.id { (check.id) @if let Some(source) = &check.source { " · " (source) } } } }
}

fn result(check: &Check) -> Markup {
    html! { td.result { (badge(check.verdict, &check.label())) } }
}

/// What was found and what to do, in a row of its own under the check.
fn remarks(check: &Check, columns: usize) -> Markup {
    let taken_by = check
        .reading
        .as_ref()
        .and_then(|reading| reading.taken_by.as_ref());
    let findings = if check.findings.len() > 1 {
        &check.findings[..]
    } else {
        &[]
    };
    html! {
        @if check.detail.is_some() || check.waived.is_some() || taken_by.is_some() {
            tr.remark { td colspan=(columns) {
                @for text in [&check.detail, &check.hint].into_iter().flatten() { (text) " " }
                @if let Some(taken_by) = taken_by { "Read by " (taken_by) ". " }
                @if let Some(reason) = &check.waived { strong { "Waived: " (reason) } }
                @if !findings.is_empty() {
                    ul { @for finding in findings {
                        li { @if let Some(at) = finding.at_ns { "At " (Time::from_ns(at).precise()) ": " } (finding.text) }
                    } }
                }
            } }
        }
    }
}

fn subheading(check: &Check) -> Option<&'static str> {
    let headings = [
        ("write.", "Write cycle"),
        ("read.", "Read cycle"),
        ("edge.", "Edges of E"),
    ];
    headings
        .into_iter()
        .find(|(prefix, _)| check.id.name().starts_with(prefix))
        .map(|(_, heading)| heading)
}

fn interval_table(checks: &[&Check]) -> Markup {
    // Rows that went unmeasured for one reason say it once.
    let repeats = |index: usize| {
        checks[index].verdict == Verdict::NotMeasured
            && checks
                .get(index + 1)
                .is_some_and(|next| next.detail == checks[index].detail)
            && checks[index].waived.is_none()
    };
    html! {
        table.checks {
            (head_row(&["Check", ">Limit", ">Worst", ">Uncertainty", ">Margin", "", ">Count", "Result"]))
            @for (index, check) in checks.iter().enumerate() {
                @if let Some(heading) = subheading(check).filter(|&heading| index == 0 || subheading(checks[index - 1]) != Some(heading)) {
                    tr.group { th colspan="8" { (heading) } }
                }
                tbody.quiet[check.verdict == Verdict::NotMeasured && check.value_text().is_empty()] {
                    tr {
                        (name(check))
                        td.number { (check.limit_text()) }
                        td.number { (check.value_text()) }
                        (time(check.uncertainty_ns, "± "))
                        (time(check.margin_ns, ""))
                        td.gauge { (gauge(check)) }
                        td.number { (check.count) }
                        (result(check))
                    }
                    @if !repeats(index) { (remarks(check, 8)) }
                }
            }
        }
    }
}

/// For checks that have no interval: the columns that none of them fills are left out.
pub(super) fn plain_table(checks: &[&Check]) -> Markup {
    let has_values = checks
        .iter()
        .any(|check| !(check.limit_text() + &check.value_text()).is_empty());
    html! {
        table.checks {
            (head_row(if has_values { &["Check", ">Limit", ">Value", "Result"] } else { &["Check", ">Count", ">Wrong", "Result"] }))
            @for check in checks {
                tbody.quiet[check.verdict == Verdict::NotMeasured && check.value_text().is_empty()] {
                    tr {
                        (name(check))
                        @if has_values {
                            td.number { (check.limit_text()) } td.number { (check.value_text()) }
                        } @else {
                            td.number { (check.count) } td.number { (check.failed) }
                        }
                        (result(check))
                    }
                    (remarks(check, 4))
                }
            }
        }
    }
}

pub(super) fn starting<'a>(record: &'a Record, prefixes: &[&str]) -> Vec<&'a Check> {
    record
        .checks
        .iter()
        .filter(|check| {
            prefixes
                .iter()
                .any(|prefix| check.id.name().starts_with(prefix))
        })
        .collect()
}

pub(super) fn timing(record: &Record) -> Markup {
    let checks = starting(record, &["write.", "read.", "edge."]);
    html! {
        @if !checks.is_empty() {
            section {
                h2 { "Bus timing" }
                p.note {
                    (summary::resolution(record))
                    " The margin is what is left once that is counted against the worst case. In each gauge the hatched side fails."
                }
                (interval_table(&checks))
                @for estimate in &record.estimates {
                    p.note {
                        strong { "Time-interval average of " (estimate.check) ": " }
                        @if let Some((mean, confidence)) = estimate.mean_ns.zip(estimate.confidence_ns) {
                            (format!("{mean:.1} ± {confidence:.1} ns (95 %) over {} cycles. ", estimate.cycles))
                            "It is a typical value, not a worst case. "
                            @if estimate.settled { "It settles the check, as hil.toml allows." } @else { "It does not change the verdict." }
                        } @else {
                            "none is given, as the samples did not fall evenly on all phases of the cycle. The analyser's clock may be locked to the bridge's."
                        }
                    }
                }
            }
        }
    }
}

pub(super) fn others(record: &Record) -> Markup {
    html! {
        @for (prefix, heading, note) in GROUPS {
            @let checks = starting(record, &[prefix]);
            @if !checks.is_empty() {
                section {
                    h2 { (heading) }
                    p.note { (note) }
                    @if checks.iter().any(|check| check.bound.is_some()) { (interval_table(&checks)) } @else { (plain_table(&checks)) }
                }
            }
        }
    }
}
