//! Judges every dot, both on and off.

use std::collections::BTreeSet;

use lcdhil_base::{Result, count_of};
use lcdhil_record::{Check, DotState, Dots, WrongDot};
use lcdhil_spec::{CameraCheck, Verdict};
use lcdhil_vision::diagnose;
use lcdhil_vision::frames::Comparison;

use super::findings::{Shown, turn};
use super::judge::Judge;
use super::sighting::Sighting;

pub(super) const UNDECIDED_HINT: &str = "Look at the marked dots. If they look good, clean the \
                                         glass, and improve the contrast, the light or the focus.";

impl Judge<'_, '_> {
    pub(super) fn judge_dots(&mut self, sighting: &Sighting) -> Result<()> {
        let shots = sighting.shots_of_dots();
        let mut comparisons = shots.map(|shot| self.compare(shot));
        // All four are repeated, as a bad picture of all on or all off spoils the reading of each.
        if !comparisons.iter().all(Comparison::is_clean) {
            for (shot, comparison) in shots.iter().zip(&mut comparisons) {
                *comparison = self.confirm(shot, comparison)?;
            }
        }

        let mut wrong = BTreeSet::new();
        let mut undecided = BTreeSet::new();
        for comparison in &comparisons {
            wrong.extend(&comparison.wrong);
            undecided.extend(&comparison.undecided);
        }
        undecided.retain(|each| !wrong.contains(each));
        let count = comparisons[0].compared as u64;
        let shown = [
            Shown::Always,
            Shown::IfMarked,
            Shown::Always,
            Shown::IfMarked,
        ];
        for ((shot, marks), shown) in shots.into_iter().zip(comparisons).zip(shown) {
            self.findings.keep(shot, marks, shown);
        }

        for (id, state) in [
            (CameraCheck::DotsOn, DotState::On),
            (CameraCheck::DotsOff, DotState::Off),
        ] {
            let of_state = |dots: &BTreeSet<WrongDot>| -> Vec<WrongDot> {
                dots.iter()
                    .copied()
                    .filter(|each| each.expected == state)
                    .collect()
            };
            let check = self.findings.check(id);
            describe(check, state, &of_state(&wrong), &of_state(&undecided));
            check.count = count;
        }
        self.are_dots_good = wrong.is_empty() && undecided.is_empty();
        self.add_causes(&wrong, &undecided, count);
        Ok(())
    }

    fn add_causes(
        &mut self,
        wrong: &BTreeSet<WrongDot>,
        undecided: &BTreeSet<WrongDot>,
        count: u64,
    ) {
        let wrong: Vec<WrongDot> = wrong.iter().copied().collect();
        if !wrong.is_empty() {
            let was_tested = |dot, expected| !undecided.contains(&WrongDot { dot, expected });
            let causes = diagnose(self.glass(), &wrong, was_tested);
            self.findings.diagnoses.extend(causes);
        }
        let undecided_dots: BTreeSet<_> = undecided.iter().map(|each| each.dot).collect();
        self.findings.dots = Some(Dots {
            compared: count,
            undecided: undecided_dots.len() as u64,
            wrong,
        });
    }
}

fn describe(check: &mut Check, state: DotState, wrong: &[WrongDot], undecided: &[WrongDot]) {
    let turn = turn(state);
    let sentence = |dots: &[WrongDot], what: &str| {
        let place = dots[0].dot;
        match dots.len() {
            1 => format!("1 dot {what} {turn}: {place}."),
            many => format!(
                "{} {what} {turn}. The first is at {place}.",
                count_of(many, "dot")
            ),
        }
    };
    if !wrong.is_empty() {
        check.judge(Verdict::Fail, sentence(wrong, "did not"));
    } else if !undecided.is_empty() {
        check.judge(
            Verdict::Inconclusive,
            sentence(undecided, "did not clearly"),
        );
        check.hint = Some(UNDECIDED_HINT.into());
    } else {
        check.add(Verdict::Pass);
    }
    check.failed = wrong.len() as u64;
    check.inconclusive = undecided.len() as u64;
}
