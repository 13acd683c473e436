//! What a camera adds to a schedule.

use lcdhil_devices::settings::CameraSettings;
use serde::{Deserialize, Serialize};

use super::{Schedule, SoakPhase};

const INTO_CHAMBER: &str = "Put the module into the chamber. Keep it connected to the bench.";
const BACK_TO_CAMERA: &str = "Put the module in front of the camera again.";

/// Whether the camera can see the module during the stress.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CameraSight {
    Throughout,
    BeforeAndAfter,
}

impl Schedule {
    /// For a soak whose qualifications have the step `camera`.
    pub(crate) fn add_camera(&mut self, settings: &CameraSettings) {
        let needs_chamber = self
            .stress_stages()
            .any(|stage| stage.temperature.is_some());
        if !needs_chamber || settings.sees_chamber {
            self.camera = Some(CameraSight::Throughout);
            return;
        }
        self.camera = Some(CameraSight::BeforeAndAfter);
        let is_qualification = |phase: &SoakPhase| matches!(phase, SoakPhase::Qualify);
        if let Some(first) = self.phases.iter().position(is_qualification)
            && let Some(last) = self.phases.iter().rposition(is_qualification)
        {
            self.phases
                .insert(last, SoakPhase::Instruct(BACK_TO_CAMERA.into()));
            self.phases
                .insert(first + 1, SoakPhase::Instruct(INTO_CHAMBER.into()));
        }
    }
}
