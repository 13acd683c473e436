//! Real cameras: a V4L2 device, or a command of the user's.

mod command;
mod controls;
mod pixels;
mod v4l2;

use lcdhil_base::Result;
use lcdhil_devices::settings::CameraSettings;
use lcdhil_devices::{Camera, CancelToken};

use command::CommandCamera;
use v4l2::V4l2Camera;

pub(crate) fn open(settings: &CameraSettings, cancel: &CancelToken) -> Result<Box<dyn Camera>> {
    match &settings.device {
        Some(path) => Ok(Box::new(V4l2Camera::open(path, settings, cancel)?)),
        None => Ok(Box::new(CommandCamera::new(settings, cancel)?)),
    }
}
