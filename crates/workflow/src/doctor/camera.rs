//! What `doctor` says of the camera's aim, focus and exposure.

use std::fs;
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, file};
use lcdhil_bench::{AimedDisplay, Job, aim_camera};
use lcdhil_devices::Rig;
use serde::Serialize;

use super::BenchFindings;

const PICTURE_NAME: &str = "camera.jpg";

#[derive(Serialize)]
pub struct CameraFindings {
    /// The picture of a checkerboard that was saved.
    picture: PathBuf,
    width: usize,
    height: usize,
    /// Absent if the display was not found.
    display: Option<DisplayFindings>,
}

/// The shares are from 0 to 1.
#[derive(Serialize)]
struct DisplayFindings {
    /// `[x, y]` in pixels, clockwise from the top left of the text.
    corners: [[i32; 2]; 4],
    pixels_per_dot: f64,
    sharpness: f64,
    exposure: f64,
    contrast: f64,
    evenness: f64,
}

impl BenchFindings {
    /// With no `out`, each picture replaces the last, so that a viewer can stay open on it.
    pub(super) fn examine_camera(
        &mut self,
        rig: &mut dyn Rig,
        job: Job,
        out: Option<&Path>,
    ) -> Result<()> {
        let Some(settings) = &job.bench.camera else {
            return Ok(());
        };
        let aim = aim_camera(rig, job.bench, settings, job.profile, job.cancel)?;
        self.simulated |= rig.is_simulated();
        self.devices.push(aim.camera);
        self.warnings.extend(aim.advice);
        if let Some(problem) = aim.problem {
            self.problems
                .push(format!("The camera cannot read the display. {problem}"));
        }

        let folder = out.map_or_else(|| job.config.reports(), PathBuf::from);
        fs::create_dir_all(&folder).map_err(|error| Error::write(&folder, &error))?;
        let picture = folder.join(PICTURE_NAME);
        file::replace(&picture, &aim.jpeg)?;
        self.camera = Some(CameraFindings {
            picture,
            width: aim.width,
            height: aim.height,
            display: aim.display.as_ref().map(DisplayFindings::of),
        });
        Ok(())
    }
}

impl CameraFindings {
    pub fn lines(&self) -> Vec<String> {
        let mut lines = vec![format!(
            "Picture: {} ({}x{})",
            self.picture.display(),
            self.width,
            self.height
        )];
        match &self.display {
            Some(display) => lines.extend(display.lines()),
            None => lines.push("The display was not found in it.".into()),
        }
        lines
    }
}

impl DisplayFindings {
    fn of(display: &AimedDisplay) -> Self {
        let rounded = |value: f32, steps: f64| (f64::from(value) * steps).round() / steps;
        let corners = display.corners.0;
        Self {
            corners: corners.map(|corner| [corner.x.round() as i32, corner.y.round() as i32]),
            pixels_per_dot: rounded(display.pixels_per_dot, 10.0),
            sharpness: rounded(display.sharpness, 100.0),
            exposure: rounded(display.exposure, 100.0),
            contrast: rounded(display.contrast, 100.0),
            evenness: rounded(display.evenness, 100.0),
        }
    }

    fn lines(&self) -> [String; 5] {
        let corners = self.corners.map(|[x, y]| format!("{x},{y}")).join("  ");
        let percent = |share: f64| format!("{:.0} %", share * 100.0);
        [
            format!("Corners of the display, clockwise from its top left: {corners}"),
            format!("Size: {:.1} pixels a dot", self.pixels_per_dot),
            format!(
                "Sharpness: {}. Focus for the highest figure.",
                percent(self.sharpness)
            ),
            format!(
                "Exposure: the brightest cell is at {} of white",
                percent(self.exposure)
            ),
            format!(
                "This module's contrast is {:.2}, and its evenness is {:.2}",
                self.contrast, self.evenness
            ),
        ]
    }
}
