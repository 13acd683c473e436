//! Averages that a few wild values do not move.

/// The value that `share` of the others are below, or 0 if there is none.
pub(crate) fn percentile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<f32> = values.into_iter().collect();
    if values.is_empty() {
        return 0.0;
    }
    let rank = ((values.len() as f32 * share) as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}

pub(crate) fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    percentile(values, 0.5)
}

/// The median of positive values that each count as much as they are large, so that many tiny
/// ones do not pull it down.
pub(crate) fn typical_size(values: impl IntoIterator<Item = f32>) -> f32 {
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
pub(crate) struct Mean {
    sum: f32,
    weight: f32,
}

impl Mean {
    /// A mean that stays near zero until it has more than this weight.
    pub(crate) fn held_at_zero(weight: f32) -> Self {
        Self { sum: 0.0, weight }
    }

    #[inline]
    pub(crate) fn add(&mut self, value: f32, weight: f32) {
        self.sum += value * weight;
        self.weight += weight;
    }

    /// Zero if nothing was added.
    pub(crate) fn value(self) -> f32 {
        if self.weight > 0.0 {
            self.sum / self.weight
        } else {
            0.0
        }
    }
}
