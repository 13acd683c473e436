//! The page of a run: its title, and the order of its sections.

use lcdhil_record::{Kind, Record};
use maud::html;

use super::parts::Page;
use super::{checklist, checks, figures, soak, summary};

pub fn run_page(record: &Record) -> String {
    let kind = kind_of_test(record);
    let body = html! {
        (summary::opening(record, &kind))
        (soak::sections(record))
        (checks::bus_timing(record))
        (figures::diagrams(record))
        (figures::histograms(record))
        (checks::protocol(record))
        (checks::function(record))
        (checks::execution_times(record))
        (checks::electrical(record))
        (figures::margins(record))
        (checks::other(record))
        (figures::display(record))
        (checklist::section(record))
        (summary::closing(record))
    };
    let page = Page {
        title: title(record, &kind),
        simulated: record.simulated,
        body,
    };
    page.into_html()
}

fn kind_of_test(record: &Record) -> String {
    if record.kind == Kind::Check {
        return "Bus capture check".into();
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
