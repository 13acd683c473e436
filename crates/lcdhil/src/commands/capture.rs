use std::path::PathBuf;

use lcdhil_base::{Hertz, Result, Time, Volts};

use crate::Context;
use crate::output::Exit;

#[derive(clap::Args)]
pub(crate) struct Capture {
    /// A libsigrok driver, as sigrok-cli's -d: fx2lafw, or fx2lafw:conn=1.4
    #[arg(long, value_name = "SPEC")]
    driver: String,
    /// Such as 24MHz
    #[arg(long, value_name = "RATE")]
    sample_rate: Hertz,
    /// How many samples to record, such as 2400000 or 24M
    #[arg(long, value_name = "N", value_parser = count)]
    samples: u64,
    /// A new .sr file
    #[arg(long, value_name = "FILE.sr")]
    out: PathBuf,
    /// Record only these channels, under their lines' names: rs=D0,e=D1,db4=D2,… [default: all]
    #[arg(long, value_name = "LINE=CHANNEL,…")]
    map: Option<lcdhil_analysis::ChannelMap>,
    /// The logic threshold, on devices that have one
    #[arg(long, value_name = "VOLTS")]
    threshold: Option<Volts>,
    /// A device option, as sigrok-cli's --config; may be repeated
    #[arg(long = "option", value_name = "KEY=VALUE", value_parser = pair)]
    options: Vec<(String, String)>,
    /// How long the device may take to open, or stay silent
    #[arg(long, value_name = "TIME", default_value = "5s")]
    timeout: Time,
}

fn count(text: &str) -> Result<u64, String> {
    let count = text
        .parse::<Hertz>()
        .ok()
        .map(|count| count.0)
        .filter(|count| (1.0..=1e11).contains(count) && count.fract() == 0.0);
    count
        .map(|count| count as u64)
        .ok_or_else(|| "give a whole number from 1 to 100G, such as 2400000 or 24M".into())
}

fn pair(text: &str) -> Result<(String, String), String> {
    text.split_once('=')
        .map(|(key, value)| (key.into(), value.into()))
        .ok_or_else(|| "write it as KEY=VALUE".into())
}

impl Capture {
    #[cfg(not(feature = "hardware"))]
    pub(super) fn run(self, _: &Context) -> Result<Exit> {
        Err(crate::hardware::missing())
    }

    #[cfg(feature = "hardware")]
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        use lcdhil_base::Error;
        use lcdhil_hardware::{Acquisition, Request};
        use lcdhil_waveform::{SampleClock, SrWriter};

        let lines = self.map.as_ref().map_or(&[][..], |map| map.lines());
        let channels = lines
            .iter()
            .map(|(_, channel)| Some(channel.clone()))
            .collect();
        let rate = Some(self.sample_rate.as_sample_rate()?);
        let request = Request {
            driver: self.driver,
            rate,
            threshold: self.threshold,
            options: self.options,
            channels,
            samples: self.samples,
            trigger: None,
        };
        let stop = crate::console::stop_on_signals()?;
        let unwritable = |error: std::io::Error| Error::write(&self.out, &error);
        let mut rate = self.sample_rate;
        let written = lcdhil_base::file::create_new_with(&self.out, |out| {
            let mut acquisition = Acquisition::begin(&request, self.timeout.as_duration(), &stop)?;
            let facts = acquisition.facts.clone();
            let (clock, own_names) = (
                SampleClock::new(facts.rate),
                facts.channels.iter().map(Option::as_deref),
            );
            let names: Vec<Option<&str>> = if lines.is_empty() {
                own_names.collect()
            } else {
                lines.iter().map(|(line, _)| Some(line.name())).collect()
            };
            let mut writer = SrWriter::new(out, &names, clock, request.is_simulated())
                .map_err(unwritable)?
                .live();
            let end = clock.time_of(self.samples);
            // A buffered device says nothing until its capture is over.
            while let Some(edges) = acquisition.next_edges(if acquisition.samples == 0 {
                end.as_duration()
            } else {
                Default::default()
            })? {
                writer
                    .write(&edges[..edges.partition_point(|edge| edge.time < end)])
                    .map_err(unwritable)?;
            }
            let got = acquisition.samples;
            acquisition.close();
            lcdhil_devices::require_whole_capture(got, self.samples)?;
            rate = facts.rate;
            writer.finish(end).map(drop).map_err(unwritable)
        });
        if written.is_err() && stop.is_requested() {
            context.output.failure(&Error::input(
                "the capture was stopped",
                "No file was written.",
            ));
            return Ok(Exit::Stopped);
        }
        written?;
        if rate != self.sample_rate {
            crate::output::say(&format!(
                "Note: the device sampled at {rate}, not {}; the file says so.",
                self.sample_rate
            ));
        }
        let document = serde_json::json!({ "file": self.out.to_string_lossy(), "samples": self.samples, "sample_rate_hz": rate.0, "simulated": request.is_simulated() });
        let mark = if request.is_simulated() {
            " (SIMULATED)"
        } else {
            ""
        };
        context.output.result(&document, || {
            format!(
                "Recorded {} samples at {rate} to {}{mark}",
                self.samples,
                self.out.display()
            )
        });
        Ok(Exit::Pass)
    }
}
