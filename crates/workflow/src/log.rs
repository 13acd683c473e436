//! Keeps the end of the log in memory, so that a bench fault can be stored with it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lcdhil_record::RunFolder;
use tracing::Level;

/// The folder of `doctor` stores its log under the same name as a run folder.
pub(crate) const FILE_NAME: &str = RunFolder::LOG_NAME;

const MAX_BYTES: usize = 512 << 10;
const CUT_NOTICE: &str = "[The start of this log was cut. Only its end is kept.]\n";

/// The program's `tracing` subscriber writes into it. Clones share one log.
#[derive(Clone, Default)]
pub struct BenchLog(Arc<Mutex<Recorder>>);

#[derive(Default)]
struct Recorder {
    /// The most detailed level that is kept. `None` until a test starts.
    level: Option<Level>,
    entries: VecDeque<String>,
    bytes: usize,
    was_cut: bool,
}

impl BenchLog {
    /// Whether events of this level are kept.
    pub fn listens_to(&self, level: Level) -> bool {
        self.recorder().level.is_some_and(|max| level <= max)
    }

    /// Adds one event, with its line end. The oldest events make room for it.
    pub fn push(&self, entry: &str) {
        let kept = &entry[entry.ceil_char_boundary(entry.len().saturating_sub(MAX_BYTES))..];
        let mut recorder = self.recorder();
        recorder.was_cut |= kept.len() < entry.len();
        recorder.bytes += kept.len();
        recorder.entries.push_back(kept.into());
        while recorder.bytes > MAX_BYTES
            && let Some(oldest) = recorder.entries.pop_front()
        {
            recorder.bytes -= oldest.len();
            recorder.was_cut = true;
        }
    }

    /// Empties the log, and keeps events down to `level` from here on.
    pub(crate) fn start(&self, level: Level) {
        *self.recorder() = Recorder {
            level: Some(level),
            ..Recorder::default()
        };
        // `tracing` remembers for each logging call whether anything listens to it.
        tracing::callsite::rebuild_interest_cache();
        tracing::info!("lcdhil {}", env!("CARGO_PKG_VERSION"));
    }

    pub(crate) fn text(&self) -> String {
        let recorder = self.recorder();
        let mut text = String::new();
        if recorder.was_cut {
            text += CUT_NOTICE;
        }
        for entry in &recorder.entries {
            text += entry;
        }
        text
    }

    fn recorder(&self) -> MutexGuard<'_, Recorder> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_log_keeps_its_end_and_says_that_it_was_cut() {
        let log = BenchLog::default();
        // Each entry has 8 bytes, so 65,536 of them fill the log exactly.
        for number in 0..65_536 {
            log.push(&format!("{number:07}\n"));
        }
        assert_eq!(log.text().lines().next(), Some("0000000"));

        log.push("the end\n");
        let text = log.text();
        assert_eq!(text.len(), CUT_NOTICE.len() + MAX_BYTES);
        assert!(text.starts_with(&format!("{CUT_NOTICE}0000001\n")));
        assert!(text.ends_with("0065535\nthe end\n"));
    }

    #[test]
    fn an_entry_longer_than_the_log_is_cut_between_characters() {
        let log = BenchLog::default();
        log.push(&format!("{}\n", "µ".repeat(MAX_BYTES)));
        let kept = "µ".repeat(MAX_BYTES / 2 - 1);
        assert!(log.text() == format!("{CUT_NOTICE}{kept}\n"));
    }

    #[test]
    fn a_start_empties_the_log_and_sets_its_level() {
        let log = BenchLog::default();
        assert!(!log.listens_to(Level::INFO));
        log.push("the unit before\n");
        log.start(Level::INFO);
        assert_eq!(log.text(), "");
        assert!(log.listens_to(Level::INFO));
        assert!(!log.listens_to(Level::DEBUG));
    }
}
