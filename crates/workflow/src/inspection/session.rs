//! An inspection under way. The terminal and the station both work through it, so they have the
//! same rules.

use lcdhil_base::{Error, Result};
use lcdhil_bench::patterns::{self, Frame, PatternDisplay};
use lcdhil_quality::Inspector;
use lcdhil_record::inspection::InspectedItem;
use lcdhil_record::{Record, RunFolder};
use lcdhil_spec::Profile;
use lcdhil_spec::checklist::Item;

use crate::store;

/// The operator's place in a list of items, and in the patterns of the current item.
pub struct InspectionSession<'a> {
    profile: &'a Profile,
    pub(super) folder: &'a RunFolder,
    pub(super) inspector: Inspector<'a>,
    /// With none, the operator sees only the pictures of the patterns.
    pub(super) display: Option<PatternDisplay<'a>>,
    items: Vec<&'a Item>,
    /// Past the last item once the inspection is over.
    item_index: usize,
    /// Those of the current item.
    frames: Vec<ItemFrame>,
    frame_index: usize,
}

struct ItemFrame {
    frame: Frame,
    was_shown: bool,
}

pub struct ShownFrame<'a> {
    pub frame: &'a Frame,
    /// From 1 to `count`.
    pub number: usize,
    pub count: usize,
}

pub enum AnswerOutcome {
    /// The item as it was judged and saved.
    Saved(InspectedItem),
    /// Nothing has changed, and the operator may answer again.
    Refused(Error),
}

impl<'a> InspectionSession<'a> {
    /// Asks the items in `ids`, or with none, all that wait for an answer.
    /// The caller holds the folder's lock.
    pub(super) fn new(
        profile: &'a Profile,
        folder: &'a RunFolder,
        inspector: Inspector<'a>,
        ids: &[String],
    ) -> Result<Self> {
        let mut items = Vec::new();
        for id in ids {
            items.push(inspector.rule(id)?);
        }
        if ids.is_empty() {
            for listed in inspector.items() {
                if Inspector::awaits_answer(listed) {
                    items.push(inspector.rule(&listed.id)?);
                }
            }
        }
        let mut session = Self {
            profile,
            folder,
            inspector,
            display: None,
            items,
            item_index: 0,
            frames: Vec::new(),
            frame_index: 0,
        };
        session.go_to(0);
        Ok(session)
    }

    pub(super) fn has_patterns(&self) -> bool {
        self.items.iter().any(|item| !item.patterns.is_empty())
    }

    pub(super) fn show_on(&mut self, display: PatternDisplay<'a>) {
        self.display = Some(display);
    }

    pub(super) fn save(&self) -> Result<()> {
        store::save(self.folder, &self.inspector.record)
    }

    pub(super) fn into_record(self) -> Record {
        self.inspector.record
    }

    pub fn profile(&self) -> &'a Profile {
        self.profile
    }

    pub fn record(&self) -> &Record {
        &self.inspector.record
    }

    /// Whether an item that is asked has patterns, which no module shows.
    pub fn lacks_display(&self) -> bool {
        self.display.is_none() && self.has_patterns()
    }

    /// `None` once the inspection is over.
    pub fn item(&self) -> Option<&'a Item> {
        self.items.get(self.item_index).copied()
    }

    /// From 1 to `item_count`.
    pub fn item_number(&self) -> usize {
        self.item_index + 1
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    pub fn answered_count(&self) -> usize {
        let results = self.items.iter().filter_map(|item| self.result_of(item));
        results.filter(|result| !result.is_open()).count()
    }

    /// The answers to an item so far, and its verdict.
    pub fn result_of(&self, item: &Item) -> Option<&InspectedItem> {
        let results = self.inspector.items();
        results.iter().find(|result| result.id == item.id)
    }

    /// Puts the current frame on the module. `None` if the item has no patterns.
    pub fn show_frame(&mut self) -> Result<Option<ShownFrame<'_>>> {
        let count = self.frames.len();
        let Some(current) = self.frames.get_mut(self.frame_index) else {
            return Ok(None);
        };
        if let Some(display) = &mut self.display {
            display.show(&current.frame)?;
        }
        current.was_shown = true;
        Ok(Some(ShownFrame {
            frame: &current.frame,
            number: self.frame_index + 1,
            count,
        }))
    }

    pub fn has_next_frame(&self) -> bool {
        self.frame_index + 1 < self.frames.len()
    }

    /// Stops at the first and the last frame.
    pub fn move_frames(&mut self, step: isize) {
        self.frame_index = moved(self.frame_index, step, self.frames.len());
    }

    /// Stops at the first and the last item.
    pub fn move_items(&mut self, step: isize) {
        self.go_to(moved(self.item_index, step, self.items.len()));
    }

    /// After the last item, this ends the inspection.
    pub fn go_to_next_item(&mut self) {
        self.go_to(self.item_index + 1);
    }

    /// Looks from the current item on, and then from the first. If no item is open, this ends
    /// the inspection.
    pub fn go_to_open_item(&mut self) {
        let count = self.items.len();
        for offset in 0..count {
            let index = (self.item_index + offset) % count;
            if self
                .result_of(self.items[index])
                .is_some_and(InspectedItem::is_open)
            {
                self.go_to(index);
                return;
            }
        }
        self.go_to(count);
    }

    /// Judges an answer to the current item, and saves the run.
    ///
    /// An item cannot pass until each of its patterns has been shown. NG is taken at once.
    pub fn answer(&mut self, text: &str, remark: &str, by: &str) -> Result<AnswerOutcome> {
        let Some(item) = self.item() else {
            return Err(Error::internal("an answer came after the last item"));
        };
        let all_were_shown = self.frames.iter().all(|frame| frame.was_shown);
        if !all_were_shown && !text.trim().eq_ignore_ascii_case("ng") {
            return Ok(AnswerOutcome::Refused(Error::input(
                "Look at every pattern first",
                "Press Enter with no answer for the next pattern.",
            )));
        }
        let judged = match self.inspector.answer(&item.id, text, remark, by) {
            Ok(judged) => judged.clone(),
            Err(error) => return Ok(AnswerOutcome::Refused(error)),
        };
        tracing::info!("item {}: {}", judged.id, judged.label());
        self.save()?;
        Ok(AnswerOutcome::Saved(judged))
    }

    fn go_to(&mut self, item_index: usize) {
        self.item_index = item_index;
        self.frame_index = 0;
        self.frames.clear();
        let Some(item) = self.item() else {
            return;
        };
        for frame in patterns::frames(&item.patterns, &self.profile.glass) {
            self.frames.push(ItemFrame {
                frame,
                was_shown: false,
            });
        }
    }
}

fn moved(index: usize, step: isize, count: usize) -> usize {
    let last = count.saturating_sub(1);
    index.saturating_add_signed(step).min(last)
}
