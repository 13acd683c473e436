//! In the child: reads what the driver lists for an open device.

use lcdhil_base::{Hertz, Volts};
use lcdhil_devices::{AnalyserCapabilities, SampleRates, ThresholdChoice};

use super::device::SigrokDevice;
use super::ffi::OwnedVariant;

pub(super) fn capabilities_of(device: &SigrokDevice) -> AnalyserCapabilities {
    let found = &device.found;
    let mut channels = device.channels();
    channels.retain(|channel| channel.is_logic);
    let rates = found.list("samplerate");
    let thresholds = found.list("voltage_threshold");
    let counts = found.list("limit_samples");
    AnalyserCapabilities {
        driver: found.driver_name().into(),
        model: found.model(),
        rates: rates.and_then(|list| rates_in(&list)),
        thresholds: thresholds.map_or_else(Vec::new, |list| thresholds_in(&list)),
        channels: channels.into_iter().map(|channel| channel.name).collect(),
        // The least and the most.
        sample_limit: counts.and_then(|ends| ends.items().last()?.as_u64()),
        can_stream: found.has_option("continuous"),
        port: found.port(),
        serial: found.serial(),
    }
}

fn rates_in(list: &OwnedVariant) -> Option<SampleRates> {
    if let Some(listed) = list.entry(c"samplerates") {
        let rates = hertz_in(&listed);
        if rates.is_empty() {
            return None;
        }
        return Some(SampleRates::List(rates));
    }
    let [min, max, step] = hertz_in(&list.entry(c"samplerate-steps")?)[..] else {
        return None;
    };
    Some(SampleRates::Range { min, max, step })
}

fn hertz_in(array: &OwnedVariant) -> Vec<Hertz> {
    let items = array.items();
    let rates = items.iter().filter_map(OwnedVariant::as_u64);
    rates.map(|rate| Hertz(rate as f64)).collect()
}

fn thresholds_in(list: &OwnedVariant) -> Vec<ThresholdChoice> {
    let mut choices = Vec::new();
    for pair in list.items() {
        if let [low, high] = &pair.items()[..]
            && let Some(low) = low.as_f64()
            && let Some(high) = high.as_f64()
        {
            choices.push(ThresholdChoice {
                low: Volts(low),
                high: Volts(high),
            });
        }
    }
    choices
}
