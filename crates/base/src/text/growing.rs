//! Follows a text file that another program writes, reading only what is new.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use encoding_rs::Decoder;

use super::encoding::{code_page_note, detect, utf16_of};
use crate::{Error, Result};

const BLOCK_BYTES: usize = 64 * 1024;
const MAX_LINE_BYTES: usize = 256 * 1024;
/// So much of each end of what was read is kept, to tell a file that grew from a different one.
const KEPT_BYTES: usize = 4096;
/// UTF-16 with no mark is known by its first two characters.
const MIN_DETECTED_BYTES: usize = 4;

#[derive(Debug)]
pub enum FileEvent {
    /// A whole line, without its end. `number` counts from 1.
    Line { number: u64, text: String },
    /// The file was rotated, cut or written again. The lines that follow are from its start.
    Replaced,
}

pub struct GrowingFile {
    path: PathBuf,
    /// Kept open, so that the last lines of a file can be read after it was renamed.
    file: Option<File>,
    progress: ReadProgress,
}

#[derive(Default)]
struct ReadProgress {
    offset: u64,
    first_bytes: Vec<u8>,
    last_bytes: Vec<u8>,
    /// `None` until there is enough to find the encoding.
    decoder: Option<Decoder>,
    unfinished_line: String,
    follows_carriage_return: bool,
    line_count: u64,
    events: VecDeque<FileEvent>,
}

impl GrowingFile {
    pub fn new(path: PathBuf) -> Self {
        Self {
            path,
            file: None,
            progress: ReadProgress::default(),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// For the user, if the file is in a code page.
    pub fn encoding_note(&self) -> Option<String> {
        code_page_note(self.progress.decoder.as_ref()?.encoding())
    }

    /// `None` once everything that is there has been read. Call it again later for more.
    pub fn next_event(&mut self) -> Result<Option<FileEvent>> {
        while self.progress.events.is_empty() {
            if self.progress.unfinished_line.len() > MAX_LINE_BYTES {
                let line = self.progress.line_count + 1;
                let error = super::wrong_file(&self.path, &format!("line {line} is too long"));
                return Err(error);
            }
            let has_news = self
                .advance()
                .map_err(|error| Error::read(&self.path, &error))?;
            if !has_news {
                break;
            }
        }
        Ok(self.progress.events.pop_front())
    }

    /// Returns whether anything happened.
    fn advance(&mut self) -> io::Result<bool> {
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(File::open(&self.path)?),
        };
        if !self.progress.matches(file)? {
            self.progress = ReadProgress::default();
            self.progress.events.push_back(FileEvent::Replaced);
            return Ok(true);
        }
        let block = read_at(file, self.progress.offset, BLOCK_BYTES)?;
        if self.progress.add_block(&block) {
            return Ok(true);
        }
        let open = file.metadata()?;
        match self.path.metadata() {
            Ok(named) if named.dev() == open.dev() && named.ino() == open.ino() => Ok(false),
            // In the middle of a rotation there is no file for a moment.
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
            Err(error) => Err(error),
            Ok(_) => {
                self.file = None;
                Ok(true)
            }
        }
    }
}

impl ReadProgress {
    /// Whether `file` still starts with what was read.
    fn matches(&self, file: &mut File) -> io::Result<bool> {
        let last_start = self.offset - self.last_bytes.len() as u64;
        Ok(
            read_at(file, 0, self.first_bytes.len())? == self.first_bytes
                && read_at(file, last_start, self.last_bytes.len())? == self.last_bytes,
        )
    }

    /// Returns whether the block was taken.
    fn add_block(&mut self, block: &[u8]) -> bool {
        if self.decoder.is_none() {
            self.decoder = decoder_for(block);
        }
        let Some(decoder) = &mut self.decoder else {
            return false;
        };
        let capacity = decoder.max_utf8_buffer_length(block.len());
        let mut text = String::with_capacity(capacity.unwrap_or_default());
        // There is room for all of it, and a wrong byte becomes U+FFFD.
        let _ = decoder.decode_to_string(block, &mut text, false);
        for c in text.chars() {
            self.add_char(c);
        }

        self.offset += block.len() as u64;
        let room = KEPT_BYTES - self.first_bytes.len();
        self.first_bytes.extend(block.iter().take(room));
        self.last_bytes.extend(block);
        let surplus = self.last_bytes.len().saturating_sub(KEPT_BYTES);
        self.last_bytes.drain(..surplus);
        !block.is_empty()
    }

    fn add_char(&mut self, c: char) {
        match c {
            '\n' if self.follows_carriage_return => {}
            '\n' | '\r' => {
                self.line_count += 1;
                self.events.push_back(FileEvent::Line {
                    number: self.line_count,
                    text: std::mem::take(&mut self.unfinished_line),
                });
            }
            // A file that was cut under its writer starts with a hole full of these.
            '\0' | super::BYTE_ORDER_MARK => {}
            _ => self.unfinished_line.push(c),
        }
        self.follows_carriage_return = c == '\r';
    }
}

/// Only whole lines are looked at, because the writer may be in the middle of a character.
fn decoder_for(head: &[u8]) -> Option<Decoder> {
    if head.len() < MIN_DETECTED_BYTES {
        return None;
    }
    let last_line_end = head.iter().rposition(|byte| b"\r\n".contains(byte));
    let encoding = match (utf16_of(head), last_line_end) {
        (Some(utf16), _) => utf16,
        (None, Some(end)) => detect(&head[..end]),
        (None, None) if head.len() == BLOCK_BYTES => detect(head),
        (None, None) => return None,
    };
    Some(encoding.new_decoder_with_bom_removal())
}

fn read_at(file: &mut File, offset: u64, max_bytes: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(max_bytes);
    file.seek(SeekFrom::Start(offset))?;
    file.take(max_bytes as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}
