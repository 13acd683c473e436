//! One item of the checklist, for a program that answers item by item.

use lcdhil_base::Result;
use lcdhil_quality::how_to_answer;
use lcdhil_spec::Rom;
use lcdhil_spec::checklist::Item;
use lcdhil_workflow::inspection::{InspectionSession, ShownFrame};
use serde::Serialize;

#[derive(Clone, Serialize)]
pub(crate) struct ItemView {
    pub(crate) id: String,
    pub(crate) group: String,
    pub(crate) text: String,
    pub(crate) hint: String,
    /// The last answer to this item, if it has one.
    pub(crate) earlier: Option<String>,
    pub(crate) answered: usize,
    pub(crate) count: usize,
    /// The outcome of the answer before this one.
    pub(crate) last: Option<String>,
    pub(crate) frame: Option<FrameView>,
}

#[derive(Clone, Serialize)]
pub(crate) struct FrameView {
    pub(crate) title: String,
    /// Drawn by lcdhil. It holds no text from a user.
    pub(crate) svg: String,
    pub(crate) number: usize,
    pub(crate) count: usize,
}

impl ItemView {
    /// Puts the item's current frame on the module. `None` if no item is open.
    pub(crate) fn show(
        session: &mut InspectionSession,
        last: Option<String>,
    ) -> Result<Option<Self>> {
        let Some(item) = session.item() else {
            return Ok(None);
        };
        let rom = session.profile().glass.rom;
        let frame = session
            .show_frame()?
            .map(|shown| FrameView::of(&shown, rom));
        Ok(Some(Self {
            id: item.id.clone(),
            group: item.group.clone(),
            text: item.text.clone(),
            hint: how_to_answer(item),
            earlier: earlier_answer(session, item),
            answered: session.answered_count(),
            count: session.item_count(),
            last,
            frame,
        }))
    }
}

impl FrameView {
    pub(crate) fn of(shown: &ShownFrame, rom: Rom) -> Self {
        Self {
            title: shown.frame.title.clone(),
            svg: lcdhil_report::dot_matrix(&shown.frame.picture, rom).into_string(),
            number: shown.number,
            count: shown.count,
        }
    }
}

fn earlier_answer(session: &InspectionSession, item: &Item) -> Option<String> {
    let result = session.result_of(item)?;
    let answer = result.answers.last()?;
    Some(format!("{} ({})", answer.text, result.label()))
}
