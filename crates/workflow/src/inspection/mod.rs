//! The inspection checklist of a run: as a blank form, from a file, or item by item.

mod after_run;
mod blank;
mod session;
mod stored;
#[cfg(test)]
mod tests;

pub use after_run::{inspect_after_run, is_worth_inspecting};
pub use blank::write_blank;
pub use session::{AnswerOutcome, InspectionSession, ShownFrame};
pub use stored::{InterviewRequest, RunToInspect};
