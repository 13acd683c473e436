//! Looks at the display with the bench's camera.

mod aim;
mod controller;
mod dots;
mod findings;
mod judge;
mod light;
mod look;
mod screens;
mod sighting;
mod trouble;
pub(crate) mod viewer;

use lcdhil_base::{Error, Result};
use lcdhil_devices::Rig;
use lcdhil_devices::settings::CameraSettings;
use lcdhil_record::Check;
use lcdhil_spec::{CameraCheck, Verdict};

use crate::job::Job;
use crate::run::Run;
pub use aim::{Aim, AimedDisplay, aim_camera};
pub use findings::{Findings, StoredPictures};
use look::Scope;
pub use viewer::Viewer;

pub(crate) fn open(rig: &mut dyn Rig, job: Job) -> Result<Option<Viewer>> {
    match job.camera() {
        Some(settings) => Viewer::open(rig, settings, job.cancel).map(Some),
        None => Ok(None),
    }
}

/// Each is required, unless the bench or its settings give no means to make it.
pub(super) fn declare(job: Job) -> Vec<Check> {
    let Some(settings) = &job.bench.camera else {
        return Vec::new();
    };
    let mut checks = Vec::new();
    for id in CameraCheck::of_a_bench() {
        if id == CameraCheck::Backlight && !job.profile.may_have_backlight() {
            continue;
        }
        let mut check = Check::new(id);
        match gap_of(id, settings, job) {
            Some(gap) => gap.explain(&mut check),
            None => check.required = true,
        }
        checks.push(check);
    }
    checks
}

fn gap_of(id: CameraCheck, settings: &CameraSettings, job: Job) -> Option<super::Skip> {
    let gap = |reason, hint| {
        Some(super::Skip {
            reason,
            hint: Some(hint),
        })
    };
    let can_switch = job.bench.supply.is_some() || job.bench.bridge.pins.power.is_some();
    match id {
        CameraCheck::RomRest => gap(
            "lcdhil has no confirmed drawing of these characters.",
            "Compare them with the datasheet's chart in `lcdhil inspect`.",
        ),
        CameraCheck::Backlight if !can_switch => Some(super::NO_SWITCH),
        CameraCheck::Backlight if !settings.switched_backlight => gap(
            "A camera can tell a backlight from the room's light only if it is switched.",
            "Switch it with the module's power, and set `switched_backlight = true`.",
        ),
        CameraCheck::Contrast if settings.min_contrast.is_none() => gap(
            "The figure is relative, and hil.toml has no limit for it.",
            "Set the camera's `min_contrast` a little below what good modules reach.",
        ),
        CameraCheck::Evenness if settings.min_evenness.is_none() => gap(
            "The figure is relative, and hil.toml has no limit for it.",
            "Set the camera's `min_evenness` a little below what good modules reach.",
        ),
        _ => None,
    }
}

pub(super) fn take(run: &mut Run) -> Result<()> {
    let Some(mut viewer) = run.viewer.take() else {
        return Err(Error::internal("the step `camera` has no camera"));
    };
    let backlight = run.record.check(CameraCheck::Backlight);
    let scope = if backlight.is_some_and(|check| check.required) {
        Scope::All
    } else {
        Scope::AllButBacklight
    };
    let mut findings = viewer.look(run.session, scope)?;

    let is_clear = findings.check(CameraCheck::View).verdict == Verdict::Pass;
    for id in CameraCheck::of_a_bench() {
        let found = findings.checks.iter().find(|check| check.id == id.into());
        let mut declared = run.record.checks.iter_mut();
        if let Some(declared) = declared.find(|check| check.id == id.into()) {
            fill_in(declared, found, is_clear);
        }
    }
    for diagnosis in findings.diagnoses.drain(..) {
        run.record.add_diagnosis(diagnosis);
    }
    run.record.dots = findings.dots.take();
    run.record.camera = findings.camera_view();
    run.console.results_so_far(run.record);

    if let Some(folder) = run.job.folder {
        let stored = findings.store_pictures(folder, run.file_prefix)?;
        run.record.camera = stored.view;
        run.record.plots.pictures.extend(stored.marked);
    }
    Ok(())
}

fn fill_in(declared: &mut Check, found: Option<&Check>, is_view_clear: bool) {
    match found {
        Some(found) if declared.required => {
            *declared = Check {
                required: true,
                ..found.clone()
            };
        }
        // A figure with no limit is shown, and the check still says why it is not judged.
        Some(found) => declared.reading = found.reading.clone(),
        None if !declared.required => {}
        None if is_view_clear => {
            declared.detail = Some("It needs every dot to work, and some did not.".into());
        }
        None => declared.detail = Some("The camera did not see the display clearly.".into()),
    }
}
