//! Pictures of the display, with the wrong dots marked.

use lcdhil_base::count_of;
use lcdhil_record::{DotMark, DotState, Dots, MarkedPicture, Record};
use maud::{Markup, html};

use super::parts::Column::{Number, Text};
use super::parts::table_head;

/// The record lists every wrong dot, and the pictures mark them.
const MAX_LISTED: usize = 20;
const WRONG_COLOUR: &str = "#ff2020";
const UNDECIDED_COLOUR: &str = "#ffb000";

pub(super) fn section(record: &Record) -> Markup {
    let pictures = &record.plots.pictures;
    let has_marks = pictures.iter().any(|picture| !picture.marks.is_empty());
    html! {
        @if !pictures.is_empty() {
            section {
                h2 { "Pictures of the display" }
                p.note {
                    @if let Some(dots) = &record.dots { (counts(dots)) " " }
                    @if has_marks {
                        "A red circle marks a dot that should be on, and a red square marks one "
                        "that should be off. A dashed orange circle marks an undecided dot."
                    }
                }
                @for picture in pictures {
                    (figure(picture))
                }
                @if let Some(dots) = &record.dots { (wrong_dots(dots)) }
            }
        }
    }
}

/// The rest of the page of `lcdhil photo`.
pub(super) fn photo_sections(record: &Record) -> Markup {
    html! {
        @if let Some(photo) = &record.photo {
            section.whole {
                h2 { "The expected text" }
                pre { (photo.expected.join("\n")) }
                @if let Some(pixels) = photo.pixels_per_dot {
                    p.note { "The smallest dot is " (pixels) " pixels wide in the picture." }
                }
            }
        }
        section.whole {
            h2 { "Not covered" }
            ul {
                @for gap in &record.not_covered {
                    li {
                        (gap.reason)
                        @if let Some(hint) = &gap.hint { " " (hint) }
                    }
                }
            }
        }
    }
}

fn counts(dots: &Dots) -> String {
    format!(
        "{} compared: {} wrong, {} undecided.",
        count_of(dots.compared, "dot"),
        dots.wrong.len(),
        dots.undecided
    )
}

fn figure(picture: &MarkedPicture) -> Markup {
    let MarkedPicture { width, height, .. } = picture;
    let corners: Vec<String> = picture
        .outline
        .iter()
        .map(|(x, y)| format!("{x},{y}"))
        .collect();
    html! {
        figure {
            figcaption {
                strong { (picture.caption) }
                @if let Some(file) = &picture.file { " (" (file) ")" }
            }
            svg viewBox={ "0 0 " (width) " " (height) } width=(width) height=(height)
                role="img" aria-label=(picture.caption) fill="none" {
                image href={ "data:image/jpeg;base64," (picture.jpeg) }
                    width=(width) height=(height) {}
                @if !corners.is_empty() {
                    polygon points=(corners.join(" ")) stroke="#fff" stroke-opacity="0.7"
                        stroke-dasharray="2 4" {}
                }
                // The white line below keeps a mark plain on glass of any colour.
                g stroke="#fff" stroke-width="4" {
                    @for mark in &picture.marks { (shape(mark)) }
                }
                @for mark in &picture.marks {
                    @if mark.seen == DotState::Undecided {
                        g stroke=(UNDECIDED_COLOUR) stroke-width="2" stroke-dasharray="4 2" {
                            (shape(mark))
                        }
                    } @else {
                        g stroke=(WRONG_COLOUR) stroke-width="2" { (shape(mark)) }
                    }
                }
            }
        }
    }
}

fn shape(mark: &DotMark) -> Markup {
    let DotMark { x, y, radius, .. } = *mark;
    html! {
        @if mark.seen == DotState::On {
            rect x=(x - radius) y=(y - radius) width=(2.0 * radius) height=(2.0 * radius) {}
        } @else {
            circle cx=(x) cy=(y) r=(radius) {}
        }
    }
}

fn wrong_dots(dots: &Dots) -> Markup {
    let columns = [
        Text("Wrong dot"),
        Number("Row"),
        Number("Character"),
        Number("Dot across"),
        Number("Dot down"),
    ];
    let unlisted = dots.wrong.len().saturating_sub(MAX_LISTED);
    html! {
        @if !dots.wrong.is_empty() {
            table {
                (table_head(&columns))
                @for wrong in dots.wrong.iter().take(MAX_LISTED) {
                    tr {
                        @if wrong.expected == DotState::On {
                            td { "Off, but should be on" }
                        } @else {
                            td { "On, but should be off" }
                        }
                        @for index in [wrong.dot.row, wrong.dot.column, wrong.dot.x, wrong.dot.y] {
                            td.number { (u16::from(index) + 1) }
                        }
                    }
                }
            }
            p.note {
                "This table counts from 1 at the top left. record.json counts from 0."
                @if unlisted > 0 { " It lists " (unlisted) " more." }
            }
        }
    }
}
