//! Axes: from values to pixels, with round ticks.

use super::canvas::{Align, Canvas, MUTED, RULE};

#[derive(Clone, Copy)]
pub(super) struct Scale {
    values: (f64, f64),
    pub(super) pixels: (f64, f64),
    /// Logarithmic above this value and linear below it, so that zero has a place.
    knee: Option<f64>,
}

pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values
        .into_iter()
        .filter(|value| value.is_finite())
        .fold(None, |range: Option<(f64, f64)>, value| {
            Some(range.map_or((value, value), |(least, most)| {
                (least.min(value), most.max(value))
            }))
        })
        .unwrap_or((0.0, 1.0))
}

impl Scale {
    pub(super) fn linear((least, most): (f64, f64), pixels: (f64, f64)) -> Self {
        Self {
            values: (least, if most > least { most } else { least + 1.0 }),
            pixels,
            knee: None,
        }
    }

    /// A linear scale with room at both ends.
    pub(super) fn padded((least, most): (f64, f64), pixels: (f64, f64)) -> Self {
        let room = ((most - least) * 0.1).max(most.abs() * 0.02).max(1e-9);
        Self::linear(
            (
                if least >= 0.0 {
                    (least - room).max(0.0)
                } else {
                    least - room
                },
                most + room,
            ),
            pixels,
        )
    }

    pub(super) fn logarithmic(values: (f64, f64), pixels: (f64, f64), knee: f64) -> Self {
        Self {
            knee: Some(knee),
            ..Self::linear(values, pixels)
        }
    }

    /// Keeps a value beyond the ends at the end.
    pub(super) fn at(self, value: f64) -> f64 {
        let bend = |value: f64| self.knee.map_or(value, |knee| (value / knee).asinh());
        let share =
            (bend(value) - bend(self.values.0)) / (bend(self.values.1) - bend(self.values.0));
        self.pixels.0 + share.clamp(0.0, 1.0) * (self.pixels.1 - self.pixels.0)
    }

    /// Round values at least `apart` pixels from one another.
    pub(super) fn ticks(self, apart: f64) -> Vec<f64> {
        let (least, most) = self.values;
        let mut ticks: Vec<f64> = Vec::new();
        let candidates: Vec<f64> = if let Some(knee) = self.knee {
            [0.0]
                .into_iter()
                .chain(
                    (-3..19)
                        .map(|power| 10_f64.powi(power))
                        .filter(|&value| value >= knee / 2.0),
                )
                .collect()
        } else {
            let rough = (most - least) * apart / (self.pixels.1 - self.pixels.0).abs();
            let decade = 10_f64.powf(rough.log10().floor());
            let step = [1.0, 2.0, 5.0, 10.0]
                .map(|factor| factor * decade)
                .into_iter()
                .find(|&step| step >= rough)
                .unwrap_or(rough);
            (0..40)
                .map(|index| ((least / step).ceil() + f64::from(index)) * step)
                .collect()
        };
        for value in candidates
            .into_iter()
            .filter(|value| (least..=most + most.abs() * 1e-9).contains(value))
        {
            if ticks
                .last()
                .is_none_or(|&last| (self.at(value) - self.at(last)).abs() >= apart * 0.99)
            {
                ticks.push(value);
            }
        }
        ticks
    }

    pub(super) fn draw_below(self, canvas: &Canvas, y: f64, label: impl Fn(f64) -> String) {
        canvas.line((self.pixels.0, y), (self.pixels.1, y), MUTED);
        for value in self.ticks(48.0) {
            canvas.line((self.at(value), y), (self.at(value), y + 4.0), MUTED);
            canvas.text(
                &label(value),
                (self.at(value), y + 13.0),
                Align::Centre,
                MUTED,
            );
        }
    }

    /// Labels on the left, and rules across to the right end of `across`.
    pub(super) fn draw_beside(self, canvas: &Canvas, across: Self, label: impl Fn(f64) -> String) {
        for value in self.ticks(20.0) {
            canvas.line(
                (across.pixels.0, self.at(value)),
                (across.pixels.1, self.at(value)),
                RULE,
            );
            canvas.text(
                &label(value),
                (across.pixels.0 - 5.0, self.at(value)),
                Align::Right,
                MUTED,
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round() {
        assert_eq!(
            Scale::linear((130.0, 480.0), (0.0, 200.0)).ticks(48.0),
            [200.0, 300.0, 400.0]
        );
        assert_eq!(
            Scale::logarithmic((0.0, 2e3), (0.0, 400.0), 10.0).ticks(48.0),
            [0.0, 10.0, 100.0, 1e3]
        );
        assert_eq!(
            Scale::logarithmic((0.0, 2e3), (0.0, 400.0), 10.0).ticks(70.0),
            [0.0, 100.0, 1e3]
        );
    }
}
