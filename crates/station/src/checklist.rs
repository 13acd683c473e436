//! Puts an inspection on the page, and passes the operator's replies to it.

use std::path::PathBuf;
use std::time::Instant;

use lcdhil_base::{Error, Result};
use lcdhil_workflow::inspection::{AnswerOutcome, DefectChange, GroupOutcome, GroupWalk};

use crate::group_view::{GroupView, ItemOrders, PatternView};
use crate::item_view::ItemView;
use crate::operator::{Operator, Reply};
use crate::order::GroupAction;
use crate::shared::Shared;

pub(crate) struct ChecklistDialogue<'d, 's, 'a> {
    shared: &'d Shared,
    operator: &'d Operator<'d>,
    operator_name: &'d str,
    /// The run's folder, with every link resolved.
    folder: PathBuf,
    walk: GroupWalk<'s, 'a>,
    orders: ItemOrders,
    /// A program is answering item by item, so the module shows that item's patterns.
    is_by_item: bool,
}

impl<'d, 's, 'a> ChecklistDialogue<'d, 's, 'a> {
    pub(crate) fn new(
        shared: &'d Shared,
        operator: &'d Operator<'d>,
        operator_name: &'d str,
        folder: PathBuf,
        walk: GroupWalk<'s, 'a>,
    ) -> Self {
        Self {
            shared,
            operator,
            operator_name,
            folder,
            walk,
            orders: ItemOrders::default(),
            is_by_item: false,
        }
    }

    /// Returns when nothing is left to answer, or when the operator stops.
    pub(crate) fn run(mut self) -> Result<()> {
        self.start_turn(None)?;
        while !self.is_over() && !self.shared.abort.is_requested() {
            if !self.is_by_item {
                self.play()?;
            }
            let Some(reply) = self.operator.poll_reply() else {
                continue;
            };
            self.is_by_item = !matches!(reply, Reply::Group(_));
            match reply {
                Reply::Group(action) => self.act(action)?,
                Reply::Answer { text, remark } => self.answer_item(&text, &remark)?,
                Reply::MoveItems(step) => {
                    self.walk.session.move_items(step);
                    self.start_turn(None)?;
                }
                Reply::MoveFrames(step) => {
                    self.walk.session.move_frames(step);
                    let last = self
                        .shared
                        .view()
                        .item
                        .as_ref()
                        .and_then(|item| item.last.clone());
                    self.start_turn(last)?;
                }
            }
        }
        Ok(())
    }

    fn is_over(&self) -> bool {
        self.walk.is_over() || (self.is_by_item && self.walk.session.item().is_none())
    }

    /// `last` says how the answer to the item before was judged.
    fn start_turn(&mut self, last: Option<String>) -> Result<()> {
        if self.is_over() {
            return Ok(());
        }
        self.orders.problems.clear();
        let item = ItemView::show(self.walk.session, last)?;
        self.walk.player().interrupt();
        let group = self.group_view()?;
        let pattern = PatternView::of(&mut self.walk);
        self.shared.view().show_checklist(item, group, pattern);
        Ok(())
    }

    fn group_view(&self) -> Result<GroupView> {
        let link_to = |file: &str| self.shared.link_to(&self.folder.join(file));
        GroupView::of(&self.walk, &self.orders, &link_to)
    }

    fn play(&mut self) -> Result<()> {
        self.walk.play(Instant::now())?;
        let can_confirm = self.walk.require_seen(Instant::now()).is_ok();
        let mut view = self.shared.view();
        if let Some(pattern) = &mut view.pattern {
            pattern.update(&mut self.walk);
        }
        // A request to wait is out of date once the wait is over.
        if can_confirm && !view.can_confirm {
            view.problem = None;
        }
        view.can_confirm = can_confirm;
        Ok(())
    }

    fn act(&mut self, action: GroupAction) -> Result<()> {
        let now = Instant::now();
        let (item, change) = match action {
            GroupAction::Confirm { .. } => {
                let outcome = self.confirm(now)?;
                return self.leave_group(outcome);
            }
            GroupAction::SkipMeasurements => {
                let outcome = self.walk.skip_measurements(now)?;
                return self.leave_group(outcome);
            }
            GroupAction::GoTo { group } => {
                self.walk.go_to(group, now);
                return self.start_turn(None);
            }
            GroupAction::StepPattern { step } => {
                self.walk.player().step(step);
                return Ok(());
            }
            GroupAction::HoldPattern { held } => {
                self.walk.player().hold(held);
                return Ok(());
            }
            GroupAction::Answer { item, text } => return self.answer_in_group(item, &text),
            GroupAction::AddDefect { item, defect } => (item, DefectChange::Add(defect)),
            GroupAction::RemoveDefect { item, index } => (item, DefectChange::Remove(index)),
            GroupAction::TakeBack { item } => (item, DefectChange::Clear),
        };
        let outcome = self.walk.change_defects(&item, change)?;
        self.show_outcome(item, outcome)
    }

    /// A value that was refused is still in its field, and must not count as left out.
    fn confirm(&mut self, now: Instant) -> Result<GroupOutcome> {
        for criterion in self.walk.criteria()? {
            let id = &criterion.item.id;
            if criterion.needs_own_answer && self.orders.problems.contains_key(id) {
                let cause = format!("the answer to item {id} was refused");
                return Ok(GroupOutcome::Refused(Error::input(
                    cause,
                    "Correct it first.",
                )));
            }
        }
        self.walk.confirm(now)
    }

    fn leave_group(&mut self, outcome: GroupOutcome) -> Result<()> {
        if let GroupOutcome::Refused(error) = outcome {
            self.operator.show_problem(error.to_string());
            return Ok(());
        }
        self.walk.session.go_to_open_item();
        self.start_turn(None)
    }

    /// An emptied field says that the item was not measured.
    fn answer_in_group(&mut self, id: String, text: &str) -> Result<()> {
        let criteria = self.walk.criteria()?;
        let is_unanswered = criteria
            .iter()
            .any(|each| each.item.id == id && each.is_unanswered());
        let outcome = match text.trim() {
            "" if is_unanswered => GroupOutcome::Taken,
            "" => self.walk.answer(&id, "nm")?,
            text => self.walk.answer(&id, text)?,
        };
        self.show_outcome(id, outcome)
    }

    fn show_outcome(&mut self, id: String, outcome: GroupOutcome) -> Result<()> {
        self.orders.count += 1;
        match outcome {
            GroupOutcome::Taken => self.orders.problems.remove(&id),
            GroupOutcome::Refused(error) => self.orders.problems.insert(id, error.to_string()),
        };
        let group = self.group_view()?;
        let mut view = self.shared.view();
        view.group = Some(group);
        view.problem = None;
        Ok(())
    }

    fn answer_item(&mut self, text: &str, remark: &str) -> Result<()> {
        let session = &mut *self.walk.session;
        if session.item().is_none() {
            return Ok(());
        }
        match session.answer(text, remark, self.operator_name)? {
            AnswerOutcome::Saved(judged) => {
                session.go_to_open_item();
                let last = format!("Item {}: {} {}", judged.id, judged.label(), judged.finding);
                self.start_turn(Some(last))
            }
            AnswerOutcome::Refused(error) => {
                self.operator.show_problem(error.to_string());
                Ok(())
            }
        }
    }
}
