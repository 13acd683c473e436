//! Saleae Logic 2's binary export, version 0: a folder with a `digital_N.bin` for each channel.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, Sha256, Time};

use super::{Evidence, Opened, backwards, checked_stamp};
use crate::capture::Source;
use crate::edge::Batcher;
use crate::{Channel, Edge, Selection, StatedRate};

pub(super) const MAGIC: &[u8] = b"<SALEAE>";
const HEADER_BYTES: u64 = 44;
const MOST_FILES: usize = 64;

/// One channel's file, positioned at its next edge.
struct Track {
    name: String,
    file: BufReader<File>,
    starts_high: bool,
    begin: Time,
    end: Time,
    remaining: u64,
    last: Time,
}

fn bytes_from<const COUNT: usize>(file: &mut impl Read) -> Result<[u8; COUNT]> {
    let mut bytes = [0; COUNT];
    file.read_exact(&mut bytes).map_err(|error| {
        Error::input(format!("the file is cut off ({error})"), "Export it again.")
    })?;
    Ok(bytes)
}

fn time_from(file: &mut impl Read) -> Result<Time> {
    let seconds = f64::from_le_bytes(bytes_from(file)?);
    checked_stamp(if seconds.is_finite() {
        Time::from_seconds(seconds)
    } else {
        Time::MAX
    })
}

impl Track {
    fn open(path: &Path) -> Result<Self> {
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let file = File::open(path).map_err(|error| Error::read(path, &error))?;
        Self::after_header(file, name.clone()).map_err(|error| error.within(name))
    }

    fn after_header(file: File, name: String) -> Result<Self> {
        let length = file.metadata().map_or(0, |metadata| metadata.len());
        let mut file = BufReader::new(file);
        if bytes_from::<8>(&mut file)? != MAGIC || bytes_from::<8>(&mut file)? != [0; 8] {
            return Err(Error::input(
                "this is not a digital channel in Saleae's binary format 0",
                "Export the capture as CSV.",
            ));
        }
        let starts_high = bytes_from::<4>(&mut file)? != [0; 4];
        let (begin, end) = (time_from(&mut file)?, time_from(&mut file)?);
        let remaining = u64::from_le_bytes(bytes_from(&mut file)?);
        let held = length.saturating_sub(HEADER_BYTES) / 8;
        if held < remaining {
            return Err(Error::input(
                format!("the file is cut off after {held} of {remaining} edges"),
                "Export it again.",
            ));
        }
        Ok(Self {
            name,
            file,
            starts_high,
            begin,
            end,
            remaining,
            last: begin,
        })
    }

    fn next_edge(&mut self) -> Result<Option<Time>> {
        if self.remaining == 0 {
            return Ok(None);
        }
        let in_order = |time: Time| {
            if time < self.last {
                Err(backwards(self.last, time))
            } else {
                Ok(time)
            }
        };
        self.last = time_from(&mut self.file)
            .and_then(in_order)
            .map_err(|error| error.within(&self.name))?;
        self.remaining -= 1;
        Ok(Some(self.last))
    }
}

struct Export(Vec<PathBuf>);

pub(super) fn open(folder: &Path, stated: Option<StatedRate>) -> Result<Opened> {
    let number_of = |path: &Path| {
        path.file_name()?
            .to_str()?
            .strip_prefix("digital_")?
            .strip_suffix(".bin")?
            .parse::<u32>()
            .ok()
    };
    let entries = fs::read_dir(folder).map_err(|error| Error::read(folder, &error))?;
    let mut files: Vec<_> = entries
        .flatten()
        .filter_map(|entry| Some((number_of(&entry.path())?, entry.path())))
        .collect();
    files.sort();
    if files.is_empty() || files.len() > MOST_FILES {
        return Err(Error::input(
            format!(
                "this folder is not a Saleae binary export of 1 to {MOST_FILES} digital_N.bin files"
            ),
            "Name a capture file.",
        ));
    }
    let mut stamps = Vec::new();
    for (_, path) in &files {
        let mut track = Track::open(path)?;
        for _ in 0..track.remaining.min(4096) {
            stamps.extend(track.next_edge()?);
        }
    }
    stamps.sort_unstable();
    let channels = files
        .iter()
        .enumerate()
        .map(|(index, (number, _))| Channel::new(&format!("Channel {number}"), index, false));
    let info = Evidence {
        stamps,
        ..Evidence::default()
    }
    .into_info("Saleae binary export", channels.collect(), stated);
    Ok((
        info,
        Box::new(Export(files.into_iter().map(|(_, path)| path).collect())),
    ))
}

impl Source for Export {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<(Time, String)> {
        let whole = Track::open(&self.0[0])?;
        let (mut edge, mut end) = (Edge::new(whole.begin, 0), whole.end);
        let mut lanes = Vec::new();
        for (channel, mask) in selection.masks() {
            let mut track = Track::open(&self.0[channel])?;
            edge.set(mask, Some(track.starts_high));
            (edge.time, end) = (edge.time.min(track.begin), end.max(track.end));
            lanes.push((track.next_edge()?, track, mask));
        }
        edges.push(edge);
        while let Some(time) = lanes.iter().filter_map(|(next, _, _)| *next).min() {
            for (next, track, mask) in lanes.iter_mut().filter(|(next, _, _)| *next == Some(time)) {
                edge.levels ^= *mask;
                *next = track.next_edge()?;
            }
            edge.time = time;
            edges.push(edge);
            edges.still_wanted()?;
        }
        let mut hash = Sha256::default();
        for path in &self.0 {
            File::open(path)
                .and_then(|mut file| io::copy(&mut file, &mut hash))
                .map_err(|error| Error::read(path, &error))?;
        }
        Ok((end.max(edge.time), hash.hex()))
    }
}
