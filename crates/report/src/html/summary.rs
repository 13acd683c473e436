//! The verdict that opens a run's page, and the traceability that closes it.

use lcdhil_base::Time;
use lcdhil_record::{Kind, Record, Step};
use maud::{Markup, html};

use super::coverage;
use super::parts::Column::{Number, Text};
use super::parts::{aside, date_and_time, fact, headline, list_items, optional_fact, table_head};

const NOT_GIVEN: &str = "not given";

pub(super) fn opening(record: &Record, kind: &str) -> Markup {
    let metadata = &record.metadata;
    let profile = &record.profile;
    html! {
        header {
            p.kind { (kind) }
            h1 {
                (profile.maker) " " (profile.part) " "
                small { (profile.size) }
            }
            dl.strip {
                (optional_fact("Serial", metadata.serial.as_deref()))
                (optional_fact("Lot", metadata.lot.as_deref()))
                (optional_fact("Capture", checked_file(record)))
                (optional_fact("Operator", metadata.operator.as_deref()))
                (optional_fact("Bench", metadata.bench.as_deref()))
                @if let Some(socket) = metadata.socket {
                    (fact("Socket", &socket.to_string()))
                }
                (fact("Date", &date_and_time(metadata.started)))
            }
        }
        (headline(record.verdict, &record.verdict.capitals(), &record.reasons))
        (aside("Likely cause", &record.diagnosis))
        (aside("Hints", &hints(record)))
        (coverage::table(record))
        (aside("Warnings", &record.warnings))
        @if record.kind == Kind::Check {
            p.note {
                "This report covers the electrical tests only, and only what the capture shows."
            }
        }
    }
}

/// The reasons already say what is wrong with the capture.
fn hints(record: &Record) -> Vec<String> {
    let mut texts = Vec::new();
    for hint in &record.hints {
        if !hint.is_about_the_capture() {
            texts.push(hint.text.clone());
        }
    }
    texts
}

/// The file that `lcdhil check` was given.
fn checked_file(record: &Record) -> Option<&str> {
    if record.kind != Kind::Check {
        return None;
    }
    Some(&record.capture.files.first()?.name)
}

pub(super) fn closing(record: &Record) -> Markup {
    html! {
        (steps(&record.steps))
        (datasheet_notes(&record.profile.notes))
        section {
            h2 { "Traceability" }
            (traceability(record))
            (hashes(record))
        }
    }
}

fn steps(steps: &[Step]) -> Markup {
    html! {
        @if !steps.is_empty() {
            section {
                h2 { "Steps" }
                table {
                    (table_head(&[Text("Step"), Text("What it does"), Number("Bus time")]))
                    @for step in steps {
                        (step_row(step))
                    }
                }
            }
        }
    }
}

fn step_row(step: &Step) -> Markup {
    html! {
        tr.quiet[step.skipped.is_some()] {
            td.id { (step.name) }
            @if let Some(reason) = &step.skipped {
                td { (step.title) ". Skipped: " (reason) }
                td.number {}
            } @else {
                td { (step.title) }
                td.number { (Time::from_seconds(step.bus_time_s)) }
            }
        }
    }
}

fn datasheet_notes(notes: &[String]) -> Markup {
    html! {
        @if !notes.is_empty() {
            section.whole {
                h2 { "Errors and gaps in the datasheet" }
                ul.note { (list_items(notes)) }
            }
        }
    }
}

fn traceability(record: &Record) -> Markup {
    let metadata = &record.metadata;
    let tool = format!(
        "lcdhil {}, record format {}",
        metadata.tool_version, record.format
    );
    html! {
        dl.listing {
            (fact("Module", &format!("{} ({})", record.module, record.profile.part)))
            (fact("Serial", metadata.serial.as_deref().unwrap_or(NOT_GIVEN)))
            (fact("Lot", metadata.lot.as_deref().unwrap_or(NOT_GIVEN)))
            (fact("Operator", metadata.operator.as_deref().unwrap_or(NOT_GIVEN)))
            (optional_fact("Bench", metadata.bench.as_deref()))
            @if !metadata.devices.is_empty() {
                (fact("Devices", &metadata.devices.join("; ")))
            }
            @if !record.capture.map.is_empty() {
                (fact("Channels", &record.capture.map.replace(',', ", ")))
            }
            (optional_fact("Plan", metadata.plan.as_deref()))
            (fact("Started", &date_and_time(metadata.started)))
            @if let Some(finished) = metadata.finished {
                (fact("Finished", &date_and_time(finished)))
            }
            (fact("Tool", &tool))
        }
    }
}

fn hashes(record: &Record) -> Markup {
    html! {
        table.hashes {
            (table_head(&[Text("File"), Text("SHA-256")]))
            (hash_row("profile.toml", &record.profile.sha256))
            @for file in &record.capture.files {
                (hash_row(&file.name, &file.sha256))
            }
        }
    }
}

fn hash_row(file: &str, sha256: &str) -> Markup {
    html! {
        tr {
            td { (file) }
            td {
                code { (sha256) }
            }
        }
    }
}
