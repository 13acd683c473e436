//! The source of a bench's devices, real or virtual.

use lcdhil_base::{Error, ErrorKind, Result};

use crate::analyser::{Analyser, Probes};
use crate::bridge::Bridge;
use crate::camera::Camera;
use crate::clock::Clock;
use crate::instrument::{Link, Role};
use crate::settings::{AnalyserSettings, CameraSettings, InstrumentSettings};

/// Opens devices, and opens them again after they were lost.
pub trait Rig {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>>;

    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>>;

    fn link(&mut self, role: Role, settings: &InstrumentSettings) -> Result<Box<dyn Link>>;

    fn camera(&mut self, _settings: &CameraSettings) -> Result<Box<dyn Camera>> {
        Err(Error::new(
            ErrorKind::Unsupported,
            "this bench cannot open a camera",
            "Remove its `camera` table.",
        ))
    }

    fn clock(&self) -> Box<dyn Clock>;

    /// True once any device opened so far has turned out not to be physical.
    fn is_simulated(&self) -> bool;
}
