//! Keeps a record's checklist: its answers, their corrections, and what the run measured.

use lcdhil_base::{Error, Result, did_you_mean};
use lcdhil_record::inspection::{Answer, InspectedItem, Inspection};
use lcdhil_record::{Check, Record};
use lcdhil_spec::checklist::{Class, Item};
use lcdhil_spec::{Profile, Verdict};

use crate::rules::{self, Judgement};

const LONGEST_TEXT: usize = 2000;

pub struct Inspector<'a> {
    profile: &'a Profile,
    pub record: Record,
}

/// What the run says of an item, if anything. Any of its checks can fail it, but only
/// those under its first prefix can pass it.
fn measured(item: &Item, checks: &[Check]) -> Option<Judgement> {
    let under = |prefix: &String| {
        checks
            .iter()
            .filter(|check| check.id.name().starts_with(prefix))
            .collect::<Vec<_>>()
    };
    let worst = item
        .checks
        .iter()
        .flat_map(under)
        .max_by_key(|check| (check.effective_verdict(), check.verdict));
    if let Some(check) = worst
        .filter(|check| check.verdict > Verdict::Pass && check.effective_verdict() > Verdict::Pass)
    {
        let verdict = if check.verdict == Verdict::Fail {
            Verdict::Fail
        } else {
            Verdict::Inconclusive
        };
        return Some(Judgement {
            verdict,
            finding: check.explanation(),
        });
    }
    let own = under(item.checks.first()?);
    let is_due = |check: &&Check| {
        check.required
            || check
                .reading
                .as_ref()
                .is_some_and(|reading| reading.min.or(reading.max).is_some())
    };
    let passed: Vec<&&Check> = own
        .iter()
        .filter(|check| check.verdict == Verdict::Pass)
        .collect();
    let values: Vec<String> = passed
        .iter()
        .map(|check| check.value_text())
        .filter(|value| !value.is_empty())
        .collect();
    let finding = if values.is_empty() {
        format!("{} passed.", lcdhil_base::count_of(passed.len(), "check"))
    } else {
        format!("{}.", values.join(", "))
    };
    (!passed.is_empty()
        && own
            .iter()
            .copied()
            .filter(is_due)
            .all(|check| check.verdict == Verdict::Pass))
    .then(|| Judgement::of(true, finding))
}

impl<'a> Inspector<'a> {
    /// Starts the record's inspection, or takes it up again. `with_sample` adds the sample sheet.
    pub fn new(profile: &'a Profile, record: Record, with_sample: bool) -> Result<Self> {
        if profile.checklist.is_empty() {
            return Err(Error::input(
                format!("{} has no checklist", profile.id),
                "Add [[checklist]] items to a profile of your own.",
            ));
        }
        let mut inspector = Self { profile, record };
        inspector.list(with_sample);
        inspector.judge_all();
        Ok(inspector)
    }

    /// Puts the profile's items into the record, keeping those that are there.
    fn list(&mut self, with_sample: bool) {
        let mut earlier = self.record.inspection.take().unwrap_or_default().items;
        let with_sample = with_sample || earlier.iter().any(|item| item.class.is_none());
        let aql = |class: Class| {
            self.profile
                .sampling
                .map(|sampling| sampling.aql(class).to_string())
        };
        let mut listed = |item: &Item| match earlier.iter().position(|other| other.id == item.id) {
            Some(index) => earlier.remove(index),
            None => InspectedItem {
                id: item.id.clone(),
                group: item.group.clone(),
                text: item.text.clone(),
                class: item.class.map(|class| class.to_string()),
                aql: item.class.and_then(aql),
                verdict: Verdict::Inconclusive,
                finding: String::new(),
                from_run: false,
                answers: Vec::new(),
            },
        };
        let parts = [true, false]
            .into_iter()
            .filter(|&is_inspection| is_inspection || with_sample);
        let items = parts.flat_map(|is_inspection| {
            self.profile
                .checklist
                .iter()
                .filter(move |item| item.class.is_some() == is_inspection)
        });
        self.record.inspection = Some(Inspection {
            items: items.map(&mut listed).collect(),
        });
    }

    pub fn items(&self) -> &[InspectedItem] {
        self.record
            .inspection
            .as_ref()
            .map_or(&[], |inspection| &inspection.items)
    }

    /// Whether the operator still has to answer it.
    pub fn awaits_answer(item: &InspectedItem) -> bool {
        item.is_open() && !item.from_run
    }

    pub fn rule(&self, id: &str) -> Result<&'a Item> {
        let checklist = &self.profile.checklist;
        checklist
            .iter()
            .find(|item| item.id.eq_ignore_ascii_case(id.trim()))
            .ok_or_else(|| {
                let hint = did_you_mean(id, checklist.iter().map(|item| item.id.as_str()));
                Error::input(
                    format!("{} has no item `{id}`", self.profile.id),
                    format!("{hint}A blank answers file lists them."),
                )
            })
    }

    fn judge(&self, item: &Item, answer: &str) -> Result<Judgement> {
        let spot_item = item
            .defects
            .as_ref()
            .and_then(|rule| self.rule(rule.wider_as.as_ref()?).ok());
        let spots = spot_item.and_then(|spot_item| {
            let answered = self
                .items()
                .iter()
                .find(|other| other.id == spot_item.id)
                .and_then(|other| other.answers.last());
            Some((
                spot_item.defects.as_ref()?,
                answered.map_or("", |answer| &answer.text),
            ))
        });
        rules::judge(item, answer, spots)
    }

    /// Adds an answer, keeping any earlier one. An answer that cannot be judged changes nothing.
    pub fn answer(
        &mut self,
        id: &str,
        text: &str,
        remark: &str,
        by: &str,
    ) -> Result<&InspectedItem> {
        let (item, text, remark) = (self.rule(id)?, text.trim(), remark.trim());
        if text.len().max(remark.len()) > LONGEST_TEXT {
            return Err(Error::input(
                "the answer or the remark is too long",
                format!("Use at most {LONGEST_TEXT} characters."),
            ));
        }
        let verdict = self.judge(item, text)?.verdict;
        if let Some(run) = measured(item, &self.record.checks)
            .filter(|run| run.verdict > Verdict::Pass && verdict != Verdict::Fail)
        {
            return Err(Error::input(
                format!(
                    "the run decided this item, and cannot be overruled ({})",
                    run.finding.trim_end_matches('.')
                ),
                "Leave it blank, and test the module again.",
            ));
        }
        self.list(item.class.is_none());
        let index = self
            .items()
            .iter()
            .position(|listed| listed.id == item.id)
            .unwrap_or_default();
        let answers = &mut self.record.inspection.get_or_insert_default().items[index].answers;
        if answers
            .last()
            .is_none_or(|last| (last.text.as_str(), last.remark.as_str()) != (text, remark))
        {
            answers.push(Answer {
                text: text.into(),
                remark: remark.into(),
                by: by.into(),
                at: jiff::Timestamp::now(),
            });
        }
        self.judge_all();
        Ok(&self.items()[index])
    }

    /// One answer can change another's verdict, so all are judged afresh.
    fn judge_all(&mut self) {
        let judge = |listed: &InspectedItem| {
            let item = self.rule(&listed.id).ok()?;
            let own = listed
                .answers
                .last()
                .and_then(|answer| self.judge(item, &answer.text).ok());
            match (measured(item, &self.record.checks), own) {
                (Some(run), Some(own))
                    if own.verdict == Verdict::Fail && run.verdict != Verdict::Fail =>
                {
                    Some((own, false))
                }
                (Some(run), _) => Some((run, true)),
                (None, own) => own.map(|own| (own, false)),
            }
        };
        let judged: Vec<_> = self.items().iter().map(judge).collect();
        for (listed, judged) in self
            .record
            .inspection
            .get_or_insert_default()
            .items
            .iter_mut()
            .zip(judged)
        {
            let open = (
                Judgement {
                    verdict: Verdict::Inconclusive,
                    finding: String::new(),
                },
                false,
            );
            (
                Judgement {
                    verdict: listed.verdict,
                    finding: listed.finding,
                },
                listed.from_run,
            ) = judged.unwrap_or(open);
        }
        self.record.conclude();
    }
}
