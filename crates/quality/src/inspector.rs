//! Keeps a record's checklist: its answers, their corrections, and what the run measured.

use lcdhil_base::{Error, Result, did_you_mean};
use lcdhil_record::Record;
use lcdhil_record::inspection::{Answer, InspectedItem, LeftOut};
use lcdhil_spec::checklist::Item;
use lcdhil_spec::{Profile, Verdict};

use crate::judgement::Judgement;
use crate::layout::Layout;
use crate::measured;
use crate::rules::{self, Context};

/// In characters.
const MAX_TEXT_LENGTH: usize = 2000;

/// Which items of a profile's checklist an inspection has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checklist {
    /// The items that lots are judged by.
    Standard,
    /// Those, and the sample approval sheet.
    WithSampleSheet,
}

#[derive(Clone)]
pub struct Inspector<'a> {
    profile: &'a Profile,
    layout: Layout,
    pub record: Record,
}

/// An item's judgement, by where it came from.
enum ItemResult {
    FromRun(Judgement),
    FromCamera(Judgement),
    FromOperator(Judgement),
    Open,
}

impl ItemResult {
    fn store_in(self, item: &mut InspectedItem) {
        item.by_camera = matches!(self, Self::FromCamera(_));
        item.from_run = item.by_camera || matches!(self, Self::FromRun(_));
        let judgement = match self {
            Self::FromRun(judgement)
            | Self::FromCamera(judgement)
            | Self::FromOperator(judgement) => judgement,
            Self::Open => Judgement::without_finding(Verdict::Inconclusive),
        };
        item.verdict = judgement.verdict;
        item.finding = judgement.finding;
        item.left_out = judgement.left_out;
    }

    fn judgement(&self) -> Option<&Judgement> {
        match self {
            Self::FromRun(judgement)
            | Self::FromCamera(judgement)
            | Self::FromOperator(judgement) => Some(judgement),
            Self::Open => None,
        }
    }

    fn has_failed(&self) -> bool {
        self.judgement()
            .is_some_and(|judgement| judgement.verdict == Verdict::Fail)
    }
}

impl<'a> Inspector<'a> {
    /// Starts the record's inspection, or resumes it.
    pub fn open(profile: &'a Profile, record: Record, checklist: Checklist) -> Result<Self> {
        if profile.checklist.is_empty() {
            return Err(Error::input(
                format!("{} has no checklist", profile.id),
                "Add [[checklist]] items to a profile of your own.",
            ));
        }
        let mut inspector = Self {
            profile,
            layout: Layout::of(profile),
            record,
        };
        inspector.list_items(checklist);
        inspector.judge_all();
        Ok(inspector)
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn items(&self) -> &[InspectedItem] {
        match &self.record.inspection {
            Some(inspection) => &inspection.items,
            None => &[],
        }
    }

    fn items_mut(&mut self) -> &mut [InspectedItem] {
        &mut self.record.inspection.get_or_insert_default().items
    }

    /// Whether the operator still has to answer it.
    pub fn awaits_answer(item: &InspectedItem) -> bool {
        item.is_open() && !item.from_run
    }

    /// The profile's item with this ID.
    pub fn rule(&self, id: &str) -> Result<&'a Item> {
        let checklist = &self.profile.checklist;
        if let Some(item) = checklist
            .iter()
            .find(|item| item.id.eq_ignore_ascii_case(id.trim()))
        {
            return Ok(item);
        }
        let suggestion = did_you_mean(id, checklist.iter().map(|item| item.id.as_str()));
        Err(Error::input(
            format!("{} has no item `{id}`", self.profile.id),
            format!("{suggestion}A blank answers file lists the items."),
        ))
    }

    /// Adds an answer, keeping any earlier one. An answer that cannot be judged changes nothing.
    pub fn answer(
        &mut self,
        id: &str,
        text: &str,
        remark: &str,
        by: &str,
    ) -> Result<&InspectedItem> {
        let answer = Answer {
            text: text.trim().into(),
            remark: remark.trim().into(),
            by: by.into(),
            ..Answer::default()
        };
        self.add_answer(id, answer)
    }

    /// As [`Self::answer`]. It sets the time of the answer.
    pub fn add_answer(&mut self, id: &str, mut answer: Answer) -> Result<&InspectedItem> {
        let item = self.rule(id)?;
        let Answer { text, remark, .. } = &answer;
        if text.chars().count() > MAX_TEXT_LENGTH || remark.chars().count() > MAX_TEXT_LENGTH {
            return Err(Error::input(
                "the answer or the remark is too long",
                format!("Use at most {MAX_TEXT_LENGTH} characters."),
            ));
        }
        if self.judge_answer(item, text)?.verdict != Verdict::Fail {
            self.require_no_problem_in_run(item)?;
        }
        self.list_items(match item.class {
            Some(_) => Checklist::Standard,
            None => Checklist::WithSampleSheet,
        });
        let Some(index) = self.items().iter().position(|listed| listed.id == item.id) else {
            return Err(Error::internal(format!("item {id} is not in the record")));
        };
        if answer.defects.iter().any(|defect| defect.place.is_some()) {
            self.record.inspection.get_or_insert_default().drawing = self.layout.drawing();
        }
        let answers = &mut self.items_mut()[index].answers;
        let is_repeat = answers.last().is_some_and(|last| {
            last.text == *text && last.remark == *remark && last.defects == answer.defects
        });
        if !is_repeat {
            answer.at = jiff::Timestamp::now();
            answers.push(answer);
        }
        self.judge_all();
        Ok(&self.items()[index])
    }

    /// Leaves the measurements that have no answer to the first `count` units of the lot.
    pub fn leave_to_first_units(&mut self, count: u32) {
        let inspection = self.record.inspection.get_or_insert_default();
        for item in &mut inspection.items {
            if item.measurement && Self::awaits_answer(item) && item.answers.is_empty() {
                item.left_out = Some(LeftOut::FirstUnits);
                inspection.first_units = Some(count);
            }
        }
        self.judge_all();
    }

    /// The operator can fail an item that the run passed, but cannot pass one that it did not.
    fn require_no_problem_in_run(&self, item: &Item) -> Result<()> {
        match self.judge_from_run(item).judgement() {
            Some(run) if run.verdict > Verdict::Pass => Err(Error::input(
                format!(
                    "the run decided this item, so an answer cannot pass it: {}",
                    run.finding
                ),
                "Leave the answer empty, and test the module again.",
            )),
            _ => Ok(()),
        }
    }

    /// Puts the profile's items into the record, with the sample sheet last. Items that are
    /// already there keep their answers, and a sample sheet that is there stays.
    fn list_items(&mut self, checklist: Checklist) {
        let mut inspection = self.record.inspection.take().unwrap_or_default();
        let mut earlier = std::mem::take(&mut inspection.items);
        let (mut wanted, sample_sheet): (Vec<&Item>, Vec<&Item>) = self
            .profile
            .checklist
            .iter()
            .partition(|item| item.class.is_some());
        let has_sample_sheet = earlier.iter().any(|item| item.class.is_none());
        if checklist == Checklist::WithSampleSheet || has_sample_sheet {
            wanted.extend(sample_sheet);
        }
        for item in wanted {
            let mut listed = match earlier.iter().position(|other| other.id == item.id) {
                Some(index) => earlier.remove(index),
                None => self.unanswered(item),
            };
            listed.measurement = self.layout.group_of(item).is_measurements();
            inspection.items.push(listed);
        }
        self.record.inspection = Some(inspection);
    }

    fn unanswered(&self, item: &Item) -> InspectedItem {
        let aql = match (item.class, self.profile.sampling) {
            (Some(class), Some(sampling)) => Some(sampling.aql(class).to_string()),
            _ => None,
        };
        InspectedItem {
            id: item.id.clone(),
            group: item.group.clone(),
            text: item.text.clone(),
            class: item.class.map(|class| class.to_string()),
            aql,
            verdict: Verdict::Inconclusive,
            ..InspectedItem::default()
        }
    }

    /// One answer can change another item's verdict, so all are judged again.
    fn judge_all(&mut self) {
        let results: Vec<ItemResult> = self
            .items()
            .iter()
            .map(|item| self.judge_item(item))
            .collect();
        for (item, result) in self.items_mut().iter_mut().zip(results) {
            result.store_in(item);
        }
        self.record.conclude();
    }

    /// The run's judgement counts, unless only the operator failed the item.
    fn judge_item(&self, listed: &InspectedItem) -> ItemResult {
        let Ok(item) = self.rule(&listed.id) else {
            return ItemResult::Open;
        };
        let by_run = self.judge_from_run(item);
        let by_operator = match self.judge_from_answers(item, listed) {
            Some(judgement) => ItemResult::FromOperator(judgement),
            None => ItemResult::Open,
        };
        if by_run.judgement().is_none() || (by_operator.has_failed() && !by_run.has_failed()) {
            return by_operator;
        }
        by_run
    }

    /// Where an item has checks of both kinds, the worse result counts.
    fn judge_from_run(&self, item: &Item) -> ItemResult {
        let checks = &self.record.checks;
        let by_camera = measured::judge_by_camera(self.layout.camera_checks(item), checks);
        match (measured::judge(item, checks), by_camera) {
            (Some(run), Some(camera))
                if camera.verdict == Verdict::Fail && run.verdict != Verdict::Fail =>
            {
                ItemResult::FromCamera(camera)
            }
            (Some(run), _) => ItemResult::FromRun(run),
            (None, Some(camera)) => ItemResult::FromCamera(camera),
            (None, None) => ItemResult::Open,
        }
    }

    /// The answers to other items can decide an item, unless the operator failed it.
    fn judge_from_answers(&self, item: &Item, listed: &InspectedItem) -> Option<Judgement> {
        let answer = listed.answers.last().map(|answer| answer.text.as_str());
        if answer.is_none() && listed.left_out == Some(LeftOut::FirstUnits) {
            return Some(Judgement::left_out(LeftOut::FirstUnits));
        }
        let own = answer.and_then(|answer| self.judge_answer(item, answer).ok());
        let is_failed = own.as_ref().is_some_and(|own| own.verdict == Verdict::Fail);
        match &item.separation {
            Some(rule) if !is_failed => {
                rules::judge_separation(rule, answer, self.context()).or(own)
            }
            _ => own,
        }
    }

    fn judge_answer(&self, item: &Item, answer: &str) -> Result<Judgement> {
        rules::judge(item, answer, self.context())
    }

    fn context(&self) -> Context<'_> {
        Context {
            checklist: &self.profile.checklist,
            listed: self.items(),
        }
    }
}
