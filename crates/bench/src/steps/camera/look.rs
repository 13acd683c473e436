//! The order of a look at the display.

use lcdhil_base::{Celsius, Result};
use lcdhil_spec::{CameraCheck, Verdict};
use lcdhil_vision::frames::{Comparison, ViewProblem, shows_lit_area};

use super::findings::{Findings, Shown};
use super::judge::Judge;
use super::light::{Figure, picture_with_power_off};
use super::screens::{Cell, confirmed_codes};
use super::sighting::Sighting;
use super::trouble::Trouble;
use super::viewer::Viewer;
use crate::session::Session;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Dots,
    AllButBacklight,
    All,
}

impl Viewer {
    /// Judges only the dots of a powered module, which may be cold. Nothing else holds outside
    /// room temperature.
    pub fn look_at_dots(
        &mut self,
        session: &mut Session,
        temperature: Option<Celsius>,
    ) -> Result<Findings> {
        if let Some(temperature) = temperature {
            self.allow_for(temperature);
        }
        self.look(session, Scope::Dots)
    }

    pub(super) fn look(&mut self, session: &mut Session, scope: Scope) -> Result<Findings> {
        let sighting = Sighting::take(self, session)?;
        let mut dark = None;
        if scope == Scope::All {
            dark = Some(picture_with_power_off(self, session)?);
        }
        let found = &sighting.found;
        let mut findings = Findings::default();
        findings.view = found.as_ref().ok().map(|calibration| calibration.view);

        let trouble = Trouble::of(&sighting);
        let (None, Ok(calibration)) = (trouble, found) else {
            let is_lit = dark.is_some_and(|dark| shows_lit_area(&sighting.all_off.picture, &dark));
            self.explain(trouble, is_lit, &sighting, &mut findings);
            return Ok(findings);
        };
        let detail = format!(
            "{:.1} pixels a dot, and a sharpness of {:.0} %.",
            calibration.view.pixels_per_dot(),
            calibration.sharpness.min(1.0) * 100.0
        );
        findings
            .check(CameraCheck::View)
            .judge(Verdict::Pass, detail);

        let mut judge = Judge {
            viewer: self,
            session,
            calibration,
            findings: &mut findings,
            are_dots_good: false,
            is_steady: true,
        };
        judge.judge_dots(&sighting)?;
        if let Some(dark) = &dark {
            judge.judge_backlight(&sighting.all_off.picture, dark);
        }
        if scope != Scope::Dots {
            judge.judge_contrast_and_evenness();
            judge.judge_controller()?;
        }
        judge.repeat(&sighting.marker)?;
        if !judge.is_steady {
            findings.give_up(Trouble::Unsteady);
        }
        Ok(findings)
    }

    /// For a display that cannot be read. `is_lit` if the camera sees its backlight.
    fn explain(
        &self,
        trouble: Option<Trouble>,
        is_lit: bool,
        sighting: &Sighting,
        findings: &mut Findings,
    ) {
        findings.keep(&sighting.all_on, Comparison::default(), Shown::Always);
        findings.keep(&sighting.all_off, Comparison::default(), Shown::IfMarked);
        findings.keep(&sighting.checkerboard, Comparison::default(), Shown::Always);
        match trouble {
            // The camera works and looks at the display, so the contrast is truly none.
            Some(Trouble::View(ViewProblem::NoChange)) if is_lit => {
                findings.give_up(Trouble::NoDots);
                if self.has_fixed_exposure() {
                    Figure::Contrast.judge(0.0, self, findings);
                }
            }
            Some(trouble) => findings.give_up(trouble),
            None => {}
        }
    }
}

impl Judge<'_, '_> {
    fn judge_controller(&mut self) -> Result<()> {
        // With bad dots, some characters would go unseen, and the verdict is no pass already.
        if !self.are_dots_good {
            return Ok(());
        }
        let cell = Cell::middle_of(self.glass());
        self.judge_shift()?;
        self.judge_cursor(cell)?;
        self.judge_blink(cell)?;
        self.judge_rom(confirmed_codes(self.glass()).len())
    }
}
