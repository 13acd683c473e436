//! One quantity over the time of a soak, with its limits, the gaps and the errors.

use lcdhil_record::soak::{Soak, Trend};
use maud::Markup;

use super::canvas::{self, Align, BLUE, Canvas, INK, WASH};
use super::scale::{Extent, Scale};
use super::time_axis::{LEFT, RIGHT, TimeAxis, WIDTH, label};

const HEIGHT: f64 = 122.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 98.0;

/// Limits that are closer than this share one label.
const LABEL_HEIGHT: f64 = 12.0;
/// The line is broken where points are more than this many usual steps apart.
const MAX_STEPS_JOINED: f64 = 3.0;

struct Axes {
    time: TimeAxis,
    value: Scale,
}

/// `errors` is the running count of errors, which shows when they came.
pub(crate) fn trend(trend: &Trend, soak: &Soak, errors: Option<&Trend>) -> Markup {
    let axes = Axes::new(trend, soak);
    let description = format!("{} over time", trend.name);
    canvas::draw(WIDTH, HEIGHT, &description, |canvas| {
        for gap in &soak.gaps {
            axes.time.draw_gap(canvas, gap, TOP..BOTTOM, WASH);
        }
        axes.value.draw_y_axis(canvas, axes.time.scale, label);
        axes.draw_limits(canvas, &trend.limits);
        axes.draw_points(canvas, trend);
        if let Some(errors) = errors {
            axes.time.draw_error_markers(canvas, errors, 0.0);
        }
        axes.time.draw(canvas, BOTTOM);
    })
}

impl Axes {
    fn new(trend: &Trend, soak: &Soak) -> Self {
        let mut values = trend.limits.clone();
        for point in trend.named_points() {
            values.extend([point.min, point.max]);
        }
        if trend.is_error_count() {
            // A count gets an axis of whole numbers, even while it stays at zero.
            values.extend([0.0, 4.0]);
        }
        Self {
            time: TimeAxis::new(soak.elapsed_s),
            value: Scale::padded(Extent::of(&values), BOTTOM..TOP),
        }
    }

    fn x(&self, elapsed_s: f64) -> f64 {
        self.time.x(elapsed_s)
    }

    fn y(&self, value: f64) -> f64 {
        self.value.at(value)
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
}
