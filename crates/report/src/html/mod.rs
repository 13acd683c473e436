//! The pages. maud escapes all that is put into them, so users' text stays text.

mod checklist;
mod checks;
mod figures;
mod lot;
mod soak;
mod summary;

use lcdhil_record::{Kind, Record};
use lcdhil_spec::Verdict;
use maud::{DOCTYPE, Markup, PreEscaped, html};

pub use checklist::blank_checklist;
pub use lot::lot_page;

/// A whole page, with the banner that a simulated result must carry on screen and on each sheet.
fn page(title: &str, simulated: bool, body: &Markup) -> String {
    let footer = if simulated {
        "@page { @bottom-left { content: \"SIMULATED: no physical module was tested\"; font: bold 8pt sans-serif } }"
    } else {
        ""
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { @if simulated { "SIMULATED: " } (title) }
                style { (PreEscaped(include_str!("style.css"))) (PreEscaped(footer)) }
            }
            body {
                @if simulated {
                    p.banner { strong { "SIMULATED." } " This result comes from a simulation. It says nothing about any physical module." }
                }
                (body)
            }
        }
    };
    page.into_string()
}

fn symbol_of(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass => "✓",
        Verdict::Fail => "✗",
        Verdict::Inconclusive => "?",
        Verdict::Error => "!",
        Verdict::NotMeasured => "–",
    }
}

/// A verdict in a table, told by its symbol, its words and its border as well as its colour.
fn badge(verdict: Verdict, label: &str) -> Markup {
    html! { span.badge.(verdict.name()) { (symbol_of(verdict)) " " (label) } }
}

/// The verdict in large letters, beside its reasons.
fn headline(verdict: Verdict, word: &str, reasons: &[String]) -> Markup {
    html! {
        section.verdict.(verdict.name()) {
            p.word { (symbol_of(verdict)) " " (word) }
            ul { @for reason in reasons { li { (reason) } } }
        }
    }
}

fn aside(heading: &str, lines: &[String]) -> Markup {
    html! { @if !lines.is_empty() { section.aside { h3 { (heading) } ul { @for line in lines { li { (line) } } } } } }
}

fn moment(time: jiff::Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()
}

/// A labelled list of the facts that are known.
fn facts(class: &str, rows: &[(&str, Option<String>)]) -> Markup {
    html! { dl.(class) { @for (label, value) in rows { @if let Some(value) = value { div { dt { (label) } dd { (value) } } } } } }
}

fn head_row(labels: &[&str]) -> Markup {
    html! { thead { tr { @for label in labels { th.number[label.starts_with('>')] { (label.trim_start_matches('>')) } } } } }
}

pub fn run_page(record: &Record) -> String {
    let kind = match (record.kind, &record.soak) {
        (Kind::Check, _) => "Bus capture check".into(),
        (_, Some(soak)) => format!("Reliability test: {}", soak.title),
        _ => "Module qualification".to_owned(),
    };
    let body = html! {
        (summary::opening(record, &kind))
        (soak::section(record))
        (checks::timing(record))
        (figures::diagrams(record))
        (figures::histograms(record))
        (checks::others(record))
        (figures::margins(record))
        (figures::glass(record))
        (checklist::section(record))
        (summary::closing(record))
    };
    let serial = record
        .metadata
        .serial
        .as_ref()
        .map_or(String::new(), |serial| format!(" {serial}"));
    page(
        &format!(
            "{}: {}{serial}, {kind}",
            record.verdict.capitals(),
            record.module
        ),
        record.simulated,
        &body,
    )
}
