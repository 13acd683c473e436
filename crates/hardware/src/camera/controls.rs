//! The exposure, focus and white balance of a V4L2 device.

use std::io;

use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::CameraControl;
use lcdhil_devices::settings::CameraSettings;
use linuxvideo::Device;
use linuxvideo::controls::Cid;

/// The unit of `EXPOSURE_ABSOLUTE`.
const EXPOSURE_STEP: Time = Time::us(100);

/// A switch between automatic and manual, and the value that counts when it is manual.
struct Automatic {
    control: CameraControl,
    switch: Cid,
    /// A camera accepts one of them.
    on: &'static [i32],
    off: i32,
    value: Cid,
}

/// Webcams have a fixed aperture, so most call their automatic mode "aperture priority" (3).
const EXPOSURE: Automatic = Automatic {
    control: CameraControl::Exposure,
    switch: Cid::EXPOSURE_AUTO,
    on: &[3, 0],
    off: 1,
    value: Cid::EXPOSURE_ABSOLUTE,
};
const GAIN: Automatic = Automatic {
    control: CameraControl::Exposure,
    switch: Cid::AUTOGAIN,
    on: &[1],
    off: 0,
    value: Cid::GAIN,
};
const FOCUS: Automatic = Automatic {
    control: CameraControl::Focus,
    switch: Cid::FOCUS_AUTO,
    on: &[1],
    off: 0,
    value: Cid::FOCUS_ABSOLUTE,
};
const WHITE_BALANCE: Automatic = Automatic {
    control: CameraControl::WhiteBalance,
    switch: Cid::AUTO_WHITE_BALANCE,
    on: &[1],
    off: 0,
    value: Cid::WHITE_BALANCE_TEMPERATURE,
};
const AUTOMATICS: [Automatic; 4] = [EXPOSURE, GAIN, FOCUS, WHITE_BALANCE];

/// A device keeps its controls after it is closed, so dropping this puts the switches back.
pub(super) struct Controls {
    device: Device,
    exposure: Option<Time>,
    focus: Option<i32>,
    /// Each switch that the device has, as it was found.
    found: Vec<(Cid, i32)>,
}

impl Controls {
    pub(super) fn new(device: Device, settings: &CameraSettings) -> Self {
        let mut found = Vec::new();
        for automatic in &AUTOMATICS {
            if let Ok(position) = device.read_control_raw(automatic.switch) {
                found.push((automatic.switch, position));
            }
        }
        Self {
            device,
            exposure: settings.exposure,
            focus: settings.focus,
            found,
        }
    }

    /// Sets what the settings fix, and leaves the rest to the camera.
    pub(super) fn release(&mut self) -> Result<()> {
        for automatic in &AUTOMATICS {
            match self.fixed_value(automatic) {
                Some(value) => self.fix(automatic, value)?,
                None => self.switch_on(automatic),
            }
        }
        Ok(())
    }

    /// Keeps what the camera has chosen. Returns the controls that may still change.
    pub(super) fn hold(&mut self) -> Vec<CameraControl> {
        let mut unlocked = Vec::new();
        for automatic in &AUTOMATICS {
            let is_held = self.fixed_value(automatic).is_some() || self.switch_off(automatic);
            if !is_held && !unlocked.contains(&automatic.control) {
                unlocked.push(automatic.control);
            }
        }
        unlocked
    }

    fn fixed_value(&self, automatic: &Automatic) -> Option<i32> {
        match automatic.value {
            Cid::EXPOSURE_ABSOLUTE => self.exposure.map(|time| (time.0 / EXPOSURE_STEP.0) as i32),
            Cid::FOCUS_ABSOLUTE => self.focus,
            _ => None,
        }
    }

    fn has_switch(&self, automatic: &Automatic) -> bool {
        self.found.iter().any(|&(id, _)| id == automatic.switch)
    }

    fn switch_on(&mut self, automatic: &Automatic) {
        for &position in automatic.on {
            if self.set(automatic.switch, position).is_ok() {
                return;
            }
        }
    }

    /// Returns whether the control now stays as it is.
    fn switch_off(&mut self, automatic: &Automatic) -> bool {
        if !self.has_switch(automatic) {
            // No switch means a fixed lens, or no gain of its own. But a camera that has none for
            // its exposure or its colours usually adjusts them all the same.
            return [FOCUS.switch, GAIN.switch].contains(&automatic.switch);
        }
        let chosen = self.device.read_control_raw(automatic.value);
        if let Err(error) = self.set(automatic.switch, automatic.off) {
            tracing::info!("the {} stays automatic: {error}", automatic.control);
            return false;
        }
        // Some cameras go back to their last manual value.
        if let Ok(chosen) = chosen
            && let Err(error) = self.set(automatic.value, chosen)
        {
            tracing::info!("the {} is not as it was chosen: {error}", automatic.control);
        }
        true
    }

    fn fix(&mut self, automatic: &Automatic, value: i32) -> Result<()> {
        let control = automatic.control;
        // A driver takes the nearest value that it has, and reports no error.
        let mut descriptions = self.device.controls().flatten();
        let Some(range) = descriptions.find(|each| each.id() == automatic.value) else {
            return Err(Error::input(
                format!("its {control} cannot be set"),
                format!("Remove `{control}` from the camera's settings."),
            ));
        };
        if !(range.minimum()..=range.maximum()).contains(&value) {
            let min = as_written(control, range.minimum());
            let max = as_written(control, range.maximum());
            return Err(Error::input(
                format!(
                    "it cannot have the {control} {}",
                    as_written(control, value)
                ),
                format!("Set `{control}` from {min} to {max}."),
            ));
        }
        let mut outcome = Ok(());
        if self.has_switch(automatic) {
            outcome = self.set(automatic.switch, automatic.off);
        }
        outcome
            .and_then(|()| self.device.write_control_raw(automatic.value, value))
            .map_err(|error| {
                Error::device(
                    format!("its {control} cannot be set: {error}"),
                    format!("Plug it in again, or remove `{control}` from the camera's settings."),
                )
            })
    }

    /// Fails also if the camera accepts the value and does not keep it.
    fn set(&mut self, id: Cid, value: i32) -> io::Result<()> {
        self.device.write_control_raw(id, value)?;
        if self.device.read_control_raw(id)? != value {
            return Err(io::Error::other("the camera did not keep the value"));
        }
        Ok(())
    }
}

impl Drop for Controls {
    fn drop(&mut self) {
        for &(switch, position) in &self.found {
            // The camera may be gone.
            let _ = self.device.write_control_raw(switch, position);
        }
    }
}

/// A value as it is written in `hil.toml`.
fn as_written(control: CameraControl, value: i32) -> String {
    if control == CameraControl::Exposure {
        (EXPOSURE_STEP * i64::from(value)).to_string()
    } else {
        value.to_string()
    }
}
