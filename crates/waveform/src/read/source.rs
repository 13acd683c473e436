//! What the reader of every format gives: a description of the file, and then its edges.

use std::sync::mpsc::SyncSender;

use lcdhil_base::{Error, Result, Time};

use crate::channel::Selection;
use crate::edge::Edge;
use crate::info::Info;

pub(super) const BATCH_EDGES: usize = 8192;

/// A file whose header has been read.
pub(crate) struct Opened {
    pub(crate) info: Info,
    pub(crate) source: Box<dyn Source>,
}

/// The samples of an opened file.
pub(crate) trait Source: Send {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<EndOfCapture>;
}

pub(crate) struct EndOfCapture {
    pub(crate) end: Time,
    /// Of the whole file.
    pub(crate) sha256: String,
}

/// Collects a reader's edges, drops those that change nothing, and sends them on in batches.
pub(crate) struct Batcher {
    batch: Vec<Edge>,
    last: Option<Edge>,
    sender: SyncSender<Vec<Edge>>,
    abandoned: bool,
}

impl Batcher {
    pub(crate) fn new(sender: SyncSender<Vec<Edge>>) -> Self {
        Self {
            batch: Vec::with_capacity(BATCH_EDGES),
            last: None,
            sender,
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
        if self.batch.len() == BATCH_EDGES {
            self.flush();
        }
    }

    pub(crate) fn flush(&mut self) {
        let batch = std::mem::replace(&mut self.batch, Vec::with_capacity(BATCH_EDGES));
        self.abandoned |= self.sender.send(batch).is_err();
    }

    /// Readers call this between blocks, so that they stop once nobody listens.
    pub(crate) fn still_wanted(&self) -> Result<()> {
        if self.abandoned {
            Err(Error::cancelled())
        } else {
            Ok(())
        }
    }
}
