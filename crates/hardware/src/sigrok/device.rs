//! A safe wrapper around one libsigrok device. It is used only in the child process, whose
//! exit frees what libsigrok allocated.
#![allow(unsafe_code)]

use std::ptr::{self, null_mut};

use lcdhil_base::{Error, ErrorKind, Hertz, Result, choose, did_you_mean};
use sigrok_sys as sys;

use super::compat::{self, GSList, items_of, text_at};
use super::ffi::{OptionKey, check, check_setting};

/// An open device.
pub(super) struct SigrokDevice {
    driver: SigrokDriver,
    instance: *mut sys::Struct_sr_dev_inst,
}

impl SigrokDevice {
    /// Opens the one device that `spec` finds; it is written as sigrok-cli's `-d`.
    pub(super) fn open(spec: &str) -> Result<Self> {
        let mut parts = spec.split(':');
        let driver = SigrokDriver::named(parts.next().unwrap_or_default())?;
        let options = parts.map(parse_scan_option).collect::<Result<Vec<_>>>()?;
        let instances = driver.scan(options)?;
        if instances.len() > 1 {
            return Err(Error::input(
                format!("the driver {spec} found {} devices", instances.len()),
                "Choose one with conn=BUS.ADDRESS, as `lsusb` shows them.",
            ));
        }
        let Some(&instance) = instances.first() else {
            return Err(Error::new(
                ErrorKind::NoDevice,
                format!("the driver {spec} found no device"),
                "Check its cable and the driver's options.",
            ));
        };
        // SAFETY: the instance came from the scan.
        let code = unsafe { sys::sr_dev_open(instance) };
        check(
            code,
            "cannot open the device",
            "Close PulseView or any other program that uses it.",
        )?;
        Ok(Self { driver, instance })
    }

    pub(super) fn raw_context(&self) -> *mut sys::Struct_sr_context {
        self.driver.context
    }

    pub(super) fn raw(&self) -> *mut sys::Struct_sr_dev_inst {
        self.instance
    }

    pub(super) fn model(&self) -> String {
        // SAFETY: the instance is alive, and its model is null or a C string.
        unsafe { text_at(sys::sr_dev_inst_model_get(self.instance)) }
    }

    pub(super) fn set(&self, name: &str, value: &str) -> Result<()> {
        let key = OptionKey::named(name)?;
        let variant = key.parse(value)?;
        // SAFETY: the device is open, and the call takes over the floating variant.
        let code =
            unsafe { sys::sr_config_set(self.instance, ptr::null(), key.number, variant.cast()) };
        check_setting(
            code,
            &format!("the device refuses {name} = {value}"),
            "`sigrok-cli -d DRIVER --show` lists the values that it accepts.",
        )
    }

    pub(super) fn sample_rate(&self) -> Result<Hertz> {
        let key = OptionKey::named("samplerate")?;
        let mut variant = null_mut();
        // SAFETY: the device is open, and `variant` is a place for the value.
        let code = unsafe {
            sys::sr_config_get(
                self.driver.raw,
                self.instance,
                ptr::null(),
                key.number,
                &mut variant,
            )
        };
        check(
            code,
            "the device does not report its sample rate",
            "Use an analyser that does.",
        )?;
        // SAFETY: the call succeeded, so `variant` holds this key's type, a uint64.
        let rate = unsafe { compat::g_variant_get_uint64(variant.cast()) };
        Hertz(rate as f64).as_sample_rate()
    }

    pub(super) fn channels(&self) -> Vec<SigrokChannel> {
        let mut channels = Vec::new();
        // SAFETY: the list and its channels live as long as the instance. Each has a name.
        unsafe {
            let list = sys::sr_dev_inst_channels_get(self.instance);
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
        unsafe { sys::sr_dev_close(self.instance) };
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

struct SigrokDriver {
    context: *mut sys::Struct_sr_context,
    raw: *mut sys::Struct_sr_dev_driver,
    name: String,
}

impl SigrokDriver {
    /// Starts libsigrok, and lists its drivers.
    fn all() -> Result<Vec<Self>> {
        let mut context = null_mut();
        // SAFETY: `context` is a place for the new context.
        let code = unsafe { sys::sr_init(&mut context) };
        check(
            code,
            "libsigrok cannot start",
            "In a container, give it access to /dev/bus/usb.",
        )?;

        let mut drivers = Vec::new();
        // SAFETY: the list of drivers is static and ends in null, and each driver has a name.
        unsafe {
            let mut entry = sys::sr_driver_list(context);
            while !(*entry).is_null() {
                let raw = *entry;
                drivers.push(Self {
                    context,
                    raw,
                    name: text_at((*raw).name),
                });
                entry = entry.add(1);
            }
        }
        Ok(drivers)
    }

    fn named(name: &str) -> Result<Self> {
        let drivers = Self::all()?;
        let names: Vec<String> = drivers.iter().map(|driver| driver.name.clone()).collect();
        let names = names.iter().map(String::as_str);
        // The usual hint would list every driver, and there are more than a hundred.
        choose("sigrok driver", name, names.clone().zip(drivers)).map_err(|error| {
            let hint = format!(
                "{}`sigrok-cli -L` lists the drivers.",
                did_you_mean(name, names)
            );
            Error::new(ErrorKind::NoDevice, error.cause(), hint)
        })
    }

    fn scan(
        &self,
        options: Vec<sys::Struct_sr_config>,
    ) -> Result<Vec<*mut sys::Struct_sr_dev_inst>> {
        // Some drivers keep pointers into their scan options, so these live as long as the process.
        let mut list = null_mut();
        for option in options.leak().iter_mut().rev() {
            list = Box::into_raw(Box::new(GSList {
                data: ptr::from_mut(option).cast(),
                next: list,
            }));
        }
        // SAFETY: the driver belongs to this context.
        let code = unsafe { sys::sr_driver_init(self.context, self.raw) };
        check(
            code,
            "the driver cannot start",
            "Check libsigrok's installation.",
        )?;
        // SAFETY: `list` is a `GSList` of `sr_config`, and the result is one of instances.
        Ok(unsafe { items_of(sys::sr_driver_scan(self.raw, list.cast()).cast()) })
    }
}

/// Reads `conn=1.4`, for example.
fn parse_scan_option(option: &str) -> Result<sys::Struct_sr_config> {
    let Some((name, value)) = option.split_once('=') else {
        return Err(Error::input(
            format!("`{option}` in the driver has no `=`"),
            "Write it like fx2lafw:conn=1.4.",
        ));
    };
    let key = OptionKey::named(name)?;
    let floating = key.parse(value)?;
    // SAFETY: the variant is new, and this keeps the reference to it.
    let variant = unsafe { compat::g_variant_ref_sink(floating) };
    Ok(sys::Struct_sr_config {
        key: key.number,
        data: variant.cast(),
    })
}
