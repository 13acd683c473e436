//! The page of a run: its title, and the order of its sections.

use lcdhil_record::{Kind, Record};
use maud::{Markup, html};

use super::parts::{Page, part_heading};
use super::section::Section;
use super::{checklist, checks, coverage, figures, pictures, soak, summary};

pub fn run_page(record: &Record) -> String {
    let kind = kind_of_test(record);
    let body = html! {
        (summary::opening(record, &kind))
        @if record.kind == Kind::Check {
            (capture_sections(record))
        } @else if record.kind == Kind::Photo {
            (pictures::section(record))
            (pictures::photo_sections(record))
            (checklist::section(record))
        } @else {
            (module_sections(record))
            (bench_sections(record))
        }
        (summary::closing(record))
    };
    let page = Page {
        title: title(record, &kind),
        simulated: record.simulated,
        body,
    };
    page.into_html()
}

fn capture_sections(record: &Record) -> Markup {
    html! {
        (checks::bus_timing(record))
        (figures::diagrams(record))
        (figures::histograms(record))
        (checks::protocol(record))
        (checks::other(record))
        (figures::display(record))
        (checklist::section(record))
    }
}

fn module_sections(record: &Record) -> Markup {
    html! {
        (coverage::gaps(record))
        (part_heading("The module", "These results test the module against its datasheet."))
        (soak::sections(record))
        (figures::margins(record))
        (checks::read_timing(record))
        (checks::function(record))
        (checks::camera(record))
        (checks::execution_times(record))
        (checks::electrical(record))
        (checks::other(record))
        (pictures::section(record))
        (figures::display(record))
        (checklist::section(record))
    }
}

fn bench_sections(record: &Record) -> Markup {
    let note = "These checks show only that the bench kept to the datasheet while it tested the \
                module. They do not prove the module's limits. The figures show all the timing \
                that was captured.";
    html! {
        @if !Section::BusTiming.checks(record).is_empty() {
            (part_heading("The bench", note))
        }
        (checks::bus_timing(record))
        (checks::protocol(record))
        (figures::diagrams(record))
        (figures::histograms(record))
    }
}

fn kind_of_test(record: &Record) -> String {
    if record.kind == Kind::Check {
        return "Bus capture check".into();
    }
    if record.kind == Kind::Photo {
        return "Picture of the display".into();
    }
    match &record.soak {
        Some(soak) => format!("Reliability test: {}", soak.title),
        None => "Module qualification".into(),
    }
}

fn title(record: &Record, kind: &str) -> String {
    let verdict = record.verdict.capitals();
    let module = &record.module;
    match &record.metadata.serial {
        Some(serial) => format!("{verdict}: {module} {serial}, {kind}"),
        None => format!("{verdict}: {module}, {kind}"),
    }
}
