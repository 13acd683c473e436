//! What `doctor` finds of the analyser: what it can do, and whether a long capture holds.

use std::fs;
use std::path::Path;

use lcdhil_base::{ErrorKind, Time, count_of};
use lcdhil_bench::doctor::Examination;
use lcdhil_devices::settings::{AnalyserMode, BenchSettings};
use lcdhil_devices::{AnalyserCapabilities, AnalyserModel, CancelToken, ThresholdChoice};
use serde::Serialize;

use crate::hardware;

const USB_DEVICES: &str = "/sys/bus/usb/devices";

/// A maker of analysers, of whose devices libsigrok 0.5.2 knows only some.
struct Maker {
    name: &'static str,
    vendor_id: &'static str,
    supported_products: &'static [&'static str],
}

const MAKERS: [Maker; 2] = [
    Maker {
        name: "DreamSourceLab",
        vendor_id: "2a0e",
        supported_products: &["0001", "0002", "0003", "0020", "0021"],
    },
    Maker {
        name: "Saleae",
        vendor_id: "21a9",
        supported_products: &["1001", "1006"],
    },
];

#[derive(Default, Serialize)]
pub struct AnalyserFindings {
    /// As the device says, or else as `hil.toml` does.
    model: Option<AnalyserModel>,
    long_capture: Option<LongCapture>,
    /// What the driver lists, and what follows from the model.
    #[serde(skip)]
    abilities: Vec<String>,
}

/// A capture of a busy bus that matched what was driven.
#[derive(Serialize)]
struct LongCapture {
    length_s: f64,
    pulses: usize,
    replays: u32,
    #[serde(skip)]
    cause_of_replay: Option<String>,
}

impl AnalyserFindings {
    /// Opens the analyser, so the examination has to be over.
    pub(super) fn of(found: &Examination, bench: &BenchSettings, cancel: &CancelToken) -> Self {
        let mut findings = Self {
            model: bench.analyser.model,
            ..Self::default()
        };
        if let Some(device) = ask_device(found, bench, cancel) {
            let channels = device.channels.len();
            findings.model = AnalyserModel::identify(&device.driver, &device.model, channels);
            findings.abilities = listed_by_driver(&device);
        }
        if let Some(model) = findings.model {
            findings.abilities.push(best_settings(model, bench));
        }
        findings.long_capture = found.endurance.as_ref().map(|endurance| LongCapture {
            length_s: endurance.length.as_seconds(),
            pulses: endurance.pulses,
            replays: endurance.replays.count,
            cause_of_replay: endurance.replays.first_cause.clone(),
        });
        findings
    }

    pub fn lines(&self) -> Vec<String> {
        let mut lines = self.abilities.clone();
        if let Some(capture) = &self.long_capture {
            let mut how = "with no loss".to_owned();
            if capture.replays > 0 {
                how = format!("after {}", count_of(capture.replays, "replay"));
            }
            lines.push(format!(
                "It captured {} pulses in {} of a busy bus, {how}.",
                capture.pulses,
                Time::from_seconds(capture.length_s)
            ));
        }
        lines
    }

    pub(super) fn warning(&self) -> Option<String> {
        let cause = self.long_capture.as_ref()?.cause_of_replay.as_ref()?;
        Some(format!(
            "A capture was cut short and had to be replayed ({cause}). Runs will be slower, and \
             may end with a bench fault. Give the analyser a USB port of its own, lower its rate, \
             or raise its `slack` or `arm_delay`."
        ))
    }
}

/// `None` if there is no device, or another process has the bench.
fn ask_device(
    found: &Examination,
    bench: &BenchSettings,
    cancel: &CancelToken,
) -> Option<AnalyserCapabilities> {
    let fault = found.fault.as_ref().map(|fault| fault.kind());
    if bench.simulation.is_some() || matches!(fault, Some(ErrorKind::Busy | ErrorKind::Cancelled)) {
        return None;
    }
    hardware::analyser_capabilities(bench.analyser.driver.as_deref()?, cancel).ok()
}

fn listed_by_driver(device: &AnalyserCapabilities) -> Vec<String> {
    let channels = count_of(device.channels.len(), "channel");
    let mut lines = vec![format!("{} ({}), {channels}", device.model, device.driver)];
    if let Some(port) = &device.port {
        lines[0] += &format!(", at port={port}");
    }
    if let Some(rates) = &device.rates {
        lines.push(format!("Its driver lists these rates: {rates}."));
    }
    match &device.thresholds[..] {
        [] => {}
        [lowest, .., highest] if !lowest.is_range() => {
            lines.push(format!("Its threshold can be {lowest} to {highest}."));
        }
        choices => {
            let names: Vec<String> = choices.iter().map(ThresholdChoice::to_string).collect();
            lines.push(format!("Its threshold can be {}.", names.join(", or ")));
        }
    }
    lines
}

fn best_settings(model: AnalyserModel, bench: &BenchSettings) -> String {
    let probes = bench.channels().iter().flatten().count();
    let mut mode = AnalyserMode::Streaming.to_string();
    if let Some(memory) = model.memory() {
        mode = format!("{}, with a memory of {memory}", AnalyserMode::Buffered);
    }
    format!(
        "On {probes} lines, the {} is best used at {}, {mode}.",
        model.title(),
        model.best_rate(probes)
    )
}

/// A line for each analyser that is plugged in, and that no driver will find.
pub(super) fn unsupported_devices() -> Vec<String> {
    unsupported_in(Path::new(USB_DEVICES))
}

fn unsupported_in(usb_devices: &Path) -> Vec<String> {
    let mut lines = Vec::new();
    for entry in fs::read_dir(usb_devices).into_iter().flatten().flatten() {
        let id = |name: &str| fs::read_to_string(entry.path().join(name)).unwrap_or_default();
        let vendor = id("idVendor");
        let product = id("idProduct");
        for maker in &MAKERS {
            if maker.vendor_id == vendor.trim()
                && !maker.supported_products.contains(&product.trim())
            {
                lines.push(format!(
                    "{} {}:{}: libsigrok 0.5.2 has no driver for this analyser.",
                    maker.name,
                    maker.vendor_id,
                    product.trim()
                ));
            }
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_analyser_with_no_driver_is_named() {
        let usb = tempfile::tempdir().unwrap();
        for (port, vendor, product) in [
            ("1-1", "2a0e", "0030"),
            ("1-2", "2a0e", "0020"),
            ("1-3", "0403", "6014"),
        ] {
            let device = usb.path().join(port);
            fs::create_dir(&device).unwrap();
            fs::write(device.join("idVendor"), format!("{vendor}\n")).unwrap();
            fs::write(device.join("idProduct"), format!("{product}\n")).unwrap();
        }
        // An interface has no IDs.
        fs::create_dir(usb.path().join("1-1:1.0")).unwrap();
        assert_eq!(
            unsupported_in(usb.path()),
            ["DreamSourceLab 2a0e:0030: libsigrok 0.5.2 has no driver for this analyser."]
        );
    }
}
