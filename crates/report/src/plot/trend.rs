//! One quantity over the time of a soak, with its limits, the gaps and the errors.

use lcdhil_base::significant;
use lcdhil_record::soak::{Gap, Soak, Trend};
use maud::Markup;

use super::canvas::{self, Align, BLUE, Canvas, INK, MUTED, RED, WASH};
use super::scale::{Extent, LABEL_OFFSET, Scale};

const WIDTH: f64 = 780.0;
const HEIGHT: f64 = 122.0;
const LEFT: f64 = 48.0;
const RIGHT: f64 = 716.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 98.0;

const MIN_GAP_WIDTH: f64 = 2.0;
/// Limits that are closer than this share one label.
const LABEL_HEIGHT: f64 = 12.0;
/// An error that is closer than this to the last marker gets no marker of its own.
const MIN_MARKER_DISTANCE: f64 = 6.0;
/// The line is broken where points are more than this many usual steps apart.
const MAX_STEPS_JOINED: f64 = 3.0;

struct TimeUnit {
    name: &'static str,
    seconds: f64,
}

impl TimeUnit {
    /// Seconds up to 5 minutes, minutes up to 3 hours, and then hours.
    fn for_duration(seconds: u64) -> Self {
        match seconds {
            0..300 => Self {
                name: "s",
                seconds: 1.0,
            },
            300..10_800 => Self {
                name: "min",
                seconds: 60.0,
            },
            _ => Self {
                name: "h",
                seconds: 3600.0,
            },
        }
    }
}

struct Axes {
    unit: TimeUnit,
    /// In `unit`.
    time: Scale,
    value: Scale,
}

/// `errors` is the running count of errors, which shows when they came.
pub(crate) fn trend(trend: &Trend, soak: &Soak, errors: Option<&Trend>) -> Markup {
    let axes = Axes::new(trend, soak);
    let description = format!("{} over time", trend.name);
    canvas::draw(WIDTH, HEIGHT, &description, |canvas| {
        for gap in &soak.gaps {
            axes.draw_gap(canvas, gap);
        }
        axes.value.draw_y_axis(canvas, axes.time, label);
        axes.draw_limits(canvas, &trend.limits);
        axes.draw_points(canvas, trend);
        if let Some(errors) = errors {
            axes.draw_error_markers(canvas, errors);
        }
        axes.time.draw_x_axis(canvas, BOTTOM, label);
        canvas.text(
            axes.unit.name,
            (RIGHT + 30.0, BOTTOM + LABEL_OFFSET),
            Align::Left,
            MUTED,
        );
    })
}

fn label(value: f64) -> String {
    significant(value, 4)
}

impl Axes {
    fn new(trend: &Trend, soak: &Soak) -> Self {
        let unit = TimeUnit::for_duration(soak.elapsed_s);
        let times = Extent::new(0.0, soak.elapsed_s.max(1) as f64 / unit.seconds);

        let mut values = trend.limits.clone();
        for point in trend.named_points() {
            values.extend([point.min, point.max]);
        }
        if trend.is_error_count() {
            // A count gets an axis of whole numbers, even while it stays at zero.
            values.extend([0.0, 4.0]);
        }
        Self {
            unit,
            time: Scale::linear(times, LEFT..RIGHT),
            value: Scale::padded(Extent::of(&values), BOTTOM..TOP),
        }
    }

    fn x(&self, elapsed_s: f64) -> f64 {
        self.time.at(elapsed_s / self.unit.seconds)
    }

    fn y(&self, value: f64) -> f64 {
        self.value.at(value)
    }

    fn draw_gap(&self, canvas: &Canvas, gap: &Gap) {
        let left = self.x(gap.elapsed_s);
        let right = self.x(gap.elapsed_s + gap.length_s.unwrap_or(0.0));
        canvas.fill((left, TOP), (right.max(left + MIN_GAP_WIDTH), BOTTOM), WASH);
    }

    fn draw_limits(&self, canvas: &Canvas, limits: &[f64]) {
        for &limit in limits {
            canvas.dashes(LEFT, RIGHT, self.y(limit), INK);
        }
        for close in
            limits.chunk_by(|&one, &next| (self.y(one) - self.y(next)).abs() < LABEL_HEIGHT)
        {
            let labels: Vec<String> = close.iter().map(|&limit| label(limit)).collect();
            let sum_of_y: f64 = close.iter().map(|&limit| self.y(limit)).sum();
            let mean_y = sum_of_y / close.len() as f64;
            canvas.text(&labels.join("…"), (RIGHT + 5.0, mean_y), Align::Left, INK);
        }
    }

    /// Each point is drawn from its lowest to its highest value, so a spike keeps its height.
    fn draw_points(&self, canvas: &Canvas, trend: &Trend) {
        let points = trend.named_points();
        let mut shortest_step = f64::MAX;
        for pair in points.windows(2) {
            shortest_step = shortest_step.min(pair[1].elapsed_s - pair[0].elapsed_s);
        }
        let max_step = shortest_step.max(trend.span_s) * MAX_STEPS_JOINED;

        for joined in points.chunk_by(|one, next| next.elapsed_s - one.elapsed_s <= max_step) {
            let mut path = Vec::new();
            for point in joined {
                let x = self.x(point.elapsed_s);
                path.extend([(x, self.y(point.min)), (x, self.y(point.max))]);
            }
            canvas.path(&path, BLUE, 2);
            if let [only] = joined {
                canvas.dot((self.x(only.elapsed_s), self.y(only.max)), 2, BLUE);
            }
        }
    }

    /// A triangle at the top, wherever the count of errors rises.
    fn draw_error_markers(&self, canvas: &Canvas, errors: &Trend) {
        let mut previous_count = 0.0;
        let mut last_marker_x = f64::MIN;
        for point in errors.named_points() {
            let x = self.x(point.elapsed_s);
            if point.max > previous_count && x - last_marker_x >= MIN_MARKER_DISTANCE {
                canvas.polygon(&[(x - 4.0, 0.0), (x + 4.0, 0.0), (x, 8.0)], RED);
                last_marker_x = x;
            }
            previous_count = point.max;
        }
    }
}
