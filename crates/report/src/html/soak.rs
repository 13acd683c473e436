//! A reliability test: what was asked, what was credited, and what happened over the hours.

use lcdhil_base::{Time, significant};
use lcdhil_record::Record;
use lcdhil_record::soak::Soak;
use lcdhil_spec::Verdict;
use maud::{Markup, html};

use super::{badge, checks, facts, head_row, moment};
use crate::plot::trend::trend;

const MOST_ROWS: usize = 50;

fn span(seconds: f64) -> String {
    Time::from_seconds(seconds).to_string()
}

pub(super) fn section(record: &Record) -> Markup {
    let Some(soak) = &record.soak else {
        return html! {};
    };
    let condition = if soak.datasheet_condition_met {
        "met"
    } else {
        "NOT met"
    };
    let bound = soak
        .error_rate_bound
        .map(|bound| format!("below {bound:.2e} a cycle, with 95 % confidence"));
    html! {
        section {
            h2 { "Stress" }
            (facts("listing", &[
                ("Datasheet's condition", Some(format!("{}: {condition}", soak.conditions.trim_end_matches('.')))),
                ("Credited", Some(format!("{} of {} required, in {} on the bench", span(soak.credited_s as f64), span(soak.required_s as f64), span(soak.elapsed_s as f64)))),
                ("Thermal cycles", soak.thermal_cycles.map(|(done, required)| format!("{done} of {required}"))),
                ("Write-and-verify cycles", (soak.cycles > 0).then(|| format!("{}, of which {} had errors", soak.cycles, soak.errors))),
                ("Error rate", bound),
            ]))
            (checks::plain_table(&checks::starting(record, &["soak."])))
        }
        @if !record.plots.trends.is_empty() {
            section {
                h2 { "Over time" }
                p.note { "Dashed lines are limits, grey bands are time that was not credited, and ▼ marks an error. Each point runs from the least to the most of its samples, so no spike is hidden." }
                @for each in &record.plots.trends {
                    figure {
                        figcaption {
                            strong { (each.name) } " (" (each.unit) ")"
                            @if let Some(drift) = each.drift { ", drifting by " (significant(drift, 2)) " " (each.unit) " in 100 h" }
                        }
                        (trend(each, soak, record.plots.trends.iter().find(|other| other.unit == "cycles")))
                    }
                }
            }
        }
        (events(soak))
        (comparison(soak))
    }
}

fn events(soak: &Soak) -> Markup {
    html! {
        @if !soak.error_list.is_empty() {
            section {
                h2 { "Errors" }
                @if soak.errors > MOST_ROWS as u64 { p.note { "The first " (MOST_ROWS) " of " (soak.errors) ". The journal has them all." } }
                table {
                    (head_row(&[">After", "Time", ">Temperature", "What happened"]))
                    @for error in soak.error_list.iter().take(MOST_ROWS) {
                        tr {
                            td.number { (span(error.elapsed_s)) }
                            td.id { (moment(error.at)) }
                            td.number { @if let Some(degrees) = error.temperature_c { (format!("{degrees:.1} °C")) } }
                            td { (error.text) @if let Some(capture) = &error.capture { " " span.id { (capture) } } }
                        }
                    }
                }
            }
        }
        @if !soak.gaps.is_empty() {
            section {
                h2 { "Gaps, not credited" }
                @if soak.gaps.len() > MOST_ROWS { p.note { "The first " (MOST_ROWS) ". The journal has them all." } }
                table {
                    (head_row(&[">After", ">Length", "Reason"]))
                    @for gap in soak.gaps.iter().take(MOST_ROWS) {
                        tr { td.number { (span(gap.elapsed_s)) } td.number { (gap.length_s.map_or("unknown".into(), span)) } td { (gap.reason) } }
                    }
                }
            }
        }
        @if !soak.confirmations.is_empty() {
            section {
                h2 { "Confirmed by the operator" }
                table {
                    (head_row(&["Condition", "Answer", "By", "Time"]))
                    @for each in &soak.confirmations {
                        tr { td { (each.text) } td.result { (badge(Verdict::of(each.yes), if each.yes { "YES" } else { "NO" })) } td { (each.by) } td.id { (moment(each.at)) } }
                    }
                }
            }
        }
    }
}

fn comparison(soak: &Soak) -> Markup {
    html! {
        @if !soak.comparison.is_empty() {
            section {
                h2 { "Before and after" }
                p.note { "The module's own values, and every check whose result changed. The sections below are the latest qualification." }
                table {
                    (head_row(&["Check", ">Before", ">After", ">Change", "Before", "After"]))
                    @for row in &soak.comparison {
                        tr {
                            td { (row.title) }
                            td.number { (row.before_value) }
                            td.number { (row.after_value) }
                            td.number { @if let Some(change) = row.change_percent { (format!("{change:+.1} %")) } }
                            @for verdict in [row.before, row.after] {
                                td.result { (badge(verdict, &if verdict == Verdict::NotMeasured { "NOT JUDGED".into() } else { verdict.capitals() })) }
                            }
                        }
                    }
                }
            }
        }
    }
}
