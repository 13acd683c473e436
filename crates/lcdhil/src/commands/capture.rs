//! `lcdhil capture`

use std::ops::RangeInclusive;
use std::path::PathBuf;

use lcdhil_analysis::ChannelMap;
use lcdhil_base::{ErrorKind, Hertz, Result, Time, Volts};
use lcdhil_workflow::hardware::{self, CaptureOutcome, CaptureRequest, DeviceOption};
use serde_json::json;

use crate::context::Context;
use crate::output::{self, Exit, Output, simulated_mark};
use crate::signals::cancel_on_signals;

const SAMPLE_COUNTS: RangeInclusive<f64> = 1.0..=100e9;

#[derive(clap::Args)]
pub(crate) struct Capture {
    /// A libsigrok driver, as sigrok-cli's -d: fx2lafw, or fx2lafw:port=1-4
    #[arg(long, value_name = "SPEC")]
    driver: String,
    /// The sample rate, such as 24MHz
    #[arg(long, value_name = "RATE")]
    sample_rate: Hertz,
    /// How many samples to take, such as 2400000 or 24M
    #[arg(long, value_name = "N", value_parser = sample_count)]
    samples: u64,
    /// A new .sr file
    #[arg(long, value_name = "FILE.sr")]
    out: PathBuf,
    /// Keep only these channels, and name each after its line: rs=D0,e=D1,db4=D2,… [default: all]
    #[arg(long, value_name = "LINE=CHANNEL,…")]
    map: Option<ChannelMap>,
    /// The logic threshold, on analysers that have one
    #[arg(long, value_name = "VOLTS")]
    threshold: Option<Volts>,
    /// A device option, as sigrok-cli's --config. You can repeat this flag
    #[arg(long = "option", value_name = "KEY=VALUE", value_parser = device_option)]
    options: Vec<DeviceOption>,
    /// How long to wait for the analyser to open, or to send data
    #[arg(long, value_name = "TIME", default_value = "5s")]
    timeout: Time,
}

/// A count takes the same prefixes as a frequency.
fn sample_count(text: &str) -> Result<u64, &'static str> {
    match text.parse() {
        Ok(Hertz(count)) if SAMPLE_COUNTS.contains(&count) && count.fract() == 0.0 => {
            Ok(count as u64)
        }
        _ => Err("use a whole number from 1 to 100G, such as 2400000 or 24M"),
    }
}

fn device_option(text: &str) -> Result<DeviceOption, &'static str> {
    let Some((key, value)) = text.split_once('=') else {
        return Err("write it as KEY=VALUE");
    };
    Ok(DeviceOption {
        key: key.into(),
        value: value.into(),
    })
}

impl Capture {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let request = CaptureRequest {
            driver: self.driver,
            sample_rate: self.sample_rate,
            samples: self.samples,
            out: self.out,
            map: self.map,
            threshold: self.threshold,
            options: self.options,
            timeout: self.timeout,
        };
        match hardware::capture(&request, &cancel_on_signals()?) {
            Ok(outcome) => {
                print_outcome(context.output, &request, &outcome);
                Ok(Exit::Pass)
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => {
                context.output.failure(&error);
                Ok(Exit::Stopped)
            }
            Err(error) => Err(error),
        }
    }
}

fn print_outcome(output: Output, request: &CaptureRequest, outcome: &CaptureOutcome) {
    let rate = outcome.sample_rate;
    if rate != request.sample_rate {
        output::say(&format!(
            "Note: the analyser sampled at {rate}, not {}. The file has the true rate.",
            request.sample_rate
        ));
    }
    let document = json!({
        "file": request.out.to_string_lossy(),
        "samples": request.samples,
        "sample_rate_hz": rate.0,
        "simulated": outcome.simulated,
    });
    let text = format!(
        "Wrote {} samples at {rate} to {}{}",
        request.samples,
        request.out.display(),
        simulated_mark(outcome.simulated)
    );
    output.result(&document, &text);
}
