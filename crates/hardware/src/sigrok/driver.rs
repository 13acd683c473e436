//! A safe wrapper around one of libsigrok's drivers, and the devices that it finds. It is used
//! only in the child process, whose exit frees what libsigrok allocated.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::ptr::{self, null_mut};

use lcdhil_base::{Error, ErrorKind, Result, choose, did_you_mean};
use sigrok_sys as sys;

use super::compat::{self, GSList, items_of, text_at};
use super::ffi::{OptionKey, OwnedVariant, check};

/// What libsigrok writes before the port of a USB device.
const USB_PORT_PREFIX: &str = "usb/";

#[derive(Clone)]
pub(super) struct SigrokDriver {
    context: *mut sys::Struct_sr_context,
    raw: *mut sys::Struct_sr_dev_driver,
    pub(super) name: String,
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

    /// Starts libsigrok, and the driver of this name.
    pub(super) fn start(name: &str) -> Result<Self> {
        let driver = Self::named(name)?;
        // SAFETY: the driver belongs to this context.
        let code = unsafe { sys::sr_driver_init(driver.context, driver.raw) };
        check(
            code,
            "the driver cannot start",
            "Check libsigrok's installation.",
        )?;
        Ok(driver)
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

    /// Also loads firmware into each USB device that it finds without.
    pub(super) fn scan(&self, options: &[(String, String)]) -> Result<Vec<FoundDevice>> {
        // Some drivers keep pointers into their scan options, so these live as long as the process.
        let mut list = null_mut();
        for (name, value) in options.iter().rev() {
            let option = Box::new(scan_option(name, value)?);
            list = Box::into_raw(Box::new(GSList {
                data: Box::into_raw(option).cast(),
                next: list,
            }));
        }
        // SAFETY: `list` is a `GSList` of `sr_config`, and the result is one of instances.
        let instances = unsafe { items_of(sys::sr_driver_scan(self.raw, list.cast()).cast()) };
        let found = instances.into_iter().map(|instance| FoundDevice {
            driver: self.clone(),
            instance,
        });
        Ok(found.collect())
    }
}

fn scan_option(name: &str, value: &str) -> Result<sys::Struct_sr_config> {
    let key = OptionKey::named(name)?;
    let floating = key.parse(value)?;
    // SAFETY: the variant is new, and this keeps the reference to it.
    let variant = unsafe { compat::g_variant_ref_sink(floating) };
    Ok(sys::Struct_sr_config {
        key: key.number,
        data: variant.cast(),
    })
}

/// A device that a scan has found. It is never freed.
pub(super) struct FoundDevice {
    driver: SigrokDriver,
    instance: *mut sys::Struct_sr_dev_inst,
}

impl FoundDevice {
    pub(super) fn raw_context(&self) -> *mut sys::Struct_sr_context {
        self.driver.context
    }

    pub(super) fn raw(&self) -> *mut sys::Struct_sr_dev_inst {
        self.instance
    }

    pub(super) fn driver_name(&self) -> &str {
        &self.driver.name
    }

    pub(super) fn model(&self) -> String {
        // SAFETY: the instance is alive, and its model is null or a C string.
        unsafe { text_at(sys::sr_dev_inst_model_get(self.instance)) }
    }

    pub(super) fn serial(&self) -> Option<String> {
        // SAFETY: the instance is alive, and its serial number is null or a C string.
        let serial = unsafe { text_at(sys::sr_dev_inst_sernum_get(self.instance)) };
        if serial.is_empty() {
            return None;
        }
        Some(serial)
    }

    /// `None` if it is not on USB.
    pub(super) fn port(&self) -> Option<String> {
        // SAFETY: the instance is alive, and the result is null or a C string.
        let connection = unsafe { text_at(sys::sr_dev_inst_connid_get(self.instance)) };
        Some(connection.strip_prefix(USB_PORT_PREFIX)?.into())
    }

    /// The scan has loaded its firmware, and it has not been seen at its new address yet.
    pub(super) fn is_restarting(&self) -> bool {
        self.can(compat::SR_CONF_GET, "conn") && self.get("conn").is_err()
    }

    pub(super) fn has_option(&self, name: &str) -> bool {
        let Ok(key) = OptionKey::named(name) else {
            return false;
        };
        // SAFETY: the instance is alive.
        unsafe { sys::sr_dev_has_option(self.instance, key.number as c_int) != 0 }
    }

    pub(super) fn get(&self, name: &str) -> Result<OwnedVariant> {
        let key = OptionKey::named(name)?;
        let mut variant = null_mut();
        // SAFETY: the instance is alive, and `variant` is a place for the value.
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
            &format!("the device does not report its {name}"),
            "Use an analyser that does.",
        )?;
        // SAFETY: the call succeeded, so the caller holds a reference to the value.
        Ok(unsafe { OwnedVariant::new(variant.cast()) })
    }

    /// The values that an option takes, if the driver lists them.
    pub(super) fn list(&self, name: &str) -> Option<OwnedVariant> {
        // Asking for what it cannot list would put a warning into the next error's message.
        if !self.can(compat::SR_CONF_LIST, name) {
            return None;
        }
        let key = OptionKey::named(name).ok()?;
        let mut variant = null_mut();
        // SAFETY: the instance is alive, and `variant` is a place for the value.
        let code = unsafe {
            sys::sr_config_list(
                self.driver.raw,
                self.instance,
                ptr::null(),
                key.number,
                &mut variant,
            )
        };
        if code != compat::SR_OK {
            return None;
        }
        // SAFETY: the call succeeded, so the caller holds a reference to the value.
        Some(unsafe { OwnedVariant::new(variant.cast()) })
    }

    /// `action` is one of libsigrok's `sr_configcap` bits.
    fn can(&self, action: u32, name: &str) -> bool {
        let Ok(key) = OptionKey::named(name) else {
            return false;
        };
        // SAFETY: the instance is alive.
        let actions = unsafe {
            sys::sr_dev_config_capabilities_list(self.instance, ptr::null(), key.number as c_int)
        };
        actions.cast_unsigned() & action != 0
    }
}
