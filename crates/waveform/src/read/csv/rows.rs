//! Turns the rows of a CSV file into edges.

use lcdhil_base::{Error, Result, Time};

use super::cells;
use super::columns::{ColumnKind, CsvColumn};
use super::dialect::Dialect;
use super::digits::{DigitCounter, DigitLoss};
use super::shape::{ColumnBit, RowShape};
use super::time_column::TimeColumn;
use crate::channel::{SelectedChannel, Selection, VoltageThresholds};
use crate::edge::Edge;
use crate::limits;
use crate::read::errors::{backwards, cut_off, malformed, quoted};
use crate::read::source::{Batcher, EndOfCapture, Source};
use crate::read::text::{BlockError, TextReader};
use crate::resolution::Resolution;

pub(super) struct CsvFile {
    pub(super) text: TextReader,
    pub(super) dialect: Dialect,
    pub(super) time_column: TimeColumn,
    pub(super) columns: Vec<CsvColumn>,
    pub(super) promised_rows: Option<u64>,
    /// As the first rows showed it. The later rows must not be coarser.
    pub(super) resolution: Resolution,
}

impl Source for CsvFile {
    fn read(
        mut self: Box<Self>,
        selection: &Selection,
        edges: &mut Batcher,
    ) -> Result<EndOfCapture> {
        let mut parser = RowParser::new(&self, selection);
        self.text
            .parse_rest(edges, |block, edges| parser.parse(block, edges))?;
        if let Some(promised) = self.promised_rows
            && parser.rows < promised
        {
            let detail = format!(
                "it holds {} of {promised} samples, up to {}",
                parser.rows,
                parser.now.precise()
            );
            return Err(cut_off(self.text.line() - 1, &detail));
        }
        if let Some(digits) = &parser.digits
            && let Some(DigitLoss { from, step }) = digits.loss()
            && !self.resolution.allows_for(step)
        {
            return Err(Error::input(
                format!("the time stamps lose digits from {from} on, and are rounded to {step}"),
                "Use the analyser's own export, or write the times with a fixed number of \
                 decimals.",
            ));
        }
        Ok(EndOfCapture {
            end: parser.now,
            sha256: self.text.sha256(),
        })
    }
}

struct RowParser {
    dialect: Dialect,
    time_column: TimeColumn,
    thresholds: VoltageThresholds,
    kinds: Vec<ColumnKind>,
    /// For each column, its selected channels.
    wanted: Vec<Vec<ColumnBit>>,
    shape: RowShape,
    /// As `Selection::optional`.
    optional: u32,
    rows: u64,
    now: Time,
    levels: u32,
    /// `None` where lost digits cannot matter, or are found in another way.
    digits: Option<DigitCounter>,
}

impl RowParser {
    fn new(file: &CsvFile, selection: &Selection) -> Self {
        let selected = selection.selected();
        let digits = if file.resolution.clock().is_some() {
            file.time_column.digit_counter()
        } else {
            None
        };
        Self {
            dialect: file.dialect,
            time_column: file.time_column,
            thresholds: selection.thresholds,
            kinds: file.columns.iter().map(|column| column.kind).collect(),
            wanted: file
                .columns
                .iter()
                .map(|column| wanted_bits(column, &selected))
                .collect(),
            shape: RowShape::default(),
            optional: selection.optional,
            rows: 0,
            levels: 0,
            now: Time::ZERO - limits::TIME_STAMP,
            digits,
        }
    }

    fn parse(&mut self, block: &[u8], edges: &mut Batcher) -> Result<(), BlockError> {
        let decimal_mark = self.dialect.decimal_mark();
        let mut offset = 0;
        while offset < block.len() {
            let rest = &block[offset..];
            if let Some(time) = self.time_column.leading(rest, decimal_mark, self.rows)
                && (self.now..=limits::TIME_STAMP).contains(&time.value)
                && let Some(levels) = self.shape.read(&rest[time.length..])
                && !self.changes_a_sample(time.value, levels)
            {
                self.accept(Edge::new(time.value, levels), edges);
                offset += time.length + self.shape.length;
                continue;
            }
            let line = match memchr::memchr(b'\n', rest) {
                Some(end) => &rest[..=end],
                None => rest,
            };
            if !self.dialect.is_filler(line) {
                let edge = self
                    .read_row(line)
                    .map_err(|error| BlockError { offset, error })?;
                self.accept(edge, edges);
                self.learn_shape(line);
            }
            offset += line.len();
        }
        Ok(())
    }

    #[inline(always)]
    fn accept(&mut self, edge: Edge, edges: &mut Batcher) {
        edges.push(edge);
        if let Some(digits) = &mut self.digits {
            digits.add(edge.time);
        }
        self.now = edge.time;
        self.levels = edge.levels;
        self.rows += 1;
    }

    /// Two rows for one sample, with different levels, show that the counts were rounded.
    #[inline(always)]
    fn changes_a_sample(&self, time: Time, levels: u32) -> bool {
        time == self.now && levels != self.levels && self.time_column.counts_samples()
    }

    /// The slow path, cell by cell.
    fn read_row(&self, line: &[u8]) -> Result<Edge> {
        let mut cells = self.dialect.cells(line).peekable();
        let first_cell = cells.peek().copied().unwrap_or_default();
        let time = self.time_column.time_of(first_cell, self.rows)?;
        if time < self.now {
            return Err(backwards(self.now, time));
        }
        let mut edge = Edge::new(time, 0);
        for (index, (&kind, wanted)) in self.kinds.iter().zip(&self.wanted).enumerate() {
            let cell = cells.next().unwrap_or_default();
            if cell.is_empty() && kind != ColumnKind::Other {
                return Err(malformed(format!(
                    "the row at {} has no value in column {}",
                    time.precise(),
                    index + 1
                )));
            }
            for channel in wanted {
                let level = match self.level_in(cell, kind, channel.bit) {
                    Ok(level) => level,
                    Err(_) if channel.mask & self.optional != 0 => None,
                    Err(expected) => return Err(bad_cell(cell, index, expected)),
                };
                edge.set(channel.mask, level);
            }
        }
        if cells.any(|cell| !cell.is_empty()) {
            return Err(Error::input(
                "the row has more cells than the header",
                "With decimal commas, separate the cells by semicolons or tabs.",
            ));
        }
        if self.changes_a_sample(time, edge.levels) {
            return Err(Error::input(
                format!(
                    "two rows give different levels for the sample {}",
                    quoted(first_cell)
                ),
                "A spreadsheet may have rounded the first column. Use the analyser's own export.",
            ));
        }
        Ok(edge)
    }

    /// `None` is unknown. The error says what the cell should have been.
    #[inline(always)]
    fn level_in(
        &self,
        cell: &[u8],
        kind: ColumnKind,
        bit: usize,
    ) -> Result<Option<bool>, &'static str> {
        if cells::is_unknown(cell) {
            return Ok(None);
        }
        match kind {
            ColumnKind::Volts => {
                let volts = cells::volts(cell).ok_or("a voltage")?;
                Ok(self.thresholds.level_of(volts))
            }
            ColumnKind::Pod => {
                let number = cells::pod(cell).ok_or("a pod's value")?;
                Ok(Some(number >> bit & 1 == 1))
            }
            ColumnKind::Level | ColumnKind::Other => Ok(Some(cells::level(cell).ok_or("0 or 1")?)),
        }
    }

    /// `line` has been read without error.
    fn learn_shape(&mut self, line: &[u8]) {
        let first_value = match self.time_column {
            TimeColumn::RowNumber(_) => 0,
            _ => 1,
        };
        if self.kinds[first_value..]
            .iter()
            .any(|&kind| kind != ColumnKind::Level)
        {
            return;
        }
        let Some(time) = self
            .time_column
            .leading(line, self.dialect.decimal_mark(), 0)
        else {
            return;
        };
        let wanted = &self.wanted[first_value..];
        if let Some(shape) = RowShape::of(&line[time.length..], self.dialect.delimiter, wanted) {
            self.shape = shape;
        }
    }
}

fn wanted_bits(column: &CsvColumn, selected: &[SelectedChannel]) -> Vec<ColumnBit> {
    let mut bits = Vec::new();
    for &SelectedChannel { channel, mask } in selected {
        if column.channels.contains(&channel) {
            bits.push(ColumnBit {
                bit: channel - column.channels.start,
                mask,
            });
        }
    }
    bits
}

#[cold]
fn bad_cell(cell: &[u8], index: usize, expected: &str) -> Error {
    malformed(format!(
        "{} in column {} is not {expected}",
        quoted(cell),
        index + 1
    ))
}
