//! Judges the backlight, the contrast and the evenness.
//!
//! One picture cannot tell a dark backlight from a dark room, nor weak glass from a wrong V0. So
//! the backlight is seen by switching it off, and the figures need a limit from the user.

use lcdhil_base::Result;
use lcdhil_record::{Check, Diagnosis, DiagnosisCode, DotState, Reading};
use lcdhil_spec::{CameraCheck, Verdict};
use lcdhil_vision::Picture;

use super::findings::Findings;
use super::judge::Judge;
use super::viewer::Viewer;
use crate::session::{OffWait, Session};

/// With its power off, the glass loses at least this share of its brightness if it was lit.
const MIN_LIT_DROP: f32 = 0.15;
const MAX_UNLIT_DROP: f32 = 0.04;
/// A smaller drop, in levels of brightness, may be noise.
const MIN_DROP_LEVELS: f32 = 4.0;
/// With its power off, at least this share of a display's dots are off.
const MIN_BLANK_SHARE: f32 = 0.9;
pub(super) const CLIPPED_HINT: &str = "Set a shorter `exposure` for the camera.";
const PERCENT: f64 = 100.0;
/// What noise and the placing of the dots can move a figure by. It is an allowance, and not a
/// calibration.
const UNCERTAINTY_PERCENT: f64 = 2.0;

/// Switches the module off and on again.
pub(super) fn picture_with_power_off(
    viewer: &mut Viewer,
    session: &mut Session,
) -> Result<Picture> {
    session.power_off(OffWait::Usual)?;
    viewer.pause(viewer.wait)?;
    let picture = viewer.picture()?;
    session.power_on()?;
    session.initialise()?;
    Ok(picture)
}

impl Judge<'_, '_> {
    /// `dark` was taken after a pattern, so a pattern in it shows that the power stayed on.
    pub(super) fn judge_backlight(&mut self, lit: &Picture, dark: &Picture) {
        let lit_level = self.calibration.background(lit);
        let levels = lit_level - self.calibration.background(dark);
        let drop = levels / lit_level.max(1.0);
        let states = self.calibration.states(dark);
        let blank = states
            .values()
            .iter()
            .filter(|&&state| state == DotState::Off);
        let is_blank = blank.count() as f32 >= MIN_BLANK_SHARE * states.values().len() as f32;

        let doubt = if !self.viewer.has_fixed_exposure() {
            Some("Give the camera a fixed exposure, and set `fixed_exposure = true`.")
        } else if self.calibration.is_clipped {
            Some(CLIPPED_HINT)
        } else if drop.abs() > MAX_UNLIT_DROP {
            Some("Shade the display from the room's light.")
        } else if !is_blank {
            Some("Check that the bench switches the module's power off.")
        } else {
            None
        };
        let check = self.findings.check(CameraCheck::Backlight);
        if drop >= MIN_LIT_DROP && levels >= MIN_DROP_LEVELS {
            let detail = format!(
                "The glass is {:.0} % darker with the power off.",
                drop * 100.0
            );
            check.judge(Verdict::Pass, detail);
        } else if let Some(hint) = doubt {
            let detail = "The glass is not clearly darker with the power off.";
            check.judge(Verdict::Inconclusive, detail);
            check.hint = Some(hint.into());
        } else {
            check.judge(
                Verdict::Fail,
                "The glass is as bright with the power off as with it on.",
            );
            let text = "The backlight is dark. Check its supply, its resistor and its two pins.";
            let diagnosis = Diagnosis::new(DiagnosisCode::NoBacklight, text);
            self.findings.diagnoses.push(diagnosis);
        }
    }

    pub(super) fn judge_contrast_and_evenness(&mut self) {
        let is_clipped = self.calibration.is_clipped;
        let figures = [
            (Figure::Contrast, self.calibration.contrast()),
            (Figure::Evenness, self.calibration.evenness()),
        ];
        for (figure, value) in figures {
            if is_clipped {
                let check = self.findings.check(figure.check());
                check.detail = Some("The brightest dots are more than the camera can hold.".into());
                check.hint = Some(CLIPPED_HINT.into());
            } else {
                figure.judge(value, self.viewer, self.findings);
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Figure {
    Contrast,
    Evenness,
}

impl Figure {
    pub(super) fn check(self) -> CameraCheck {
        match self {
            Self::Contrast => CameraCheck::Contrast,
            Self::Evenness => CameraCheck::Evenness,
        }
    }

    pub(super) fn judge(self, value: f32, viewer: &Viewer, findings: &mut Findings) {
        let limit = match self {
            Self::Contrast => viewer.settings.min_contrast,
            Self::Evenness => viewer.settings.min_evenness,
        };
        let reading = Reading {
            value: Some((f64::from(value) * PERCENT).round()),
            unit: "%".into(),
            min: limit.map(|share| share * PERCENT),
            taken_by: Some(viewer.name()),
            uncertainty: Some(UNCERTAINTY_PERCENT),
            ..Reading::default()
        };
        let check = findings.check(self.check());
        self.describe(check, reading);
        if self == Self::Contrast && check.verdict == Verdict::Fail {
            let text = "The contrast is low. Check V0: if a good module passes at this V0, the \
                        glass or its drive is weak.";
            let diagnosis = Diagnosis::new(DiagnosisCode::LowContrast, text);
            findings.diagnoses.push(diagnosis);
        }
    }

    fn describe(self, check: &mut Check, reading: Reading) {
        let value = reading.value_text().unwrap_or_default();
        let found = match self {
            Self::Contrast => format!("On and off dots differ by {value}"),
            Self::Evenness => format!("The weakest cell has {value} of the strongest cell's swing"),
        };
        let limit = reading.limit_text();
        match reading.verdict() {
            Verdict::NotMeasured => {}
            Verdict::Pass => check.add(Verdict::Pass),
            Verdict::Fail => check.judge(Verdict::Fail, format!("{found}. The limit is {limit}.")),
            unclear => {
                check.judge(
                    unclear,
                    format!("{found}, too close to the limit of {limit}."),
                );
                check.hint = Some("Compare the module with a good one by eye.".into());
            }
        }
        check.reading = Some(reading);
    }
}
