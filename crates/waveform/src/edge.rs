use std::sync::mpsc::SyncSender;

use lcdhil_base::{Error, Result, Time, Volts};

/// The state of up to 32 channels from `time` on. A stream opens with the initial state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    pub time: Time,
    pub levels: u32,
    /// Channels that are neither high nor low: `x`, `z`, or between the thresholds.
    /// Their bit in `levels` is clear.
    pub unknown: u32,
}

impl Edge {
    pub const fn new(time: Time, levels: u32) -> Self {
        Self {
            time,
            levels,
            unknown: 0,
        }
    }

    /// The channels whose state differs.
    #[inline]
    pub fn changes_from(&self, earlier: &Self) -> u32 {
        (self.levels ^ earlier.levels) | (self.unknown ^ earlier.unknown)
    }

    /// Sets the channels in `mask`; `None` is unknown.
    #[inline]
    pub(crate) fn set(&mut self, mask: u32, level: Option<bool>) {
        self.levels = (self.levels & !mask) | if level == Some(true) { mask } else { 0 };
        self.unknown = (self.unknown & !mask) | if level.is_none() { mask } else { 0 };
    }
}

/// The level of a voltage, given VIL and VIH.
#[inline]
pub(crate) fn slice(volts: f64, (low, high): (Volts, Volts)) -> Option<bool> {
    if volts >= high.0 {
        Some(true)
    } else {
        (volts <= low.0).then_some(false)
    }
}

pub(crate) const BATCH: usize = 8192;

/// Collects a reader's edges, drops those that change nothing, and sends them on in batches.
pub(crate) struct Batcher {
    batch: Vec<Edge>,
    last: Option<Edge>,
    receiver: SyncSender<Vec<Edge>>,
    abandoned: bool,
}

impl Batcher {
    pub(crate) fn new(receiver: SyncSender<Vec<Edge>>) -> Self {
        Self {
            batch: Vec::with_capacity(BATCH),
            last: None,
            receiver,
            abandoned: false,
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, edge: Edge) {
        if self.last.is_some_and(|last| edge.changes_from(&last) == 0) {
            return;
        }
        self.last = Some(edge);
        self.batch.push(edge);
        if self.batch.len() == BATCH {
            self.flush();
        }
    }

    pub(crate) fn flush(&mut self) {
        let batch = std::mem::replace(&mut self.batch, Vec::with_capacity(BATCH));
        self.abandoned |= self.receiver.send(batch).is_err();
    }

    /// Readers call this between blocks, so that they stop once nobody listens.
    pub(crate) fn still_wanted(&self) -> Result<()> {
        if self.abandoned {
            Err(Error::input("reading was stopped", ""))
        } else {
            Ok(())
        }
    }
}
