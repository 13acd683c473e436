//! Turns the rows of a CSV file into edges.

use lcdhil_base::{Error, Result, Time, text as people};

use super::Dialect;
use super::columns::{self, Column, Kind};
use super::digits::{Digits, Loss};
use super::stamps::Stamps;
use crate::capture::Source;
use crate::edge::{Batcher, slice};
use crate::read::backwards;
use crate::text::{Text, cut_off};
use crate::{Edge, Resolution, Selection, limits};

pub(super) struct Table {
    pub(super) text: Text,
    pub(super) dialect: Dialect,
    pub(super) stamps: Stamps,
    pub(super) columns: Vec<Column>,
    pub(super) promised_rows: Option<u64>,
    /// As the first rows showed it. The rest must live up to it.
    pub(super) resolution: Resolution,
}

/// The bytes after a row's time, line break included, with the levels left open. Nearly every
/// row of a logic export fits the shape of the one before, and is then read a word at a time.
#[derive(Default)]
struct Shape {
    length: usize,
    /// `(bytes, mask of the bits that must match)`.
    words: Vec<(u64, u64)>,
    /// `(offset of a level, the output bits it sets)`.
    levels: Vec<(usize, u32)>,
}

impl Shape {
    #[inline(always)]
    fn read(&self, text: &[u8]) -> Option<u32> {
        let (words, _) = text
            .get(..self.words.len() * 8)
            .filter(|_| self.length > 0)?
            .as_chunks::<8>();
        let differences = words
            .iter()
            .zip(&self.words)
            .fold(0, |sum, (word, (bytes, mask))| {
                sum | ((u64::from_le_bytes(*word) ^ bytes) & mask)
            });
        (differences == 0).then(|| {
            self.levels.iter().fold(0, |levels, &(offset, mask)| {
                levels | (mask * u32::from(text[offset] & 1))
            })
        })
    }
}

struct Parser<'a> {
    dialect: Dialect,
    stamps: Stamps,
    columns: &'a [Column],
    selection: &'a Selection,
    /// For each column, `(bit within it, output bits)`.
    wanted: Vec<Vec<(usize, u32)>>,
    shape: Shape,
    rows: u64,
    now: Time,
    digits: Digits,
}

impl Parser<'_> {
    fn decimal_mark(&self) -> u8 {
        if self.dialect.delimiter == b',' {
            b'.'
        } else {
            b','
        }
    }

    /// An error comes with the offset of the row at fault.
    fn parse(&mut self, block: &[u8], edges: &mut Batcher) -> Result<(), (usize, Error)> {
        let (mut position, mark) = (0, self.decimal_mark());
        while position < block.len() {
            let rest = &block[position..];
            if let Some((time, length)) = self.stamps.leading(rest, mark, self.rows)
                && (self.now..=limits::TIME_STAMP).contains(&time)
                && let Some(levels) = self.shape.read(&rest[length..])
            {
                edges.push(Edge::new(time, levels));
                self.digits.add(time);
                (self.now, self.rows) = (time, self.rows + 1);
                position += length + self.shape.length;
                continue;
            }
            let line = &rest[..memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1)];
            if !self.dialect.is_filler(line) {
                edges.push(self.read_row(line).map_err(|error| (position, error))?);
                self.learn_shape(line);
                self.rows += 1;
            }
            position += line.len();
        }
        Ok(())
    }

    fn read_row(&mut self, line: &[u8]) -> Result<Edge> {
        let mut cells = self.dialect.cells(line).peekable();
        let mut edge = Edge::new(
            self.stamps
                .time_of(cells.peek().copied().unwrap_or_default(), self.rows)?,
            0,
        );
        if edge.time < self.now {
            return Err(backwards(self.now, edge.time));
        }
        self.now = edge.time;
        self.digits.add(edge.time);
        let malformed = |cause: String| Error::input(cause, "Export the capture again.");
        for (index, (column, wanted)) in self.columns.iter().zip(&self.wanted).enumerate() {
            let cell = cells.next().filter(|cell| !cell.is_empty());
            let Some(cell) = cell.or((column.kind == Kind::Other).then_some(&[])) else {
                return Err(malformed(format!(
                    "the row at {} has no value in column {}",
                    edge.time.precise(),
                    index + 1
                )));
            };
            let not = |what: &str| {
                malformed(format!(
                    "`{}` in column {} is not {what}",
                    people::excerpt(&people::decode(cell)),
                    index + 1
                ))
            };
            for &(bit, mask) in wanted {
                let level = match column.kind {
                    _ if columns::is_unknown(cell) => None,
                    Kind::Volts => slice(
                        columns::volts(cell).ok_or_else(|| not("a voltage"))?,
                        self.selection.thresholds,
                    ),
                    Kind::Pod { .. } => Some(
                        columns::pod(cell).ok_or_else(|| not("a pod's value"))? >> bit & 1 == 1,
                    ),
                    Kind::Level | Kind::Other => {
                        Some(columns::level(cell).ok_or_else(|| not("0 or 1"))?)
                    }
                };
                edge.set(mask, level);
            }
        }
        if cells.any(|cell| !cell.is_empty()) {
            return Err(Error::input(
                "the row has more cells than the header",
                "With decimal commas, separate the cells by semicolons or tabs.",
            ));
        }
        Ok(edge)
    }

    /// `line` has been read without error.
    fn learn_shape(&mut self, line: &[u8]) {
        let timed = usize::from(!matches!(self.stamps, Stamps::RowNumber(_)));
        if self.columns[timed..]
            .iter()
            .any(|column| column.kind != Kind::Level)
        {
            return;
        }
        let Some((_, time_length)) = self.stamps.leading(line, self.decimal_mark(), 0) else {
            return;
        };
        let tail = &line[time_length..];
        let digits: Vec<usize> = (0..tail.len())
            .filter(|&offset| tail[offset] & !1 == b'0')
            .collect();
        let is_plain = tail
            .iter()
            .all(|&byte| byte == self.dialect.delimiter || b"01 \r\n".contains(&byte));
        if !is_plain || digits.len() != self.columns.len() - timed {
            return;
        }
        let mut masks = vec![0xFF; tail.len()];
        digits.iter().for_each(|&offset| masks[offset] = 0xFE);
        let word = |bytes: &[u8]| {
            bytes
                .iter()
                .rev()
                .fold(0, |word, &byte| word << 8 | u64::from(byte))
        };
        let wanted = digits.iter().zip(&self.wanted[timed..]);
        self.shape = Shape {
            length: tail.len(),
            words: tail
                .chunks(8)
                .zip(masks.chunks(8))
                .map(|(bytes, mask)| (word(bytes), word(mask)))
                .collect(),
            levels: wanted
                .flat_map(|(&offset, wanted)| wanted.iter().map(move |&(_, mask)| (offset, mask)))
                .collect(),
        };
    }
}

impl Source for Table {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<(Time, String)> {
        let Self {
            mut text,
            dialect,
            stamps,
            columns,
            promised_rows,
            resolution,
        } = *self;
        let wanted_in = |column: &Column| {
            let width = match column.kind {
                Kind::Other => 0,
                Kind::Level | Kind::Volts => 1,
                Kind::Pod { width } => width,
            };
            let bits = selection.masks().filter_map(|(channel, mask)| {
                Some((channel.checked_sub(column.first_channel)?, mask))
            });
            bits.filter(|(bit, _)| *bit < width).collect()
        };
        let wanted = columns.iter().map(wanted_in).collect();
        let earliest = Time::ZERO - limits::TIME_STAMP;
        let mut parser = Parser {
            dialect,
            stamps,
            columns: &columns,
            selection,
            wanted,
            shape: Shape::default(),
            rows: 0,
            now: earliest,
            digits: Digits::new(),
        };
        text.parse_rest(edges, |block, edges| parser.parse(block, edges))?;
        if let Some(promised) = promised_rows.filter(|&promised| parser.rows < promised) {
            let detail = format!(
                "it holds {} of {promised} samples, up to {}",
                parser.rows,
                parser.now.precise()
            );
            return Err(cut_off(text.line() - 1, &detail));
        }
        let is_written = stamps.rate().is_none();
        if let Some(Loss { from, step }) = parser.digits.loss()
            && is_written
            && !resolution.allows_for(step)
        {
            return Err(Error::input(
                format!("the time stamps lose digits from {from} on, and end up rounded to {step}"),
                "Give the analyser's own export, or write the times with a fixed number of decimals.",
            ));
        }
        Ok((parser.now, text.sha256()))
    }
}
