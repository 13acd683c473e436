//! Opens a physical bench, and finds the devices that are plugged in.

use std::time::Duration;

use lcdhil_base::{ErrorKind, Result, Time};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_devices::{AnalyserCapabilities, CancelToken, Rig};
use lcdhil_hardware::{AnalyserConnection, AnalyserSetup, HardwareRig, list_bridges};

/// The USB analysers that `doctor` looks for when no bench is configured.
const USUAL_DRIVERS: [&str; 4] = [
    "fx2lafw",
    "dreamsourcelab-dslogic",
    "saleae-logic16",
    "saleae-logic-pro",
];
const SEARCH_TIMEOUT: Duration = Duration::from_secs(5);

pub(crate) fn open_rig(
    bench: &BenchSettings,
    wait: Time,
    cancel: &CancelToken,
) -> Result<Box<dyn Rig>> {
    Ok(Box::new(HardwareRig::new(&bench.bridge, wait, cancel)))
}

/// A line for each FTDI device, with its problem if it has one.
pub(crate) fn find_bridges() -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for bridge in list_bridges()? {
        match &bridge.problem {
            Some(problem) => lines.push(format!("{}: {problem}", bridge.name())),
            None => lines.push(bridge.name()),
        }
    }
    Ok(lines)
}

/// Opens the one analyser that `driver` finds, and asks what it can do. `driver` is written as in
/// `hil.toml`. If there is none, the error is of the kind `NoDevice`.
pub fn analyser_capabilities(driver: &str, cancel: &CancelToken) -> Result<AnalyserCapabilities> {
    Ok(open_analyser(driver, cancel)?.capabilities.clone())
}

/// A line for each analyser, with its problem if it has one.
pub(crate) fn find_analysers(cancel: &CancelToken) -> Vec<String> {
    let mut lines = Vec::new();
    for driver in USUAL_DRIVERS {
        tracing::info!("looking for an analyser with the driver {driver}");
        match open_analyser(driver, cancel) {
            Ok(found) => lines.push(describe(&found)),
            Err(error) if error.kind() == ErrorKind::NoDevice => {}
            Err(error) => lines.push(format!("{driver}: {error}")),
        }
    }
    lines
}

fn open_analyser(driver: &str, cancel: &CancelToken) -> Result<AnalyserConnection> {
    let setup = AnalyserSetup {
        driver: driver.into(),
        ..AnalyserSetup::default()
    };
    AnalyserConnection::open(&setup, SEARCH_TIMEOUT, cancel)
}

fn describe(analyser: &AnalyserConnection) -> String {
    let facts = &analyser.facts;
    let line = format!("{}, {} channels", facts.name, facts.channels.len());
    match &analyser.capabilities.port {
        Some(port) => format!("{line}, port={port}"),
        None => line,
    }
}
