//! Counts of values in bins of about 4 %, which take the same memory however many there are.

use lcdhil_record::Bin;
use lcdhil_spec::Verdict;

const STEPS_PER_OCTAVE_LOG2: u32 = 4;
const VERDICTS: [Verdict; 3] = [Verdict::Pass, Verdict::Inconclusive, Verdict::Fail];

#[derive(Clone, Copy)]
struct Slot {
    min: i64,
    max: i64,
    count: u64,
}

/// A table for each verdict, so that no bin straddles a limit.
#[derive(Default)]
pub(crate) struct Counts([Vec<Slot>; 3]);

impl Counts {
    #[inline(always)]
    pub(crate) fn add(&mut self, value: i64, verdict: Verdict) {
        let magnitude = value.max(0) as u64 | 1 << STEPS_PER_OCTAVE_LOG2;
        let shift = magnitude.ilog2() - STEPS_PER_OCTAVE_LOG2;
        let index =
            ((shift as usize) << STEPS_PER_OCTAVE_LOG2) + ((value.max(0) as u64) >> shift) as usize;
        let slots = &mut self.0
            [usize::from(verdict > Verdict::Pass) + usize::from(verdict > Verdict::Inconclusive)];
        if index >= slots.len() {
            slots.resize(
                index + 1,
                Slot {
                    min: i64::MAX,
                    max: i64::MIN,
                    count: 0,
                },
            );
        }
        let slot = &mut slots[index];
        *slot = Slot {
            min: slot.min.min(value),
            max: slot.max.max(value),
            count: slot.count + 1,
        };
    }

    /// In rising order, with values divided by `unit`.
    pub(crate) fn bins(&self, unit: f64) -> Vec<Bin> {
        let used = self
            .0
            .iter()
            .zip(VERDICTS)
            .flat_map(|(slots, verdict)| slots.iter().map(move |slot| (slot, verdict)));
        let bin = |(slot, verdict): (&Slot, Verdict)| Bin {
            min: slot.min as f64 / unit,
            max: slot.max as f64 / unit,
            count: slot.count,
            verdict,
        };
        let mut bins: Vec<Bin> = used.filter(|(slot, _)| slot.count > 0).map(bin).collect();
        bins.sort_by(|a, b| a.min.total_cmp(&b.min));
        bins
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_values_share_a_bin_unless_their_verdicts_differ() {
        let mut counts = Counts::default();
        for (value, verdict) in [
            (-5, Verdict::Fail),
            (139_900, Verdict::Fail),
            (140_000, Verdict::Pass),
            (140_500, Verdict::Pass),
            (160_000, Verdict::Pass),
            (i64::MAX, Verdict::Pass),
        ] {
            counts.add(value, verdict);
        }
        let bins: Vec<_> = counts
            .bins(1e3)
            .iter()
            .map(|bin| (bin.min, bin.max, bin.count))
            .collect();
        assert_eq!(
            bins[..4],
            [
                (-0.005, -0.005, 1),
                (139.9, 139.9, 1),
                (140.0, 140.5, 2),
                (160.0, 160.0, 1)
            ]
        );
        assert_eq!(bins.len(), 5);
    }
}
