//! What a build without the feature `hardware` answers when it is asked for a device.

use lcdhil_base::{Error, ErrorKind, Result, Time};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_devices::{AnalyserCapabilities, CancelToken, Rig};

use super::{CaptureOutcome, CaptureRequest};

fn unsupported() -> Error {
    Error::new(
        ErrorKind::Unsupported,
        "this lcdhil was built without the feature `hardware`, so it cannot use real devices",
        "In the source folder, run `make install`. Or install libftdi1-dev and libsigrok-dev, \
         and build with `--features hardware`.",
    )
}

pub(crate) fn open_rig(_: &BenchSettings, _: Time, _: &CancelToken) -> Result<Box<dyn Rig>> {
    Err(unsupported())
}

pub(crate) fn find_bridges() -> Result<Vec<String>> {
    Err(unsupported())
}

pub(crate) fn find_analysers(_: &CancelToken) -> Vec<String> {
    Vec::new()
}

pub fn analyser_capabilities(_: &str, _: &CancelToken) -> Result<AnalyserCapabilities> {
    Err(unsupported())
}

pub fn capture(_: &CaptureRequest, _: &CancelToken) -> Result<CaptureOutcome> {
    Err(unsupported())
}
