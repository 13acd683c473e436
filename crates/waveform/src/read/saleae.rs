//! Saleae Logic 2's binary export, version 0: a folder with a `digital_N.bin` for each channel.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, Sha256, Time};

use super::errors::{backwards, checked_stamp};
use super::source::{Batcher, EndOfCapture, Opened, Source};
use super::time_base::TimeEvidence;
use crate::channel::{Channel, Selection};
use crate::edge::Edge;
use crate::info::StatedRate;

pub(super) const MAGIC: &[u8] = b"<SALEAE>";
/// Two 32-bit numbers after the magic: version 0, and type 0, which is digital.
const VERSION_AND_TYPE: [u8; 8] = [0; 8];
const HEADER_BYTES: u64 = 44;
/// An edge is its time in seconds, as an `f64`.
const EDGE_BYTES: u64 = 8;
const MAX_FILES: usize = 64;
/// How many of each channel's first edges are searched for a sample grid.
const EDGES_FOR_GRID: usize = 4096;

struct SaleaeExport {
    /// Sorted by number, and never empty.
    files: Vec<ChannelFile>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ChannelFile {
    number: u32,
    path: PathBuf,
}

pub(super) fn open(folder: &Path, stated: Option<StatedRate>) -> Result<Opened> {
    let files = channel_files(folder)?;
    let mut stamps = Vec::new();
    let mut channels = Vec::new();
    for (index, file) in files.iter().enumerate() {
        let mut reader = EdgeReader::open(&file.path)?;
        for _ in 0..EDGES_FOR_GRID {
            let Some(time) = reader.next_edge()? else {
                break;
            };
            stamps.push(time);
        }
        channels.push(Channel::logic(&format!("Channel {}", file.number), index));
    }
    stamps.sort_unstable();
    let evidence = TimeEvidence {
        stamps,
        ..TimeEvidence::default()
    };
    Ok(Opened {
        info: evidence.into_info("Saleae binary export", channels, stated),
        source: Box::new(SaleaeExport { files }),
    })
}

fn channel_files(folder: &Path) -> Result<Vec<ChannelFile>> {
    let entries = fs::read_dir(folder).map_err(|error| Error::read(folder, &error))?;
    let mut files = Vec::new();
    for entry in entries.flatten() {
        let path = entry.path();
        if let Some(number) = channel_number(&path) {
            files.push(ChannelFile { number, path });
        }
    }
    if files.is_empty() || files.len() > MAX_FILES {
        return Err(Error::input(
            format!(
                "this folder is not a Saleae binary export of 1 to {MAX_FILES} digital_N.bin files"
            ),
            "Name a capture file.",
        ));
    }
    files.sort();
    Ok(files)
}

fn channel_number(path: &Path) -> Option<u32> {
    let name = path.file_name()?.to_str()?;
    let digits = name.strip_prefix("digital_")?.strip_suffix(".bin")?;
    digits.parse().ok()
}

/// A selected channel, while the channels' edges are merged in order of time.
struct MergedChannel {
    reader: EdgeReader,
    /// Its bit in each edge.
    mask: u32,
    next_edge: Option<Time>,
}

impl Source for SaleaeExport {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<EndOfCapture> {
        let first_file = EdgeReader::open(&self.files[0].path)?;
        let mut edge = Edge::new(first_file.begin, 0);
        let mut end = first_file.end;
        let mut channels = Vec::new();
        for selected in selection.selected() {
            let mut reader = EdgeReader::open(&self.files[selected.channel].path)?;
            edge.set(selected.mask, Some(reader.starts_high));
            edge.time = edge.time.min(reader.begin);
            end = end.max(reader.end);
            channels.push(MergedChannel {
                next_edge: reader.next_edge()?,
                reader,
                mask: selected.mask,
            });
        }
        edges.push(edge);
        while let Some(time) = channels.iter().filter_map(|each| each.next_edge).min() {
            for channel in &mut channels {
                if channel.next_edge == Some(time) {
                    edge.levels ^= channel.mask;
                    channel.next_edge = channel.reader.next_edge()?;
                }
            }
            edge.time = time;
            edges.push(edge);
            edges.still_wanted()?;
        }
        Ok(EndOfCapture {
            end: end.max(edge.time),
            sha256: self.sha256()?,
        })
    }
}

impl SaleaeExport {
    /// Of all the files, one after another.
    fn sha256(&self) -> Result<String> {
        let mut hash = Sha256::default();
        for ChannelFile { path, .. } in &self.files {
            let mut file = File::open(path).map_err(|error| Error::read(path, &error))?;
            io::copy(&mut file, &mut hash).map_err(|error| Error::read(path, &error))?;
        }
        Ok(hash.hex())
    }
}

/// One channel's file, positioned at its next edge.
struct EdgeReader {
    name: String,
    file: BufReader<File>,
    starts_high: bool,
    begin: Time,
    end: Time,
    remaining: u64,
    last: Time,
}

impl EdgeReader {
    fn open(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let file = File::open(path).map_err(|error| Error::read(path, &error))?;
        Self::read_header(file, &name).map_err(|error| error.within(&name))
    }

    fn read_header(file: File, name: &str) -> Result<Self> {
        let length = file.metadata().map_or(0, |metadata| metadata.len());
        let mut file = BufReader::new(file);
        if read_bytes::<8>(&mut file)? != MAGIC || read_bytes(&mut file)? != VERSION_AND_TYPE {
            return Err(Error::input(
                "this is not a digital channel in Saleae's binary format 0",
                "Export the capture as CSV.",
            ));
        }
        let starts_high = u32::from_le_bytes(read_bytes(&mut file)?) != 0;
        let begin = read_time(&mut file)?;
        let end = read_time(&mut file)?;
        let remaining = u64::from_le_bytes(read_bytes(&mut file)?);
        let stored = length.saturating_sub(HEADER_BYTES) / EDGE_BYTES;
        if stored < remaining {
            return Err(Error::input(
                format!("the file is cut off after {stored} of {remaining} edges"),
                "Export it again.",
            ));
        }
        Ok(Self {
            name: name.to_owned(),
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
        let time = read_time(&mut self.file).map_err(|error| error.within(&self.name))?;
        if time < self.last {
            return Err(backwards(self.last, time).within(&self.name));
        }
        self.last = time;
        self.remaining -= 1;
        Ok(Some(time))
    }
}

fn read_bytes<const COUNT: usize>(file: &mut impl Read) -> Result<[u8; COUNT]> {
    let mut bytes = [0; COUNT];
    file.read_exact(&mut bytes).map_err(|error| {
        Error::input(format!("the file is cut off ({error})"), "Export it again.")
    })?;
    Ok(bytes)
}

fn read_time(file: &mut impl Read) -> Result<Time> {
    let seconds = f64::from_le_bytes(read_bytes(file)?);
    let time = if seconds.is_finite() {
        Time::from_seconds(seconds)
    } else {
        Time::MAX
    };
    checked_stamp(time)
}
