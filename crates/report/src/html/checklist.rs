//! The inspection checklist, as answered.

use lcdhil_record::Record;
use lcdhil_record::inspection::InspectedItem;
use maud::{Markup, html};

use super::{badge, head_row, moment};

fn answers(item: &InspectedItem) -> Markup {
    html! {
        @if item.from_run { div { "From the run. " (item.finding) } }
        @for (index, answer) in item.answers.iter().enumerate() {
            @let is_current = index + 1 == item.answers.len();
            div {
                @if is_current { strong { (answer.text) } } @else { s { (answer.text) } " (corrected)" }
                @if is_current && !item.from_run && !item.finding.is_empty() { ". " (item.finding) }
                @if !answer.remark.is_empty() { " “" (answer.remark) "”" }
                " " span.id { (answer.by) ", " (moment(answer.at)) }
            }
        }
    }
}

pub(super) fn section(record: &Record) -> Markup {
    let Some(inspection) = &record.inspection else { return html! {} };
    html! {
        section {
            h2 { "Inspection checklist" }
            table.checklist {
                (head_row(&["Item", "Requirement", ">AQL", "Answer", "Result"]))
                @for group in inspection.items.chunk_by(|one, next| one.group == next.group) {
                    tr.group { th colspan="5" { (group[0].group) } }
                    @for item in group {
                        tr {
                            td.id { (item.id) }
                            td { (item.text) }
                            td.number { (item.aql.as_deref().unwrap_or("")) }
                            td.answer { (answers(item)) }
                            td.result { (badge(item.verdict, item.label())) }
                        }
                    }
                }
            }
        }
    }
}
