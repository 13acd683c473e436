//! Finds time stamps that lose digits as they grow.
//!
//! `%g`, `%.6E` and spreadsheets keep a fixed number of significant digits, so each decade of
//! time is rounded ten times as coarsely as the one before. The first rows then promise too much.

use lcdhil_base::Time;

use crate::clock::SampleClock;

/// Fewer round stamps than this after fine ones are taken for chance, or for the end of the view.
const MIN_STAMPS_TO_SHOW_LOSS: usize = 4;

/// Rounding up to this is left alone: it is lost among a logic analyser's other errors.
const MAX_HARMLESS_STEP_PS: u64 = 1_000;

/// A `Time` has up to this many digits.
const DECADES: usize = 19;

/// The stamps from one power of ten picoseconds to the next, on either side of zero.
#[derive(Clone, Copy)]
struct Decade {
    stamps: usize,
    /// The largest power of ten that divides them all.
    step: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct DigitLoss {
    /// Stamps nearer to zero than this have their digits.
    pub(super) from: Time,
    /// What the largest stamps are rounded to.
    pub(super) step: Time,
}

/// Counts how many digits the stamps of each decade use.
pub(super) struct DigitCounter {
    decades: [Decade; DECADES],
    last: Option<Time>,
    /// Where the stamps are sample numbers. Each sample is then counted as one harmless step.
    sample_clock: Option<SampleClock>,
}

impl DigitCounter {
    pub(super) fn new() -> Self {
        Self {
            decades: std::array::from_fn(|power| Decade {
                stamps: 0,
                step: 10_u64.pow(power as u32),
            }),
            last: None,
            sample_clock: None,
        }
    }

    pub(super) fn of_sample_numbers(clock: SampleClock) -> Self {
        Self {
            sample_clock: Some(clock),
            ..Self::new()
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, time: Time) {
        // The first row is where the view began, and need not lie on any grid.
        let is_new = self.last.replace(time).is_some_and(|last| last != time);
        let size = match self.sample_clock {
            Some(clock) => clock
                .nearest_sample(time)
                .saturating_mul(MAX_HARMLESS_STEP_PS),
            None => time.0.unsigned_abs(),
        };
        if is_new
            && let Some(power) = size.checked_ilog10()
            && let Some(decade) = self.decades.get_mut(power as usize)
        {
            decade.stamps += 1;
            while decade.step > MAX_HARMLESS_STEP_PS && !size.is_multiple_of(decade.step) {
                decade.step /= 10;
            }
        }
    }

    pub(super) fn loss(&self) -> Option<DigitLoss> {
        let loss = self.loss_as_counted()?;
        let Some(clock) = self.sample_clock else {
            return Some(loss);
        };
        Some(DigitLoss {
            from: clock.time_of(loss.from.0 as u64 / MAX_HARMLESS_STEP_PS),
            step: clock.time_of(loss.step.0 as u64 / MAX_HARMLESS_STEP_PS),
        })
    }

    fn loss_as_counted(&self) -> Option<DigitLoss> {
        let mut loss: Option<DigitLoss> = None;
        let mut has_enough_stamps = false;
        let mut finest_step = u64::MAX;
        let mut previous_power = 0;
        for (power, decade) in (0..).zip(self.decades) {
            if decade.stamps == 0 {
                continue;
            }
            let step = Time(decade.step as i64);
            if let Some(loss) = &mut loss
                && step >= loss.step
            {
                // A few stamps may be rounder than their digits make them.
                loss.step = step.min(loss.step * 10_i64.pow(power - previous_power));
            } else {
                // A larger stamp with more decimals shows that any round ones were chance.
                has_enough_stamps = false;
                loss = if decade.step > finest_step {
                    Some(DigitLoss {
                        from: Time(10_i64.pow(power)),
                        step,
                    })
                } else {
                    None
                };
            }
            has_enough_stamps |= decade.stamps >= MIN_STAMPS_TO_SHOW_LOSS;
            finest_step = finest_step.min(decade.step.max(MAX_HARMLESS_STEP_PS));
            previous_power = power;
        }
        if has_enough_stamps { loss } else { None }
    }
}

/// Keeps the largest decade of `stamps`. A search for their grid needs them all rounded alike.
pub(super) fn keep_one_decade(stamps: &mut Vec<Time>) {
    let largest = stamps.iter().filter_map(decade_of).max();
    stamps.retain(|time| decade_of(time) == largest);
}

fn decade_of(time: &Time) -> Option<u32> {
    time.0.unsigned_abs().checked_ilog10()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    /// Each run is `(first stamp, gap, count)` in ns.
    #[rstest]
    #[case::the_same_decimals_throughout(&[(1_010, 30, 20), (100_010, 30, 20)], None)]
    #[case::round_throughout(&[(1_100, 300, 20), (100_100, 300, 20)], None)]
    #[case(&[(1_010, 30, 20), (100_100, 300, 4)], Some((100_000, 100)))]
    #[case::too_few_to_tell(&[(1_010, 30, 20), (100_100, 300, 3)], None)]
    #[case::repeats_are_one_stamp(&[(1_010, 30, 20), (100_100, 0, 30)], None)]
    #[case::the_first_row_is_passed_over(
        &[(1_010, 0, 1), (1_100, 300, 20), (100_100, 300, 20)],
        None
    )]
    #[case::before_the_trigger(&[(-200_100, 300, 20), (-2_010, 30, 20)], Some((100_000, 100)))]
    #[case::the_last_decade_counts(
        &[(1_010, 30, 20), (10_100, 300, 20), (101_000, 1_000, 2)],
        Some((10_000, 1_000))
    )]
    #[case::it_begins_in_a_sparse_decade(
        &[(1_010, 30, 20), (10_100, 0, 1), (101_000, 1_000, 4)],
        Some((10_000, 1_000))
    )]
    #[case::after_chance(
        &[(1_010, 30, 20), (20_000, 0, 1), (100_100, 300, 4)],
        Some((100_000, 100))
    )]
    #[case::a_round_last_row(
        &[(1_010, 30, 20), (10_100, 300, 20), (1_000_000, 0, 1)],
        Some((10_000, 10_000))
    )]
    #[case::no_more_is_lost(
        &[(1_010, 30, 20), (10_100, 300, 20), (100_100, 0, 1)],
        Some((10_000, 100))
    )]
    #[case::a_later_stamp_has_its_digits(
        &[(1_010, 30, 20), (10_100, 300, 20), (100_010, 0, 1)],
        None
    )]
    fn what_is_lost(#[case] runs: &[(i64, i64, i64)], #[case] expected: Option<(i64, i64)>) {
        let mut digits = DigitCounter::new();
        for &(first, gap, count) in runs {
            for index in 0..count {
                digits.add(Time::ns(first + gap * index));
            }
        }
        assert_eq!(
            digits.loss(),
            expected.map(|(from, step)| DigitLoss {
                from: Time::ns(from),
                step: Time::ns(step)
            })
        );
    }

    #[test]
    fn rounding_to_a_nanosecond_is_left_alone() {
        let mut digits = DigitCounter::new();
        for index in 1..20 {
            digits.add(Time(index * 7));
        }
        for index in 1..20 {
            digits.add(Time::ns(100 + index * 7));
        }
        assert_eq!(digits.loss(), None);
    }
}
