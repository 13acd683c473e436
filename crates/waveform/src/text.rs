//! A text capture as blocks of whole lines, in UTF-8 or a legacy code page.

use std::io::{self, BufReader, Cursor, Read};
use std::sync::{Arc, Mutex, PoisonError};

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;
use lcdhil_base::{Error, Result, Sha256, text};

use crate::edge::Batcher;
use crate::limits::{self, exceeded};

pub(crate) type Input = Box<dyn Read + Send>;

/// Hashes the file as it is read, since standard input cannot be read twice.
struct Hashing(Input, Arc<Mutex<Sha256>>);

impl Read for Hashing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .update(&buffer[..count]);
        Ok(count)
    }
}

/// The first bytes of `input`, and all of it again.
pub(crate) fn peek(mut input: Input) -> io::Result<(Vec<u8>, Input)> {
    let mut head = Vec::new();
    input.by_ref().take(4096).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(input))))
}

pub(crate) struct Text {
    input: Input,
    hash: Arc<Mutex<Sha256>>,
    /// The first bytes, by which a binary file is told from text.
    pub(crate) head: Vec<u8>,
    buffer: Vec<u8>,
    /// `buffer[start..end]` is whole lines not yet consumed; `[end..filled]` begins the next.
    start: usize,
    end: usize,
    filled: usize,
    lines_before_buffer: u64,
    bytes_before_buffer: usize,
    at_end: bool,
    /// The last line had no line break, and was given one.
    pub(crate) lacks_final_break: bool,
    /// Lines end in a bare carriage return.
    old_mac: bool,
}

impl Text {
    /// Undoes gzip, UTF-16 and a byte-order mark.
    pub(crate) fn new(input: Input) -> Result<Self> {
        let hash = Arc::default();
        let unpack = || -> io::Result<(Vec<u8>, Input)> {
            let (mut head, mut input) = peek(Box::new(Hashing(input, Arc::clone(&hash))))?;
            if head.starts_with(&[0x1F, 0x8B]) {
                (head, input) = peek(Box::new(MultiGzDecoder::new(BufReader::with_capacity(
                    1 << 16,
                    input,
                ))))?;
            }
            if let Some(encoding) = text::utf16_of(&head) {
                let decoder = DecodeReaderBytesBuilder::new()
                    .encoding(Some(encoding))
                    .strip_bom(true)
                    .build(input);
                (head, input) = peek(Box::new(decoder))?;
            }
            if head.starts_with("\u{feff}".as_bytes()) {
                input.read_exact(&mut [0; 3])?;
            }
            Ok((head, input))
        };
        let (head, input) = unpack().map_err(|error| unreadable(&error, 1))?;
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
            old_mac: head.contains(&b'\r') && !head.contains(&b'\n'),
            head,
        })
    }

    /// Whole lines not yet consumed, each ending in `\n`; empty at the end of the file.
    pub(crate) fn block(&mut self) -> Result<&[u8]> {
        if self.start == self.end {
            self.fill()?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// Like `block`, but as long as the buffer allows, for looking ahead.
    pub(crate) fn long_block(&mut self) -> Result<&[u8]> {
        self.fill()?;
        self.block()
    }

    pub(crate) fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Gives every remaining block to `parse`, whose error comes with an offset in the block.
    pub(crate) fn parse_rest(
        &mut self,
        edges: &mut Batcher,
        mut parse: impl FnMut(&[u8], &mut Batcher) -> Result<(), (usize, Error)>,
    ) -> Result<()> {
        while let block @ [_, ..] = self.block()? {
            let length = block.len();
            if let Err((offset, error)) = parse(block, edges) {
                self.consume(offset);
                return Err(self.locate(error));
            }
            self.consume(length);
            edges.still_wanted()?;
        }
        Ok(())
    }

    /// Consumes part of the header, whose length is limited.
    pub(crate) fn consume_header(&mut self, count: usize) -> Result<()> {
        self.consume(count);
        if self.bytes_before_buffer + self.start > limits::HEADER_BYTES {
            return Err(exceeded("the header's size", "16 MiB"));
        }
        Ok(())
    }

    /// The number of the line that the next unconsumed byte is on.
    pub(crate) fn line(&self) -> u64 {
        self.lines_before_buffer
            + memchr::memchr_iter(b'\n', &self.buffer[..self.start]).count() as u64
            + 1
    }

    /// Places an error at the next unconsumed byte. On a last line with no line break, the
    /// likelier cause is that the file was cut there.
    pub(crate) fn locate(&self, error: Error) -> Error {
        let rest = &self.buffer[self.start..self.end];
        if self.lacks_final_break && memchr::memchr_iter(b'\n', rest).nth(1).is_none() {
            return cut_off(self.line(), error.cause());
        }
        error.within(format!("line {}", self.line()))
    }

    pub(crate) fn sha256(&self) -> String {
        self.hash
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .hex()
    }

    fn fill(&mut self) -> Result<()> {
        self.lines_before_buffer = self.line() - 1;
        self.bytes_before_buffer = self.bytes_before_buffer.saturating_add(self.start);
        self.buffer.copy_within(self.start..self.filled, 0);
        (self.filled, self.start) = (self.filled - self.start, 0);
        while !self.at_end && self.filled < limits::LINE_BYTES {
            match self
                .input
                .read(&mut self.buffer[self.filled..limits::LINE_BYTES])
            {
                Ok(0) => self.at_end = true,
                Ok(count) => self.filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.start = self.filled;
                    return Err(unreadable(&error, self.line()));
                }
            }
        }
        if self.old_mac {
            self.buffer[..self.filled]
                .iter_mut()
                .filter(|byte| **byte == b'\r')
                .for_each(|byte| *byte = b'\n');
        }
        if self.at_end
            && self.buffer[..self.filled]
                .last()
                .is_some_and(|&last| last != b'\n')
        {
            self.buffer[self.filled] = b'\n';
            (self.filled, self.lacks_final_break) = (self.filled + 1, true);
        }
        self.end = memchr::memrchr(b'\n', &self.buffer[..self.filled]).map_or(0, |last| last + 1);
        if self.end == 0 && self.filled > 0 {
            return Err(exceeded(
                &format!("the length of line {}", self.line()),
                "1 MiB",
            ));
        }
        Ok(())
    }
}

pub(crate) fn cut_off(line: u64, detail: &str) -> Error {
    Error::input(
        format!("the file is cut off in line {line} ({detail})"),
        "Export or copy it again. A capture with its end missing cannot pass.",
    )
}

fn unreadable(error: &io::Error, line: u64) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => cut_off(line, "the compressed data stops short"),
        _ => Error::input(
            format!("cannot read line {line}: {error}"),
            "Export or copy the capture again.",
        ),
    }
}
