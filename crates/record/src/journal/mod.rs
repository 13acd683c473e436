//! An append-only file of JSON lines that survives a kill, a power cut or a full disk.
//!
//! A line is a CRC-32 in hexadecimal, a space and the entry. Only the last line can be torn,
//! so a bad one there is dropped, and a bad one anywhere else is damage.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, ErrorKind, Result, Sha256};
use serde::Serialize;
use serde::de::DeserializeOwned;

const MAX_LINE_BYTES: u64 = 16 << 20;
/// Eight hexadecimal digits and a space.
const PREFIX_BYTES: usize = 9;

pub struct Journal {
    file: File,
    path: PathBuf,
    /// The end of the last whole entry.
    length: u64,
}

/// Gives each whole entry to `visit`, and returns where they end. Safe while a soak appends.
pub fn replay<T: DeserializeOwned>(
    path: &Path,
    visit: &mut dyn FnMut(T) -> Result<()>,
) -> Result<u64> {
    let file = File::open(path).map_err(|error| Error::read(path, &error))?;
    let mut reader = BufReader::new(file);
    let mut line = Vec::new();
    let mut length = 0;
    for number in 1_u64.. {
        let next = read_line(&mut reader, &mut line).map_err(|error| Error::read(path, &error))?;
        let visited = match next {
            JournalLine::Entry(json) => parse_entry(json).and_then(&mut *visit),
            JournalLine::End => break,
            JournalLine::Damaged => Err(Error::damaged(
                "the entry does not match its checksum",
                "Restore the journal from a backup.",
            )),
        };
        visited.map_err(|error| error.within(format!("{}, line {number}", path.display())))?;
        length += line.len() as u64;
    }
    Ok(length)
}

/// The hash of the journal's whole entries, which are synced first so that a power cut keeps them.
///
/// `None` if a line is damaged, or if the journal has not grown from one with the `earlier` hash.
pub(crate) fn hash_if_grown_from(path: &Path, earlier: Option<&str>) -> io::Result<Option<String>> {
    let mut reader = BufReader::new(File::open(path)?);
    let mut line = Vec::new();
    let mut digest = Sha256::default();
    let mut has_earlier_start = earlier.is_none();
    loop {
        match read_line(&mut reader, &mut line)? {
            JournalLine::Entry(_) => digest.update(&line),
            JournalLine::End => break,
            JournalLine::Damaged => return Ok(None),
        }
        has_earlier_start = has_earlier_start || earlier == Some(&digest.hex());
    }
    let whole_entries = digest.hex();
    // Early releases hashed a torn last line too.
    digest.update(&line);
    if !has_earlier_start && earlier != Some(&digest.hex()) {
        return Ok(None);
    }
    // This can fail on a disk that is only read, where there is nothing to sync.
    let _ = reader.get_ref().sync_data();
    Ok(Some(whole_entries))
}

enum JournalLine<'a> {
    /// The JSON of a line that matches its checksum.
    Entry(&'a [u8]),
    /// The end of the file, or a torn last line.
    End,
    /// A bad line that is not the last.
    Damaged,
}

/// Reads the next line into `line`, and says what it is.
fn read_line<'a>(reader: &mut impl BufRead, line: &'a mut Vec<u8>) -> io::Result<JournalLine<'a>> {
    line.clear();
    reader
        .by_ref()
        .take(MAX_LINE_BYTES)
        .read_until(b'\n', line)?;
    if let Some(json) = checked_entry(line) {
        return Ok(JournalLine::Entry(json));
    }
    // The rest of an unfinished line may arrive at any moment, so the file is not read again.
    let is_unfinished = !line.ends_with(b"\n") && (line.len() as u64) < MAX_LINE_BYTES;
    if is_unfinished || reader.fill_buf()?.is_empty() {
        return Ok(JournalLine::End);
    }
    Ok(JournalLine::Damaged)
}

/// The JSON of a line, if the line is whole and matches its checksum.
fn checked_entry(line: &[u8]) -> Option<&[u8]> {
    let (prefix, json) = line.strip_suffix(b"\n")?.split_at_checked(PREFIX_BYTES)?;
    if prefix != checksum_prefix(json).as_bytes() {
        return None;
    }
    Some(json)
}

fn checksum_prefix(json: &[u8]) -> String {
    format!("{:08x} ", crc32fast::hash(json))
}

/// The checksum was right, so an entry that cannot be read is from a later release.
fn parse_entry<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    serde_json::from_slice(json).map_err(|error| {
        Error::new(
            ErrorKind::Unsupported,
            format!("this version of lcdhil does not know the entry ({error})"),
            "Install a newer lcdhil.",
        )
    })
}

fn open_and_truncate(path: &Path, length: u64) -> io::Result<File> {
    let file = OpenOptions::new().create(true).append(true).open(path)?;
    file.set_len(length)?;
    lcdhil_base::file::sync_folder_of(path)?;
    Ok(file)
}

impl Journal {
    /// Appends after the first `length` bytes, which `replay` gave; 0 starts a new journal.
    pub fn open(path: &Path, length: u64) -> Result<Self> {
        let file = open_and_truncate(path, length).map_err(|error| Error::write(path, &error))?;
        Ok(Self {
            file,
            path: path.into(),
            length,
        })
    }

    /// The entry survives a kill at once. It survives a power cut after `sync` has returned.
    pub fn append(&mut self, entry: &impl Serialize) -> Result<()> {
        let json = serde_json::to_string(entry)
            .map_err(|error| Error::write(&self.path, &error.into()))?;
        let line = format!("{}{json}\n", checksum_prefix(json.as_bytes()));
        if let Err(error) = self.file.write_all(line.as_bytes()) {
            // A later entry must not follow a torn one. If this fails too, none can.
            let _ = self.file.set_len(self.length);
            return Err(Error::write(&self.path, &error));
        }
        self.length += line.len() as u64;
        Ok(())
    }

    pub fn sync(&mut self) -> Result<()> {
        self.file
            .sync_data()
            .map_err(|error| Error::write(&self.path, &error))
    }
}

#[cfg(test)]
mod tests;
