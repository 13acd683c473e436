//! One module's journal, and the history that is kept in step with it.

use std::time::{Duration, Instant};

use lcdhil_base::Result;
use lcdhil_record::RunFolder;
use lcdhil_record::journal::Journal;

use crate::entry::{JournalEntry, SoakEvent};
use crate::history::History;

const VIRTUAL_SYNC_EVERY: Duration = Duration::from_millis(500);

/// When an entry is forced on to the disk, so that it survives a power cut.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SyncPolicy {
    EveryEntry,
    /// Samples and timing checks may wait. In virtual time they come very fast, and can be made
    /// again.
    BatchSamples,
}

pub(crate) struct ModuleJournal {
    file: Journal,
    history: History,
    last_sync: Instant,
}

impl ModuleJournal {
    /// Starts a journal that holds only `first`.
    pub(crate) fn create(folder: &RunFolder, first: &JournalEntry) -> Result<()> {
        let mut file = Journal::open(&folder.journal(), 0)?;
        file.append(first)?;
        file.sync()
    }

    /// Continues the journal that `history` was read from.
    pub(crate) fn open(folder: &RunFolder, history: History) -> Result<Self> {
        Ok(Self {
            file: Journal::open(&folder.journal(), history.journal_length)?,
            history,
            last_sync: Instant::now(),
        })
    }

    pub(crate) fn history(&self) -> &History {
        &self.history
    }

    pub(crate) fn into_history(self) -> History {
        self.history
    }

    /// Nothing counts until it is in the journal.
    pub(crate) fn write(&mut self, entry: JournalEntry, policy: SyncPolicy) -> Result<()> {
        let is_routine = matches!(entry.event, SoakEvent::Sample(_) | SoakEvent::Timing(_));
        self.file.append(&entry)?;
        self.history.apply(entry);

        let sync_can_wait = is_routine
            && policy == SyncPolicy::BatchSamples
            && self.last_sync.elapsed() < VIRTUAL_SYNC_EVERY;
        if !sync_can_wait {
            self.file.sync()?;
            self.last_sync = Instant::now();
        }
        Ok(())
    }
}
