//! The parts that all pages are built from.

use lcdhil_spec::Verdict;
use maud::{DOCTYPE, Markup, PreEscaped, html};

const STYLE: &str = include_str!("style.css");
const SIMULATED_FOOTER_STYLE: &str = r#"
@page {
  @bottom-left {
    content: "SIMULATED: no physical module was tested";
    font: bold 8pt sans-serif;
  }
}
"#;
/// A page loads nothing and runs nothing.
const SECURITY_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

pub(super) struct Page {
    pub(super) title: String,
    /// A simulated result says so in the title, at the top, and on each printed sheet.
    pub(super) simulated: bool,
    pub(super) body: Markup,
}

impl Page {
    pub(super) fn into_html(self) -> String {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                (self.head())
                body {
                    @if self.simulated {
                        p.banner {
                            strong { "SIMULATED." }
                            " This result comes from a simulation."
                            " It says nothing about any physical module."
                        }
                    }
                    (self.body)
                }
            }
        };
        page.into_string()
    }

    fn head(&self) -> Markup {
        html! {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(SECURITY_POLICY);
                title {
                    @if self.simulated { "SIMULATED: " }
                    (self.title)
                }
                style {
                    (PreEscaped(STYLE))
                    @if self.simulated { (PreEscaped(SIMULATED_FOOTER_STYLE)) }
                }
            }
        }
    }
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

/// A verdict in a table, shown by its symbol, its words and its border as well as its colour.
pub(super) fn badge(verdict: Verdict, label: &str) -> Markup {
    html! {
        span.badge.(verdict.name()) { (symbol_of(verdict)) " " (label) }
    }
}

/// The verdict in large letters, beside its reasons.
pub(super) fn headline(verdict: Verdict, word: &str, reasons: &[String]) -> Markup {
    html! {
        section.verdict.(verdict.name()) {
            p.word { (symbol_of(verdict)) " " (word) }
            ul { (list_items(reasons)) }
        }
    }
}

/// A box that draws attention to some lines. It is left out if there are none.
pub(super) fn aside(heading: &str, lines: &[String]) -> Markup {
    html! {
        @if !lines.is_empty() {
            section.aside {
                h3 { (heading) }
                ul { (list_items(lines)) }
            }
        }
    }
}

/// Starts a part of a page, which has several sections.
pub(super) fn part_heading(heading: &str, note: &str) -> Markup {
    html! {
        header.part {
            h2 { (heading) }
            p { (note) }
        }
    }
}

pub(super) fn list_items(lines: &[String]) -> Markup {
    html! {
        @for line in lines {
            li { (line) }
        }
    }
}

/// One entry of a `dl` list.
pub(super) fn fact(label: &str, value: &str) -> Markup {
    html! {
        div {
            dt { (label) }
            dd { (value) }
        }
    }
}

/// As [`fact`], but left out if the value is not known.
pub(super) fn optional_fact(label: &str, value: Option<&str>) -> Markup {
    match value {
        Some(value) => fact(label, value),
        None => html! {},
    }
}

/// The heading of a column, and how its cells are aligned.
#[derive(Clone, Copy)]
pub(super) enum Column {
    Text(&'static str),
    /// Aligned to the right.
    Number(&'static str),
}

pub(super) fn table_head(columns: &[Column]) -> Markup {
    html! {
        thead {
            tr {
                @for column in columns {
                    @match column {
                        Column::Text(heading) => th { (heading) },
                        Column::Number(heading) => th.number { (heading) },
                    }
                }
            }
        }
    }
}

/// A heading across all the columns, for the rows below it.
pub(super) fn group_row(heading: &str, columns: &[Column]) -> Markup {
    html! {
        tr.group {
            th colspan=(columns.len()) { (heading) }
        }
    }
}

pub(super) fn date_and_time(time: jiff::Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()
}
