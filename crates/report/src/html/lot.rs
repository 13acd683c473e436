//! The report on a lot.

use lcdhil_base::significant;
use lcdhil_quality::lot::{Lot, Unit};
use lcdhil_spec::{InstructionClass, Profile, Verdict};
use maud::{Markup, html};

use super::{aside, badge, facts, head_row, headline, moment, page};
use crate::plot::lot::{distribution, operating_curve, pareto_bar};

const MOST_DEFECTS: usize = 20;

/// `link_to` gives the address of a run folder's report, relative to this page.
pub fn lot_page(lot: &Lot, profile: &Profile, link_to: &dyn Fn(&str) -> String) -> String {
    let name = lot.lot.as_deref().unwrap_or("with no name");
    let body = html! {
        header {
            p.kind { "Lot acceptance" }
            h1 { "Lot " (name) " " small { (profile.maker) " " (profile.part) } }
            (facts("strip", &[
                ("Lot size", Some(lot.size.to_string())),
                ("Tested", Some(lot.units.len().to_string())),
                ("First-pass yield", lot.first_pass_yield.map(|share| format!("{} %", significant((share * 1e4).floor() / 100.0, 4)))),
                ("Plan", Some(format!("{}, level {}, {}", lot.standard, lot.level, lot.inspection))),
                ("Date", Some(moment(lot.judged))),
            ]))
        }
        (headline(lot.verdict, &lot.decision.to_uppercase(), &lot.reasons))
        (aside("Take note", &lot.warnings))
        (plans(lot))
        (pareto(lot))
        (timings(lot, profile))
        (reliability(lot))
        (units(lot, link_to))
    };
    page(
        &format!(
            "{}: lot {name}, {}",
            lot.decision.to_uppercase(),
            lot.module
        ),
        lot.simulated,
        &body,
    )
}

fn plans(lot: &Lot) -> Markup {
    html! {
        section.whole {
            h2 { "Sampling plan" }
            table {
                (head_row(&["Class", ">AQL", ">Sample", ">Accept", ">Reject", ">Judged", ">Defective", "Result"]))
                @for class in &lot.classes {
                    tr {
                        td { (class.class) }
                        td.number { (class.aql) }
                        @for number in [class.plan.sample_size, class.plan.accept, class.plan.reject, class.judged, class.defective] { td.number { (number) } }
                        td.result { (badge(class.verdict, &class.verdict.capitals())) }
                    }
                }
            }
            div.grid.two {
                @for class in &lot.classes {
                    figure { figcaption { strong { "Chance of acceptance" } ", " (class.class) " defects" } (operating_curve(class)) }
                }
            }
        }
    }
}

fn pareto(lot: &Lot) -> Markup {
    let total = f64::from(lot.pareto.iter().map(|(_, count)| count).sum::<u32>());
    let rows = lot
        .pareto
        .iter()
        .take(MOST_DEFECTS)
        .scan(0.0, |running, (defect, count)| {
            *running += f64::from(*count) / total;
            Some((defect, count, *running))
        });
    html! {
        section.whole {
            h2 { "Defects" }
            @if lot.pareto.is_empty() { p.note { "None was found." } } @else {
                table {
                    (head_row(&["Defect", ">Units", "Share, and running total", ">Total"]))
                    @for (defect, count, running) in rows {
                        tr { td { (defect) } td.number { (count) } td { (pareto_bar(f64::from(*count) / total, running)) } td.number { (format!("{:.0} %", running * 100.0)) } }
                    }
                }
            }
        }
    }
}

fn timings(lot: &Lot, profile: &Profile) -> Markup {
    let of =
        |value: fn(&Unit) -> Option<f64>| lot.units.iter().filter_map(value).collect::<Vec<f64>>();
    let series = [
        (
            "Data delay tDDR (ns)",
            of(|unit| unit.data_delay_ns),
            profile.read.data_delay.as_ns(),
        ),
        (
            "Time of clear (ms)",
            of(|unit| Some(unit.clear_ns? / 1e6)),
            profile.execution.slowest(InstructionClass::Clear).as_ns() / 1e6,
        ),
        (
            "Oscillator (kHz)",
            of(|unit| unit.oscillator_khz),
            profile.execution.oscillator_min.0 / 1e3,
        ),
    ];
    html! {
        @if series.iter().any(|(_, values, _)| !values.is_empty()) {
            section.whole {
                h2 { "The modules' timing" }
                div.grid.three {
                    @for (name, values, limit) in series.iter().filter(|(_, values, _)| !values.is_empty()) {
                        figure { figcaption { strong { (name) } } (distribution(name, values, Some(*limit))) }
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
                    (head_row(&["Test", ">Pieces required", ">Passed in full", ">Failed", "Which"]))
                    @for pieces in &lot.reliability {
                        tr { td { (pieces.test) } td.number { @if let Some(required) = pieces.required { (required) } } td.number { (pieces.passed) } td.number { (pieces.failed) } td { (pieces.failed_units.join(", ")) } }
                    }
                }
            }
        }
    }
}

fn units(lot: &Lot, link_to: &dyn Fn(&str) -> String) -> Markup {
    html! {
        section {
            h2 { "Units" }
            table {
                (head_row(&["Serial", "First tested", "Test plan", "Defects", "Reports", "Result"]))
                @for unit in &lot.units {
                    tr {
                        td { (unit.serial.as_deref().unwrap_or("none")) }
                        td.id { (moment(unit.tested)) }
                        td { (unit.plans.join(", ")) }
                        td {
                            ([&unit.major[..], &unit.minor].concat().join("; "))
                            @for waiver in &unit.waived { div { "Waived: " (waiver) } }
                        }
                        td { @for (index, folder) in unit.runs.iter().enumerate() { a href=(link_to(folder)) { "run\u{a0}" (index + 1) } " " } }
                        td.result { (badge(unit.verdict, &if unit.verdict == Verdict::Inconclusive { "OPEN".into() } else { unit.verdict.capitals() })) }
                    }
                }
            }
        }
    }
}
