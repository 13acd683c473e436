//! The phases that need an answer from the operator.

use lcdhil_base::Error;
use lcdhil_bench::OperatorAnswer;
use lcdhil_record::soak::Confirmation;

use super::SoakRunner;
use super::unit::UnitIndex;
use crate::entry::SoakEvent;
use crate::error::SoakError;

impl SoakRunner<'_> {
    /// The test goes no further until the answer is yes.
    pub(super) fn instruct_operator(&mut self, text: &str) -> Result<(), SoakError> {
        match self.console.confirm(format!("{text} Done?").trim()) {
            Some(answer) if answer.yes => self.write_answer(self.in_phase(), text, answer),
            _ => Err(self.stop_for_operator(text)),
        }
    }

    /// A stress is applied to a whole rack at once.
    pub(super) fn confirm_with_operator(&mut self, text: &str) -> Result<(), SoakError> {
        let answer = self.take_any_answer(text, &format!("{text} Was this done as stated?"))?;
        self.write_answer(self.in_phase(), text, answer)
    }

    /// Asks about the module whose turn it is.
    pub(super) fn ask_operator(&mut self, question: &str) -> Result<(), SoakError> {
        let prompt = format!("{}{}", self.unit().label(), question.trim());
        let answer = self.take_any_answer(question, &prompt)?;
        self.write_answer(vec![self.turn], question, answer)
    }

    /// The operator sees `prompt`, and the journal keeps `text`.
    fn take_any_answer(&mut self, text: &str, prompt: &str) -> Result<OperatorAnswer, SoakError> {
        match self.console.confirm(prompt.trim()) {
            Some(answer) => Ok(answer),
            None => Err(self.stop_for_operator(text)),
        }
    }

    fn write_answer(
        &mut self,
        indices: Vec<UnitIndex>,
        text: &str,
        answer: OperatorAnswer,
    ) -> Result<(), SoakError> {
        let event = SoakEvent::Confirmed(Confirmation {
            text: text.into(),
            yes: answer.yes,
            by: answer.by,
            at: self.clock.wall(),
        });
        self.write_to_each(indices, &event)
    }

    fn stop_for_operator(&mut self, text: &str) -> SoakError {
        self.console.say(&format!(
            "The test needs the operator, so resume it in a terminal. {text}"
        ));
        Error::cancelled().into()
    }
}
