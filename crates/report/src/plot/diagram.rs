//! A timing diagram as a datasheet draws one: not to scale, with the intervals marked.

use lcdhil_base::Time;
use lcdhil_record::{Diagram, DiagramEdge, Mark};
use lcdhil_spec::{Line, Verdict};
use maud::{Markup, html};

use super::canvas::{self, Align, Canvas, INK, MUTED, PAPER, RULE, WASH, colour_of, text_width};

const WIDTH: f64 = 780.0;
/// The names of the lines are left of this.
const LEFT: f64 = 56.0;
const TOP: f64 = 8.0;
const SIGNAL_ROW_HEIGHT: f64 = 36.0;
const MARK_ROW_HEIGHT: f64 = 22.0;
/// From the high level to the low level.
const SWING: f64 = 20.0;
/// Half the width of a drawn edge.
const SLOPE: f64 = 3.0;
const ARROW_LENGTH: f64 = 7.0;
const ARROW_HALF_WIDTH: f64 = 3.0;
/// Between an interval and its label.
const LABEL_GAP: f64 = 12.0;

/// The lines that get a row each, from the top. The data lines share the row below them.
const SINGLE_LINES: [Line; 4] = [Line::Vdd, Line::Rs, Line::Rw, Line::E];
const DB0_TO_DB3: u32 = 0x0F;

pub(crate) fn diagram(diagram: &Diagram) -> Markup {
    if diagram.edges.is_empty() {
        return html! {};
    }
    let timeline = Timeline::new(&diagram.named_edges());
    let mut lines = SINGLE_LINES.to_vec();
    lines.retain(|line| diagram.lines & line.mask() != 0);

    let bus_top = top_of_row(lines.len());
    let mut next_y = bus_top + SIGNAL_ROW_HEIGHT;
    let mut marks = Vec::new();
    for mark in &diagram.marks {
        marks.push(PlacedMark::new(mark, &timeline, next_y));
        next_y += MARK_ROW_HEIGHT;
    }

    let description = format!("Timing diagram: {}", diagram.check.full_title());
    canvas::draw(WIDTH, next_y - 6.0, &description, |canvas| {
        for mark in &marks {
            mark.draw_guides(canvas);
        }
        for (row, &line) in lines.iter().enumerate() {
            draw_line(canvas, &timeline, line, top_of_row(row));
        }
        draw_bus(canvas, &timeline, diagram.lines & Line::DATA_MASK, bus_top);
        for mark in &marks {
            mark.draw_arrows(canvas);
            mark.draw_label(canvas);
        }
    })
}

fn top_of_row(row: usize) -> f64 {
    TOP + SIGNAL_ROW_HEIGHT * row as f64
}

/// Where each edge is drawn.
struct Timeline {
    edges: Vec<PlacedEdge>,
}

struct PlacedEdge {
    edge: DiagramEdge,
    x: f64,
}

/// A part of the diagram over which some lines keep one state.
struct Segment {
    left: f64,
    right: f64,
    high: u32,
    undefined: u32,
}

impl Timeline {
    fn new(edges: &[DiagramEdge]) -> Self {
        /// The room after the last edge, in the unit of `relative_width`.
        const TAIL: f64 = 1.5;

        let mut widths: Vec<f64> = edges
            .windows(2)
            .map(|pair| relative_width(pair[1].time_ns - pair[0].time_ns))
            .collect();
        widths.push(TAIL);
        let pixels_per_unit = (WIDTH - LEFT) / widths.iter().sum::<f64>();

        let mut placed = Vec::new();
        let mut x = LEFT;
        for (&edge, width) in edges.iter().zip(widths) {
            placed.push(PlacedEdge { edge, x });
            x += width * pixels_per_unit;
        }
        Self { edges: placed }
    }

    /// The place of the last edge at or before this time.
    fn x_at(&self, time_ns: f64) -> f64 {
        match self
            .edges
            .iter()
            .rfind(|placed| placed.edge.time_ns <= time_ns)
        {
            Some(placed) => placed.x,
            None => LEFT,
        }
    }

    /// A new segment starts wherever one of the lines in `mask` changes.
    fn segments(&self, mask: u32) -> Vec<Segment> {
        let mut segments: Vec<Segment> = Vec::new();
        for placed in &self.edges {
            let high = placed.edge.high & mask;
            let undefined = placed.edge.undefined & mask;
            if let Some(last) = segments.last_mut() {
                if last.high == high && last.undefined == undefined {
                    continue;
                }
                last.right = placed.x;
            }
            segments.push(Segment {
                left: placed.x,
                right: WIDTH + SLOPE,
                high,
                undefined,
            });
        }
        segments
    }
}

/// From 1 to 4. It grows with the logarithm of the time, so that ten nanoseconds and a
/// millisecond both show.
fn relative_width(interval_ns: f64) -> f64 {
    const SHORT_INTERVAL_NS: f64 = 20.0;
    const MAX_DECADES: f64 = 3.0;

    let decades = (1.0 + interval_ns.max(0.0) / SHORT_INTERVAL_NS).log10();
    1.0 + decades.min(MAX_DECADES)
}

fn draw_line(canvas: &Canvas, timeline: &Timeline, line: Line, top: f64) {
    let middle = top + SWING / 2.0;
    let bottom = top + SWING;
    canvas.text(line.name(), (0.0, middle), Align::Left, MUTED);

    let mut points = Vec::new();
    for segment in timeline.segments(line.mask()) {
        let y = if segment.undefined != 0 {
            canvas.hatch((segment.left, top), (segment.right, bottom));
            middle
        } else if segment.high != 0 {
            top
        } else {
            bottom
        };
        points.extend([(segment.left + SLOPE, y), (segment.right - SLOPE, y)]);
    }
    canvas.path(&points, INK, 2);
}

/// Each value of the data lines is a hexagon, with the value inside if it fits.
fn draw_bus(canvas: &Canvas, timeline: &Timeline, data_lines: u32, top: f64) {
    let middle = top + SWING / 2.0;
    let bottom = top + SWING;
    let has_eight_lines = data_lines & DB0_TO_DB3 != 0;
    let name = if has_eight_lines { "DB7-0" } else { "DB7-4" };
    canvas.text(name, (0.0, middle), Align::Left, MUTED);

    for segment in timeline.segments(data_lines) {
        let Segment { left, right, .. } = segment;
        let outline = [
            (left, middle),
            (left + SLOPE, top),
            (right - SLOPE, top),
            (right, middle),
            (right - SLOPE, bottom),
            (left + SLOPE, bottom),
            (left, middle),
        ];
        canvas.polygon(&outline, WASH);
        canvas.path(&outline, INK, 1);

        let label = if segment.undefined != 0 {
            "undefined".into()
        } else if has_eight_lines {
            format!("0x{:02X}", segment.high)
        } else {
            format!("0x{:X}", segment.high >> 4)
        };
        if right - left > text_width(&label) + 4.0 {
            canvas.text(&label, ((left + right) / 2.0, middle), Align::Centre, INK);
        }
    }
}

/// A marked interval, in a row of its own below the signals.
struct PlacedMark<'a> {
    mark: &'a Mark,
    left: f64,
    right: f64,
    y: f64,
}

impl<'a> PlacedMark<'a> {
    fn new(mark: &'a Mark, timeline: &Timeline, y: f64) -> Self {
        Self {
            mark,
            left: timeline.x_at(mark.from_ns.min(mark.to_ns)),
            right: timeline.x_at(mark.from_ns.max(mark.to_ns)),
            y,
        }
    }

    fn is_problem(&self) -> bool {
        self.mark.verdict > Verdict::Pass
    }

    /// Vertical lines from both ends up through the signals.
    fn draw_guides(&self, canvas: &Canvas) {
        let colour = if self.is_problem() {
            colour_of(self.mark.verdict)
        } else {
            RULE
        };
        for x in [self.left, self.right] {
            canvas.line((x, 2.0), (x, self.y + 6.0), colour);
        }
    }

    fn draw_arrows(&self, canvas: &Canvas) {
        let Self { left, right, y, .. } = *self;
        let colour = colour_of(self.mark.verdict);
        let line_width = if self.is_problem() { 2 } else { 1 };
        canvas.path(&[(left, y), (right, y)], colour, line_width);

        // The arrowheads are inside the interval, or outside where it is too narrow for them.
        let is_narrow = right - left < 2.0 * ARROW_LENGTH + 2.0;
        let inset = if is_narrow {
            -ARROW_LENGTH
        } else {
            ARROW_LENGTH
        };
        for (tip, base) in [(left, left + inset), (right, right - inset)] {
            let head = [
                (tip, y),
                (base, y - ARROW_HALF_WIDTH),
                (base, y + ARROW_HALF_WIDTH),
            ];
            canvas.polygon(&head, colour);
        }
    }

    /// Right of the interval if there is room, or else left of it, or else on top of it.
    fn draw_label(&self, canvas: &Canvas) {
        let Self { left, right, y, .. } = *self;
        let label = self.label();
        let width = text_width(&label);
        let room_needed = LABEL_GAP + width + 2.0;
        let centre = if right + room_needed < WIDTH {
            right + LABEL_GAP + width / 2.0
        } else if left > room_needed {
            left - LABEL_GAP - width / 2.0
        } else {
            (left + right) / 2.0
        };
        let colour = if self.is_problem() {
            colour_of(self.mark.verdict)
        } else {
            INK
        };
        canvas.fill(
            (centre - width / 2.0, y - 7.0),
            (centre + width / 2.0, y + 7.0),
            PAPER,
        );
        canvas.text(&label, (centre, y), Align::Centre, colour);
    }

    /// "tPW = 100 ns  (≥ 140 ns)  FAIL".
    fn label(&self) -> String {
        let mark = self.mark;
        let mut label = String::from(match mark.check.parameter() {
            Some(parameter) => parameter.symbol(),
            None => mark.check.name(),
        });
        if let Some((bound, limit_ns)) = mark.limit {
            let interval = Time::from_ns(mark.to_ns - mark.from_ns);
            label += &format!(
                " = {interval}  ({} {})",
                bound.sign(),
                Time::from_ns(limit_ns)
            );
        }
        if self.is_problem() {
            label += &format!("  {}", mark.verdict.capitals());
        }
        label
    }
}
