//! The sections that are a table of checks under a note.

use lcdhil_base::{Hertz, Time, count_of};
use lcdhil_record::{CaptureSummary, Estimate, Record, ResolutionSource};
use maud::{Markup, html};

use super::check_table::{interval_table, plain_table};
use super::section::Section;

pub(super) fn bus_timing(record: &Record) -> Markup {
    let checks = Section::BusTiming.checks(record);
    html! {
        @if !checks.is_empty() {
            section {
                h2 { (Section::BusTiming.heading()) }
                p.note {
                    (count_of(record.capture.strobes, "strobe"))
                    " on " (record.capture.bus_width) " data lines. "
                    (uncertainty_note(&record.capture))
                    " The margin is the distance from the worst case to the limit, including"
                    " measurement uncertainty. In each gauge, the hatched side fails."
                }
                (interval_table(&checks))
            }
        }
    }
}

pub(super) fn read_timing(record: &Record) -> Markup {
    let checks = Section::ReadTiming.checks(record);
    html! {
        @if !checks.is_empty() {
            section {
                h2 { (Section::ReadTiming.heading()) }
                p.note {
                    "How soon the module drives the data lines, and how long it holds them. "
                    (uncertainty_note(&record.capture))
                }
                (interval_table(&checks))
                @for estimate in &record.estimates {
                    (estimate_note(estimate))
                }
            }
        }
    }
}

/// How well intervals are known, and where that figure came from.
fn uncertainty_note(capture: &CaptureSummary) -> String {
    let source = match capture.source_of_resolution() {
        Some(ResolutionSource::User) => " (set with --sample-rate)",
        Some(ResolutionSource::File) => " (stated in the file)",
        Some(ResolutionSource::Grid) => " (found from the spacing of the time stamps)",
        Some(ResolutionSource::Simulator) => " (a simulator wrote the file)",
        Some(ResolutionSource::Analyser) => " (reported by the analyser)",
        None => "",
    };
    match capture.sample_rate_hz {
        Some(rate) => format!(
            "Sampled at {}{source}, so each interval is known to ± {}.",
            Hertz(rate),
            Time::from_ns(capture.resolution_ns)
        ),
        None => format!("Times are taken as exact{source}."),
    }
}

fn estimate_note(estimate: &Estimate) -> Markup {
    html! {
        p.note {
            strong { "Time-interval average of " (estimate.check.full_title()) ": " }
            @if let (Some(mean), Some(confidence)) = (estimate.mean_ns, estimate.confidence_ns) {
                (format!("{mean:.1} ± {confidence:.1} ns (95 %)"))
                " over " (count_of(estimate.cycles, "cycle")) ". "
                "It is a typical value, not a worst case. "
                @if estimate.settled {
                    "It decides the check, because hil.toml allows that."
                } @else {
                    "It does not change the verdict."
                }
            } @else {
                "there is no result, because the samples were not spread evenly over the cycle. "
                "The analyser's clock may be locked to the bridge's clock."
            }
        }
    }
}

pub(super) fn protocol(record: &Record) -> Markup {
    let note = "These checks test the device that drives the bus. A wait is marginal if it is \
                long enough for a typical module, but not for the slowest good one.";
    table_section(record, Section::Protocol, note)
}

pub(super) fn function(record: &Record) -> Markup {
    let note = "The count is the number of bytes that were read back. Display shift, cursor and \
                blink cannot be seen on the bus, so these checks do not cover them.";
    table_section(record, Section::Function, note)
}

pub(super) fn execution_times(record: &Record) -> Markup {
    let note = "Measured by reading the busy flag many times. The limit is the time of the \
                slowest good module. A time longer than the datasheet's figure is marginal.";
    table_section(record, Section::ExecutionTimes, note)
}

pub(super) fn electrical(record: &Record) -> Markup {
    let note = "If the datasheet gives only a typical value, the reading is shown but not judged.";
    table_section(record, Section::Electrical, note)
}

pub(super) fn camera(record: &Record) -> Markup {
    let note = "Contrast and evenness are relative to this camera and its light. They are not \
                the datasheet's figures, and are judged only against a limit in hil.toml.";
    table_section(record, Section::Camera, note)
}

pub(super) fn other(record: &Record) -> Markup {
    let note = "A newer version of lcdhil made these checks.";
    table_section(record, Section::Other, note)
}

fn table_section(record: &Record, section: Section, note: &str) -> Markup {
    let checks = section.checks(record);
    let has_intervals = checks.iter().any(|check| check.bound.is_some());
    html! {
        @if !checks.is_empty() {
            section {
                h2 { (section.heading()) }
                p.note { (note) }
                @if has_intervals {
                    (interval_table(&checks))
                } @else {
                    (plain_table(&checks))
                }
            }
        }
    }
}
