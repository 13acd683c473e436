//! The inspection checklist: as it was answered, or blank for printing.

use lcdhil_quality::how_to_answer;
use lcdhil_record::Record;
use lcdhil_record::inspection::{Answer, InspectedItem};
use lcdhil_spec::Profile;
use lcdhil_spec::checklist::Item;
use maud::{Markup, html};

use super::parts::Column::{self, Number, Text};
use super::parts::{Page, badge, date_and_time, group_row, table_head};

const ANSWERED_COLUMNS: &[Column] = &[
    Text("Item"),
    Text("Requirement"),
    Number("AQL"),
    Text("Answer"),
    Text("Result"),
];
const BLANK_COLUMNS: &[Column] = &[
    Text("Item"),
    Text("Requirement"),
    Number("AQL"),
    Text("Measurement and remarks"),
    Text("Result"),
];

pub(super) fn section(record: &Record) -> Markup {
    let Some(inspection) = &record.inspection else {
        return html! {};
    };
    html! {
        section {
            h2 { "Inspection checklist" }
            table.checklist {
                (table_head(ANSWERED_COLUMNS))
                @for group in inspection.items.chunk_by(|one, next| one.group == next.group) {
                    (group_row(&group[0].group, ANSWERED_COLUMNS))
                    @for item in group {
                        (answered_row(item))
                    }
                }
            }
        }
    }
}

fn answered_row(item: &InspectedItem) -> Markup {
    html! {
        tr {
            td.id { (item.id) }
            td { (item.text) }
            td.number { (item.aql.as_deref().unwrap_or("")) }
            td.answer { (answers(item)) }
            td.result { (badge(item.verdict, item.label())) }
        }
    }
}

/// Every answer is shown. Those that were corrected are crossed out.
fn answers(item: &InspectedItem) -> Markup {
    html! {
        @if item.from_run {
            div { "From the run. " (item.finding) }
        } @else if item.answers.is_empty() && !item.finding.is_empty() {
            div { "From the other answers. " (item.finding) }
        }
        @if let Some((current, corrected)) = item.answers.split_last() {
            @for answer in corrected {
                div {
                    s { (answer.text) }
                    " (corrected)"
                    (remark_and_author(answer))
                }
            }
            div {
                strong { (current.text) }
                @if !item.from_run && !item.finding.is_empty() { ". " (item.finding) }
                (remark_and_author(current))
            }
        }
    }
}

fn remark_and_author(answer: &Answer) -> Markup {
    html! {
        @if !answer.remark.is_empty() { " “" (answer.remark) "”" }
        " "
        span.id { (answer.by) ", " (date_and_time(answer.at)) }
    }
}

pub fn blank_checklist(profile: &Profile, items: &[&Item]) -> String {
    let body = html! {
        header {
            p.kind { "Inspection checklist" }
            h1 { (profile.maker) " " (profile.part) }
        }
        table.blank {
            tr {
                @for label in ["Serial", "Lot", "Inspector", "Date"] {
                    td.id { (label) }
                }
            }
        }
        table.blank {
            (table_head(BLANK_COLUMNS))
            @for group in items.chunk_by(|one, next| one.group == next.group) {
                (group_row(&group[0].group, BLANK_COLUMNS))
                @for item in group {
                    (blank_row(item, profile))
                }
            }
        }
    };
    let page = Page {
        title: format!("Inspection checklist: {}", profile.id),
        simulated: false,
        body,
    };
    page.into_html()
}

fn blank_row(item: &Item, profile: &Profile) -> Markup {
    html! {
        tr {
            td.id { (item.id) }
            td {
                (item.text)
                @if item.is_measured() {
                    br;
                    span.id { (how_to_answer(item)) }
                }
            }
            td.number {
                @if let (Some(class), Some(sampling)) = (item.class, profile.sampling) {
                    (sampling.aql(class))
                }
            }
            td.answer {}
            td.id {
                @if !item.signature { "☐ Pass  ☐ NG" }
                @if item.optional { "  ☐ N/A" }
                @if item.needs_instrument { "  ☐ Not measured" }
            }
        }
    }
}
