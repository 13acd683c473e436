//! The person, or the CI job, that a test talks to.

use lcdhil_record::Record;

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

    /// Asks for yes or no. `None` where nobody is there to answer.
    fn confirm(&mut self, _question: &str) -> Option<OperatorAnswer> {
        None
    }

    /// Called often while a qualification is under way. The record has no verdict yet.
    fn results_so_far(&mut self, _record: &Record) {}
}
