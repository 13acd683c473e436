use std::io;
use std::path::PathBuf;

use lcdhil_analysis::{ChannelMap, LineSelection};
use lcdhil_base::{Error, Result, count_of};
use lcdhil_spec::{Line, load_profile};
use lcdhil_waveform::{Capture, Selection, SrWriter, StatedRate, VcdWriter};
use serde_json::json;

use crate::Context;
use crate::output::{self, Exit};
use crate::source::{FileArgs, first_channels};

#[derive(clap::Args)]
pub(crate) struct Convert {
    #[command(flatten)]
    file: FileArgs,
    /// A new file, ending in .sr or .vcd
    out: PathBuf,
    /// Keep only the LCD's lines, and give them their usual names
    #[arg(long, value_name = "LINE=CHANNEL,…")]
    map: Option<ChannelMap>,
}

impl Convert {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let ending = self
            .out
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        if ending != "sr" && ending != "vcd" {
            return Err(Error::input(
                format!(
                    "cannot tell the format from the name {}",
                    self.out.display()
                ),
                "End it in .sr or .vcd.",
            ));
        }
        let capture = self.file.open()?;
        let (selection, names) = self.choose(&capture)?;
        let (clock, simulated) = (capture.info.resolution.clock(), capture.info.simulated);
        // The new file states its rate as a fact, so it must not inherit a claim that the old one belies.
        if let Some(step) = capture.info.resolution.coarse_rounding() {
            return Err(Error::input(
                format!(
                    "the time stamps are rounded to {step}, and a converted file would hide that"
                ),
                "Export the capture with more digits, or give this file to `lcdhil check` as it is.",
            ));
        }
        if let (Some(warning), Some(StatedRate::Rate(_) | StatedRate::Exact)) =
            (capture.info.warnings.first(), self.file.sample_rate)
        {
            return Err(Error::input(
                warning.split(". ").next().unwrap_or_default(),
                "Leave out --sample-rate.",
            ));
        }
        capture
            .info
            .warnings
            .iter()
            .for_each(|warning| output::say(&format!("Note: {warning}")));
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let unwritable = |error: io::Error| match error.kind() {
            io::ErrorKind::Other => Error::input(error.to_string(), "Nothing was written."),
            _ => Error::write(&self.out, &error),
        };
        lcdhil_base::file::create_new_with(&self.out, |out| {
            if ending == "vcd" {
                let mut writer =
                    VcdWriter::new(out, &names, clock, simulated).map_err(unwritable)?;
                let extent = capture.read(&selection, &mut |edges| {
                    writer.write(edges).map_err(unwritable)
                })?;
                return writer.finish(extent.end).map(drop).map_err(unwritable);
            }
            let clock = clock.ok_or_else(|| {
                Error::input(
                    "exact times have no sample rate, and a .sr file needs one",
                    "Give --sample-rate, such as 100MHz.",
                )
            })?;
            let mut writer = SrWriter::new(
                out,
                &names.iter().copied().map(Some).collect::<Vec<_>>(),
                clock,
                simulated,
            )
            .map_err(unwritable)?;
            let extent = capture.read(&selection, &mut |edges| {
                writer.write(edges).map_err(unwritable)
            })?;
            writer.finish(extent.end).map(drop).map_err(unwritable)
        })?;
        context.output.result(
            &json!({ "file": self.out.to_string_lossy(), "channels": names }),
            || {
                format!(
                    "Wrote {} to {}",
                    count_of(names.len(), "channel"),
                    self.out.display()
                )
            },
        );
        Ok(Exit::Pass)
    }

    /// The channels to keep, and their new names.
    fn choose(&self, capture: &Capture) -> Result<(Selection, Vec<String>)> {
        let (channels, profile) = (&capture.info.channels, load_profile("HD44780U-5V")?);
        let (selection, mut names) = (first_channels(capture, &profile), Vec::new());
        let mut kept = Vec::new();
        if let Some(map) = &self.map {
            let wiring = LineSelection::choose(channels, map, None, &profile)?;
            let mapped = Line::ALL
                .iter()
                .zip(&wiring.selection.channels)
                .filter_map(|(line, channel)| Some((line.name().to_owned(), (*channel)?)));
            (names, kept) = mapped.unzip();
            let place = |bit: usize| wiring.selection.channels[..bit].iter().flatten().count();
            let twins = wiring
                .selection
                .twins
                .iter()
                .map(|&(bit, channel)| (place(bit), channel))
                .collect();
            if wiring.analog != 0 {
                return Err(Error::input(
                    "analogue channels are not converted",
                    "Give the original file to `lcdhil check`.",
                ));
            }
            return Ok((
                Selection {
                    channels: kept.into_iter().map(Some).collect(),
                    twins,
                    ..selection
                },
                names,
            ));
        }
        if channels.iter().any(|channel| {
            selection
                .channels
                .iter()
                .flatten()
                .all(|&chosen| channels[chosen].signal != channel.signal)
        }) {
            return Err(Error::input(
                "the capture has more than 32 channels",
                "Choose the LCD's lines with --map.",
            ));
        }
        for &index in selection.channels.iter().flatten() {
            let channel = &channels[index];
            if channel.analog {
                output::say(&format!(
                    "Note: the analogue channel {} is left out.",
                    channel.name
                ));
                continue;
            }
            names.push(if names.contains(&channel.name) {
                channel.path()
            } else {
                channel.name.clone()
            });
            kept.push(index);
        }
        if kept.is_empty() {
            return Err(Error::input(
                "the capture has no logic channels",
                "Give the original file to `lcdhil check`.",
            ));
        }
        Ok((
            Selection {
                channels: kept.into_iter().map(Some).collect(),
                ..selection
            },
            names,
        ))
    }
}
