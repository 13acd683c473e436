//! Helps to aim and focus the camera.

use lcdhil_base::Result;
use lcdhil_devices::settings::{BenchSettings, CameraSettings};
use lcdhil_devices::{CancelToken, Rig};
use lcdhil_spec::Profile;
use lcdhil_vision::Corners;
use lcdhil_vision::frames::Calibration;

use super::light::CLIPPED_HINT;
use super::sighting::Sighting;
use super::trouble::Trouble;
use super::viewer::Viewer;
use crate::session::Session;

/// Below these, a display can be read, but with little to spare.
const GOOD_PIXELS_PER_DOT: f32 = 4.0;
const GOOD_SHARPNESS: f32 = 0.55;
const GOOD_EXPOSURE: f32 = 0.3;
const JPEG_QUALITY: u8 = 90;

/// How the camera sees a module that shows a checkerboard.
pub struct Aim {
    pub camera: String,
    /// The picture, as a JPEG file.
    pub jpeg: Vec<u8>,
    pub width: usize,
    pub height: usize,
    pub display: Option<AimedDisplay>,
    /// Why a run would be inconclusive, and what to do.
    pub problem: Option<String>,
    /// What would make the view better.
    pub advice: Vec<String>,
}

/// The shares are from 0 to 1.
pub struct AimedDisplay {
    pub corners: Corners,
    pub pixels_per_dot: f32,
    pub sharpness: f32,
    pub exposure: f32,
    pub contrast: f32,
    pub evenness: f32,
}

pub fn aim_camera(
    rig: &mut dyn Rig,
    bench: &BenchSettings,
    settings: &CameraSettings,
    profile: &Profile,
    cancel: &CancelToken,
) -> Result<Aim> {
    let mut session = Session::open(rig, bench, profile, cancel)?;
    let mut viewer = Viewer::open(rig, settings, cancel)?;
    session.power_on()?;
    session.initialise()?;
    let sighting = Sighting::take(&mut viewer, &mut session)?;
    session.make_safe()?;

    let trouble = Trouble::of(&sighting);
    let picture = &sighting.checkerboard.picture;
    let mut advice = advice_on_camera(&viewer);
    if let Ok(calibration) = &sighting.found
        && trouble.is_none()
    {
        advice.extend(advice_on_view(calibration));
    }
    Ok(Aim {
        camera: viewer.name(),
        jpeg: picture.to_jpeg(JPEG_QUALITY),
        width: picture.width(),
        height: picture.height(),
        display: sighting
            .found
            .as_ref()
            .ok()
            .map(|calibration| AimedDisplay {
                corners: calibration.view.corners(),
                pixels_per_dot: calibration.view.pixels_per_dot(),
                sharpness: calibration.sharpness.clamp(0.0, 1.0),
                exposure: calibration.exposure,
                contrast: calibration.contrast(),
                evenness: calibration.evenness(),
            }),
        problem: trouble.map(|trouble| format!("{} {}", trouble.cause(), trouble.hint())),
        advice,
    })
}

fn advice_on_camera(viewer: &Viewer) -> Vec<String> {
    let mut advice = Vec::new();
    if !viewer.unlocked.is_empty() {
        let names: Vec<&str> = viewer
            .unlocked
            .iter()
            .map(|control| control.name())
            .collect();
        advice.push(format!(
            "These could not be locked: {}. If the camera holds them by itself, set \
             `fixed_exposure = true`.",
            names.join(", ")
        ));
    }
    if viewer.wait > viewer.settings.settle {
        advice.push(format!(
            "The display is slow to change. Set `settle = \"{}\"` to save time.",
            viewer.wait
        ));
    }
    advice
}

fn advice_on_view(calibration: &Calibration) -> Vec<String> {
    let mut advice = Vec::new();
    if calibration.view.pixels_per_dot() < GOOD_PIXELS_PER_DOT {
        advice.push(format!(
            "The dots are small. Move the camera closer, for {GOOD_PIXELS_PER_DOT} pixels a dot or more."
        ));
    }
    if calibration.sharpness < GOOD_SHARPNESS {
        advice.push("The picture is soft. Focus the camera, or set `focus`.".into());
    }
    if calibration.is_clipped {
        advice.push(format!(
            "The display is too bright to measure. {CLIPPED_HINT}"
        ));
    } else if calibration.exposure < GOOD_EXPOSURE {
        advice.push("The picture is dark. Add light, or set a longer `exposure`.".into());
    }
    advice
}
