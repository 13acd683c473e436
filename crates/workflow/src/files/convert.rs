//! Writes a capture again, as a `.sr` or a `.vcd` file.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use lcdhil_analysis::{ChannelMap, LineSelection};
use lcdhil_base::{Error, Result, file};
use lcdhil_spec::{Line, Profile};
use lcdhil_waveform::{Capture, Channel, Info, Selection, SrWriter, Twin, VcdWriter};

use super::CaptureSource;
use super::channels::{MAX_CHANNELS, distinct_channels, generic_profile, selection_of};

const CHECK_THE_ORIGINAL: &str = "Use `lcdhil check` on the original file.";

pub struct ConvertRequest {
    pub source: CaptureSource,
    /// A new file. Its extension chooses the format.
    pub out: PathBuf,
    /// Only the module's lines are kept, under their usual names. With none, all logic channels.
    pub map: Option<ChannelMap>,
}

pub struct ConvertOutcome {
    /// The names in the new file.
    pub channels: Vec<String>,
    pub notes: Vec<String>,
}

enum OutputFormat {
    Sigrok,
    Vcd,
}

/// The channels that go into the new file.
struct KeptChannels {
    selection: Selection,
    names: Vec<String>,
    /// About the channels that are left out.
    notes: Vec<String>,
}

pub fn convert(request: &ConvertRequest) -> Result<ConvertOutcome> {
    let format = format_of(&request.out)?;
    let capture = request.source.open()?;
    let profile = generic_profile()?;
    let kept = match &request.map {
        Some(map) => mapped_channels(&capture.info.channels, map, &profile)?,
        None => logic_channels(&capture.info.channels, &profile)?,
    };
    require_true_rate(&capture.info)?;

    let mut notes = kept.notes.clone();
    notes.extend_from_slice(&capture.info.warnings);
    file::create_new_with(&request.out, |out| match format {
        OutputFormat::Sigrok => request.write_sigrok(capture, &kept, out),
        OutputFormat::Vcd => request.write_vcd(capture, &kept, out),
    })?;
    Ok(ConvertOutcome {
        channels: kept.names,
        notes,
    })
}

fn format_of(path: &Path) -> Result<OutputFormat> {
    let extension = path.extension().unwrap_or_default();
    if extension.eq_ignore_ascii_case("sr") {
        return Ok(OutputFormat::Sigrok);
    }
    if extension.eq_ignore_ascii_case("vcd") {
        return Ok(OutputFormat::Vcd);
    }
    Err(Error::input(
        format!("the name {} does not show the format", path.display()),
        "Use a name that ends in .sr or .vcd.",
    ))
}

/// The new file states its rate as a fact, so that rate must match the time stamps.
fn require_true_rate(info: &Info) -> Result<()> {
    if let Some(step) = info.resolution.coarse_rounding() {
        return Err(Error::input(
            format!("the time stamps are rounded to {step}, and a converted file would hide that"),
            "Export the capture with more digits, or use `lcdhil check` on this file as it is.",
        ));
    }
    if let Some(conflict) = &info.rate_conflict {
        return Err(Error::input(conflict, "Leave out --sample-rate."));
    }
    Ok(())
}

fn mapped_channels(
    channels: &[Channel],
    map: &ChannelMap,
    profile: &Profile,
) -> Result<KeptChannels> {
    let wiring = LineSelection::choose(channels, map, None, profile)?;
    if wiring.analog != 0 {
        return Err(Error::input(
            "analogue channels are not converted",
            CHECK_THE_ORIGINAL,
        ));
    }
    let by_line = &wiring.selection.channels;
    let mut names = Vec::new();
    let mut chosen = Vec::new();
    for (line, channel) in Line::ALL.iter().zip(by_line) {
        if let Some(channel) = channel {
            names.push(line.name().to_owned());
            chosen.push(*channel);
        }
    }
    let mut selection = selection_of(&chosen, profile);
    for &Twin { bit, channel } in &wiring.selection.twins {
        // Lines with no channel are left out, so each later line moves to a lower bit.
        let new_bit = by_line[..bit].iter().flatten().count();
        selection.twins.push(Twin {
            bit: new_bit,
            channel,
        });
    }
    Ok(KeptChannels {
        selection,
        names,
        notes: Vec::new(),
    })
}

fn logic_channels(channels: &[Channel], profile: &Profile) -> Result<KeptChannels> {
    let distinct = distinct_channels(channels);
    require_all_signals(channels, &distinct)?;
    let mut chosen = Vec::new();
    let mut names = Vec::new();
    let mut notes = Vec::new();
    for index in distinct {
        let channel = &channels[index];
        let name = &channel.name;
        if channel.analog {
            notes.push(format!("the analogue channel {name} is left out."));
            continue;
        }
        chosen.push(index);
        if names.contains(name) {
            names.push(channel.path());
        } else {
            names.push(name.clone());
        }
    }
    if chosen.is_empty() {
        return Err(Error::input(
            "the capture has no logic channels",
            CHECK_THE_ORIGINAL,
        ));
    }
    Ok(KeptChannels {
        selection: selection_of(&chosen, profile),
        names,
        notes,
    })
}

fn require_all_signals(channels: &[Channel], chosen: &[usize]) -> Result<()> {
    for channel in channels {
        let is_chosen = chosen
            .iter()
            .any(|&index| channels[index].signal == channel.signal);
        if !is_chosen {
            return Err(Error::input(
                format!("the capture has more than {MAX_CHANNELS} channels"),
                "Choose the module's lines with --map.",
            ));
        }
    }
    Ok(())
}

impl ConvertRequest {
    fn write_vcd(
        &self,
        capture: Capture,
        kept: &KeptChannels,
        out: &mut BufWriter<&File>,
    ) -> Result<()> {
        let names: Vec<&str> = kept.names.iter().map(String::as_str).collect();
        let clock = capture.info.resolution.clock();
        let mut writer = VcdWriter::new(out, &names, clock, capture.info.simulated)
            .map_err(|error| self.write_error(&error))?;
        let extent = capture.read(&kept.selection, &mut |edges| {
            writer
                .write(edges)
                .map_err(|error| self.write_error(&error))
        })?;
        writer
            .finish(extent.end)
            .map_err(|error| self.write_error(&error))?;
        Ok(())
    }

    fn write_sigrok(
        &self,
        capture: Capture,
        kept: &KeptChannels,
        out: &mut BufWriter<&File>,
    ) -> Result<()> {
        let Some(clock) = capture.info.resolution.clock() else {
            return Err(Error::input(
                "exact times have no sample rate, and a .sr file needs one",
                "Use --sample-rate, such as 100MHz.",
            ));
        };
        let names: Vec<Option<&str>> = kept.names.iter().map(|name| Some(name.as_str())).collect();
        let mut writer = SrWriter::new(out, &names, clock, capture.info.simulated)
            .map_err(|error| self.write_error(&error))?;
        let extent = capture.read(&kept.selection, &mut |edges| {
            writer
                .write(edges)
                .map_err(|error| self.write_error(&error))
        })?;
        writer
            .finish(extent.end)
            .map_err(|error| self.write_error(&error))?;
        Ok(())
    }

    /// The writers use the kind `Other` for a capture that their format cannot hold.
    fn write_error(&self, error: &io::Error) -> Error {
        if error.kind() == io::ErrorKind::Other {
            return Error::input(error.to_string(), "Nothing was written.");
        }
        Error::write(&self.out, error)
    }
}
