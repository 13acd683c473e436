//! Recognises a capture by its content, and holds what the readers share.

mod csv;
mod decimal;
mod dsview;
mod saleae;
mod sigrok;
pub(crate) mod vcd;

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use lcdhil_base::{Error, Hertz, Result, Time};

use crate::archive::Archive;
use crate::capture::Source;
use crate::limits::{self, exceeded};
use crate::text::{Input, Text};
use crate::{Basis, Channel, Info, Resolution, SampleClock, StatedRate, grid};

type Opened = (Info, Box<dyn Source>);

const FORMATS: &str =
    "lcdhil reads sigrok .sr, VCD, CSV with a time column, DSView .dsl and Saleae's binary export.";
const SALEAE_EXPORT: &str =
    "In Logic, export the raw digital data as CSV or binary, and give lcdhil that.";

/// A few round time stamps are chance; this many are a file written with too few digits.
const TELLING_STAMPS: usize = 16;

/// Errors name the file.
pub(crate) fn open(path: &Path, name: &str, stated: Option<StatedRate>) -> Result<Opened> {
    let opened = if path == Path::new("-") {
        open_text(Box::new(io::stdin()), stated)
    } else if path.is_dir() {
        saleae::open(path, stated)
    } else {
        let unreadable = |error: io::Error| Error::read(path, &error);
        let mut file = File::open(path).map_err(unreadable)?;
        let mut magic = Vec::new();
        // A pipe cannot be rewound, and only text can come through one.
        if file.metadata().map_err(unreadable)?.is_file() {
            file.by_ref()
                .take(8)
                .read_to_end(&mut magic)
                .and_then(|_| file.rewind())
                .map_err(unreadable)?;
        }
        match &magic[..] {
            [b'P', b'K', 3 | 5, ..] => open_archive(file, path, stated),
            saleae::MAGIC => saleae::open(
                path.parent()
                    .filter(|folder| folder.is_dir())
                    .unwrap_or(Path::new(".")),
                stated,
            ),
            _ => open_text(Box::new(file), stated),
        }
    };
    opened.map_err(|error| error.within(name))
}

fn open_archive(file: File, path: &Path, stated: Option<StatedRate>) -> Result<Opened> {
    let archive = Archive::open(file)?;
    if let Some(metadata) = archive.member("metadata") {
        sigrok::open(archive, metadata, path, stated)
    } else if let Some(header) = archive.member("header") {
        dsview::open(archive, header, path, stated)
    } else if archive.member("meta.json").is_some() {
        Err(Error::input(
            "this is a Saleae Logic 2 session, whose format is not published",
            SALEAE_EXPORT,
        ))
    } else {
        Err(Error::input(
            "this zip archive is not a capture",
            format!("Save a workbook as CSV. {FORMATS}"),
        ))
    }
}

fn open_text(input: Input, stated: Option<StatedRate>) -> Result<Opened> {
    let mut text = Text::new(input)?;
    let head = &text.head;
    if head.starts_with(b"\x7F\x01\x0A\x01\x0AData save") {
        return Err(Error::input(
            "this is a Saleae Logic 1 session, whose format is not published",
            SALEAE_EXPORT,
        ));
    }
    if head.starts_with(b"PK\x03\x04") || head.starts_with(saleae::MAGIC) {
        return Err(Error::input(
            "only text formats can be piped or gzipped",
            "Give the path of the unpacked file.",
        ));
    }
    if head.iter().take(512).any(|&byte| byte < 8) {
        return Err(not_a_capture());
    }
    let block = text.block()?;
    if block.trim_ascii().is_empty() {
        return Err(Error::input(
            "the file is empty",
            "Export or copy the capture again.",
        ));
    }
    if vcd::recognises(block) {
        vcd::open(text, stated)
    } else {
        csv::open(text, stated)
    }
}

fn not_a_capture() -> Error {
    Error::input("this is not a capture in any known format", FORMATS)
}

pub(crate) fn no_samples() -> Error {
    Error::input("the capture holds no samples", "Record or export it again.")
}

fn backwards(from: Time, to: Time) -> Error {
    Error::input(
        format!(
            "time runs backwards, from {} to {}",
            from.precise(),
            to.precise()
        ),
        "Export the capture again, and do not join or sort captures.",
    )
}

fn checked_stamp(time: Time) -> Result<Time> {
    if time.abs() <= limits::TIME_STAMP {
        Ok(time)
    } else {
        Err(exceeded("a time stamp", limits::TIME_STAMP))
    }
}

/// The rate in text such as "24 MHz" or "2e+06Hz", where it is a usable one.
fn rate_in(text: &str) -> Option<Hertz> {
    text.parse::<Hertz>().and_then(Hertz::as_sample_rate).ok()
}

/// The clock of a file that numbers its samples and has no time stamps.
fn sample_clock(file: Option<Hertz>, stated: Option<StatedRate>) -> Result<SampleClock> {
    match (file, stated) {
        (Some(rate), _) | (None, Some(StatedRate::Rate(rate))) => Ok(SampleClock::new(rate)),
        _ => Err(Error::input(
            "the file has neither time stamps nor a sample rate",
            "Give the rate it was recorded at, such as --sample-rate 24MHz.",
        )),
    }
}

/// What a file says or shows about its own time base.
#[derive(Default)]
struct Evidence {
    rate: Option<Hertz>,
    /// The first time stamps, where the file has any.
    stamps: Vec<Time>,
    /// What larger stamps than those are rounded to, where the file is seen to lose digits.
    rounded_to: Time,
    exact: bool,
    simulated: bool,
}

impl Evidence {
    /// The user's word counts first, then the file's, then the grid.
    fn into_info(
        self,
        format: &'static str,
        channels: Vec<Channel>,
        stated: Option<StatedRate>,
    ) -> Info {
        let grid = grid::infer(&self.stamps);
        let mut warnings = Vec::new();
        let mut rate_conflict = None;
        let at_rate = |rate: Hertz, basis: Basis| {
            let is_telling = grid.step < rate.period() || self.stamps.len() >= TELLING_STAMPS;
            let step = if is_telling { grid.step } else { Time(1) };
            Resolution::stamped(SampleClock::new(rate), step.max(self.rounded_to), basis)
        };
        let resolution = match (stated, self.rate) {
            (Some(StatedRate::Exact), _) => Resolution::exact(Basis::User),
            (Some(StatedRate::Rate(rate)), _) => at_rate(rate, Basis::User),
            (None, _) if self.exact => Resolution::exact(Basis::Simulator),
            (None, Some(rate)) => at_rate(rate, Basis::File),
            (None, None) => {
                Resolution::stamped(grid.clock, grid.step.max(self.rounded_to), Basis::Grid)
            }
        };
        if let Some(rate) = self
            .rate
            .filter(|rate| resolution.uncertainty() < rate.period())
        {
            let cause = format!(
                "The file was sampled at {rate}, yet --sample-rate claims a finer resolution"
            );
            warnings.push(format!("{cause}. Passes near a limit rest on that claim."));
            rate_conflict = Some(cause);
        }
        if resolution.basis == Basis::Grid && grid.clock.period() < Time::ns(2) {
            warnings.push(format!(
                "The time stamps show no sample grid coarser than {}. If the analyser was slower, \
                 give its rate with --sample-rate.",
                grid.clock.period()
            ));
        }
        if let Some(step) = resolution.coarse_rounding() {
            let cause =
                format!("The time stamps are rounded to {step}, which is added to the uncertainty");
            warnings.push(format!(
                "{cause}. An export with more digits would narrow it."
            ));
            rate_conflict.get_or_insert(cause);
        }
        if stated.is_none() {
            rate_conflict = None;
        }
        Info {
            format,
            channels,
            resolution,
            simulated: self.simulated,
            warnings,
            rate_conflict,
        }
    }
}
