//! The inspection checklist, as answered or blank for paper.

use lcdhil_quality::how_to_answer;
use lcdhil_record::Record;
use lcdhil_record::inspection::InspectedItem;
use lcdhil_spec::Profile;
use lcdhil_spec::checklist::Item;
use maud::{Markup, html};

use super::{badge, head_row, moment, page};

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
    let Some(inspection) = &record.inspection else {
        return html! {};
    };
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

pub fn blank_checklist(profile: &Profile, items: &[&Item]) -> String {
    let limits = |item: &Item| item.is_measured().then(|| how_to_answer(item));
    let body = html! {
        header { p.kind { "Inspection checklist" } h1 { (profile.maker) " " (profile.part) } }
        table.blank { tr { @for label in ["Serial", "Lot", "Inspector", "Date"] { td.id { (label) } } } }
        table.blank {
            (head_row(&["Item", "Requirement", ">AQL", "Measured, and remarks", "Result"]))
            @for group in items.chunk_by(|one, next| one.group == next.group) {
                tr.group { th colspan="5" { (group[0].group) } }
                @for item in group {
                    tr {
                        td.id { (item.id) }
                        td { (item.text) @if let Some(limits) = limits(item) { br; span.id { (limits) } } }
                        td.number { @if let Some((class, sampling)) = item.class.zip(profile.sampling) { (sampling.aql(class)) } }
                        td.answer {}
                        td.id { @if !item.signature { "☐ Pass  ☐ NG" } @if item.optional { "  ☐ N/A" } }
                    }
                }
            }
        }
    };
    page(
        &format!("Inspection checklist: {}", profile.id),
        false,
        &body,
    )
}
