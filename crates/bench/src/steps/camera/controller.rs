//! Judges what the controller does that the bus cannot show: shift, cursor, blink and the ROM.

use std::collections::BTreeSet;

use lcdhil_base::{Result, Time, count_of};
use lcdhil_record::{Dot, DotState, WrongDot};
use lcdhil_spec::{CameraCheck, Verdict};
use lcdhil_vision::Picture;

use super::dots::UNDECIDED_HINT;
use super::judge::Judge;
use super::screens::{Cell, Screen};

/// A display that is in the wrong place has more than this share of its dots wrong. Fewer are
/// a fault of some cells, which other checks find.
const MIN_UNSHIFTED_SHARE: f64 = 0.15;
const MAX_SHIFTED_SHARE: f64 = 0.03;
/// Two whole blinks of the slowest oscillator, at which a phase takes 540 ms.
const BLINK_TIME: Time = Time::ms(2200);
const MIN_BLINK_PICTURES: usize = 12;
/// They differ, so that a slow camera does not meet the same phase each time.
const BLINK_PAUSES: [Time; 3] = [Time::ms(20), Time::ms(60), Time::ms(130)];
/// The wrong codes that are named.
const MAX_NAMED: usize = 6;

impl Judge<'_, '_> {
    pub(super) fn judge_shift(&mut self) -> Result<()> {
        for screen in Screen::shifts(self.glass()) {
            let title = screen.frame.title.clone();
            let seen = self.try_pattern(screen)?;
            let wrong = seen.wrong.len() as f64 / seen.compared as f64;
            let unclear = seen.undecided.len() as f64 / seen.compared as f64;
            let check = self.findings.check(CameraCheck::Shift);
            if wrong >= MIN_UNSHIFTED_SHARE {
                check.judge(Verdict::Fail, format!("{title}: the pattern is not there."));
            } else if wrong + unclear > MAX_SHIFTED_SHARE {
                let detail = format!("{title}: a part of the pattern is not there.");
                check.judge(Verdict::Inconclusive, detail);
                check.hint = Some(UNDECIDED_HINT.into());
            } else {
                check.add(Verdict::Pass);
            }
        }
        Ok(())
    }

    pub(super) fn judge_cursor(&mut self, cell: Cell) -> Result<()> {
        let seen = self.try_pattern(Screen::cursor(self.glass(), cell))?;
        let check = self.findings.check(CameraCheck::Cursor);
        let is_missing = |each: &WrongDot| each.expected == DotState::On;
        if seen.wrong.iter().any(is_missing) {
            check.judge(Verdict::Fail, "The cursor's line is not in its cell.");
        } else if let Some(extra) = seen.wrong.first() {
            let detail = format!("A dot that is not the cursor's is on: {}.", extra.dot);
            check.judge(Verdict::Fail, detail);
        } else if !seen.is_clean() {
            check.judge(
                Verdict::Inconclusive,
                "Some dots are not clearly on or off.",
            );
            check.hint = Some(UNDECIDED_HINT.into());
        } else {
            check.add(Verdict::Pass);
        }
        Ok(())
    }

    /// The cell has to be seen full, blank and full again, or the other way round.
    pub(super) fn judge_blink(&mut self, cell: Cell) -> Result<()> {
        self.viewer
            .show(&Screen::blink(self.glass(), cell), self.session)?;
        let end = self.viewer.now() + BLINK_TIME;
        let mut states = Vec::new();
        let mut phases = Vec::new();
        while phases.len() < 3 && (states.len() < MIN_BLINK_PICTURES || self.viewer.now() < end) {
            let picture = self.viewer.picture()?;
            let state = self.state_of_cell(&picture, cell);
            if state != DotState::Undecided && phases.last() != Some(&state) {
                phases.push(state);
            }
            self.viewer
                .pause(BLINK_PAUSES[states.len() % BLINK_PAUSES.len()])?;
            states.push(state);
        }

        let check = self.findings.check(CameraCheck::Blink);
        let stayed = |state| states.iter().all(|&seen| seen == state);
        let pictures = count_of(states.len(), "picture");
        if phases.len() >= 3 {
            check.add(Verdict::Pass);
        } else if stayed(DotState::Off) {
            check.judge(
                Verdict::Fail,
                format!("The cell stayed blank in {pictures}."),
            );
        } else if stayed(DotState::On) {
            check.judge(
                Verdict::Fail,
                format!("The cell stayed full in {pictures}."),
            );
        } else {
            check.judge(
                Verdict::Inconclusive,
                "The cell changed, but no whole blink was seen.",
            );
            check.hint = Some("Let a cold display warm up, or use a faster camera.".into());
        }
        Ok(())
    }

    /// On or off if nearly all of its dots are, as each has been judged already.
    fn state_of_cell(&self, picture: &Picture, cell: Cell) -> DotState {
        const NEARLY_ALL: usize = Dot::PER_CELL * 9 / 10;
        let states = self
            .calibration
            .states_of_cell(picture, cell.row, cell.column);
        for state in [DotState::On, DotState::Off] {
            if states.iter().filter(|&&seen| seen == state).count() >= NEARLY_ALL {
                return state;
            }
        }
        DotState::Undecided
    }

    pub(super) fn judge_rom(&mut self, code_count: usize) -> Result<()> {
        let mut wrong = BTreeSet::new();
        let mut undecided = BTreeSet::new();
        for page in Screen::rom_pages(self.glass()) {
            let codes = page.frame.picture.codes.clone();
            let code_of =
                |each: &WrongDot| codes[usize::from(each.dot.row)][usize::from(each.dot.column)];
            let seen = self.try_pattern(page)?;
            wrong.extend(seen.wrong.iter().map(code_of));
            undecided.extend(seen.undecided.iter().map(code_of));
        }
        undecided.retain(|code| !wrong.contains(code));

        let rom = self.glass().rom;
        let check = self.findings.check(CameraCheck::Rom);
        if !wrong.is_empty() {
            let detail = format!("These codes do not show their character: {}.", list(&wrong));
            check.judge(Verdict::Fail, detail);
            check.hint = Some(format!(
                "Check that the module has the {rom} character set."
            ));
        } else if !undecided.is_empty() {
            let detail = format!("These codes could not be read: {}.", list(&undecided));
            check.judge(Verdict::Inconclusive, detail);
            check.hint = Some(UNDECIDED_HINT.into());
        } else {
            check.add(Verdict::Pass);
        }
        check.count = code_count as u64;
        check.failed = wrong.len() as u64;
        check.inconclusive = undecided.len() as u64;
        Ok(())
    }
}

/// "0x41, 0x52, and 3 more".
fn list(codes: &BTreeSet<u8>) -> String {
    let named = codes.iter().take(MAX_NAMED);
    let mut words: Vec<String> = named.map(|code| format!("0x{code:02X}")).collect();
    if codes.len() > MAX_NAMED {
        words.push(format!("and {} more", codes.len() - MAX_NAMED));
    }
    words.join(", ")
}
