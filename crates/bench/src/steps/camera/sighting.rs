//! The first pictures of a look, from which the display is found and its dots are calibrated.

use lcdhil_base::Result;
use lcdhil_vision::Picture;
use lcdhil_vision::frames::{Calibration, ReferenceFrames, ViewProblem, unsettled_share};

use super::screens::Screen;
use super::viewer::Viewer;
use crate::session::Session;

/// The display may still change by this share of a dot's swing when its picture is taken.
const MAX_UNSETTLED: f32 = 0.2;
/// The wait is made longer this many times at most.
const MAX_LONGER_WAITS: usize = 3;

/// A pattern and its picture.
pub(super) struct Shot {
    pub(super) screen: Screen,
    pub(super) picture: Picture,
}

impl Shot {
    pub(super) fn take(screen: Screen, viewer: &mut Viewer, session: &mut Session) -> Result<Self> {
        let picture = viewer.picture_of(&screen, session)?;
        Ok(Self { screen, picture })
    }
}

pub(super) struct Sighting {
    pub(super) marker: Shot,
    pub(super) all_on: Shot,
    pub(super) all_off: Shot,
    pub(super) checkerboard: Shot,
    pub(super) inverse_checkerboard: Shot,
    /// False if the display was still changing after the longest wait.
    pub(super) is_settled: bool,
    pub(super) found: Result<Calibration, ViewProblem>,
}

impl Sighting {
    /// Leaves the inverse checkerboard on the display.
    pub(super) fn take(viewer: &mut Viewer, session: &mut Session) -> Result<Self> {
        let glass = &session.profile.glass;
        // The marker has as many dots on as off, so the exposure suits glass of either polarity.
        let mut sighting = Self::take_once(None, viewer, session)?;
        for _ in 0..MAX_LONGER_WAITS {
            if sighting.is_settled || !viewer.wait_longer() {
                break;
            }
            sighting = Self::take_once(None, viewer, session)?;
        }
        if let Ok(calibration) = &sighting.found
            && calibration.is_clipped
            && viewer.chooses_exposure_at_lock()
        {
            tracing::info!("the picture is clipped, so the camera is locked on a brighter pattern");
            let brightest = if calibration.is_negative() {
                Screen::all_on(glass)
            } else {
                Screen::all_off(glass)
            };
            sighting = Self::take_once(Some(&brightest), viewer, session)?;
        }
        Ok(sighting)
    }

    /// With no `lock_on`, the camera is locked on the marker.
    fn take_once(
        lock_on: Option<&Screen>,
        viewer: &mut Viewer,
        session: &mut Session,
    ) -> Result<Self> {
        let glass = &session.profile.glass;
        let screen = Screen::marker(glass);
        viewer.lock_on(lock_on.unwrap_or(&screen), session)?;
        if lock_on.is_some() {
            viewer.show(&screen, session)?;
        }
        let picture = viewer.picture()?;
        let marker = Shot { screen, picture };
        let all_on = Shot::take(Screen::all_on(glass), viewer, session)?;

        // Turning off is the crystal's slower way. A second picture shows whether it had ended.
        let mut all_off = Shot::take(Screen::all_off(glass), viewer, session)?;
        viewer.pause(viewer.wait)?;
        let early = std::mem::replace(&mut all_off.picture, viewer.picture()?);
        let unsettled = unsettled_share(&all_on.picture, &early, &all_off.picture);
        tracing::debug!("after the wait, the display still changed by {unsettled:.2}");

        let checkerboard = Shot::take(Screen::checkerboard(glass), viewer, session)?;
        let inverse_checkerboard =
            Shot::take(Screen::inverse_checkerboard(glass), viewer, session)?;
        let found = Calibration::new(&ReferenceFrames {
            all_on: &all_on.picture,
            all_off: &all_off.picture,
            marker: &marker.picture,
            marker_dots: &marker.screen.dots_on(),
            checkerboard: &checkerboard.picture,
            checkerboard_dots: &checkerboard.screen.dots_on(),
            inverse_checkerboard: &inverse_checkerboard.picture,
        });
        Ok(Self {
            marker,
            all_on,
            all_off,
            checkerboard,
            inverse_checkerboard,
            found,
            is_settled: unsettled.abs() <= MAX_UNSETTLED,
        })
    }

    /// Each dot is on in two of them, and off in the other two.
    pub(super) fn shots_of_dots(&self) -> [&Shot; 4] {
        [
            &self.all_on,
            &self.all_off,
            &self.checkerboard,
            &self.inverse_checkerboard,
        ]
    }
}
