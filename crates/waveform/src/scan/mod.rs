//! Finds the edges in a stream of raw samples.

mod vector;

use lcdhil_base::Time;

use crate::{Edge, SampleClock};
use vector::{LANE, Skipper};

/// Samples that are compared one by one after a change, since changes come in bursts.
const BURST: usize = 4;

pub struct Scanner {
    unit: usize,
    clock: SampleClock,
    /// The bits of a sample that are wanted.
    mask: u64,
    /// For each byte of a sample, the output bits that each of its values sets.
    tables: Vec<[u32; 256]>,
    skipper: Skipper,
    previous: Option<u64>,
    samples: u64,
    /// The start of a sample that the last block ended in.
    partial: Vec<u8>,
}

impl Scanner {
    /// Samples are `unit` bytes, 1 to 8. Output bit `i` is bit `sources[i]` of a sample.
    pub fn new(unit: usize, sources: &[Option<usize>], clock: SampleClock) -> Self {
        let mut tables = vec![[0; 256]; unit];
        let mut mask = 0;
        let wanted = sources
            .iter()
            .enumerate()
            .filter_map(|(bit, source)| Some((bit, (*source)?)));
        for (bit, source) in wanted.filter(|(_, source)| *source < unit * 8) {
            mask |= 1 << source;
            for (value, entry) in tables[source / 8].iter_mut().enumerate() {
                *entry |= ((value as u32 >> (source % 8)) & 1) << bit;
            }
        }
        Self {
            unit,
            clock,
            mask,
            tables,
            skipper: Skipper::best(),
            previous: None,
            samples: 0,
            partial: Vec::new(),
        }
    }

    pub fn samples(&self) -> u64 {
        self.samples
    }

    pub fn end(&self) -> Time {
        self.clock.time_of(self.samples)
    }

    pub(crate) fn is_mid_sample(&self) -> bool {
        !self.partial.is_empty()
    }

    /// Goes on from another place in the stream; the next sample is given out as an edge.
    pub(crate) fn restart_at(&mut self, sample: u64) {
        (self.samples, self.previous) = (sample, None);
    }

    /// `bytes` may start and end in the middle of a sample.
    pub fn feed(&mut self, mut bytes: &[u8], emit: &mut impl FnMut(Edge)) {
        if self.is_mid_sample() {
            let (head, rest) = bytes.split_at(bytes.len().min(self.unit - self.partial.len()));
            self.partial.extend_from_slice(head);
            if self.partial.len() < self.unit {
                return;
            }
            let sample = std::mem::take(&mut self.partial);
            self.feed(&sample, emit);
            bytes = rest;
        }
        let (whole, rest) = bytes.split_at(bytes.len() - bytes.len() % self.unit);
        match self.unit {
            1 => self.scan::<1>(whole, emit),
            2 => self.scan::<2>(whole, emit),
            3 => self.scan::<3>(whole, emit),
            4 => self.scan::<4>(whole, emit),
            5 => self.scan::<5>(whole, emit),
            6 => self.scan::<6>(whole, emit),
            7 => self.scan::<7>(whole, emit),
            _ => self.scan::<8>(whole, emit),
        }
        self.partial.extend_from_slice(rest);
    }

    fn scan<const UNIT: usize>(&mut self, bytes: &[u8], emit: &mut impl FnMut(Edge)) {
        let (samples, _) = bytes.as_chunks::<UNIT>();
        let Some(first) = samples.first() else { return };
        let mut previous = self.previous.unwrap_or(!value_of(first));
        // With no channel wanted nothing ever differs, yet the stream must open.
        if self.mask == 0 && self.previous.is_none() {
            emit(Edge::new(self.end(), 0));
        }
        let (mut index, mut quiet) = (0, 0);
        while let Some(sample) = samples.get(index) {
            let value = value_of(sample);
            if (value ^ previous) & self.mask != 0 {
                let levels = sample
                    .iter()
                    .zip(&self.tables)
                    .fold(0, |levels, (&byte, table)| {
                        levels | table[usize::from(byte)]
                    });
                emit(Edge::new(
                    self.clock.time_of(self.samples + index as u64),
                    levels,
                ));
                (previous, quiet) = (value, 0);
            }
            (index, quiet) = (index + 1, quiet + 1);
            if quiet == BURST && LANE.is_multiple_of(UNIT) {
                let same = self.skipper.same_bytes(
                    &bytes[index * UNIT..],
                    repeated::<UNIT>(previous),
                    repeated::<UNIT>(self.mask),
                );
                index += same / UNIT;
            }
        }
        self.previous = Some(previous);
        self.samples += samples.len() as u64;
    }
}

#[inline]
fn value_of<const UNIT: usize>(sample: &[u8; UNIT]) -> u64 {
    let mut bytes = [0; 8];
    bytes[..UNIT].copy_from_slice(sample);
    u64::from_le_bytes(bytes)
}

/// Fills a word with copies of a sample.
#[inline]
fn repeated<const UNIT: usize>(value: u64) -> u64 {
    (0..LANE / UNIT).fold(0, |word, copy| word | value << (copy * UNIT * 8))
}

#[cfg(test)]
mod tests {
    use super::*;
    use lcdhil_base::Hertz;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn agrees_with_a_sample_by_sample_comparison_wherever_blocks_split(
            unit in 1_usize..=8,
            runs in prop::collection::vec((any::<u64>(), 1_usize..300), 1..20),
            picks in prop::collection::vec(any::<u8>(), 1..12),
            block in 1_usize..900,
        ) {
            let sources: Vec<_> = picks.iter().map(|&pick| Some(usize::from(pick) % (unit * 8))).collect();
            let samples: Vec<u64> = runs.iter().flat_map(|&(value, length)| vec![value; length]).collect();
            let mut expected: Vec<Edge> = Vec::new();
            for (index, sample) in samples.iter().enumerate() {
                let levels = sources.iter().enumerate().map(|(bit, source)| ((sample >> source.unwrap()) as u32 & 1) << bit).sum();
                if expected.last().is_none_or(|last| last.levels != levels) {
                    expected.push(Edge::new(Time::ns(10 * index as i64), levels));
                }
            }
            let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()[..unit].to_vec()).collect();
            for skipper in [Skipper::Plain, Skipper::best()] {
                let mut scanner = Scanner { skipper, ..Scanner::new(unit, &sources, SampleClock::new(Hertz::mhz(100))) };
                let mut found = Vec::new();
                bytes.chunks(block).for_each(|block| scanner.feed(block, &mut |edge| found.push(edge)));
                prop_assert_eq!(&found, &expected);
                prop_assert_eq!(scanner.samples(), samples.len() as u64);
            }
        }
    }
}
