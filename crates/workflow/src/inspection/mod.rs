//! The inspection checklist of a run: as a blank form, from a file, by groups, or item by item.

mod after_run;
mod blank;
mod first_units;
mod group;
mod player;
mod session;
mod stored;
#[cfg(test)]
mod tests;
mod walk;

pub use after_run::{inspect_after_run, is_worth_inspecting};
pub use blank::write_blank;
pub use first_units::Measuring;
pub use group::{Criterion, DefectChange};
pub use player::PatternPlayer;
pub use session::{AnswerOutcome, InspectionSession, ShownFrame};
pub use stored::{InterviewRequest, RunToInspect};
pub use walk::{GroupOutcome, GroupSummary, GroupWalk};
