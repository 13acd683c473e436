//! One group of an inspection: its items, and the defects that wait for its confirmation.

use std::collections::BTreeMap;

use lcdhil_base::{Error, Result, text};
use lcdhil_quality::form::{self, DefectEntry, DefectForm};
use lcdhil_quality::{Group, Inspector};
use lcdhil_record::inspection::{Answer, Defect, InspectedItem, LeftOut};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::{Area, InspectionSettings, Item, Pattern};

use super::player::PatternPlayer;
use super::session::InspectionSession;

const NOT_MEASURED: &str = "nm";

pub(super) struct ItemGroup<'a> {
    pub(super) group: Group,
    items: Vec<&'a Item>,
    pub(super) player: PatternPlayer,
    /// By item ID. An empty list takes back what the record holds.
    drafts: BTreeMap<&'a str, Vec<Defect>>,
}

/// An item of a group, with the result that it has if the group is confirmed now.
pub struct Criterion<'a> {
    pub item: &'a Item,
    pub result: InspectedItem,
    /// Confirming the group does not answer it.
    pub needs_own_answer: bool,
}

pub enum DefectChange {
    Add(DefectEntry),
    /// By its place in the item's list.
    Remove(usize),
    /// Takes back all that was entered for the item.
    Clear,
}

impl Criterion<'_> {
    pub fn defects(&self) -> &[Defect] {
        self.result.answers.last().map_or(&[], |last| &last.defects)
    }

    /// An answer that was typed as text, other than that of a good module.
    pub fn typed_answer(&self) -> Option<&str> {
        let last = self.result.answers.last()?;
        let is_good = form::is_good_answer(&last.text) && !self.needs_own_answer;
        if !last.defects.is_empty() || is_good {
            return None;
        }
        Some(&last.text)
    }

    pub fn is_unanswered(&self) -> bool {
        is_unanswered(&self.result)
    }
}

fn is_unanswered(result: &InspectedItem) -> bool {
    let is_wanted =
        Inspector::awaits_answer(result) || result.left_out == Some(LeftOut::FirstUnits);
    is_wanted && result.answers.is_empty()
}

fn result_of<'i>(item: &Item, inspector: &'i Inspector) -> Result<&'i InspectedItem> {
    let found = inspector.items().iter().find(|result| result.id == item.id);
    found.ok_or_else(|| Error::internal(format!("item {} is not in the record", item.id)))
}

impl<'a> ItemGroup<'a> {
    /// The areas in their order, then other headings, and the measurements last.
    pub(super) fn all_of(
        session: &InspectionSession<'a>,
        settings: InspectionSettings,
    ) -> Result<Vec<Self>> {
        let inspector = &session.inspector;
        let mut sorted: Vec<(Group, Vec<&Item>)> = Vec::new();
        for listed in inspector.items() {
            let item = inspector.rule(&listed.id)?;
            let group = inspector.layout().group_of(item);
            match sorted.iter_mut().find(|(other, _)| *other == group) {
                Some((_, items)) => items.push(item),
                None => sorted.push((group, vec![item])),
            }
        }
        sorted.sort_by_key(|(group, _)| match group {
            Group::Area(area) => (group.is_measurements(), false, Some(*area)),
            Group::Heading(_) => (false, true, None),
        });

        let mut groups = Vec::new();
        for (group, items) in sorted {
            let mut patterns = Vec::new();
            if group == Group::Area(Area::UnlitGlass) && session.display.is_some() {
                patterns.push(Pattern::AllOff);
            }
            for item in &items {
                if !result_of(item, inspector)?.from_run {
                    patterns.extend(&item.patterns);
                }
            }
            groups.push(Self {
                group,
                items,
                player: PatternPlayer::new(&patterns, &session.profile().glass, settings),
                drafts: BTreeMap::new(),
            });
        }
        Ok(groups)
    }

    pub(super) fn item(&self, id: &str) -> Result<&'a Item> {
        let mut items = self.items.iter().copied();
        items
            .find(|item| item.id.eq_ignore_ascii_case(id.trim()))
            .ok_or_else(|| {
                Error::input(
                    format!("this group has no item `{}`", text::excerpt(id)),
                    "Choose an item from the list.",
                )
            })
    }

    fn results<'i>(&self, inspector: &'i Inspector) -> impl Iterator<Item = &'i InspectedItem> {
        let results = inspector.items().iter();
        results.filter(|result| self.items.iter().any(|item| item.id == result.id))
    }

    /// Whether confirming it would change the record.
    pub(super) fn has_work(&self, inspector: &Inspector) -> bool {
        let mut results = self.results(inspector);
        !self.drafts.is_empty()
            || results.any(|result| Inspector::awaits_answer(result) || is_unanswered(result))
    }

    pub(super) fn has_failure(&self, inspector: &Inspector) -> bool {
        let is_corrected = |id: &str| self.drafts.get(id).is_some_and(Vec::is_empty);
        let mut results = self.results(inspector);
        results.any(|result| result.verdict == Verdict::Fail && !is_corrected(&result.id))
    }

    pub(super) fn criteria(&self, inspector: &Inspector, by: &str) -> Result<Vec<Criterion<'a>>> {
        let mut preview = inspector.clone();
        self.answer_drafts(&mut preview, by)?;
        let mut criteria = Vec::new();
        for &item in &self.items {
            let mut result = result_of(item, &preview)?.clone();
            let is_taken_back = self.drafts.get(item.id.as_str()).is_some_and(Vec::is_empty);
            if is_taken_back && !result.from_run {
                result.verdict = Verdict::Inconclusive;
                result.finding.clear();
                result.answers.clear();
            }
            criteria.push(Criterion {
                item,
                result,
                needs_own_answer: inspector.layout().needs_own_answer(item),
            });
        }
        Ok(criteria)
    }

    pub(super) fn drop_draft(&mut self, item: &Item) {
        self.drafts.remove(item.id.as_str());
    }

    /// A defect within its limits waits for the confirmation, as the operator has not seen all
    /// yet. One that fails the module goes into `inspector` at once. An error changes nothing.
    pub(super) fn change_defects(
        &mut self,
        id: &str,
        change: DefectChange,
        inspector: &mut Inspector,
        by: &str,
    ) -> Result<()> {
        let item = self.item(id)?;
        let defects = self.changed_defects(item, change, inspector, by)?;
        // The run may not allow the answer of a good module.
        inspector
            .clone()
            .add_answer(&item.id, self.answer_of(item, &defects, by))?;
        let mut drafts = self.drafts.clone();
        drafts.insert(&item.id, defects);

        let mut trial = inspector.clone();
        for (id, defects) in drafts.iter().filter(|(_, defects)| !defects.is_empty()) {
            trial.add_answer(id, self.answer_of(self.item(id)?, defects, by))?;
        }
        let has_failed = |result: &InspectedItem| result.verdict == Verdict::Fail;
        let mut pairs = trial.items().iter().zip(inspector.items());
        if pairs.any(|(new, old)| has_failed(new) && (!has_failed(old) || new.id == item.id)) {
            *inspector = trial;
        }
        self.drafts = drafts;
        Ok(())
    }

    fn changed_defects(
        &self,
        item: &Item,
        change: DefectChange,
        inspector: &Inspector,
        by: &str,
    ) -> Result<Vec<Defect>> {
        let criteria = self.criteria(inspector, by)?;
        let found = criteria
            .iter()
            .find(|criterion| criterion.item.id == item.id);
        let Some(criterion) = found.filter(|criterion| !criterion.needs_own_answer) else {
            return Err(Error::input(
                format!("item {} has no list of defects", item.id),
                "Enter its own answer.",
            ));
        };
        if criterion.result.from_run && criterion.result.verdict != Verdict::Pass {
            return Err(Error::input(
                format!("the run decided item {}", item.id),
                "Test the module again.",
            ));
        }
        let mut defects = criterion.defects().to_vec();
        match change {
            DefectChange::Add(entry) => {
                if let Some(typed) = criterion.typed_answer() {
                    return Err(Error::input(
                        format!("item {} has the answer `{}`", item.id, text::excerpt(typed)),
                        "Take that answer back first. Then enter each defect.",
                    ));
                }
                defects.push(DefectForm::of(item).read(&entry, inspector.layout().drawing())?);
            }
            DefectChange::Remove(index) if index < defects.len() => {
                defects.remove(index);
            }
            DefectChange::Remove(_) => {
                return Err(Error::input(
                    "that defect is not in the list",
                    "Look again.",
                ));
            }
            DefectChange::Clear => defects.clear(),
        }
        Ok(defects)
    }

    /// Answers every item that has no answer as that of a good module, and leaves out the
    /// optional measurements. An error changes nothing.
    pub(super) fn confirm(&mut self, inspector: &mut Inspector, by: &str) -> Result<()> {
        let mut trial = inspector.clone();
        self.answer_drafts(&mut trial, by)?;
        let mut missing = Vec::new();
        for item in &self.items {
            // An answer can decide a later item, so each is looked up when its turn comes.
            if !is_unanswered(result_of(item, &trial)?) {
                continue;
            }
            if !trial.layout().needs_own_answer(item) {
                trial.add_answer(&item.id, self.answer_of(item, &[], by))?;
            } else if (item.optional || item.needs_instrument) && !item.signature {
                trial.answer(&item.id, NOT_MEASURED, "", by)?;
            } else {
                missing.push(item.id.as_str());
            }
        }
        if !missing.is_empty() {
            return Err(Error::input(
                format!("these items need an answer: {}", missing.join(", ")),
                "Enter one for each.",
            ));
        }
        if let Some(open) = self
            .results(&trial)
            .find(|result| Inspector::awaits_answer(result))
        {
            return Err(Error::input(
                format!("item {} is still open", open.id),
                &open.finding,
            ));
        }
        *inspector = trial;
        self.drafts.clear();
        Ok(())
    }

    fn answer_drafts(&self, inspector: &mut Inspector, by: &str) -> Result<()> {
        for (id, defects) in &self.drafts {
            inspector.add_answer(id, self.answer_of(self.item(id)?, defects, by))?;
        }
        Ok(())
    }

    fn answer_of(&self, item: &Item, defects: &[Defect], by: &str) -> Answer {
        let mut remarks: Vec<&str> = defects.iter().map(|each| each.remark.as_str()).collect();
        remarks.retain(|remark| !remark.is_empty());
        let mut answer = Answer {
            text: form::answer_for(item, defects),
            remark: remarks.join("; "),
            by: by.into(),
            defects: defects.to_vec(),
            ..Answer::default()
        };
        if defects.is_empty() {
            answer.confirmed_in_group = Some(self.group.title().into());
        }
        answer
    }
}
