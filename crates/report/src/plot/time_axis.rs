//! The time of a soak, across a figure. The figures of one page share it, so that they line up.

use std::ops::Range;

use lcdhil_base::significant;
use lcdhil_record::soak::{Gap, Trend};
use plotters::style::RGBColor;

use super::canvas::{Align, Canvas, MUTED, RED};
use super::scale::{Extent, LABEL_OFFSET, Scale};

pub(super) const WIDTH: f64 = 780.0;
pub(super) const LEFT: f64 = 48.0;
pub(super) const RIGHT: f64 = 716.0;

const MIN_GAP_WIDTH: f64 = 2.0;
/// An error that is closer than this to the last marker gets no marker of its own.
const MIN_MARKER_DISTANCE: f64 = 6.0;

pub(super) struct TimeAxis {
    /// In the axis's unit.
    pub(super) scale: Scale,
    unit: &'static str,
    unit_s: f64,
}

impl TimeAxis {
    /// Seconds up to 5 minutes, minutes up to 3 hours, and then hours.
    pub(super) fn new(elapsed_s: u64) -> Self {
        let (unit, unit_s) = match elapsed_s {
            0..300 => ("s", 1.0),
            300..10_800 => ("min", 60.0),
            _ => ("h", 3600.0),
        };
        let times = Extent::new(0.0, elapsed_s.max(1) as f64 / unit_s);
        Self {
            scale: Scale::linear(times, LEFT..RIGHT),
            unit,
            unit_s,
        }
    }

    pub(super) fn x(&self, elapsed_s: f64) -> f64 {
        self.scale.at(elapsed_s / self.unit_s)
    }

    pub(super) fn draw(&self, canvas: &Canvas, y: f64) {
        self.scale.draw_x_axis(canvas, y, label);
        canvas.text(
            self.unit,
            (RIGHT + 30.0, y + LABEL_OFFSET),
            Align::Left,
            MUTED,
        );
    }

    pub(super) fn draw_gap(&self, canvas: &Canvas, gap: &Gap, y: Range<f64>, colour: RGBColor) {
        let left = self.x(gap.elapsed_s);
        let right = self.x(gap.elapsed_s + gap.length_s.unwrap_or(0.0));
        canvas.fill(
            (left, y.start),
            (right.max(left + MIN_GAP_WIDTH), y.end),
            colour,
        );
    }

    /// A triangle, wherever the count of errors rises.
    pub(super) fn draw_error_markers(&self, canvas: &Canvas, errors: &Trend, top: f64) {
        let mut previous_count = 0.0;
        let mut last_marker_x = f64::MIN;
        for point in errors.named_points() {
            let x = self.x(point.elapsed_s);
            if point.max > previous_count && x - last_marker_x >= MIN_MARKER_DISTANCE {
                canvas.polygon(&[(x - 4.0, top), (x + 4.0, top), (x, top + 8.0)], RED);
                last_marker_x = x;
            }
            previous_count = point.max;
        }
    }
}

pub(super) fn label(value: f64) -> String {
    significant(value, 4)
}
