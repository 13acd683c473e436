//! Asks the operator of a soak for yes or no, and notes who answered.

use lcdhil_bench::{Console, OperatorAnswer, Progress};

/// Whether a person can answer questions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attendance {
    Attended,
    /// On a virtual bench, a virtual operator then says yes to each question.
    Unattended,
}

pub(super) struct SoakConsole<'a> {
    pub(super) inner: &'a mut dyn Console,
    pub(super) operator: Option<String>,
    /// The virtual operator answers.
    pub(super) is_virtual: bool,
}

impl SoakConsole<'_> {
    fn operator_name(&mut self) -> Option<String> {
        while self.operator.is_none() {
            let name = self.ask("Your name, for the record:")?;
            if !name.is_empty() {
                self.operator = Some(name);
            }
        }
        self.operator.clone()
    }
}

impl Console for SoakConsole<'_> {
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
        if self.is_virtual {
            return Some(OperatorAnswer {
                yes: true,
                by: "the virtual operator".into(),
            });
        }
        let by = self.operator_name()?;
        let yes = self.inner.ask_yes_or_no(question)?;
        Some(OperatorAnswer { yes, by })
    }
}
