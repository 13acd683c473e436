//! Axes: from values to pixels, with round ticks.

use std::ops::{Range, RangeInclusive};

use super::canvas::{Align, Canvas, MUTED, RULE};

/// The smallest distance between ticks, in pixels, that leaves room for their labels.
const X_TICK_SPACING: f64 = 48.0;
const Y_TICK_SPACING: f64 = 20.0;
const TICK_LENGTH: f64 = 4.0;
/// From a horizontal axis down to the middle of its labels.
pub(super) const LABEL_OFFSET: f64 = 13.0;

const MAX_LINEAR_TICKS: u32 = 40;
/// The powers of ten that a logarithmic scale may mark.
const TICK_POWERS: RangeInclusive<i32> = -3..=18;

/// The lowest and the highest of some values.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) min: f64,
    pub(super) max: f64,
}

impl Extent {
    pub(super) fn new(min: f64, max: f64) -> Self {
        Self { min, max }
    }

    /// Of the finite values. It is 0 to 1 if there are none.
    pub(super) fn of(values: &[f64]) -> Self {
        let mut extent = Self::new(f64::INFINITY, f64::NEG_INFINITY);
        for &value in values {
            if value.is_finite() {
                extent.min = extent.min.min(value);
                extent.max = extent.max.max(value);
            }
        }
        if extent.min > extent.max {
            return Self::new(0.0, 1.0);
        }
        extent
    }

    pub(super) fn width(self) -> f64 {
        self.max - self.min
    }
}

#[derive(Clone, Copy)]
pub(super) struct Scale {
    values: Extent,
    /// The pixel of the lowest value. On a vertical axis that is the bottom.
    start: f64,
    /// The pixel of the highest value.
    end: f64,
    /// Logarithmic above this value and linear below it, so that zero has a place.
    knee: Option<f64>,
}

impl Scale {
    pub(super) fn linear(values: Extent, pixels: Range<f64>) -> Self {
        let max = if values.max > values.min {
            values.max
        } else {
            values.min + 1.0
        };
        Self {
            values: Extent::new(values.min, max),
            start: pixels.start,
            end: pixels.end,
            knee: None,
        }
    }

    /// A linear scale with room at both ends. It goes below zero only if the values do.
    pub(super) fn padded(values: Extent, pixels: Range<f64>) -> Self {
        // A tenth of the width, but some room even if all the values are the same.
        let room = (values.width() * 0.1)
            .max(values.max.abs() * 0.02)
            .max(1e-9);
        let mut padded = Extent::new(values.min - room, values.max + room);
        if values.min >= 0.0 {
            padded.min = padded.min.max(0.0);
        }
        Self::linear(padded, pixels)
    }

    pub(super) fn logarithmic(values: Extent, pixels: Range<f64>, knee: f64) -> Self {
        Self {
            knee: Some(knee),
            ..Self::linear(values, pixels)
        }
    }

    /// The pixel of a value. A value beyond an end is put at that end.
    pub(super) fn at(self, value: f64) -> f64 {
        let min = self.straightened(self.values.min);
        let max = self.straightened(self.values.max);
        let share = (self.straightened(value) - min) / (max - min);
        self.start + share.clamp(0.0, 1.0) * (self.end - self.start)
    }

    /// A number that grows in proportion to the distance along the axis.
    fn straightened(self, value: f64) -> f64 {
        match self.knee {
            Some(knee) => (value / knee).asinh(),
            None => value,
        }
    }

    /// Round values that are at least `spacing` pixels from one another.
    fn ticks(self, spacing: f64) -> Vec<f64> {
        let candidates = match self.knee {
            Some(knee) => zero_and_powers_of_ten(knee),
            None => self.multiples_of_a_round_step(spacing),
        };
        // Both limits allow for rounding errors.
        let on_axis = self.values.min..=self.values.max + self.values.max.abs() * 1e-9;
        let min_distance = spacing * 0.99;

        let mut ticks: Vec<f64> = Vec::new();
        for value in candidates {
            let has_room = match ticks.last() {
                Some(&last) => (self.at(value) - self.at(last)).abs() >= min_distance,
                None => true,
            };
            if on_axis.contains(&value) && has_room {
                ticks.push(value);
            }
        }
        ticks
    }

    fn multiples_of_a_round_step(self, spacing: f64) -> Vec<f64> {
        let step = round_up(self.values.width() * spacing / (self.end - self.start).abs());
        let first = (self.values.min / step).ceil();
        (0..MAX_LINEAR_TICKS)
            .map(|index| (first + f64::from(index)) * step)
            .collect()
    }

    /// Draws this as a horizontal axis at `y`, with its labels below.
    pub(super) fn draw_x_axis(self, canvas: &Canvas, y: f64, label: impl Fn(f64) -> String) {
        canvas.line((self.start, y), (self.end, y), MUTED);
        for value in self.ticks(X_TICK_SPACING) {
            let x = self.at(value);
            canvas.line((x, y), (x, y + TICK_LENGTH), MUTED);
            canvas.text(&label(value), (x, y + LABEL_OFFSET), Align::Centre, MUTED);
        }
    }

    /// Draws this as a vertical axis: labels on the left, and grid lines as long as `x_axis`.
    pub(super) fn draw_y_axis(self, canvas: &Canvas, x_axis: Self, label: impl Fn(f64) -> String) {
        for value in self.ticks(Y_TICK_SPACING) {
            let y = self.at(value);
            canvas.line((x_axis.start, y), (x_axis.end, y), RULE);
            canvas.text(&label(value), (x_axis.start - 5.0, y), Align::Right, MUTED);
        }
    }
}

fn zero_and_powers_of_ten(knee: f64) -> Vec<f64> {
    let mut values = vec![0.0];
    for power in TICK_POWERS {
        let value = 10_f64.powi(power);
        if value >= knee / 2.0 {
            values.push(value);
        }
    }
    values
}

/// Rounds up to 1, 2 or 5 times a power of ten.
fn round_up(step: f64) -> f64 {
    let decade = 10_f64.powf(step.log10().floor());
    for factor in [1.0, 2.0, 5.0, 10.0] {
        if factor * decade >= step {
            return factor * decade;
        }
    }
    step
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round() {
        let linear = Scale::linear(Extent::new(130.0, 480.0), 0.0..200.0);
        assert_eq!(linear.ticks(48.0), [200.0, 300.0, 400.0]);

        let logarithmic = Scale::logarithmic(Extent::new(0.0, 2e3), 0.0..400.0, 10.0);
        assert_eq!(logarithmic.ticks(48.0), [0.0, 10.0, 100.0, 1e3]);
        assert_eq!(logarithmic.ticks(70.0), [0.0, 100.0, 1e3]);
    }
}
