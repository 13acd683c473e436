//! The inspection checklist: as it was answered, or blank for printing.

mod places;

use lcdhil_base::count_of;
use lcdhil_quality::form::describe_defect;
use lcdhil_quality::how_to_answer;
use lcdhil_record::Record;
use lcdhil_record::inspection::{Answer, InspectedItem, Inspection};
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
            (confirmed_groups(inspection))
            (places::figures(inspection))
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

/// A line for each group, and each person who confirmed it.
fn confirmed_groups(inspection: &Inspection) -> Markup {
    let mut confirmed: Vec<(&Answer, usize)> = Vec::new();
    for answer in inspection
        .items
        .iter()
        .filter_map(|item| item.answers.last())
    {
        if answer.confirmed_in_group.is_none() {
            continue;
        }
        let is_same = |other: &Answer| {
            other.confirmed_in_group == answer.confirmed_in_group && other.by == answer.by
        };
        match confirmed.iter_mut().find(|(other, _)| is_same(other)) {
            Some((_, count)) => *count += 1,
            None => confirmed.push((answer, 1)),
        }
    }
    html! {
        @if !confirmed.is_empty() {
            dl.listing {
                @for (answer, count) in confirmed {
                    div {
                        dt { (answer.confirmed_in_group.as_deref().unwrap_or_default()) }
                        dd {
                            (count_of(count, "item")) " confirmed as a group by " (answer.by)
                            ", " (date_and_time(answer.at))
                        }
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
        @if item.by_camera {
            div { "Seen by the camera. " (item.finding) }
        } @else if item.from_run {
            div { "From the run. " (item.finding) }
        } @else if item.answers.is_empty() && item.left_out.is_some() {
            div { (item.finding) }
        } @else if item.answers.is_empty() && !item.finding.is_empty() {
            div { "From the other answers. " (item.finding) }
        }
        @if let Some((current, corrected)) = item.answers.split_last() {
            @for answer in corrected {
                div {
                    s { (answer_text(answer)) }
                    " (corrected)"
                    (remark_and_author(answer))
                }
            }
            div {
                strong { (answer_text(current)) }
                @if !item.from_run && !item.finding.is_empty() { ". " (item.finding) }
                (remark_and_author(current))
            }
        }
    }
}

/// Defects that were entered in a form are given in words.
fn answer_text(answer: &Answer) -> String {
    if answer.defects.is_empty() {
        return answer.text.clone();
    }
    let defects: Vec<String> = answer.defects.iter().map(describe_defect).collect();
    defects.join(" / ")
}

fn remark_and_author(answer: &Answer) -> Markup {
    html! {
        @if !answer.remark.is_empty() { " “" (answer.remark) "”" }
        " "
        @if let Some(group) = &answer.confirmed_in_group {
            span.id { "with the group “" (group) "”, " (answer.by) }
        } @else {
            span.id { (answer.by) ", " (date_and_time(answer.at)) }
        }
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
