//! The person, or the CI job, that a test talks to.

use lcdhil_base::choose;
use lcdhil_record::Record;

const ANSWERS: [(&str, bool); 4] = [("y", true), ("yes", true), ("n", false), ("no", false)];

/// `None` if `typed` is neither.
pub fn yes_or_no(typed: &str) -> Option<bool> {
    choose("answer", typed, ANSWERS).ok()
}

/// How far a test has come.
pub struct Progress<'a> {
    /// What is being done. It stays the same for a whole step or phase.
    pub activity: &'a str,
    /// Figures that change while it is done, such as the time left.
    pub detail: Option<String>,
    /// `done` and `total` both count steps, or both count seconds.
    pub done: u64,
    pub total: u64,
}

pub struct OperatorAnswer {
    pub yes: bool,
    /// The operator's name.
    pub by: String,
}

pub trait Console {
    fn progress(&mut self, progress: &Progress);

    fn say(&mut self, text: &str);

    /// `None` where nobody is there to answer.
    fn ask(&mut self, question: &str) -> Option<String>;

    /// `None` where nobody is there to answer.
    fn ask_yes_or_no(&mut self, question: &str) -> Option<bool> {
        loop {
            if let Some(yes) = yes_or_no(&self.ask(&format!("{question} [y/n]"))?) {
                return Some(yes);
            }
        }
    }

    /// Asks for yes or no, and says who answered. `None` where nobody is there to answer.
    fn confirm(&mut self, _question: &str) -> Option<OperatorAnswer> {
        None
    }

    /// Called often while a qualification is under way. The record has no verdict yet.
    fn results_so_far(&mut self, _record: &Record) {}
}
