//! The page of a lot.

mod evidence;

use lcdhil_base::{count_of, significant};
use lcdhil_quality::lot::{ClassResult, Lot, LotMeasurements, Unit};
use lcdhil_spec::{InstructionClass, Profile, Verdict};
use maud::{Markup, html};

use super::parts::Column::{self, Number, Text};
use super::parts::{Page, aside, badge, date_and_time, fact, headline, table_head};
use crate::plot::lot::{distribution, operating_curve, pareto_bar};

const MAX_DEFECTS: usize = 20;
const NS_PER_MS: f64 = 1e6;
const HZ_PER_KHZ: f64 = 1e3;

const PLAN_COLUMNS: &[Column] = &[
    Text("Class"),
    Number("AQL"),
    Number("Sample"),
    Number("Accept"),
    Number("Reject"),
    Number("Judged"),
    Number("Defective"),
    Text("Result"),
];
const DEFECT_COLUMNS: &[Column] = &[
    Text("Defect"),
    Number("Units"),
    Text("Share, and running total"),
    Number("Total"),
];
const RELIABILITY_COLUMNS: &[Column] = &[
    Text("Test"),
    Number("Units required"),
    Number("Passed in full"),
    Number("Failed"),
    Text("Failed units, and waivers"),
];
const UNIT_COLUMNS: &[Column] = &[
    Text("Serial"),
    Text("First tested"),
    Text("Test plan"),
    Text("Defects"),
    Text("Reports"),
    Text("Result"),
];

/// `link_to` gives the address of a run folder's report, relative to this page.
pub fn lot_page(lot: &Lot, profile: &Profile, link_to: &dyn Fn(&str) -> String) -> String {
    let name = lot.lot.as_deref().unwrap_or("with no name");
    let decision = lot.decision.to_uppercase();
    let body = html! {
        (header(lot, name, profile))
        (headline(lot.verdict, &decision, &lot.reasons))
        (evidence::in_doubt(&lot.in_doubt, link_to))
        (evidence::rulings(&lot.rulings, link_to))
        (aside("Warnings", &lot.warnings))
        (evidence::not_covered(&lot.not_covered))
        (sampling_plan(&lot.classes))
        @if let Some(found) = &lot.measurements { (measurements(found)) }
        (defects(lot))
        (timing(&lot.units, profile))
        (reliability(lot))
        (units(&lot.units, link_to))
    };
    let page = Page {
        title: format!("{decision}: lot {name}, {}", lot.module),
        simulated: lot.simulated,
        body,
    };
    page.into_html()
}

fn header(lot: &Lot, name: &str, profile: &Profile) -> Markup {
    let plan = format!("{}, level {}, {}", lot.standard, lot.level, lot.inspection);
    html! {
        header {
            p.kind { "Lot acceptance" }
            h1 {
                "Lot " (name) " "
                small { (profile.maker) " " (profile.part) }
            }
            dl.strip {
                (fact("Lot size", &lot.size.to_string()))
                (fact("Tested", &lot.units.len().to_string()))
                @if let Some(share) = lot.first_pass_yield {
                    (fact("First-pass yield", &yield_text(share)))
                }
                (fact("Plan", &plan))
                (fact("Date", &date_and_time(lot.judged)))
            }
        }
    }
}

/// Rounded down, so that a lot with a failure never shows 100 %.
fn yield_text(share: f64) -> String {
    let hundredths_of_a_percent = (share * 1e4).floor();
    format!("{} %", significant(hundredths_of_a_percent / 100.0, 4))
}

fn sampling_plan(classes: &[ClassResult]) -> Markup {
    html! {
        section.whole {
            h2 { "Sampling plan" }
            table {
                (table_head(PLAN_COLUMNS))
                @for class in classes {
                    (class_row(class))
                }
            }
            div.grid.two {
                @for class in classes {
                    figure {
                        figcaption {
                            strong { "Chance of acceptance" }
                            ", " (class.class) " defects"
                        }
                        (operating_curve(class))
                    }
                }
            }
        }
    }
}

fn class_row(class: &ClassResult) -> Markup {
    html! {
        tr {
            td { (class.class) }
            td.number { (class.aql) }
            td.number { (class.plan.sample_size) }
            td.number { (class.plan.accept) }
            td.number { (class.plan.reject) }
            td.number { (class.judged) }
            td.number { (class.defective) }
            td.result { (badge(class.verdict, &class.verdict.capitals())) }
        }
    }
}

fn measurements(found: &LotMeasurements) -> Markup {
    html! {
        section.whole {
            h2 { "Measured units" }
            p.note {
                "Dimensions and optical and backlight values were entered for these units only."
            }
            dl.listing {
                @if found.units.is_empty() {
                    (fact("Units", "none"))
                } @else {
                    (fact("Units", &found.units.join(", ")))
                }
                @if !found.not_measured.is_empty() {
                    (fact("Items left out", &found.not_measured.join(", ")))
                }
                @if found.more_needed > 0 {
                    (fact("Still needed", &count_of(found.more_needed, "unit")))
                }
            }
        }
    }
}

/// A Pareto table, with the commonest defect first.
fn defects(lot: &Lot) -> Markup {
    let total: u32 = lot.pareto.iter().map(|(_, units)| units).sum();
    let mut rows = Vec::new();
    let mut running_share = 0.0;
    for (defect, units) in lot.pareto.iter().take(MAX_DEFECTS) {
        let share = f64::from(*units) / f64::from(total);
        running_share += share;
        rows.push(html! {
            tr {
                td { (defect) }
                td.number { (units) }
                td { (pareto_bar(share, running_share)) }
                td.number { (format!("{:.0} %", running_share * 100.0)) }
            }
        });
    }
    html! {
        section.whole {
            h2 { "Defects" }
            @if rows.is_empty() {
                p.note { "No defect was found." }
            } @else {
                table {
                    (table_head(DEFECT_COLUMNS))
                    @for row in rows { (row) }
                }
            }
        }
    }
}

/// One quantity, over the units that it was measured on.
struct Series {
    name: &'static str,
    values: Vec<f64>,
    limit: f64,
}

fn measured_series(units: &[Unit], profile: &Profile) -> Vec<Series> {
    let clear_times_ns = units.iter().filter_map(|unit| unit.clear_ns);
    let mut series = vec![
        Series {
            name: "Data delay tDDR (ns)",
            values: units.iter().filter_map(|unit| unit.data_delay_ns).collect(),
            limit: profile.read.data_delay.as_ns(),
        },
        Series {
            name: "Time of clear (ms)",
            values: clear_times_ns.map(|ns| ns / NS_PER_MS).collect(),
            limit: profile.execution.slowest(InstructionClass::Clear).as_ns() / NS_PER_MS,
        },
        Series {
            name: "Oscillator (kHz)",
            values: units
                .iter()
                .filter_map(|unit| unit.oscillator_khz)
                .collect(),
            limit: profile.execution.oscillator_min.0 / HZ_PER_KHZ,
        },
    ];
    series.retain(|series| !series.values.is_empty());
    series
}

fn timing(units: &[Unit], profile: &Profile) -> Markup {
    let measured = measured_series(units, profile);
    html! {
        @if !measured.is_empty() {
            section.whole {
                h2 { "Timing of the units" }
                div.grid.three {
                    @for series in measured {
                        figure {
                            figcaption {
                                strong { (series.name) }
                            }
                            (distribution(series.name, &series.values, series.limit))
                        }
                    }
                }
            }
        }
    }
}

fn reliability(lot: &Lot) -> Markup {
    html! {
        @if !lot.reliability.is_empty() {
            section.whole {
                h2 { "Reliability tests" }
                table {
                    (table_head(RELIABILITY_COLUMNS))
                    @for result in &lot.reliability {
                        tr {
                            td { (result.test) }
                            td.number {
                                @if let Some(required) = result.required { (required) }
                            }
                            td.number { (result.passed) }
                            td.number { (result.failed) }
                            td {
                                (result.failed_units.join(", "))
                                @for waiver in &result.waived {
                                    div { "Waived for " (waiver) }
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn units(units: &[Unit], link_to: &dyn Fn(&str) -> String) -> Markup {
    html! {
        section {
            h2 { "Units" }
            table {
                (table_head(UNIT_COLUMNS))
                @for unit in units {
                    (unit_row(unit, link_to))
                }
            }
        }
    }
}

fn unit_row(unit: &Unit, link_to: &dyn Fn(&str) -> String) -> Markup {
    let defects = [unit.major.as_slice(), unit.minor.as_slice()].concat();
    let result = match unit.verdict {
        Verdict::Inconclusive => "OPEN".into(),
        verdict => verdict.capitals(),
    };
    html! {
        tr {
            td { (unit.serial.as_deref().unwrap_or("none")) }
            td.id { (date_and_time(unit.tested)) }
            td { (unit.plans.join(", ")) }
            td {
                (defects.join("; "))
                @for failure in &unit.in_doubt {
                    div { "In doubt: " (failure) }
                }
                @for waiver in &unit.waived {
                    div { "Waived: " (waiver) }
                }
            }
            td {
                @for (index, folder) in unit.runs.iter().enumerate() {
                    a href=(link_to(folder)) { "run\u{a0}" (index + 1) }
                    " "
                }
            }
            td.result { (badge(unit.verdict, &result)) }
        }
    }
}
