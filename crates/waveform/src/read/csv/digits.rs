//! Finds time stamps that lose digits as they grow.
//!
//! `%g`, `%.6E` and spreadsheets keep a fixed number of significant digits, so each decade of time is
//! rounded ten times as coarsely as the one before. The first rows then promise too much.

use lcdhil_base::Time;

/// Fewer round stamps than this after fine ones are taken for chance, or for the end of the view.
const TELLING_STAMPS: usize = 4;

/// Rounding up to this is left alone: it is lost among a logic analyser's other errors.
const HARMLESS_STEP: u64 = 1_000;

/// The stamps from one power of ten picoseconds to the next, on either side of zero.
#[derive(Clone, Copy)]
struct Decade {
    stamps: usize,
    /// The largest power of ten that divides them all.
    step: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Loss {
    /// Stamps nearer to zero than this have their digits.
    pub(super) from: Time,
    /// What the largest stamps are rounded to.
    pub(super) step: Time,
}

pub(super) struct Digits {
    decades: [Decade; 19],
    last: Option<Time>,
}

impl Digits {
    pub(super) fn new() -> Self {
        Self {
            decades: std::array::from_fn(|power| Decade {
                stamps: 0,
                step: 10_u64.pow(power as u32),
            }),
            last: None,
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, time: Time) {
        // The first row is where the view began, and need not lie on any grid.
        let is_new = self.last.replace(time).is_some_and(|last| last != time);
        let size = time.0.unsigned_abs();
        if let Some(power) = size.checked_ilog10().filter(|_| is_new) {
            let decade = &mut self.decades[power as usize];
            decade.stamps += 1;
            while decade.step > HARMLESS_STEP && !size.is_multiple_of(decade.step) {
                decade.step /= 10;
            }
        }
    }

    pub(super) fn loss(&self) -> Option<Loss> {
        let (mut finest, mut loss, mut is_told) = (u64::MAX, None::<Loss>, false);
        let mut previous_power = 0;
        for (power, decade) in (0..)
            .zip(self.decades)
            .filter(|(_, decade)| decade.stamps > 0)
        {
            let step = Time(decade.step as i64);
            // A larger stamp with more decimals shows that the round ones were chance.
            loss = match loss.filter(|loss| step >= loss.step) {
                // A few stamps may be rounder than their digits make them.
                Some(loss) => Some(Loss {
                    step: step.min(loss.step * 10_i64.pow(power - previous_power)),
                    ..loss
                }),
                None => {
                    is_told = false;
                    (decade.step > finest).then_some(Loss {
                        from: Time(10_i64.pow(power)),
                        step,
                    })
                }
            };
            is_told |= decade.stamps >= TELLING_STAMPS;
            (finest, previous_power) = (finest.min(decade.step.max(HARMLESS_STEP)), power);
        }
        loss.filter(|_| is_told)
    }
}

/// Keeps the largest decade of `stamps`, whose rounding is all alike, as a search for their grid needs.
pub(super) fn keep_one_decade(stamps: &mut Vec<Time>) {
    let decade = |time: &Time| time.0.unsigned_abs().checked_ilog10();
    let largest = stamps.iter().filter_map(decade).max();
    stamps.retain(|time| decade(time) == largest);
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
    #[case::the_first_row_is_passed_over(&[(1_010, 0, 1), (1_100, 300, 20), (100_100, 300, 20)], None)]
    #[case::before_the_trigger(&[(-200_100, 300, 20), (-2_010, 30, 20)], Some((100_000, 100)))]
    #[case::the_last_decade_counts(&[(1_010, 30, 20), (10_100, 300, 20), (101_000, 1_000, 2)], Some((10_000, 1_000)))]
    #[case::it_begins_in_a_sparse_decade(&[(1_010, 30, 20), (10_100, 0, 1), (101_000, 1_000, 4)], Some((10_000, 1_000)))]
    #[case::after_chance(&[(1_010, 30, 20), (20_000, 0, 1), (100_100, 300, 4)], Some((100_000, 100)))]
    #[case::a_round_last_row(&[(1_010, 30, 20), (10_100, 300, 20), (1_000_000, 0, 1)], Some((10_000, 10_000)))]
    #[case::no_more_is_lost(&[(1_010, 30, 20), (10_100, 300, 20), (100_100, 0, 1)], Some((10_000, 100)))]
    #[case::a_later_stamp_has_its_digits(&[(1_010, 30, 20), (10_100, 300, 20), (100_010, 0, 1)], None)]
    fn what_is_lost(#[case] runs: &[(i64, i64, i64)], #[case] expected: Option<(i64, i64)>) {
        let mut digits = Digits::new();
        let stamps = runs
            .iter()
            .flat_map(|&(first, gap, count)| (0..count).map(move |index| first + gap * index));
        stamps.for_each(|ns| digits.add(Time::ns(ns)));
        assert_eq!(
            digits.loss(),
            expected.map(|(from, step)| Loss {
                from: Time::ns(from),
                step: Time::ns(step)
            })
        );
    }

    #[test]
    fn rounding_to_a_nanosecond_is_left_alone() {
        let mut digits = Digits::new();
        let stamps = (1..20)
            .map(|index| Time(index * 7))
            .chain((1..20).map(|index| Time::ns(100 + index * 7)));
        stamps.for_each(|time| digits.add(time));
        assert_eq!(digits.loss(), None);
    }
}
