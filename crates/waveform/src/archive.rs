//! The zip archives that sigrok and DSView save.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read};

use flate2::bufread::DeflateDecoder;
use lcdhil_base::{Error, Result, text};
use rawzip::{CompressionMethod, FileReader, ZipArchive, ZipArchiveEntryWayfinder};

use crate::limits::{self, exceeded};

#[derive(Clone, Copy)]
pub(crate) struct Member {
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    crc: u32,
    pub(crate) packed_size: u64,
    pub(crate) size: u64,
}

pub(crate) struct Archive {
    zip: ZipArchive<FileReader>,
    members: HashMap<Box<[u8]>, Member>,
}

pub(crate) fn damaged(reason: impl std::fmt::Display) -> Error {
    Error::input(
        format!("the archive is damaged ({reason})"),
        "Save or copy the capture again.",
    )
}

impl Archive {
    pub(crate) fn open(file: File) -> Result<Self> {
        let length = file.metadata().map_or(0, |metadata| metadata.len());
        let mut buffer = vec![0; rawzip::RECOMMENDED_BUFFER_SIZE];
        let zip = ZipArchive::from_file(file, &mut buffer).map_err(|_| {
            let cause = format!(
                "the archive is cut off: it ends at byte {length}, without its table of contents"
            );
            Error::input(cause, "Save or copy the capture again.")
        })?;
        let mut members = HashMap::new();
        let mut entries = zip.entries(&mut buffer);
        while let Some(entry) = entries.next_entry().map_err(damaged)? {
            let member = Member {
                place: entry.wayfinder(),
                method: entry.compression_method(),
                crc: entry.crc32(),
                packed_size: entry.compressed_size_hint(),
                size: entry.uncompressed_size_hint(),
            };
            if member.size > limits::INFLATED_CHUNK_BYTES {
                return Err(exceeded("a chunk's inflated size", "4 GiB"));
            }
            if members.len() == limits::ARCHIVE_MEMBERS {
                return Err(exceeded("the number of chunks", limits::ARCHIVE_MEMBERS));
            }
            let path = entry.file_path();
            let name: &[u8] = path.as_ref();
            if name.len() <= 64 {
                members.insert(name.into(), member);
            }
        }
        Ok(Self { zip, members })
    }

    pub(crate) fn member(&self, name: &str) -> Option<Member> {
        self.members.get(name.as_bytes()).copied()
    }

    /// `prefix` + `first`, `first + 1`, …, which must leave no member with that prefix out.
    pub(crate) fn numbered(&self, prefix: &str, first: usize) -> Result<Vec<Member>> {
        let chunks: Vec<Member> = (first..)
            .map_while(|number| self.member(&format!("{prefix}{number}")))
            .collect();
        if self
            .members
            .keys()
            .filter(|name| name.starts_with(prefix.as_bytes()))
            .count()
            > chunks.len()
        {
            return Err(damaged(format!(
                "chunk {prefix}{} is missing",
                first + chunks.len()
            )));
        }
        Ok(chunks)
    }

    /// The `key = value` lines of a small member, with keys in lower case.
    pub(crate) fn settings(&self, member: Member) -> Result<HashMap<String, String>> {
        if member.size > limits::LINE_BYTES as u64 {
            return Err(exceeded("the archive's header", "1 MiB"));
        }
        let mut bytes = Vec::new();
        self.stream(&[member])
            .read_to_end(&mut bytes)
            .map_err(damaged)?;
        let source = text::decode(&bytes);
        // Only the first device of a session is read.
        let lines = source
            .lines()
            .take_while(|line| line.trim() != "[device 2]");
        let pairs = lines.filter_map(|line| line.split_once('='));
        Ok(pairs
            .map(|(key, value)| (key.trim().to_lowercase(), value.trim().into()))
            .collect())
    }

    fn packed(&self, member: Member) -> io::Result<impl Read + '_> {
        if ![CompressionMethod::DEFLATE, CompressionMethod::STORE].contains(&member.method) {
            return Err(io::Error::other(format!(
                "it is packed with {}, not deflate",
                member.method
            )));
        }
        Ok(self
            .zip
            .get_entry(member.place)
            .map_err(io::Error::other)?
            .reader())
    }

    /// The members' contents, one after another, each checked against its size and CRC.
    pub(crate) fn stream<'a>(&'a self, members: &'a [Member]) -> Stream<'a> {
        Stream {
            archive: self,
            members,
            open: None,
            crc: crc32fast::Hasher::new(),
            read: 0,
        }
    }
}

pub(crate) struct Stream<'a> {
    archive: &'a Archive,
    members: &'a [Member],
    open: Option<Box<dyn Read + 'a>>,
    crc: crc32fast::Hasher,
    read: u64,
}

const BAD_CHUNK: &str = "a chunk does not match its size or checksum";

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(&member) = self.members.first().filter(|_| !buffer.is_empty()) {
            let reader = match &mut self.open {
                Some(reader) => reader,
                None => {
                    let packed = BufReader::new(self.archive.packed(member)?);
                    let stored = member.method == CompressionMethod::STORE;
                    self.open.insert(if stored {
                        Box::new(packed)
                    } else {
                        Box::new(DeflateDecoder::new(packed))
                    })
                }
            };
            let count = reader.read(buffer)?;
            self.crc.update(&buffer[..count]);
            self.read += count as u64;
            // The check comes with the last byte, since a caller may never read past it.
            if count == 0 || self.read >= member.size {
                if self.read != member.size
                    || std::mem::take(&mut self.crc).finalize() != member.crc
                {
                    return Err(io::Error::other(BAD_CHUNK));
                }
                (self.members, self.open, self.read) = (&self.members[1..], None, 0);
            }
            if count > 0 {
                return Ok(count);
            }
        }
        Ok(0)
    }
}

/// Inflates whole members with libdeflate, which is far faster on long runs than streaming.
#[derive(Default)]
pub(crate) struct Inflater {
    decompressor: libdeflater::Decompressor,
    packed: Vec<u8>,
    inflated: Vec<u8>,
}

impl Inflater {
    /// The caller has checked that the member's sizes are small enough to hold.
    pub(crate) fn inflate(&mut self, archive: &Archive, member: Member) -> Result<&[u8]> {
        self.packed.clear();
        archive
            .packed(member)
            .and_then(|mut packed| packed.read_to_end(&mut self.packed))
            .map_err(damaged)?;
        let bytes = if member.method == CompressionMethod::STORE {
            &self.packed[..]
        } else {
            if self.inflated.len() < member.size as usize {
                self.inflated = vec![0; member.size as usize];
            }
            let count = self
                .decompressor
                .deflate_decompress(&self.packed, &mut self.inflated)
                .map_err(damaged)?;
            &self.inflated[..count]
        };
        if bytes.len() as u64 != member.size || libdeflater::crc32(bytes) != member.crc {
            return Err(damaged(BAD_CHUNK));
        }
        Ok(bytes)
    }
}
