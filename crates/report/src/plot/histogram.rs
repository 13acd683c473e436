//! How often each value of an interval occurred, beside its limit.

use lcdhil_base::{Time, significant};
use lcdhil_record::{Bin, Check, Histogram};
use lcdhil_spec::{Bound, Verdict};
use maud::Markup;

use super::canvas::{self, Align, Canvas, INK, PAPER, WASH, colour_of};
use super::scale::{Extent, Scale};

const WIDTH: f64 = 250.0;
const HEIGHT: f64 = 122.0;
const LEFT: f64 = 38.0;
const RIGHT: f64 = 228.0;
const TOP: f64 = 18.0;
const BOTTOM: f64 = 98.0;
/// Added to each side of a bar, so that a bin with a single value shows.
const BAR_PADDING: f64 = 2.0;

/// The limit, in the unit of the histogram's values.
struct LimitMark {
    value: f64,
    uncertainty: f64,
    caption: String,
}

impl LimitMark {
    fn of(histogram: &Histogram, check: &Check) -> Self {
        if histogram.relative {
            return Self {
                value: 100.0,
                uncertainty: 0.0,
                caption: "datasheet's wait".into(),
            };
        }
        Self {
            value: check.limit_ns.unwrap_or(0.0),
            uncertainty: check.uncertainty_ns.unwrap_or(0.0),
            caption: check.limit_text(),
        }
    }

    /// The band of uncertainty, and the hatching of the side that fails.
    fn draw_background(&self, canvas: &Canvas, x: Scale, bound: Option<Bound>) {
        let band_left = x.at(self.value - self.uncertainty);
        let band_right = x.at(self.value + self.uncertainty);
        canvas.fill((band_left, TOP), (band_right, BOTTOM), WASH);
        if bound == Some(Bound::Max) {
            canvas.hatch((x.at(self.value), TOP), (RIGHT, BOTTOM));
        } else {
            canvas.hatch((LEFT, TOP), (x.at(self.value), BOTTOM));
        }
    }

    fn draw_line(&self, canvas: &Canvas, x: Scale) {
        let limit_x = x.at(self.value);
        canvas.thick_line((limit_x, TOP - 4.0), (limit_x, BOTTOM), INK);
        // The whole caption stays inside the figure.
        let caption_x = limit_x.clamp(48.0, 205.0);
        canvas.text(&self.caption, (caption_x, 7.0), Align::Centre, INK);
    }
}

pub(crate) fn histogram(histogram: &Histogram, check: &Check) -> Markup {
    let limit = LimitMark::of(histogram, check);
    let mut values = vec![limit.value];
    for bin in &histogram.bins {
        values.extend([bin.min, bin.max]);
    }
    let extent = Extent::of(&values);
    let x = value_scale(extent, limit.value);
    let y = count_scale(&histogram.bins);

    let description = format!("Histogram: {}, beside its limit", check.full_title());
    canvas::draw(WIDTH, HEIGHT, &description, |canvas| {
        limit.draw_background(canvas, x, check.bound);
        y.draw_y_axis(canvas, x, count_label);
        for bin in &histogram.bins {
            draw_bar(canvas, bin, x, y);
        }
        limit.draw_line(canvas, x);
        x.draw_x_axis(canvas, BOTTOM, |value| {
            value_label(value, histogram, extent)
        });
    })
}

/// Linear if the values are near the limit, and logarithmic if some are far above it.
fn value_scale(values: Extent, limit: f64) -> Scale {
    let knee = (limit / 2.0).max(5.0);
    let is_near_the_limit = values.max <= knee * 40.0;
    if is_near_the_limit {
        let room = (values.width() * 0.15).max(limit * 0.08).max(2.0);
        let padded = Extent::new(values.min - room, values.max + room);
        return Scale::linear(padded, LEFT..RIGHT);
    }
    // A limit of zero needs some negative values, so that its failing side shows.
    let floor = if limit > 0.0 {
        values.min.min(0.0)
    } else {
        -knee * 2.0
    };
    let min = (values.min / 4.0 - knee).min(values.min).max(floor);
    Scale::logarithmic(Extent::new(min, values.max * 2.0), LEFT..RIGHT, knee)
}

/// Logarithmic, so that one bad strobe shows beside a million good ones.
fn count_scale(bins: &[Bin]) -> Scale {
    let tallest = bins.iter().map(|bin| bin.count).max().unwrap_or(1) as f64;
    let counts = Extent::new(0.0, (tallest * 1.5).max(10.0));
    Scale::logarithmic(counts, BOTTOM..TOP, 0.5)
}

/// An inconclusive bar is hollow.
fn draw_bar(canvas: &Canvas, bin: &Bin, x: Scale, y: Scale) {
    let top_left = (x.at(bin.min) - BAR_PADDING, y.at(bin.count as f64));
    let bottom_right = (x.at(bin.max) + BAR_PADDING, BOTTOM);
    let colour = colour_of(bin.verdict);
    if bin.verdict == Verdict::Inconclusive {
        canvas.fill(top_left, bottom_right, PAPER);
        canvas.outline(top_left, bottom_right, colour);
    } else {
        canvas.fill(top_left, bottom_right, colour);
    }
}

fn count_label(count: f64) -> String {
    if count >= 1e4 {
        format!("1e{}", count.log10().round())
    } else {
        significant(count, 3)
    }
}

fn value_label(value: f64, histogram: &Histogram, values: Extent) -> String {
    let is_only_padding = value < 0.0 && values.min >= 0.0;
    if is_only_padding {
        String::new()
    } else if !histogram.relative {
        Time::from_ns(value).to_string()
    } else if value >= 1e3 {
        format!("×{}", significant(value / 100.0, 3))
    } else {
        format!("{} %", significant(value, 3))
    }
}
