//! A timing diagram as a datasheet draws one: not to scale, with the intervals marked.

use lcdhil_base::Time;
use lcdhil_record::{Diagram, Mark};
use lcdhil_spec::{Line, Verdict};
use maud::{Markup, html};

use super::canvas::{self, Align, CHARACTER, Canvas, INK, MUTED, RULE, WASH, colour_of};

const WIDTH: f64 = 780.0;
const LEFT: f64 = 56.0;
const ROW: f64 = 36.0;
const SWING: f64 = 20.0;
const LANE: f64 = 22.0;
/// Half the width of a drawn edge.
const SLOPE: f64 = 3.0;

/// Where each edge is drawn. A gap grows with the logarithm of its time, so that ten
/// nanoseconds and a millisecond both show.
struct Columns(Vec<(f64, f64)>);

impl Columns {
    fn new(edges: &[(f64, u32, u32)]) -> Self {
        let gap = |pair: &[(f64, u32, u32)]| {
            1.0 + (1.0 + (pair[1].0 - pair[0].0).max(0.0) / 20.0)
                .log10()
                .min(3.0)
        };
        let gaps: Vec<f64> = edges.windows(2).map(gap).collect();
        let scale = (WIDTH - LEFT) / (gaps.iter().sum::<f64>() + 1.5);
        let starts = gaps.iter().scan(LEFT, |x, gap| {
            *x += gap * scale;
            Some(*x)
        });
        Self(
            edges
                .iter()
                .map(|edge| edge.0)
                .zip([LEFT].into_iter().chain(starts))
                .collect(),
        )
    }

    fn at(&self, time: f64) -> f64 {
        self.0
            .iter()
            .rfind(|(edge, _)| *edge <= time)
            .map_or(LEFT, |(_, x)| *x)
    }
}

/// A stretch over which some lines keep one state: `(left, right, levels, undefined)`.
fn stretches(diagram: &Diagram, columns: &Columns, mask: u32) -> Vec<(f64, f64, u32, u32)> {
    let mut found: Vec<(f64, f64, u32, u32)> = Vec::new();
    for (&(_, levels, unknown), &(_, x)) in diagram.edges.iter().zip(&columns.0) {
        match found.last_mut() {
            Some(last) if (last.2, last.3) == (levels & mask, unknown & mask) => continue,
            Some(last) => last.1 = x,
            None => {}
        }
        found.push((x, WIDTH + SLOPE, levels & mask, unknown & mask));
    }
    found
}

fn draw_line(canvas: &Canvas, stretches: &[(f64, f64, u32, u32)], top: f64) {
    let mut points = Vec::new();
    for &(left, right, high, unknown) in stretches {
        let y = top
            + if unknown != 0 {
                SWING / 2.0
            } else if high != 0 {
                0.0
            } else {
                SWING
            };
        if unknown != 0 {
            canvas.hatch((left, top), (right, top + SWING));
        }
        points.extend([(left + SLOPE, y), (right - SLOPE, y)]);
    }
    canvas.path(&points, INK, 2);
}

fn draw_bus(canvas: &Canvas, stretches: &[(f64, f64, u32, u32)], top: f64, is_wide: bool) {
    let (middle, bottom) = (top + SWING / 2.0, top + SWING);
    for &(left, right, value, unknown) in stretches {
        let shape = [
            (left, middle),
            (left + SLOPE, top),
            (right - SLOPE, top),
            (right, middle),
            (right - SLOPE, bottom),
            (left + SLOPE, bottom),
            (left, middle),
        ];
        canvas.polygon(&shape, WASH);
        canvas.path(&shape, INK, 1);
        let label = match (unknown, is_wide) {
            (1.., _) => "undefined".into(),
            (0, true) => format!("0x{value:02X}"),
            (0, false) => format!("0x{:X}", value >> 4),
        };
        if right - left > label.len() as f64 * CHARACTER + 4.0 {
            canvas.text(&label, ((left + right) / 2.0, middle), Align::Centre, INK);
        }
    }
}

fn label_of(mark: &Mark) -> String {
    let name = mark
        .check
        .parameter()
        .map_or(mark.check.name(), |parameter| parameter.symbol());
    let value = mark.limit.map_or(String::new(), |(bound, limit)| {
        format!(
            " = {}  ({} {})",
            Time::from_ns(mark.to_ns - mark.from_ns),
            bound.sign(),
            Time::from_ns(limit)
        )
    });
    let verdict = if mark.verdict > Verdict::Pass {
        format!("  {}", mark.verdict.capitals())
    } else {
        String::new()
    };
    format!("{name}{value}{verdict}")
}

fn draw_mark(canvas: &Canvas, mark: &Mark, (left, right): (f64, f64), y: f64) {
    let colour = colour_of(mark.verdict);
    // Arrows point outwards from within the interval, or inwards where it is too narrow.
    let inwards = if right - left < 16.0 { -1.0 } else { 1.0 };
    canvas.path(
        &[(left, y), (right, y)],
        colour,
        if mark.verdict > Verdict::Pass { 2 } else { 1 },
    );
    for (x, direction) in [(left, inwards), (right, -inwards)] {
        canvas.polygon(
            &[
                (x, y),
                (x + 7.0 * direction, y - 3.0),
                (x + 7.0 * direction, y + 3.0),
            ],
            colour,
        );
    }
    let (label, ink) = (
        label_of(mark),
        if mark.verdict > Verdict::Pass {
            colour
        } else {
            INK
        },
    );
    let width = label.chars().count() as f64 * CHARACTER;
    let (centre, y) = if right + width + 14.0 < WIDTH {
        (right + 12.0 + width / 2.0, y)
    } else if left - width - 14.0 > 0.0 {
        (left - 12.0 - width / 2.0, y)
    } else {
        ((left + right) / 2.0, y)
    };
    canvas.fill(
        (centre - width / 2.0, y - 7.0),
        (centre + width / 2.0, y + 7.0),
        canvas::PAPER,
    );
    canvas.text(&label, (centre, y), Align::Centre, ink);
}

pub(crate) fn diagram(diagram: &Diagram) -> Markup {
    if diagram.edges.is_empty() {
        return html! {};
    }
    let columns = Columns::new(&diagram.edges);
    let singles: Vec<Line> = [Line::Vdd, Line::Rs, Line::Rw, Line::E]
        .into_iter()
        .filter(|line| diagram.lines & line.mask() != 0)
        .collect();
    let top_of = |row: usize| 8.0 + ROW * row as f64;
    let lane_of = |index: usize| top_of(singles.len() + 1) + LANE * index as f64;
    let span_of = |mark: &Mark| {
        (
            columns.at(mark.from_ns.min(mark.to_ns)),
            columns.at(mark.from_ns.max(mark.to_ns)),
        )
    };
    canvas::draw(
        (WIDTH as u32, lane_of(diagram.marks.len()) as u32 - 6),
        &format!("Timing diagram around {}", diagram.check),
        |canvas| {
            for (index, mark) in diagram.marks.iter().enumerate() {
                let (left, right) = span_of(mark);
                let colour = if mark.verdict > Verdict::Pass {
                    colour_of(mark.verdict)
                } else {
                    RULE
                };
                [left, right]
                    .into_iter()
                    .for_each(|x| canvas.line((x, 2.0), (x, lane_of(index) + 6.0), colour));
            }
            for (row, line) in singles.iter().enumerate() {
                canvas.text(
                    line.name(),
                    (0.0, top_of(row) + SWING / 2.0),
                    Align::Left,
                    MUTED,
                );
                draw_line(
                    canvas,
                    &stretches(diagram, &columns, line.mask()),
                    top_of(row),
                );
            }
            let (is_wide, top) = (diagram.lines & 0x0F != 0, top_of(singles.len()));
            canvas.text(
                if is_wide { "DB7-0" } else { "DB7-4" },
                (0.0, top + SWING / 2.0),
                Align::Left,
                MUTED,
            );
            draw_bus(
                canvas,
                &stretches(diagram, &columns, diagram.lines & Line::DATA_MASK),
                top,
                is_wide,
            );
            for (index, mark) in diagram.marks.iter().enumerate() {
                draw_mark(canvas, mark, span_of(mark), lane_of(index));
            }
        },
    )
}
