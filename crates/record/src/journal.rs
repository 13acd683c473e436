//! An append-only file of JSON lines that survives a kill, a power cut or a full disk.
//!
//! A line is a CRC-32 in hexadecimal, a space and the entry. Only the last line can be torn,
//! so a bad one there is dropped, and a bad one anywhere else is damage.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

const LONGEST_ENTRY: u64 = 16 << 20;

pub struct Journal {
    file: File,
    path: PathBuf,
    /// The end of the last whole entry.
    length: u64,
}

fn payload(line: &[u8]) -> Option<&[u8]> {
    let (checksum, entry) = line.strip_suffix(b"\n")?.split_at_checked(9)?;
    (checksum == format!("{:08x} ", crc32fast::hash(entry)).as_bytes()).then_some(entry)
}

/// Gives each whole entry to `visit`, and returns where they end. Safe while a soak appends.
pub fn replay<T: DeserializeOwned>(
    path: &Path,
    visit: &mut dyn FnMut(T) -> Result<()>,
) -> Result<u64> {
    let unreadable = |error: io::Error| Error::read(path, &error);
    let mut reader = BufReader::new(File::open(path).map_err(unreadable)?);
    let (mut length, mut line) = (0, Vec::new());
    for number in 1.. {
        line.clear();
        reader
            .by_ref()
            .take(LONGEST_ENTRY)
            .read_until(b'\n', &mut line)
            .map_err(unreadable)?;
        let place = || format!("{}, line {number}", path.display());
        let Some(entry) = payload(&line) else {
            if !line.ends_with(b"\n") && (line.len() as u64) < LONGEST_ENTRY
                || reader.fill_buf().map_err(unreadable)?.is_empty()
            {
                break;
            }
            return Err(Error::damaged(
                "the entry does not match its checksum",
                "Restore the journal from a backup.",
            )
            .within(place()));
        };
        let entry = serde_json::from_slice(entry).map_err(|error| {
            Error::damaged(
                format!("the entry is not one that this lcdhil knows ({error})"),
                "Install a newer lcdhil.",
            )
        });
        entry
            .and_then(&mut *visit)
            .map_err(|error| error.within(place()))?;
        length += line.len() as u64;
    }
    Ok(length)
}

impl Journal {
    /// Appends after the first `length` bytes, which `replay` gave; 0 starts a new journal.
    pub fn open(path: &Path, length: u64) -> Result<Self> {
        let open = || {
            let file = OpenOptions::new().create(true).append(true).open(path)?;
            file.set_len(length)?;
            lcdhil_base::file::sync_folder_of(path)?;
            Ok(file)
        };
        let file = open().map_err(|error: io::Error| Error::write(path, &error))?;
        Ok(Self {
            file,
            path: path.into(),
            length,
        })
    }

    /// The entry outlives this process at once, and a power cut once `sync` has returned.
    pub fn append(&mut self, entry: &impl Serialize) -> Result<()> {
        let entry = serde_json::to_string(entry)
            .map_err(|error| Error::write(&self.path, &error.into()))?;
        let line = format!("{:08x} {entry}\n", crc32fast::hash(entry.as_bytes()));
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
mod tests {
    use super::*;

    fn entries(path: &Path) -> Result<(Vec<u32>, u64)> {
        let mut found = Vec::new();
        let length = replay(path, &mut |entry| {
            found.push(entry);
            Ok(())
        })?;
        Ok((found, length))
    }

    fn written(path: &Path) -> Vec<u8> {
        let mut journal = Journal::open(path, 0).unwrap();
        [11, 22, 33]
            .iter()
            .for_each(|entry| journal.append(entry).unwrap());
        std::fs::read(path).unwrap()
    }

    #[test]
    fn a_journal_torn_at_any_byte_keeps_its_whole_entries_and_goes_on() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let bytes = written(&path);
        for cut in 0..=bytes.len() {
            for padding in [0, 40] {
                std::fs::write(&path, [&bytes[..cut], &vec![0; padding]].concat()).unwrap();
                let (_, length) = entries(&path).unwrap();
                Journal::open(&path, length).unwrap().append(&44).unwrap();
                assert_eq!(
                    entries(&path).unwrap().0,
                    [&[11, 22, 33][..cut / 12], &[44]].concat()
                );
            }
        }
    }

    #[test]
    fn a_last_entry_that_reached_the_disk_only_in_part_is_dropped() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(
            &file,
            String::from_utf8(written(file.path()))
                .unwrap()
                .replace(" 33", " \0\0"),
        )
        .unwrap();
        assert_eq!(entries(file.path()).unwrap(), (vec![11, 22], 24));
    }

    #[test]
    fn an_endless_line_does_not_hide_the_entries_after_it() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(
            &file,
            [vec![0; LONGEST_ENTRY as usize], written(file.path())].concat(),
        )
        .unwrap();
        assert!(entries(file.path()).is_err());
    }

    #[test]
    fn damage_before_the_last_entry_is_an_error_with_its_line() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let text = String::from_utf8(written(&path))
            .unwrap()
            .replace(" 22", " 23");
        std::fs::write(&path, text).unwrap();
        assert!(
            entries(&path)
                .unwrap_err()
                .to_string()
                .contains("line 2: the entry does not match")
        );
    }
}
