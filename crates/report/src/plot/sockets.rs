//! The sockets of a rack over the time of a soak, each in a lane of its own.

use lcdhil_record::Record;
use lcdhil_spec::Verdict;
use maud::Markup;

use super::canvas::{self, Align, Canvas, INK, MUTED, RED, RULE, colour_of};
use super::time_axis::{LEFT, TimeAxis, WIDTH};

const LANE_HEIGHT: f64 = 26.0;
/// Within a lane. The markers of errors are above the bar.
const BAR_TOP: f64 = 12.0;
const BAR_BOTTOM: f64 = 22.0;
const MARKER_TOP: f64 = 3.0;
const AXIS_HEIGHT: f64 = 26.0;
const LABEL_GAP: f64 = 12.0;

/// `elapsed_s` is that of the module that was in the test longest.
pub(crate) fn lanes(records: &[Record], elapsed_s: u64) -> Markup {
    let axis = TimeAxis::new(elapsed_s);
    let bottom = LANE_HEIGHT * records.len() as f64;
    let description = "Each socket over time, with its errors and the time that does not count";
    canvas::draw(WIDTH, bottom + AXIS_HEIGHT, description, |canvas| {
        for (lane, record) in records.iter().enumerate() {
            draw_lane(canvas, &axis, record, LANE_HEIGHT * lane as f64);
        }
        axis.draw(canvas, bottom + MARKER_TOP);
    })
}

fn draw_lane(canvas: &Canvas, axis: &TimeAxis, record: &Record, top: f64) {
    let Some(soak) = &record.soak else {
        return;
    };
    let bar_top = top + BAR_TOP;
    let bar_bottom = top + BAR_BOTTOM;
    let middle = f64::midpoint(bar_top, bar_bottom);
    let end = axis.x(soak.elapsed_s as f64);
    let socket = record.metadata.socket.unwrap_or_default().to_string();
    canvas.text(&socket, (LEFT - LABEL_GAP, middle), Align::Right, INK);

    let colour = if record.completed || record.verdict == Verdict::Fail {
        colour_of(record.verdict)
    } else {
        MUTED
    };
    canvas.fill((LEFT, bar_top), (end, bar_bottom), colour);
    for gap in &soak.gaps {
        axis.draw_gap(canvas, gap, bar_top..bar_bottom, RULE);
    }
    if let Some(errors) = record.plots.error_count() {
        axis.draw_error_markers(canvas, errors, top + MARKER_TOP);
    }
    if record.completed && record.verdict == Verdict::Fail {
        canvas.cross((end + LABEL_GAP, middle), RED);
    }
}
