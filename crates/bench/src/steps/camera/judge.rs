//! A look that has found the display, and judges it pattern by pattern.

use lcdhil_base::Result;
use lcdhil_spec::Glass;
use lcdhil_vision::frames::{Calibration, Comparison};

use super::findings::{Findings, Shown, proved_by_both};
use super::screens::Screen;
use super::sighting::Shot;
use super::viewer::Viewer;
use crate::session::Session;

pub(super) struct Judge<'j, 'a> {
    pub(super) viewer: &'j mut Viewer,
    pub(super) session: &'j mut Session<'a>,
    pub(super) calibration: &'j Calibration,
    pub(super) findings: &'j mut Findings,
    /// True once every dot has clearly turned on and off.
    pub(super) are_dots_good: bool,
    /// False once two pictures of one pattern have differed.
    pub(super) is_steady: bool,
}

impl<'a> Judge<'_, 'a> {
    pub(super) fn glass(&self) -> &'a Glass {
        &self.session.profile.glass
    }

    /// Shows a pattern and compares it. If anything is amiss, it is shown a second time, and its
    /// picture is kept.
    pub(super) fn try_pattern(&mut self, screen: Screen) -> Result<Comparison> {
        let shot = Shot::take(screen, self.viewer, self.session)?;
        let first = self.compare(&shot);
        if first.is_clean() {
            return Ok(first);
        }
        let proved = self.confirm(&shot, &first)?;
        self.findings.keep(&shot, proved.clone(), Shown::IfMarked);
        Ok(proved)
    }

    pub(super) fn compare(&self, shot: &Shot) -> Comparison {
        self.calibration
            .compare(&shot.picture, &shot.screen.expected)
    }

    /// Shows a pattern again. Returns what the two pictures prove.
    pub(super) fn confirm(&mut self, shot: &Shot, first: &Comparison) -> Result<Comparison> {
        let expected = &shot.screen.expected;
        let again = self.viewer.picture_of(&shot.screen, self.session)?;
        self.is_steady &= self.calibration.are_alike(&shot.picture, &again, expected);
        let second = self.calibration.compare(&again, expected);
        Ok(proved_by_both(first, &second))
    }

    /// A camera that has moved or frozen since `shot` cannot repeat it.
    pub(super) fn repeat(&mut self, shot: &Shot) -> Result<()> {
        let again = self.viewer.picture_of(&shot.screen, self.session)?;
        self.is_steady &= self
            .calibration
            .are_alike(&shot.picture, &again, &shot.screen.expected);
        Ok(())
    }
}
