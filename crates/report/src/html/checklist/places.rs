//! The places of the defects, on a drawing of the module.

use lcdhil_record::inspection::{InspectedItem, Inspection, ModuleDrawing, Place};
use lcdhil_spec::Verdict;
use maud::{Markup, html};

// As shares of the module's width, so that each drawing looks alike at any size.
const MARK_RADIUS: f64 = 0.016;
const TEXT_SIZE: f64 = 0.036;
const LINE_WIDTH: f64 = 0.004;
/// Leaves room for a mark on the edge, and for its label.
const MARGIN: f64 = 0.06;

const INK: &str = "#1b222c";
const NG: &str = "#a81c1c";
const BOARD: &str = "#f3f5f7";
const GLASS: &str = "#d5e3b4";

struct Mark<'a> {
    item: &'a InspectedItem,
    place: Place,
}

/// One figure for each side of the module that has a defect.
pub(super) fn figures(inspection: &Inspection) -> Markup {
    let Some(drawing) = inspection.drawing else {
        return html! {};
    };
    html! {
        div.grid.two {
            @for back in [false, true] {
                @let marks = marks_on_side(inspection, back);
                @if !marks.is_empty() {
                    figure {
                        figcaption {
                            strong { "Defects on the " @if back { "back" } @else { "front" } }
                            ", by item. A filled mark is NG."
                        }
                        (side(drawing, back, &marks))
                    }
                }
            }
        }
    }
}

fn marks_on_side(inspection: &Inspection, back: bool) -> Vec<Mark<'_>> {
    let mut marks = Vec::new();
    for item in &inspection.items {
        let Some(answer) = item.answers.last() else {
            continue;
        };
        for place in answer.defects.iter().filter_map(|defect| defect.place) {
            if place.back == back {
                marks.push(Mark { item, place });
            }
        }
    }
    marks
}

fn side(drawing: ModuleDrawing, back: bool, marks: &[Mark]) -> Markup {
    let width = drawing.module.width_mm;
    let height = drawing.module.height_mm;
    let margin = width * MARGIN;
    let view_box = format!(
        "{0:.1} {0:.1} {1:.1} {2:.1}",
        -margin,
        width + 2.0 * margin,
        height + 2.0 * margin
    );
    html! {
        svg viewBox=(view_box) role="img" aria-label="The places of the defects"
            stroke-width=(width * LINE_WIDTH) font-size=(width * TEXT_SIZE) {
            rect width=(width) height=(height) fill=(BOARD) stroke=(INK) {}
            @if !back && let Some(active) = drawing.active_area {
                rect x=((width - active.width_mm) / 2.0) y=((height - active.height_mm) / 2.0)
                    width=(active.width_mm) height=(active.height_mm) fill=(GLASS) {}
            }
            @for mark in marks {
                (draw_mark(mark, width * MARK_RADIUS))
            }
        }
    }
}

fn draw_mark(mark: &Mark, radius: f64) -> Markup {
    let Place { x_mm, y_mm, .. } = mark.place;
    let is_ng = mark.item.verdict == Verdict::Fail;
    let colour = if is_ng { NG } else { INK };
    let fill = if is_ng { NG } else { "none" };
    html! {
        circle cx=(x_mm) cy=(y_mm) r=(radius) fill=(fill) stroke=(colour) {}
        text x=(x_mm) y=(y_mm - 1.5 * radius) text-anchor="middle" fill=(colour) { (mark.item.id) }
    }
}
