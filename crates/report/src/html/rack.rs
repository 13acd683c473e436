//! The overview of a rack: every socket's verdict, and what happened to each over time.

use std::path::Path;

use lcdhil_record::{RackSummary, Record, rack_reasons, socket_folder};
use maud::{Markup, html};

use super::parts::Column::{self, Number, Text};
use super::parts::{Page, badge, date_and_time, fact, headline, optional_fact, table_head};
use crate::plot;

const RUN_COLUMNS: &[Column] = &[Number("Socket"), Text("Serial"), Text("Result")];
const SOAK_COLUMNS: &[Column] = &[
    Number("Socket"),
    Text("Serial"),
    Text("Result"),
    Number("Time in tolerance"),
    Number("Cycles"),
    Number("Errors"),
];

/// `records` are those of the sockets, in order. The page links to their folders beside it.
pub fn rack_page(records: &[Record]) -> String {
    let summary = RackSummary::of(Path::new(""), records);
    let module = records.first().map_or("", |record| record.module.as_str());
    let soak = records.first().and_then(|record| record.soak.as_ref());
    let kind = match soak {
        Some(soak) => format!("Rack overview: {}", soak.title),
        None => "Rack overview: qualification".into(),
    };
    let word = summary.verdict.capitals();
    let body = html! {
        header {
            p.kind { (kind) }
            h1 { (module) }
            @if let Some(first) = records.first() {
                (facts(first))
            }
        }
        (headline(summary.verdict, &word, &rack_reasons(records)))
        (sockets(records, soak.is_some()))
        (over_time(records))
    };
    let page = Page {
        title: format!("{word}: {module}, {kind}"),
        simulated: summary.simulated,
        body,
    };
    page.into_html()
}

fn facts(record: &Record) -> Markup {
    let metadata = &record.metadata;
    html! {
        dl.strip {
            (optional_fact("Lot", metadata.lot.as_deref()))
            (optional_fact("Operator", metadata.operator.as_deref()))
            (optional_fact("Bench", metadata.bench.as_deref()))
            (fact("Started", &date_and_time(metadata.started)))
            @if let Some(soak) = &record.soak {
                (fact("Datasheet's condition", &soak.conditions))
            }
        }
    }
}

fn sockets(records: &[Record], is_soak: bool) -> Markup {
    html! {
        section {
            h2 { "Sockets" }
            p.note {
                "Each module has its own report, which lists what its verdict does not cover. "
                "To bring this page up to date during a soak, use "
                kbd { "lcdhil report" }
                " with this folder."
            }
            table {
                (table_head(if is_soak { SOAK_COLUMNS } else { RUN_COLUMNS }))
                tbody {
                    @for record in records {
                        (socket_row(record))
                    }
                }
            }
        }
    }
}

fn socket_row(record: &Record) -> Markup {
    let socket = record.metadata.socket.unwrap_or_default();
    let link = format!(
        "{}/report.html",
        socket_folder(Path::new(""), socket).display()
    );
    html! {
        tr {
            td.number { (socket) }
            td { a href=(link) { (record.metadata.serial.as_deref().unwrap_or("no serial")) } }
            td { (badge(record.verdict, &record.verdict.capitals())) }
            @if let Some(soak) = &record.soak {
                td.number { (soak.time_counted()) }
                td.number { (soak.cycles) }
                td.number { (soak.errors) }
            }
        }
    }
}

fn over_time(records: &[Record]) -> Markup {
    let longest = records
        .iter()
        .filter_map(|record| Some((record, record.soak.as_ref()?)))
        .max_by_key(|(_, soak)| soak.elapsed_s);
    let Some((longest, soak)) = longest else {
        return html! {};
    };
    html! {
        section {
            h2 { "Over time" }
            p.note {
                "A bar runs for as long as its module was in the test. Grey bands are time that "
                "does not count. ▼ marks an error, and ✕ the end of a module that failed."
            }
            figure { (plot::sockets::lanes(records, soak.elapsed_s)) }
            @for trend in longest.plots.trends.iter().filter(|trend| trend.is_climate()) {
                figure {
                    figcaption { (trend.name) " (" (trend.unit) ")" }
                    (plot::trend::trend(trend, soak, None))
                }
            }
        }
    }
}
