//! The verdict that opens a report, and the traceability that closes it.

use lcdhil_base::{Hertz, Time, count_of};
use lcdhil_record::{Kind, Record};
use maud::{Markup, html};

use super::{aside, facts, head_row, headline, moment};

pub(super) fn opening(record: &Record, kind: &str) -> Markup {
    let (trace, profile) = (&record.metadata, &record.profile);
    let scope = match (record.kind, &record.inspection) {
        (Kind::Check, _) => {
            "This report covers the electrical tests only, as far as the captured traffic shows them."
        }
        (_, None) => {
            "This report covers the electrical tests only. The module has not been inspected."
        }
        (_, Some(_)) => "This report covers the electrical tests and the inspection checklist.",
    };
    let capture = record
        .capture
        .files
        .first()
        .filter(|_| record.kind == Kind::Check)
        .map(|file| file.name.clone());
    html! {
        header {
            p.kind { (kind) }
            h1 { (profile.maker) " " (profile.part) " " small { (profile.size) } }
            (facts("strip", &[
                ("Serial", trace.serial.clone()),
                ("Lot", trace.lot.clone()),
                ("Capture", capture),
                ("Operator", trace.operator.clone()),
                ("Bench", trace.bench.clone()),
                ("Date", Some(moment(trace.started))),
            ]))
        }
        (headline(record.verdict, &record.verdict.capitals(), &record.reasons))
        (aside("Likely cause", &record.diagnosis))
        (aside("Take note", &record.warnings))
        p.note { (scope) }
    }
}

/// How well intervals are known, and how that was learnt.
pub(super) fn resolution(record: &Record) -> String {
    let capture = &record.capture;
    let source = match capture.resolution_source.as_str() {
        "user" => "as given with --sample-rate",
        "file" => "as the file states",
        "grid" => "from the grid that the time stamps lie on",
        "simulator" => "as a simulator wrote the file",
        _ => "as read back from the analyser",
    };
    let accuracy = match capture.sample_rate_hz {
        Some(rate) => format!(
            "Sampled at {}, {source}, so each interval is known to ± {}.",
            Hertz(rate),
            Time::from_ns(capture.resolution_ns)
        ),
        None => format!("Times are taken as exact, {source}."),
    };
    format!(
        "{} on {} data lines. {accuracy}",
        count_of(capture.strobes, "strobe"),
        capture.bus_width
    )
}

pub(super) fn closing(record: &Record) -> Markup {
    let trace = &record.metadata;
    let given = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
    let or_blank = |text: &Option<String>| Some(text.clone().unwrap_or_else(|| "not given".into()));
    html! {
        @if !record.steps.is_empty() {
            section {
                h2 { "Steps" }
                table {
                    (head_row(&["Step", "What it does", ">Bus time"]))
                    @for step in &record.steps {
                        tr.quiet[step.skipped.is_some()] {
                            td.id { (step.name) }
                            td { (step.title) @if let Some(reason) = &step.skipped { ". Skipped: " (reason) } }
                            td.number { @if step.skipped.is_none() { (Time::from_seconds(step.bus_time_s)) } }
                        }
                    }
                }
            }
        }
        @if !record.profile.notes.is_empty() {
            section.whole {
                h2 { "Where the datasheet is wrong or silent" }
                ul.note { @for note in &record.profile.notes { li { (note) } } }
            }
        }
        section {
            h2 { "Traceability" }
            (facts("listing", &[
                ("Module", Some(format!("{} ({})", record.module, record.profile.part))),
                ("Serial", or_blank(&trace.serial)),
                ("Lot", or_blank(&trace.lot)),
                ("Operator", or_blank(&trace.operator)),
                ("Bench", trace.bench.clone()),
                ("Devices", given(&trace.devices.join("; "))),
                ("Channels", given(&record.capture.map.replace(',', ", "))),
                ("Plan", trace.plan.clone()),
                ("Started", Some(moment(trace.started))),
                ("Finished", trace.finished.map(moment)),
                ("Tool", Some(format!("lcdhil {}, record format {}", trace.tool_version, record.format))),
            ]))
            table.hashes {
                (head_row(&["File", "SHA-256"]))
                tr { td { "profile.toml" } td { code { (record.profile.sha256) } } }
                @for file in &record.capture.files { tr { td { (file.name) } td { code { (file.sha256) } } } }
            }
        }
    }
}
