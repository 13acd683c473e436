//! Recognises a capture by its content, and hands it to the reader of its format.
//!
//! To add a format, write a module whose `open` returns [`Opened`]. Then call it from `open_file`,
//! `open_archive` or `open_text`, and name it in `KNOWN_FORMATS`. No other file changes.

// The formats.
mod csv;
mod dsview;
mod sal;
mod saleae;
mod sigrok;
mod vcd;

// What they share.
mod archive;
mod decimal;
mod errors;
mod source;
mod text;
mod time_base;

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use lcdhil_base::{Error, Result};

use crate::info::StatedRate;
use archive::Archive;
use errors::SALEAE_EXPORT_HINT;
pub(crate) use errors::no_samples;
pub(crate) use source::{Batcher, Opened, Source};
use text::{Input, TextReader};

const KNOWN_FORMATS: &str = "lcdhil reads sigrok .sr, VCD, CSV with a time column, DSView .dsl, \
    and Saleae's .sal and binary export.";

/// Enough of a file's start to tell the binary formats apart.
const MAGIC_BYTES: u64 = 8;
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const LOGIC_1_MAGIC: &[u8] = b"\x7F\x01\x0A\x01\x0AData save";

/// A file is binary if one of its first bytes is a control code below backspace.
const BYTES_CHECKED_FOR_TEXT: usize = 512;
const BACKSPACE: u8 = 8;

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn open(path: &Path, name: &str, stated: Option<StatedRate>) -> Result<Opened> {
    let opened = if is_standard_input(path) {
        open_text(Box::new(io::stdin()), stated)
    } else if path.is_dir() {
        saleae::open(path, stated)
    } else {
        // These two errors name the file themselves.
        let mut file = File::open(path).map_err(|error| Error::read(path, &error))?;
        let magic = peek_magic(&mut file).map_err(|error| Error::read(path, &error))?;
        open_file(file, &magic, path, stated)
    };
    opened.map_err(|error| error.within(name))
}

fn open_file(file: File, magic: &[u8], path: &Path, stated: Option<StatedRate>) -> Result<Opened> {
    match magic {
        // A zip archive starts with a member (3), or with its end (5) if it is empty.
        [b'P', b'K', 3 | 5, ..] => open_archive(file, path, stated),
        saleae::MAGIC => saleae::open(folder_of(path), stated),
        _ => open_text(Box::new(file), stated),
    }
}

/// Empty for a pipe: it cannot be rewound, so only text can come through one.
fn peek_magic(file: &mut File) -> io::Result<Vec<u8>> {
    let mut magic = Vec::new();
    if file.metadata()?.is_file() {
        file.by_ref().take(MAGIC_BYTES).read_to_end(&mut magic)?;
        file.rewind()?;
    }
    Ok(magic)
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if folder.is_dir() => folder,
        _ => Path::new("."),
    }
}

fn open_archive(file: File, path: &Path, stated: Option<StatedRate>) -> Result<Opened> {
    let archive = Archive::open(file)?;
    if let Some(metadata) = archive.member("metadata") {
        sigrok::open(archive, metadata, path, stated)
    } else if let Some(header) = archive.member("header") {
        dsview::open(archive, header, path, stated)
    } else if let Some(meta) = archive.member("meta.json") {
        sal::open(archive, meta, path, stated)
    } else {
        Err(Error::input(
            "this zip archive is not a capture",
            format!("If it is a spreadsheet, save it as CSV. {KNOWN_FORMATS}"),
        ))
    }
}

fn open_text(input: Input, stated: Option<StatedRate>) -> Result<Opened> {
    let mut text = TextReader::new(input)?;
    require_text(text.head())?;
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

fn require_text(head: &[u8]) -> Result<()> {
    if head.starts_with(LOGIC_1_MAGIC) {
        return Err(Error::input(
            "this is a Saleae Logic 1 session, whose format is not published",
            SALEAE_EXPORT_HINT,
        ));
    }
    if head.starts_with(ZIP_MAGIC) || head.starts_with(saleae::MAGIC) {
        return Err(Error::input(
            "only text formats can be piped or gzipped",
            "Use the path of the unpacked file.",
        ));
    }
    if head
        .iter()
        .take(BYTES_CHECKED_FOR_TEXT)
        .any(|&byte| byte < BACKSPACE)
    {
        return Err(not_a_capture());
    }
    Ok(())
}

fn not_a_capture() -> Error {
    Error::input("this is not a capture in any known format", KNOWN_FORMATS)
}
