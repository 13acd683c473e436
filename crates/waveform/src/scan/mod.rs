//! Finds the edges in a stream of raw samples.

mod vector;

use lcdhil_base::Time;

use crate::clock::SampleClock;
use crate::edge::Edge;
use vector::{LANE, Skipper};

/// Samples that are compared one by one after a change, since changes come in bursts.
const BURST: usize = 4;

pub struct Scanner {
    sample_bytes: usize,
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
    /// `sample_bytes` is 1 to 8. Output bit `i` is bit `sources[i]` of a sample.
    pub fn new(sample_bytes: usize, sources: &[Option<usize>], clock: SampleClock) -> Self {
        let mut tables = vec![[0; 256]; sample_bytes];
        let mut mask = 0;
        for (bit, &source) in sources.iter().enumerate() {
            let Some(source) = source else { continue };
            if source >= sample_bytes * 8 {
                continue;
            }
            mask |= 1 << source;
            for (value, entry) in tables[source / 8].iter_mut().enumerate() {
                *entry |= ((value as u32 >> (source % 8)) & 1) << bit;
            }
        }
        Self {
            sample_bytes,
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

    /// Continues from another place in the stream; the next sample is given out as an edge.
    pub(crate) fn restart_at(&mut self, sample: u64) {
        self.samples = sample;
        self.previous = None;
    }

    /// `bytes` may start and end in the middle of a sample.
    pub fn feed(&mut self, mut bytes: &[u8], emit: &mut impl FnMut(Edge)) {
        if self.is_mid_sample() {
            let (head, rest) =
                bytes.split_at(bytes.len().min(self.sample_bytes - self.partial.len()));
            self.partial.extend_from_slice(head);
            if self.partial.len() < self.sample_bytes {
                return;
            }
            let sample = std::mem::take(&mut self.partial);
            self.feed(&sample, emit);
            bytes = rest;
        }
        let (whole, rest) = bytes.split_at(bytes.len() - bytes.len() % self.sample_bytes);
        match self.sample_bytes {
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

    fn scan<const BYTES: usize>(&mut self, bytes: &[u8], emit: &mut impl FnMut(Edge)) {
        let (samples, _) = bytes.as_chunks::<BYTES>();
        let Some(first) = samples.first() else { return };
        // The first sample of a stream must count as a change.
        let mut previous = self.previous.unwrap_or(!value_of(first));
        // With no channel wanted nothing ever differs, yet the stream must open.
        if self.mask == 0 && self.previous.is_none() {
            emit(Edge::new(self.end(), 0));
        }
        let mut index = 0;
        let mut since_change = 0;
        while let Some(sample) = samples.get(index) {
            let value = value_of(sample);
            if (value ^ previous) & self.mask != 0 {
                let time = self.clock.time_of(self.samples + index as u64);
                emit(Edge::new(time, self.levels_of(sample)));
                previous = value;
                since_change = 0;
            }
            index += 1;
            since_change += 1;
            if since_change == BURST && LANE.is_multiple_of(BYTES) {
                let same = self.skipper.same_bytes(
                    &bytes[index * BYTES..],
                    repeated::<BYTES>(previous),
                    repeated::<BYTES>(self.mask),
                );
                index += same / BYTES;
            }
        }
        self.previous = Some(previous);
        self.samples += samples.len() as u64;
    }

    #[inline(always)]
    fn levels_of<const BYTES: usize>(&self, sample: &[u8; BYTES]) -> u32 {
        let mut levels = 0;
        for (&byte, table) in sample.iter().zip(&self.tables) {
            levels |= table[usize::from(byte)];
        }
        levels
    }
}

#[inline]
fn value_of<const BYTES: usize>(sample: &[u8; BYTES]) -> u64 {
    let mut bytes = [0; 8];
    bytes[..BYTES].copy_from_slice(sample);
    u64::from_le_bytes(bytes)
}

/// Fills a word with copies of a sample.
#[inline]
fn repeated<const BYTES: usize>(value: u64) -> u64 {
    let mut word = 0;
    for copy in 0..LANE / BYTES {
        word |= value << (copy * BYTES * 8);
    }
    word
}

#[cfg(test)]
mod tests;
