//! In the child: finds the one device that the settings mean, or says why there is none.

use lcdhil_base::{Error, ErrorKind, Result};
use lcdhil_devices::AnalyserModel;

use super::device::SigrokDevice;
use super::driver::{FoundDevice, SigrokDriver};
use super::spec::DriverSpec;
use super::usb;

const DREAMSOURCELAB_VENDOR_ID: u16 = 0x2a0e;
/// The product IDs that the driver of libsigrok 0.5.2 knows.
const KNOWN_DSLOGICS: [(u16, &str); 5] = [
    (0x0001, "DSLogic"),
    (0x0002, "DSCope"),
    (0x0003, "Pro"),
    (0x0020, "Plus"),
    (0x0021, "Basic"),
];

/// `text` is the spec as the user wrote it.
pub(super) fn find_device(spec: &DriverSpec, text: &str) -> Result<FoundDevice> {
    let driver = SigrokDriver::start(&spec.name)?;
    let mut found = scan(&driver, spec)?;
    if let Some(serial) = &spec.serial {
        // The serial number comes with the firmware, so it shows only in a later scan.
        if found.iter().any(FoundDevice::is_restarting) {
            wait_for_restarts(found);
            found = scan(&driver, spec)?;
        }
        let (matching, others): (Vec<_>, Vec<_>) = found
            .into_iter()
            .partition(|device| device.serial().as_ref() == Some(serial));
        if matching.is_empty() && !others.is_empty() {
            return Err(no_device(text, &choose_one_of(&others)));
        }
        found = matching;
    }
    if found.len() > 1 {
        return Err(Error::input(
            format!("the driver {text} found {} devices", found.len()),
            choose_one_of(&found),
        ));
    }
    found.pop().ok_or_else(|| why_none(&driver, spec, text))
}

/// With a port, only that device is scanned, so that no other is given firmware.
fn scan(driver: &SigrokDriver, spec: &DriverSpec) -> Result<Vec<FoundDevice>> {
    let mut options = spec.scan_options.clone();
    let Some(port) = &spec.port else {
        return driver.scan(&options);
    };
    let devices = usb::list_devices();
    let Some(device) = devices.into_iter().find(|device| device.port == *port) else {
        return Ok(Vec::new());
    };
    options.push(("conn".into(), device.address));
    let mut found = driver.scan(&options)?;
    // Some drivers ignore `conn`.
    found.retain(|device| device.port().as_ref() == Some(port));
    Ok(found)
}

fn wait_for_restarts(found: Vec<FoundDevice>) {
    for device in found {
        if device.is_restarting() {
            // Opening waits for it. If that fails, it matters only once this device is chosen.
            let _ = SigrokDevice::open(device);
        }
    }
}

fn choose_one_of(devices: &[FoundDevice]) -> String {
    let mut choices = Vec::new();
    for device in devices {
        let Some(port) = device.port() else {
            return "Choose one with the option `conn`, as `sigrok-cli --scan` shows it.".into();
        };
        let mut description = device.model();
        if let Some(serial) = device.serial() {
            description += &format!(", serial {serial}");
        }
        let driver = device.driver_name();
        choices.push(format!("{driver}:port={port} ({description})"));
    }
    format!("Choose {}.", choices.join(" or "))
}

fn why_none(driver: &SigrokDriver, spec: &DriverSpec, text: &str) -> Error {
    let model = AnalyserModel::usual_for(&driver.name);
    if model.is_some_and(AnalyserModel::is_dslogic)
        && let Some(error) = unknown_dslogic(spec)
    {
        return error;
    }
    let hint = if spec.has_usb_address() {
        "A USB address changes when firmware is loaded, and each time the device is plugged in. \
         Remove `conn`: if there are several devices, lcdhil then lists their ports."
            .into()
    } else if let Some(port) = &spec.port {
        format!("Plug it into the USB port {port}, and check its cable.")
    } else if model == Some(AnalyserModel::BeagleLogic) && spec.scan_options.is_empty() {
        "For one on the network, write the driver as beaglelogic:conn=tcp-raw/HOST/5555.".into()
    } else {
        "Check its cable and the driver's options.".to_owned()
    };
    no_device(text, &hint)
}

fn no_device(text: &str, hint: &str) -> Error {
    let cause = format!("the driver {text} found no device");
    Error::new(ErrorKind::NoDevice, cause, hint)
}

/// The error for a DSLogic that is plugged in, but is too new for the driver.
fn unknown_dslogic(spec: &DriverSpec) -> Option<Error> {
    let unknown = usb::list_devices().into_iter().find(|device| {
        let is_known = KNOWN_DSLOGICS
            .iter()
            .any(|&(id, _)| id == device.product_id);
        let is_meant = spec.port.as_ref().is_none_or(|port| *port == device.port);
        device.vendor_id == DREAMSOURCELAB_VENDOR_ID && !is_known && is_meant
    })?;
    let known = KNOWN_DSLOGICS.map(|(id, name)| format!("{} ({name})", dslogic_id(id)));
    Some(Error::device(
        format!(
            "libsigrok has no driver for the DSLogic with the USB ID {}",
            dslogic_id(unknown.product_id)
        ),
        format!(
            "Use one of {}, or another analyser. `lcdhil check` reads the files that DSView saves.",
            known.join(", ")
        ),
    ))
}

/// As `lsusb` shows it.
fn dslogic_id(product_id: u16) -> String {
    format!("{DREAMSOURCELAB_VENDOR_ID:04x}:{product_id:04x}")
}
