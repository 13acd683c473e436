//! Merges the edges of several channels in order of time.
//!
//! Streams are merged in pairs, and the busiest last, so that most edges pass through few merges.

use std::cmp::Reverse;

use lcdhil_base::Result;

use super::runs::{Change, EdgeReader};

/// A merge gives up to this many changes at a time.
const MERGED_CHANGES: usize = 1024;

pub(super) struct ChangeStream<'a> {
    source: ChangeSource<'a>,
    /// The size of its channels' files, which says how busy it is.
    bytes: u64,
    changes: Vec<Change>,
    taken: usize,
}

enum ChangeSource<'a> {
    Channel(Box<EdgeReader<'a>>),
    Pair(Box<[ChangeStream<'a>; 2]>),
}

impl<'a> ChangeStream<'a> {
    /// `None` if there is no reader.
    pub(super) fn of(readers: Vec<EdgeReader<'a>>) -> Option<Self> {
        let mut streams = Vec::new();
        for reader in readers {
            let bytes = reader.file_bytes;
            streams.push(Self::new(ChangeSource::Channel(Box::new(reader)), bytes));
        }
        loop {
            streams.sort_by_key(|stream| Reverse(stream.bytes));
            let quietest = streams.pop()?;
            let Some(next) = streams.pop() else {
                return Some(quietest);
            };
            let bytes = quietest.bytes + next.bytes;
            let pair = ChangeSource::Pair(Box::new([quietest, next]));
            streams.push(Self::new(pair, bytes));
        }
    }

    fn new(source: ChangeSource<'a>, bytes: u64) -> Self {
        Self {
            source,
            bytes,
            changes: Vec::new(),
            taken: 0,
        }
    }

    /// At least one change. The last of a stream is at `END`, and it is given again and again.
    pub(super) fn next_changes(&mut self) -> Result<&[Change]> {
        self.refill()?;
        let first = std::mem::replace(&mut self.taken, self.changes.len());
        Ok(&self.changes[first..])
    }

    /// Where the shortest channel ends. It is known once the stream has reached `END`.
    pub(super) fn first_end(&self) -> u64 {
        match &self.source {
            ChangeSource::Channel(reader) => reader.end(),
            ChangeSource::Pair(pair) => pair[0].first_end().min(pair[1].first_end()),
        }
    }

    fn refill(&mut self) -> Result<()> {
        if self.taken < self.changes.len() {
            return Ok(());
        }
        self.changes.clear();
        self.taken = 0;
        match &mut self.source {
            ChangeSource::Channel(reader) => reader.read_changes(&mut self.changes),
            ChangeSource::Pair(pair) => {
                let [left, right] = &mut **pair;
                left.refill()?;
                right.refill()?;
                merge(left, right, &mut self.changes);
                Ok(())
            }
        }
    }
}

/// Stops when either side has nothing buffered. Changes in one sample become one.
fn merge(left: &mut ChangeStream, right: &mut ChangeStream, merged: &mut Vec<Change>) {
    let mut left_index = left.taken;
    let mut right_index = right.taken;
    while merged.len() < MERGED_CHANGES
        && let Some(&from_left) = left.changes.get(left_index)
        && let Some(&from_right) = right.changes.get(right_index)
    {
        // Which side is next follows no pattern, so it multiplies and does not branch.
        let takes_left = from_left.sample <= from_right.sample;
        let takes_right = from_right.sample <= from_left.sample;
        merged.push(Change {
            sample: from_left.sample.min(from_right.sample),
            bits: (from_left.bits * u32::from(takes_left))
                | (from_right.bits * u32::from(takes_right)),
        });
        left_index += usize::from(takes_left);
        right_index += usize::from(takes_right);
    }
    left.taken = left_index;
    right.taken = right_index;
}
