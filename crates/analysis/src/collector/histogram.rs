//! Counts of values in bins of about 4 %, which take the same memory however many there are.

use lcdhil_record::Bin;
use lcdhil_spec::Verdict;

/// Each doubling of the value is divided into 2 to this power bins.
const BIN_BITS: u32 = 4;

#[derive(Clone, Copy)]
struct RawBin {
    min: i64,
    max: i64,
    count: u64,
}

const EMPTY_BIN: RawBin = RawBin {
    min: i64::MAX,
    max: i64::MIN,
    count: 0,
};

/// Has bins for each verdict, so that no bin lies on both sides of a limit.
#[derive(Default)]
pub(super) struct Distribution {
    passed: Vec<RawBin>,
    inconclusive: Vec<RawBin>,
    failed: Vec<RawBin>,
}

impl Distribution {
    #[inline(always)]
    pub(super) fn add(&mut self, value: i64, verdict: Verdict) {
        let bins = if verdict <= Verdict::Pass {
            &mut self.passed
        } else if verdict == Verdict::Inconclusive {
            &mut self.inconclusive
        } else {
            &mut self.failed
        };
        let index = bin_index(value);
        if index >= bins.len() {
            bins.resize(index + 1, EMPTY_BIN);
        }
        let bin = &mut bins[index];
        bin.min = bin.min.min(value);
        bin.max = bin.max.max(value);
        bin.count += 1;
    }

    /// In rising order, with values divided by `unit`.
    pub(super) fn bins(&self, unit: f64) -> Vec<Bin> {
        let mut bins = Vec::new();
        for (verdict, raw_bins) in [
            (Verdict::Pass, &self.passed),
            (Verdict::Inconclusive, &self.inconclusive),
            (Verdict::Fail, &self.failed),
        ] {
            for raw in raw_bins.iter().filter(|raw| raw.count > 0) {
                bins.push(Bin {
                    min: raw.min as f64 / unit,
                    max: raw.max as f64 / unit,
                    count: raw.count,
                    verdict,
                });
            }
        }
        bins.sort_by(|a, b| a.min.total_cmp(&b.min));
        bins
    }
}

/// Like a floating-point number: an exponent, then the top bits. Negative values share bin 0.
#[inline(always)]
fn bin_index(value: i64) -> usize {
    let value = value.max(0) as u64;
    let exponent = (value | 1 << BIN_BITS).ilog2() - BIN_BITS;
    ((exponent as usize) << BIN_BITS) + (value >> exponent) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_values_share_a_bin_unless_their_verdicts_differ() {
        let mut distribution = Distribution::default();
        for (value, verdict) in [
            (-5, Verdict::Fail),
            (139_900, Verdict::Fail),
            (140_000, Verdict::Pass),
            (140_500, Verdict::Pass),
            (160_000, Verdict::Pass),
            (i64::MAX, Verdict::Pass),
        ] {
            distribution.add(value, verdict);
        }
        let bins: Vec<_> = distribution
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
