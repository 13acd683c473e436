//! Puts an inspection on the page, and passes the operator's replies to it.

use lcdhil_base::Result;
use lcdhil_quality::how_to_answer;
use lcdhil_spec::checklist::Item;
use lcdhil_workflow::inspection::{AnswerOutcome, InspectionSession};

use crate::operator::{Operator, Reply};
use crate::shared::Shared;
use crate::view::{FrameView, ItemView};

pub(crate) struct ChecklistDialogue<'a> {
    pub(crate) shared: &'a Shared,
    pub(crate) operator: &'a Operator<'a>,
    pub(crate) operator_name: &'a str,
    /// How the answer to the item before was judged.
    pub(crate) last_outcome: Option<String>,
}

enum Next {
    Show,
    Stop,
}

impl ChecklistDialogue<'_> {
    /// Returns when no item is open, or when the operator stops.
    pub(crate) fn run(&mut self, session: &mut InspectionSession) -> Result<()> {
        while let Some(item) = session.item() {
            self.show(session, item)?;
            if let Next::Stop = self.take_reply(session)? {
                break;
            }
        }
        Ok(())
    }

    fn show(&self, session: &mut InspectionSession, item: &Item) -> Result<()> {
        let rom = session.profile().glass.rom;
        let frame = session.show_frame()?.map(|shown| FrameView {
            title: shown.frame.title.clone(),
            svg: lcdhil_report::dot_matrix(&shown.frame.picture, rom).into_string(),
            number: shown.number,
            count: shown.count,
        });
        self.shared.view().show_item(ItemView {
            id: item.id.clone(),
            group: item.group.clone(),
            text: item.text.clone(),
            hint: how_to_answer(item),
            earlier: earlier_answer(session, item),
            answered: session.answered_count(),
            count: session.item_count(),
            last: self.last_outcome.clone(),
            frame,
        });
        Ok(())
    }

    /// Waits for a reply that changes what the page shows.
    fn take_reply(&mut self, session: &mut InspectionSession) -> Result<Next> {
        while let Some(reply) = self.operator.next_reply() {
            match reply {
                Reply::MoveFrames(step) => session.move_frames(step),
                Reply::MoveItems(step) => {
                    session.move_items(step);
                    self.last_outcome = None;
                }
                Reply::Answer { text, remark } => {
                    let judged = match session.answer(&text, &remark, self.operator_name)? {
                        AnswerOutcome::Saved(judged) => judged,
                        AnswerOutcome::Refused(error) => {
                            self.operator.show_problem(error.to_string());
                            continue;
                        }
                    };
                    let outcome = format!("{} {}", judged.label(), judged.finding);
                    self.last_outcome = Some(format!("Item {}: {outcome}", judged.id));
                    session.go_to_open_item();
                }
            }
            return Ok(Next::Show);
        }
        Ok(Next::Stop)
    }
}

fn earlier_answer(session: &InspectionSession, item: &Item) -> Option<String> {
    let result = session.result_of(item)?;
    let answer = result.answers.last()?;
    Some(format!("{} ({})", answer.text, result.label()))
}
