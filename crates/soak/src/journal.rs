//! One module's journal, and the history that is kept in step with it.

use std::time::{Duration, Instant};

use lcdhil_base::Result;
use lcdhil_record::journal::Journal;
use lcdhil_record::{Record, RunFolder};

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

/// Stores a record in the soak's folder.
pub(crate) type SaveRecord<'a> = &'a mut dyn FnMut(&Record) -> Result<()>;

pub(crate) struct ModuleJournal<'a> {
    file: Journal,
    history: History,
    last_sync: Instant,
    save: SaveRecord<'a>,
    /// Whether the stored record shows a failure.
    failure_is_saved: bool,
    end_is_saved: bool,
}

impl<'a> ModuleJournal<'a> {
    /// Starts a journal that holds only `first`.
    pub(crate) fn create(folder: &RunFolder, first: &JournalEntry) -> Result<()> {
        let mut file = Journal::open(&folder.journal(), 0)?;
        file.append(first)?;
        file.sync()
    }

    /// Continues the journal that `history` was read from.
    pub(crate) fn open(folder: &RunFolder, history: History, save: SaveRecord<'a>) -> Result<Self> {
        Ok(Self {
            file: Journal::open(&folder.journal(), history.journal_length)?,
            failure_is_saved: history.has_failure(),
            end_is_saved: history.is_finished(),
            history,
            last_sync: Instant::now(),
            save,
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
        self.save_first_failure();
        Ok(())
    }

    pub(crate) fn save_record(&mut self) -> Result<()> {
        (self.save)(&self.history.record())?;
        self.end_is_saved = self.history.is_finished();
        Ok(())
    }

    pub(crate) fn has_unsaved_end(&self) -> bool {
        self.history.is_finished() && !self.end_is_saved
    }

    /// So that the record of a killed soak shows that the module failed.
    fn save_first_failure(&mut self) {
        if self.failure_is_saved || self.history.is_finished() || !self.history.has_failure() {
            return;
        }
        self.failure_is_saved = true;
        // The journal has the failure, so the soak can continue.
        if let Err(error) = self.save_record() {
            tracing::info!("the failure is not in the record yet: {error}");
        }
    }
}
