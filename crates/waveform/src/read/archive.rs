//! The zip archives that sigrok, DSView and Logic 2 save.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read};

use flate2::bufread::DeflateDecoder;
use lcdhil_base::{Error, Result, text};
use rawzip::{CompressionMethod, FileReader, ZipArchive, ZipArchiveEntryWayfinder};

use crate::limits::{self, exceeded};

/// No format has a member with a longer name, so such members are ignored.
const MAX_NAME_BYTES: usize = 64;
const BAD_CHUNK: &str = "a chunk does not match its size or checksum";

/// The `key = value` lines of a member, with keys in lower case.
pub(super) struct ArchiveSettings(HashMap<String, String>);

/// A setting such as `probe3 = RS`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NumberedSetting<'a> {
    pub(super) number: usize,
    pub(super) value: &'a str,
}

impl ArchiveSettings {
    fn parse(text: &str) -> Self {
        let mut values = HashMap::new();
        for line in text.lines() {
            // Only the first device of a session is read.
            if line.trim() == "[device 2]" {
                break;
            }
            if let Some((key, value)) = line.split_once('=') {
                values.insert(key.trim().to_lowercase(), value.trim().to_owned());
            }
        }
        Self(values)
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    /// The settings whose key is `prefix` and a number, in order.
    pub(super) fn numbered(&self, prefix: &str) -> Vec<NumberedSetting<'_>> {
        let mut found = Vec::new();
        for (key, value) in &self.0 {
            if let Some(digits) = key.strip_prefix(prefix)
                && let Ok(number) = digits.parse()
            {
                found.push(NumberedSetting { number, value });
            }
        }
        found.sort_unstable();
        found
    }
}

/// One file in an archive.
#[derive(Clone, Copy)]
pub(super) struct Member {
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    crc: u32,
    pub(super) packed_size: u64,
    pub(super) size: u64,
}

pub(super) struct Archive {
    zip: ZipArchive<FileReader>,
    members: HashMap<Box<[u8]>, Member>,
}

/// The members' size together, once inflated.
pub(super) fn total_size(members: &[Member]) -> u64 {
    members.iter().map(|member| member.size).sum()
}

pub(super) fn damaged(reason: impl std::fmt::Display) -> Error {
    Error::input(
        format!("the archive is damaged ({reason})"),
        "Save or copy the capture again.",
    )
}

impl Archive {
    pub(super) fn open(file: File) -> Result<Self> {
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
            if name.len() <= MAX_NAME_BYTES {
                members.insert(name.into(), member);
            }
        }
        Ok(Self { zip, members })
    }

    pub(super) fn member(&self, name: &str) -> Option<Member> {
        self.members.get(name.as_bytes()).copied()
    }

    /// `prefix` + `first`, `first + 1`, …, which must leave no member with that prefix out.
    pub(super) fn numbered(&self, prefix: &str, first: usize) -> Result<Vec<Member>> {
        let chunks: Vec<Member> = (first..)
            .map_while(|number| self.member(&format!("{prefix}{number}")))
            .collect();
        let names = self.members.keys();
        let with_prefix = names.filter(|name| name.starts_with(prefix.as_bytes()));
        if with_prefix.count() > chunks.len() {
            let missing = first + chunks.len();
            return Err(damaged(format!("chunk {prefix}{missing} is missing")));
        }
        Ok(chunks)
    }

    /// A member that describes the capture, and is small enough to hold.
    pub(super) fn header(&self, member: Member) -> Result<Vec<u8>> {
        if member.size > limits::LINE_BYTES as u64 {
            return Err(exceeded("the archive's header", "1 MiB"));
        }
        let mut bytes = Vec::new();
        self.stream(&[member])
            .read_to_end(&mut bytes)
            .map_err(damaged)?;
        Ok(bytes)
    }

    pub(super) fn settings(&self, member: Member) -> Result<ArchiveSettings> {
        Ok(ArchiveSettings::parse(&text::decode(&self.header(member)?)))
    }

    fn packed(&self, member: Member) -> io::Result<impl Read + '_> {
        if ![CompressionMethod::DEFLATE, CompressionMethod::STORE].contains(&member.method) {
            return Err(io::Error::other(format!(
                "it is packed with {}, not deflate",
                member.method
            )));
        }
        let entry = self.zip.get_entry(member.place).map_err(io::Error::other)?;
        Ok(entry.reader())
    }

    fn unpacked(&self, member: Member) -> io::Result<Box<dyn Read + '_>> {
        let packed = BufReader::new(self.packed(member)?);
        if member.method == CompressionMethod::STORE {
            Ok(Box::new(packed))
        } else {
            Ok(Box::new(DeflateDecoder::new(packed)))
        }
    }

    /// The members' contents, one after another, each checked against its size and CRC.
    pub(super) fn stream<'a>(&'a self, members: &'a [Member]) -> MemberStream<'a> {
        MemberStream {
            archive: self,
            members,
            open: None,
            crc: crc32fast::Hasher::new(),
            bytes_read: 0,
        }
    }
}

pub(super) struct MemberStream<'a> {
    archive: &'a Archive,
    /// Those not yet read to their end. The other fields are about the first of them.
    members: &'a [Member],
    open: Option<Box<dyn Read + 'a>>,
    crc: crc32fast::Hasher,
    bytes_read: u64,
}

impl MemberStream<'_> {
    fn finish_member(&mut self, member: Member) -> io::Result<()> {
        let crc = std::mem::take(&mut self.crc).finalize();
        if self.bytes_read != member.size || crc != member.crc {
            return Err(io::Error::other(BAD_CHUNK));
        }
        self.members = &self.members[1..];
        self.open = None;
        self.bytes_read = 0;
        Ok(())
    }
}

impl Read for MemberStream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        while let Some(&member) = self.members.first() {
            let reader = match &mut self.open {
                Some(reader) => reader,
                None => self.open.insert(self.archive.unpacked(member)?),
            };
            let count = reader.read(buffer)?;
            self.crc.update(&buffer[..count]);
            self.bytes_read += count as u64;
            // The check comes with the last byte, since a caller may never read past it.
            if count == 0 || self.bytes_read >= member.size {
                self.finish_member(member)?;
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
pub(super) struct Inflater {
    decompressor: libdeflater::Decompressor,
    packed: Vec<u8>,
    inflated: Vec<u8>,
}

impl Inflater {
    /// The caller has checked that the member's sizes are small enough to hold.
    pub(super) fn inflate(&mut self, archive: &Archive, member: Member) -> Result<&[u8]> {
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
