//! Reports each failure while a qualification is under way, so that a kill cannot lose it.

use lcdhil_record::{Check, Record};
use lcdhil_spec::Verdict;

use crate::config::Config;
use crate::console::{Console, OperatorAnswer, Progress};

/// A console that passes everything on, and calls `on_failure` when one more check has failed.
pub struct FailureWatch<'a> {
    inner: &'a mut dyn Console,
    config: &'a Config,
    /// It is given the record so far, with its waivers.
    on_failure: &'a mut dyn FnMut(Record),
    failures_seen: usize,
}

impl<'a> FailureWatch<'a> {
    pub fn new(
        inner: &'a mut dyn Console,
        config: &'a Config,
        on_failure: &'a mut dyn FnMut(Record),
    ) -> Self {
        Self {
            inner,
            config,
            on_failure,
            failures_seen: 0,
        }
    }
}

impl Console for FailureWatch<'_> {
    fn progress(&mut self, progress: &Progress) {
        self.inner.progress(progress);
    }

    fn say(&mut self, text: &str) {
        self.inner.say(text);
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        self.inner.ask(question)
    }

    fn confirm(&mut self, question: &str) -> Option<OperatorAnswer> {
        self.inner.confirm(question)
    }

    fn results_so_far(&mut self, record: &Record) {
        let failures = count_failures(&record.checks);
        if failures <= self.failures_seen {
            return;
        }
        self.failures_seen = failures;
        let mut so_far = record.clone();
        self.config.apply_waivers(&mut so_far.checks);
        (self.on_failure)(so_far);
    }
}

fn count_failures(checks: &[Check]) -> usize {
    checks
        .iter()
        .filter(|check| check.verdict == Verdict::Fail)
        .count()
}
