//! A text capture as blocks of whole lines, in UTF-8 or a legacy code page.

use std::io::{self, BufReader, Cursor, Read};
use std::sync::{Arc, Mutex, PoisonError};

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;
use lcdhil_base::{Error, Result, Sha256, text};

use super::errors::cut_off;
use super::source::Batcher;
use crate::limits::{self, exceeded};

/// How much of a file's start is looked at to recognise it.
const HEAD_BYTES: u64 = 4096;
const GZIP_MAGIC: &[u8] = &[0x1F, 0x8B];
const GZIP_BUFFER_BYTES: usize = 64 << 10;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(super) type Input = Box<dyn Read + Send>;

/// Hashes the file as it is read, since standard input cannot be read twice.
struct HashingInput {
    input: Input,
    hash: Arc<Mutex<Sha256>>,
}

impl Read for HashingInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        let mut hash = self.hash.lock().unwrap_or_else(PoisonError::into_inner);
        hash.update(&buffer[..count]);
        Ok(count)
    }
}

/// An input, and a copy of its first bytes.
struct PeekedInput {
    head: Vec<u8>,
    input: Input,
}

fn peek(mut input: Input) -> io::Result<PeekedInput> {
    let mut head = Vec::new();
    input.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    let input = Box::new(Cursor::new(head.clone()).chain(input));
    Ok(PeekedInput { head, input })
}

/// Undoes gzip, UTF-16 and a byte-order mark.
fn unpack(input: Input) -> io::Result<PeekedInput> {
    let mut peeked = peek(input)?;
    if peeked.head.starts_with(GZIP_MAGIC) {
        let packed = BufReader::with_capacity(GZIP_BUFFER_BYTES, peeked.input);
        peeked = peek(Box::new(MultiGzDecoder::new(packed)))?;
    }
    if let Some(encoding) = text::utf16_of(&peeked.head) {
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding))
            .strip_bom(true)
            .build(peeked.input);
        peeked = peek(Box::new(decoder))?;
    }
    if peeked.head.starts_with(BYTE_ORDER_MARK) {
        peeked.input.read_exact(&mut [0; BYTE_ORDER_MARK.len()])?;
    }
    Ok(peeked)
}

/// An error in a block of lines.
pub(super) struct BlockError {
    /// Where in the block the bad text starts.
    pub(super) offset: usize,
    pub(super) error: Error,
}

pub(super) struct TextReader {
    input: Input,
    hash: Arc<Mutex<Sha256>>,
    head: Vec<u8>,
    buffer: Vec<u8>,
    /// `buffer[start..end]` is whole lines not yet consumed; `[end..filled]` begins the next.
    start: usize,
    end: usize,
    filled: usize,
    lines_before_buffer: u64,
    bytes_before_buffer: usize,
    at_end: bool,
    /// The last line had no line break, and was given one.
    pub(super) lacks_final_break: bool,
    /// Lines end in a bare carriage return.
    has_bare_returns: bool,
}

impl TextReader {
    pub(super) fn new(input: Input) -> Result<Self> {
        let hash = Arc::default();
        let hashing = HashingInput {
            input,
            hash: Arc::clone(&hash),
        };
        let PeekedInput { head, input } =
            unpack(Box::new(hashing)).map_err(|error| unreadable(&error, 1))?;
        Ok(Self {
            input,
            hash,
            buffer: vec![0; limits::LINE_BYTES + 1],
            start: 0,
            end: 0,
            filled: 0,
            lines_before_buffer: 0,
            bytes_before_buffer: 0,
            at_end: false,
            lacks_final_break: false,
            has_bare_returns: head.contains(&b'\r') && !head.contains(&b'\n'),
            head,
        })
    }

    /// The first bytes, by which a binary file is told from text.
    pub(super) fn head(&self) -> &[u8] {
        &self.head
    }

    /// Whole lines not yet consumed, each ending in `\n`; empty at the end of the file.
    pub(super) fn block(&mut self) -> Result<&[u8]> {
        if self.start == self.end {
            self.fill()?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// Like `block`, but as long as the buffer allows, for looking ahead.
    pub(super) fn long_block(&mut self) -> Result<&[u8]> {
        self.fill()?;
        self.block()
    }

    fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Gives every remaining block to `parse`.
    pub(super) fn parse_rest(
        &mut self,
        edges: &mut Batcher,
        mut parse: impl FnMut(&[u8], &mut Batcher) -> Result<(), BlockError>,
    ) -> Result<()> {
        while let block @ [_, ..] = self.block()? {
            let length = block.len();
            if let Err(BlockError { offset, error }) = parse(block, edges) {
                self.consume(offset);
                return Err(self.locate(error));
            }
            self.consume(length);
            edges.still_wanted()?;
        }
        Ok(())
    }

    /// Consumes part of the header, whose length is limited.
    pub(super) fn consume_header(&mut self, count: usize) -> Result<()> {
        self.consume(count);
        if self.bytes_before_buffer + self.start > limits::HEADER_BYTES {
            return Err(exceeded("the header's size", "16 MiB"));
        }
        Ok(())
    }

    /// The number of the line that the next unconsumed byte is on.
    pub(super) fn line(&self) -> u64 {
        let breaks = memchr::memchr_iter(b'\n', &self.buffer[..self.start]).count();
        self.lines_before_buffer + breaks as u64 + 1
    }

    /// Places an error at the next unconsumed byte. On a last line with no line break, the
    /// likelier cause is that the file was cut there.
    pub(super) fn locate(&self, error: Error) -> Error {
        let rest = &self.buffer[self.start..self.end];
        if self.lacks_final_break && memchr::memchr_iter(b'\n', rest).nth(1).is_none() {
            return cut_off(self.line(), error.cause());
        }
        error.within(format!("line {}", self.line()))
    }

    pub(super) fn sha256(&self) -> String {
        self.hash
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .hex()
    }

    fn fill(&mut self) -> Result<()> {
        self.discard_consumed();
        self.read_until_full()?;
        self.normalise_line_breaks();
        self.end = match memchr::memrchr(b'\n', &self.buffer[..self.filled]) {
            Some(last_break) => last_break + 1,
            None => 0,
        };
        if self.end == 0 && self.filled > 0 {
            let what = format!("the length of line {}", self.line());
            return Err(exceeded(&what, "1 MiB"));
        }
        Ok(())
    }

    fn discard_consumed(&mut self) {
        self.lines_before_buffer = self.line() - 1;
        self.bytes_before_buffer = self.bytes_before_buffer.saturating_add(self.start);
        self.buffer.copy_within(self.start..self.filled, 0);
        self.filled -= self.start;
        self.start = 0;
    }

    /// Leaves the buffer's last byte free, for a missing line break.
    fn read_until_full(&mut self) -> Result<()> {
        while !self.at_end && self.filled < limits::LINE_BYTES {
            let space = &mut self.buffer[self.filled..limits::LINE_BYTES];
            match self.input.read(space) {
                Ok(0) => self.at_end = true,
                Ok(count) => self.filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.start = self.filled;
                    return Err(unreadable(&error, self.line()));
                }
            }
        }
        Ok(())
    }

    /// Makes every line end in `\n`, also the last one.
    fn normalise_line_breaks(&mut self) {
        let bytes = &mut self.buffer[..self.filled];
        if self.has_bare_returns {
            for byte in bytes.iter_mut() {
                if *byte == b'\r' {
                    *byte = b'\n';
                }
            }
        }
        if self.at_end && !bytes.is_empty() && !bytes.ends_with(b"\n") {
            self.buffer[self.filled] = b'\n';
            self.filled += 1;
            self.lacks_final_break = true;
        }
    }
}

fn unreadable(error: &io::Error, line: u64) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => cut_off(line, "the compressed data ends too soon"),
        _ => Error::input(
            format!("cannot read line {line}: {error}"),
            "Export or copy the capture again.",
        ),
    }
}
