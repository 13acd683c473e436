//! An inspection by groups: the operator enters only what is wrong, and confirms the rest.
//! The terminal and the station both work through it, so they have the same rules.

use std::time::{Duration, Instant};

use lcdhil_base::{Error, Result};
use lcdhil_bench::Config;
use lcdhil_quality::Group;
use lcdhil_record::inspection::ModuleDrawing;

use super::first_units::Measuring;
use super::group::{Criterion, DefectChange, ItemGroup};
use super::player::PatternPlayer;
use super::session::InspectionSession;

/// Nobody has looked at a group that was shown for less time.
const MIN_LOOK: Duration = Duration::from_secs(1);

pub struct GroupWalk<'s, 'a> {
    pub session: &'s mut InspectionSession<'a>,
    operator: String,
    first_units: u32,
    measuring: Measuring,
    /// The measurements that have no answer are left to the first units of the lot.
    leaves_measurements: bool,
    /// Never empty.
    groups: Vec<ItemGroup<'a>>,
    index: usize,
    opened_at: Instant,
    is_over: bool,
}

pub struct GroupSummary<'g> {
    pub group: &'g Group,
    pub is_done: bool,
    /// It counts as done because it is left to other units.
    pub is_left_out: bool,
    pub has_failure: bool,
}

#[must_use]
pub enum GroupOutcome {
    Taken,
    /// Nothing has changed, and the operator may try again.
    Refused(Error),
}

impl<'s, 'a> GroupWalk<'s, 'a> {
    /// Starts at the first group that is not done. It stores nothing.
    pub fn new(
        session: &'s mut InspectionSession<'a>,
        config: &Config,
        operator: &str,
    ) -> Result<Self> {
        let groups = ItemGroup::all_of(session, config.inspection)?;
        if groups.is_empty() {
            return Err(Error::input(
                "the checklist has only a sample approval sheet",
                "Use `lcdhil inspect --sample`.",
            ));
        }
        let measuring = Measuring::decide(session.record(), session.folder, config);
        let mut walk = Self {
            session,
            operator: operator.into(),
            first_units: config.inspection.first_units,
            measuring,
            leaves_measurements: measuring == Measuring::NotAsked,
            groups,
            index: 0,
            opened_at: Instant::now(),
            is_over: false,
        };
        walk.index = walk.next_to_do().unwrap_or(0);
        Ok(walk)
    }

    /// The last group that had work has been confirmed.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// Of the current group, in [`Self::groups`].
    pub fn index(&self) -> usize {
        self.index
    }

    pub fn group(&self) -> &Group {
        &self.groups[self.index].group
    }

    pub fn groups(&self) -> Vec<GroupSummary<'_>> {
        let mut summaries = Vec::new();
        for group in &self.groups {
            summaries.push(GroupSummary {
                group: &group.group,
                is_done: self.is_done(group),
                is_left_out: self.is_done(group) && group.has_work(&self.session.inspector),
                has_failure: group.has_failure(&self.session.inspector),
            });
        }
        summaries
    }

    pub fn criteria(&self) -> Result<Vec<Criterion<'a>>> {
        self.groups[self.index].criteria(&self.session.inspector, &self.operator)
    }

    pub fn measuring(&self) -> Measuring {
        self.measuring
    }

    /// Whether [`Self::skip_measurements`] is on offer.
    pub fn can_skip(&self) -> bool {
        self.group().is_measurements()
            && self.measuring != Measuring::Required
            && !self.leaves_measurements
    }

    pub fn drawing(&self) -> Option<ModuleDrawing> {
        self.session.inspector.layout().drawing()
    }

    pub fn player(&mut self) -> &mut PatternPlayer {
        &mut self.groups[self.index].player
    }

    /// Keeps the patterns going. Call it several times a second.
    pub fn play(&mut self, now: Instant) -> Result<()> {
        match &mut self.session.display {
            Some(display) => self.groups[self.index].player.play(display, now),
            None => Ok(()),
        }
    }

    /// An index past the last group is ignored.
    pub fn go_to(&mut self, index: usize, now: Instant) {
        if index < self.groups.len() {
            self.index = index;
            self.opened_at = now;
            self.player().interrupt();
        }
    }

    /// Why the group cannot be confirmed yet.
    pub fn require_seen(&self, now: Instant) -> Result<()> {
        let group = &self.groups[self.index];
        if !self.is_done(group) {
            self.require_patterns()?;
        }
        if now.saturating_duration_since(self.opened_at) < MIN_LOOK {
            return Err(Error::input(
                "this group has only just come up",
                "Look at the module first.",
            ));
        }
        Ok(())
    }

    fn require_patterns(&self) -> Result<()> {
        if self.groups[self.index].player.has_shown_all() {
            return Ok(());
        }
        Err(Error::input(
            "the module has not shown every pattern yet",
            "Watch them all first.",
        ))
    }

    /// Confirms the current group, saves the run, and goes to the next group that has work.
    pub fn confirm(&mut self, now: Instant) -> Result<GroupOutcome> {
        if let Err(error) = self.require_seen(now) {
            return Ok(GroupOutcome::Refused(error));
        }
        let is_done = self.is_done(&self.groups[self.index]);
        let group = &mut self.groups[self.index];
        if !is_done && let Err(error) = group.confirm(&mut self.session.inspector, &self.operator) {
            return Ok(GroupOutcome::Refused(error));
        }
        tracing::info!("confirmed the group {}", group.group.title());
        self.save_and_go_on(now)
    }

    /// The lot then asks its next unit.
    pub fn skip_measurements(&mut self, now: Instant) -> Result<GroupOutcome> {
        if !self.can_skip() {
            let error = Error::input("this group cannot be skipped", "Answer its items.");
            return Ok(GroupOutcome::Refused(error));
        }
        self.leaves_measurements = true;
        self.save_and_go_on(now)
    }

    pub fn change_defects(&mut self, id: &str, change: DefectChange) -> Result<GroupOutcome> {
        let inspector = &mut self.session.inspector;
        let group = &mut self.groups[self.index];
        if let Err(error) = group.change_defects(id, change, inspector, &self.operator) {
            return Ok(GroupOutcome::Refused(error));
        }
        self.session.save()?;
        Ok(GroupOutcome::Taken)
    }

    /// Stores the typed answer to one item of the current group.
    pub fn answer(&mut self, id: &str, text: &str) -> Result<GroupOutcome> {
        if let Err(error) = self.judge_answer(id, text) {
            return Ok(GroupOutcome::Refused(error));
        }
        self.session.save()?;
        Ok(GroupOutcome::Taken)
    }

    fn judge_answer(&mut self, id: &str, text: &str) -> Result<()> {
        let item = self.groups[self.index].item(id)?;
        if !item.patterns.is_empty() && !text.trim().eq_ignore_ascii_case("ng") {
            self.require_patterns()?;
        }
        self.session
            .inspector
            .answer(&item.id, text, "", &self.operator)?;
        self.groups[self.index].drop_draft(item);
        Ok(())
    }

    fn save_and_go_on(&mut self, now: Instant) -> Result<GroupOutcome> {
        if self.leaves_measurements {
            self.session
                .inspector
                .leave_to_first_units(self.first_units);
        }
        self.session.save()?;
        match self.next_to_do() {
            // The next group is not shown until the save has ended.
            Some(index) => self.go_to(index, now.max(Instant::now())),
            None => self.is_over = true,
        }
        Ok(GroupOutcome::Taken)
    }

    fn is_done(&self, group: &ItemGroup) -> bool {
        let is_left = group.group.is_measurements() && self.leaves_measurements;
        is_left || !group.has_work(&self.session.inspector)
    }

    /// Looks from the current group on, and then from the first.
    fn next_to_do(&self) -> Option<usize> {
        let count = self.groups.len();
        let mut indexes = (0..count).map(|offset| (self.index + offset) % count);
        indexes.find(|&index| !self.is_done(&self.groups[index]))
    }
}
