//! A reliability test: what was asked, how much time counted, and what happened during it.

use lcdhil_base::{Time, count_of, significant};
use lcdhil_record::soak::{Comparison, Confirmation, Gap, ReadBackError, Soak, Trend};
use lcdhil_record::{Plots, Record};
use lcdhil_spec::Verdict;
use maud::{Markup, html};

use super::check_table::plain_table;
use super::parts::Column::{self, Number, Text};
use super::parts::{badge, date_and_time, fact, table_head};
use super::section::Section;
use crate::plot;

const MAX_ROWS: usize = 50;

const ERROR_COLUMNS: &[Column] = &[
    Number("After"),
    Text("Time"),
    Number("Temperature"),
    Text("What happened"),
];
const COMPARISON_COLUMNS: &[Column] = &[
    Text("Check"),
    Number("Before"),
    Number("After"),
    Number("Change"),
    Text("Before"),
    Text("After"),
];

pub(super) fn sections(record: &Record) -> Markup {
    html! {
        (stress(record))
        @if let Some(soak) = &record.soak {
            (trends(&record.plots, soak))
            (errors(soak))
            (gaps(&soak.gaps))
            (confirmations(&soak.confirmations))
            (comparison(&soak.comparison))
        }
    }
}

fn stress(record: &Record) -> Markup {
    let checks = Section::Stress.checks(record);
    html! {
        @if record.soak.is_some() || !checks.is_empty() {
            section {
                h2 { (Section::Stress.heading()) }
                @if let Some(soak) = &record.soak {
                    (stress_facts(soak))
                }
                (plain_table(&checks))
            }
        }
    }
}

fn stress_facts(soak: &Soak) -> Markup {
    let conditions = soak.conditions.trim_end_matches('.');
    let met = if soak.datasheet_condition_met {
        "met"
    } else {
        "NOT met"
    };
    let time = format!(
        "{} of the required {}. Total time on the bench: {}",
        duration(soak.credited_s as f64),
        duration(soak.required_s as f64),
        duration(soak.elapsed_s as f64)
    );
    let cycles = format!("{}, of which {} had errors", soak.cycles, soak.errors);
    html! {
        dl.listing {
            (fact("Datasheet's condition", &format!("{conditions}: {met}")))
            (fact("Time in tolerance", &time))
            @if let Some((done, required)) = soak.thermal_cycles {
                (fact("Thermal cycles", &format!("{done} of {required}")))
            }
            @if soak.cycles > 0 {
                (fact("Write-and-verify cycles", &cycles))
            }
            @if let Some(bound) = soak.error_rate_bound {
                (fact("Error rate", &error_rate(bound)))
            }
        }
    }
}

/// `bound` is the upper bound on errors per cycle.
fn error_rate(bound: f64) -> String {
    // Rounded down, so that the sentence claims no more than the bound.
    let cycles = (1.0 / bound).floor() as u64;
    format!(
        "less than 1 error in {}, with 95 % confidence",
        count_of(cycles, "cycle")
    )
}

fn duration(seconds: f64) -> String {
    Time::from_seconds(seconds).to_string()
}

fn trends(plots: &Plots, soak: &Soak) -> Markup {
    html! {
        @if !plots.trends.is_empty() {
            section {
                h2 { "Over time" }
                p.note {
                    "Dashed lines are limits. Grey bands are time that does not count. "
                    "▼ marks an error. Each point goes from the lowest to the highest of its "
                    "samples, so no spike is hidden."
                }
                @for trend in &plots.trends {
                    figure {
                        (trend_caption(trend))
                        (plot::trend::trend(trend, soak, plots.error_count()))
                    }
                }
            }
        }
    }
}

fn trend_caption(trend: &Trend) -> Markup {
    html! {
        figcaption {
            strong { (trend.name) }
            " (" (trend.unit) ")"
            @if let Some(drift) = trend.drift {
                ". Drift in 100 h: " (significant(drift, 2)) " " (trend.unit)
            }
        }
    }
}

fn errors(soak: &Soak) -> Markup {
    html! {
        @if !soak.error_list.is_empty() {
            section {
                h2 { "Errors" }
                @if soak.errors > MAX_ROWS as u64 {
                    p.note {
                        "The first " (MAX_ROWS) " of " (soak.errors) ". The journal has them all."
                    }
                }
                table {
                    (table_head(ERROR_COLUMNS))
                    @for error in soak.error_list.iter().take(MAX_ROWS) {
                        (error_row(error))
                    }
                }
            }
        }
    }
}

fn error_row(error: &ReadBackError) -> Markup {
    html! {
        tr {
            td.number { (duration(error.elapsed_s)) }
            td.id { (date_and_time(error.at)) }
            td.number {
                @if let Some(degrees) = error.temperature_c { (format!("{degrees:.1} °C")) }
            }
            td {
                (error.text)
                @if let Some(capture) = &error.capture {
                    " "
                    span.id { (capture) }
                }
            }
        }
    }
}

fn gaps(gaps: &[Gap]) -> Markup {
    html! {
        @if !gaps.is_empty() {
            section {
                h2 { "Gaps: time that does not count" }
                @if gaps.len() > MAX_ROWS {
                    p.note { "The first " (MAX_ROWS) ". The journal has them all." }
                }
                table {
                    (table_head(&[Number("After"), Number("Length"), Text("Reason")]))
                    @for gap in gaps.iter().take(MAX_ROWS) {
                        (gap_row(gap))
                    }
                }
            }
        }
    }
}

fn gap_row(gap: &Gap) -> Markup {
    let length = match gap.length_s {
        Some(seconds) => duration(seconds),
        None => "unknown".into(),
    };
    html! {
        tr {
            td.number { (duration(gap.elapsed_s)) }
            td.number { (length) }
            td { (gap.reason) }
        }
    }
}

fn confirmations(confirmations: &[Confirmation]) -> Markup {
    html! {
        @if !confirmations.is_empty() {
            section {
                h2 { "Confirmed by the operator" }
                table {
                    (table_head(&[Text("Condition"), Text("Answer"), Text("By"), Text("Time")]))
                    @for confirmation in confirmations {
                        (confirmation_row(confirmation))
                    }
                }
            }
        }
    }
}

fn confirmation_row(confirmation: &Confirmation) -> Markup {
    let answer = if confirmation.yes { "YES" } else { "NO" };
    html! {
        tr {
            td { (confirmation.text) }
            td.result { (badge(Verdict::of(confirmation.yes), answer)) }
            td { (confirmation.by) }
            td.id { (date_and_time(confirmation.at)) }
        }
    }
}

fn comparison(rows: &[Comparison]) -> Markup {
    html! {
        @if !rows.is_empty() {
            section {
                h2 { "Before and after" }
                p.note {
                    "The module's own values, and every check whose result changed. "
                    "The sections below show the latest qualification."
                }
                table {
                    (table_head(COMPARISON_COLUMNS))
                    @for row in rows {
                        (comparison_row(row))
                    }
                }
            }
        }
    }
}

fn comparison_row(row: &Comparison) -> Markup {
    html! {
        tr {
            td { (row.title) }
            td.number { (row.before_value) }
            td.number { (row.after_value) }
            td.number {
                @if let Some(change) = row.change_percent { (format!("{change:+.1} %")) }
            }
            td.result { (comparison_badge(row.before)) }
            td.result { (comparison_badge(row.after)) }
        }
    }
}

/// A row may have a value but no limit, so "NOT MEASURED" would be wrong.
fn comparison_badge(verdict: Verdict) -> Markup {
    if verdict == Verdict::NotMeasured {
        badge(verdict, "NOT JUDGED")
    } else {
        badge(verdict, &verdict.capitals())
    }
}
