//! Averages that a few wild values do not move.

/// Zero if there are no values.
pub(super) fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    let mut values: Vec<f32> = values.into_iter().collect();
    if values.is_empty() {
        return 0.0;
    }
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f32::total_cmp).1
}

/// The median of positive values that each count as much as they are large, so that many tiny
/// ones do not pull it down.
pub(super) fn typical_size(values: impl IntoIterator<Item = f32>) -> f32 {
    let mut values: Vec<f32> = values.into_iter().collect();
    values.sort_by(f32::total_cmp);
    let mut rest = values.iter().sum::<f32>() / 2.0;
    for value in values {
        rest -= value;
        if rest <= 0.0 {
            return value;
        }
    }
    0.0
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mean {
    sum: f32,
    weight: f32,
}

impl Mean {
    /// A mean that stays near zero until it has more than this weight.
    pub(super) fn held_at_zero(weight: f32) -> Self {
        Self { sum: 0.0, weight }
    }

    #[inline]
    pub(super) fn add(&mut self, value: f32, weight: f32) {
        self.sum += value * weight;
        self.weight += weight;
    }

    /// Zero if nothing was added.
    pub(super) fn value(self) -> f32 {
        if self.weight > 0.0 {
            self.sum / self.weight
        } else {
            0.0
        }
    }
}
