//! The capture that `check` and `decode` work on: opening it, mapping it and analysing it.

use std::path::{Path, PathBuf};

use clap::Args;
use lcdhil_analysis::{ChannelMap, Checker, LineSelection, Setup, Traffic, Transfer};
use lcdhil_base::{Error, Result, Time};
use lcdhil_bench::Config;
use lcdhil_record::{CaptureFile, Kind, Record, RunMetadata};
use lcdhil_spec::{BusWidth, Glass, Profile, Size, load_profile};
use lcdhil_waveform::{Capture, Selection, StatedRate};

use crate::files::quoted;

#[derive(Args)]
pub(crate) struct ModuleArgs {
    /// An ID or part number from `lcdhil modules`, or the path of a profile
    #[arg(long, value_name = "ID")]
    pub(crate) module: Option<String>,
    /// The glass of a bare controller, such as 20x4 [default: 16x2]
    #[arg(long)]
    pub(crate) size: Option<Size>,
}

impl ModuleArgs {
    pub(crate) fn named(&self, config: &Config) -> Option<String> {
        let is_path = |name: &&String| name.contains('/') || name.to_lowercase().ends_with(".toml");
        let configured = config.module.as_ref().filter(is_path).map(|path| {
            Path::new(".")
                .join(config.beside(Path::new(path)))
                .display()
                .to_string()
        });
        self.module.clone().or(configured).or(config.module.clone())
    }

    pub(crate) fn profile(&self, config: &Config) -> Result<Profile> {
        let missing = || {
            Error::input(
                "no module is named",
                "Give --module, or set `module` in hil.toml. `lcdhil modules` lists them.",
            )
        };
        Ok(self.resized(load_profile(&self.named(config).ok_or_else(missing)?)?))
    }

    pub(crate) fn resized(&self, mut profile: Profile) -> Profile {
        if let Some(size) = self.size.filter(|&size| size != profile.glass.size) {
            profile.glass = Glass::with_size(size, profile.glass.rom);
            profile.sources.insert("glass".into(), "--size".into());
        }
        profile
    }
}

#[derive(Args)]
pub(crate) struct FileArgs {
    /// A capture file in any known format, or - for standard input
    pub(crate) capture: PathBuf,
    /// The rate it was sampled at, such as 24MHz, or `exact` [default: from the file]
    #[arg(long, value_name = "RATE")]
    pub(crate) sample_rate: Option<StatedRate>,
}

impl FileArgs {
    pub(crate) fn open(&self) -> Result<Capture> {
        Capture::open(&self.capture, self.sample_rate)
    }
}

#[derive(Args)]
pub(crate) struct SourceArgs {
    #[command(flatten)]
    file: FileArgs,
    #[command(flatten)]
    pub(crate) module: ModuleArgs,
    /// The channel for each line, such as rs=D0,e=D1,db4=D2,… or db=VECTOR [default: by name]
    #[arg(long, value_name = "LINE=CHANNEL,…")]
    map: Option<ChannelMap>,
    /// The data lines that the module is wired with [default: from the traffic]
    #[arg(long, value_name = "4|8")]
    bus: Option<BusWidth>,
    /// When the supply came on, on the capture's time axis, such as 0s
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    powered_at: Option<Time>,
    /// The analyser's skew between channels, added to the uncertainty
    #[arg(long, value_name = "TIME", default_value = "0ns")]
    skew: Time,
}

impl SourceArgs {
    /// A record that is whole but for its verdict.
    pub(crate) fn analyse(
        &self,
        profile: &Profile,
        trace: RunMetadata,
        listener: &mut impl FnMut(Transfer),
    ) -> Result<Record> {
        if !(Time::ZERO..=Time::ms(1)).contains(&self.skew) {
            return Err(Error::input(
                format!("a skew of {} is out of range", self.skew),
                "Give 0 ns to 1 ms.",
            ));
        }
        let mut record = Record::begin(Kind::Check, profile, trace);
        let capture = self.file.open()?;
        let info = capture.info.clone();
        let wiring = match LineSelection::choose(
            &info.channels,
            &self.map.clone().unwrap_or_default(),
            self.bus,
            profile,
        ) {
            Ok(wiring) => wiring,
            Err(error) => {
                return Err(
                    with_suggestion(&error, capture, profile).within(self.file.capture.display())
                );
            }
        };
        let setup = Setup::new(profile, info.resolution.with_skew(self.skew), wiring.lines);
        let mut checker = Checker::new(Setup {
            analog: wiring.analog,
            bus: self.bus,
            powered_at: self.powered_at,
            ..setup
        });
        let extent = capture.read(&wiring.selection, &mut |edges| {
            checker.feed(edges, listener);
            Ok(())
        })?;
        checker.end_capture(extent.end, listener);
        (record.completed, record.simulated, record.warnings) =
            (true, info.simulated, info.warnings);
        checker.finish().add_to(&mut record);
        let name = self
            .file
            .capture
            .file_name()
            .filter(|name| *name != "-")
            .map_or("standard input".into(), |name| name.to_string_lossy());
        record.capture.files.push(CaptureFile {
            name: name.into(),
            sha256: extent.sha256,
        });
        (record.capture.duration_ns, record.capture.map) =
            ((extent.end - extent.start).as_ns(), wiring.map.to_string());
        record.metadata.finished = Some(jiff::Timestamp::now());
        Ok(record)
    }
}

/// The first 32 channels that are not the same signal as an earlier one.
pub(crate) fn first_channels(capture: &Capture, profile: &Profile) -> Selection {
    let channels = &capture.info.channels;
    let mut chosen: Vec<usize> = Vec::new();
    for index in 0..channels.len() {
        if chosen.len() < 32
            && chosen
                .iter()
                .all(|&earlier| channels[earlier].signal != channels[index].signal)
        {
            chosen.push(index);
        }
    }
    Selection {
        channels: chosen.into_iter().map(Some).collect(),
        twins: Vec::new(),
        thresholds: profile.inputs.thresholds(),
    }
}

/// The wiring that the traffic suggests, as a `--map`.
pub(crate) fn guessed_map(
    traffic: &Traffic,
    selection: &Selection,
    names: &[String],
) -> Option<ChannelMap> {
    let name_of = |bit: usize| Some(names[selection.channels[bit]?].clone());
    Some(ChannelMap::of(
        traffic
            .guess()?
            .into_iter()
            .filter_map(|(line, bit)| Some((line, name_of(bit)?))),
    ))
}

fn with_suggestion(error: &Error, capture: Capture, profile: &Profile) -> Error {
    let (selection, channels) = (
        first_channels(&capture, profile),
        capture.info.channels.clone(),
    );
    let mut traffic = Traffic::default();
    // Reading stops with an error once there is enough; what was read until any error will do.
    let _ = capture.read(&selection, &mut |edges| {
        if traffic.add(edges) {
            Ok(())
        } else {
            Err(error.clone())
        }
    });
    let names: Vec<String> = channels.iter().map(|channel| channel.path()).collect();
    let suggestion = match guessed_map(&traffic, &selection, &names) {
        Some(map) => {
            format!(
                "The traffic suggests this; confirm it against the wiring:\n    --map {}",
                quoted(&map.to_string())
            )
        }
        None => format!(
            "For example, corrected to match the wiring:\n    --map {}",
            quoted(&LineSelection::suggest(&channels).to_string())
        ),
    };
    Error::input(error.cause(), format!("{} {suggestion}", error.hint()))
}
