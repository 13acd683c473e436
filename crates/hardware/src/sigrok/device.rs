//! A safe wrapper around an open libsigrok device. It is used only in the child process.
#![allow(unsafe_code)]

use std::ptr;

use lcdhil_base::{Hertz, Result};
use sigrok_sys as sys;

use super::compat::{self, items_of, text_at};
use super::driver::FoundDevice;
use super::ffi::{OptionKey, check, check_setting};

/// Dropping it closes the device.
pub(super) struct SigrokDevice {
    pub(super) found: FoundDevice,
}

impl SigrokDevice {
    /// Waits for a device that is restarting with its new firmware.
    pub(super) fn open(found: FoundDevice) -> Result<Self> {
        // SAFETY: the instance came from a scan.
        let code = unsafe { sys::sr_dev_open(found.raw()) };
        check(
            code,
            "cannot open the device",
            "Close PulseView or any other program that uses it.",
        )?;
        Ok(Self { found })
    }

    pub(super) fn set(&self, name: &str, value: &str) -> Result<()> {
        let key = OptionKey::named(name)?;
        let variant = key.parse(value)?;
        // SAFETY: the device is open, and the call takes over the floating variant.
        let code = unsafe {
            sys::sr_config_set(self.found.raw(), ptr::null(), key.number, variant.cast())
        };
        check_setting(
            code,
            &format!("the device refuses {name} = {value}"),
            "`sigrok-cli -d DRIVER --show` lists the values that it accepts.",
        )
    }

    pub(super) fn sample_rate(&self) -> Result<Hertz> {
        let rate = self.found.get("samplerate")?.as_u64().unwrap_or_default();
        Hertz(rate as f64).as_sample_rate()
    }

    pub(super) fn channels(&self) -> Vec<SigrokChannel> {
        let mut channels = Vec::new();
        // SAFETY: the list and its channels live as long as the instance. Each has a name.
        unsafe {
            let list = sys::sr_dev_inst_channels_get(self.found.raw());
            for raw in items_of::<sys::Struct_sr_channel>(list.cast()) {
                channels.push(SigrokChannel {
                    raw,
                    name: text_at((*raw).name),
                    index: (*raw).index as usize,
                    is_logic: (*raw)._type == compat::SR_CHANNEL_LOGIC,
                });
            }
        }
        channels
    }
}

impl Drop for SigrokDevice {
    fn drop(&mut self) {
        // SAFETY: the device is open, and no session is using it.
        unsafe { sys::sr_dev_close(self.found.raw()) };
    }
}

pub(super) struct SigrokChannel {
    raw: *mut sys::Struct_sr_channel,
    pub(super) name: String,
    /// Its bit in a sample.
    pub(super) index: usize,
    pub(super) is_logic: bool,
}

impl SigrokChannel {
    pub(super) fn raw(&self) -> *mut sys::Struct_sr_channel {
        self.raw
    }

    pub(super) fn set_enabled(&self, is_enabled: bool) -> Result<()> {
        // SAFETY: the channel lives as long as its instance, which is never freed.
        let code = unsafe { sys::sr_dev_channel_enable(self.raw, is_enabled.into()) };
        check(
            code,
            &format!("cannot switch channel {}", self.name),
            "Choose other channels.",
        )
    }
}
