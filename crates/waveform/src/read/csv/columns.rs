//! What each column of a CSV file holds, judged by its name, its unit and its first rows.

use std::ops::Range;

use lcdhil_base::{Error, Result};

use super::cells;
use super::header::{CsvHeader, Exporter};
use crate::channel::Channel;

const ROWS_SAMPLED: usize = 2000;
const MAX_POD_WIDTH: usize = 32;
const VOLT_SUFFIXES: [&str; 4] = ["(V)", "[V]", "(v)", "[v]"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ColumnKind {
    /// The time, or text.
    Other,
    Level,
    Volts,
    /// Several channels in one number.
    Pod,
}

pub(super) struct CsvColumn {
    pub(super) kind: ColumnKind,
    /// The indices of its channels, lowest bit first.
    pub(super) channels: Range<usize>,
}

#[derive(Default)]
pub(super) struct Columns {
    pub(super) columns: Vec<CsvColumn>,
    pub(super) channels: Vec<Channel>,
}

/// What the sampled cells of a column hold.
#[derive(Clone, Copy, Default)]
struct CellCounts {
    levels: usize,
    numbers: usize,
    others: usize,
    /// The bits in the widest hexadecimal or binary cell.
    pod_width: usize,
}

impl CellCounts {
    fn add(&mut self, cell: &[u8]) {
        if cells::level(cell).is_some() || cells::is_unknown(cell) {
            self.levels += 1;
        } else if let Some(width) = cells::marked_pod_width(cell) {
            self.pod_width = self.pod_width.max(width);
        } else if cells::volts(cell).is_some() {
            self.numbers += 1;
        } else {
            self.others += 1;
        }
    }

    /// One stray number among levels is a damaged cell, to be reported with its line.
    fn look_like_volts(self) -> bool {
        let allowed_strays = usize::from(self.levels > 0);
        self.numbers > allowed_strays
    }

    fn look_like_levels(self) -> bool {
        self.levels + 1 >= self.others
    }
}

impl Columns {
    pub(super) fn classify(header: &CsvHeader, rows: &[&[u8]]) -> Result<Self> {
        let mut counts = vec![CellCounts::default(); header.names.len()];
        for row in rows.iter().take(ROWS_SAMPLED) {
            for (column, cell) in counts.iter_mut().zip(header.dialect.cells(row)) {
                column.add(cell);
            }
        }
        let mut found = Self::default();
        for (index, counts) in counts.into_iter().enumerate() {
            let first_channel = found.channels.len();
            let kind = found.add_channels_of(header, index, counts);
            found.columns.push(CsvColumn {
                kind,
                channels: first_channel..found.channels.len(),
            });
        }
        if found.channels.is_empty() {
            return Err(Error::input(
                "no column holds levels or voltages",
                "Export the raw samples, not a decoder's results.",
            ));
        }
        // Rigol's rows have no cells under "Start" and "Increment".
        if header.exporter == Exporter::Rigol {
            while let Some(last) = found.columns.last()
                && last.kind == ColumnKind::Other
            {
                found.columns.pop();
            }
        }
        Ok(found)
    }

    /// Adds the channels that column `index` holds, and returns its kind.
    fn add_channels_of(
        &mut self,
        header: &CsvHeader,
        index: usize,
        counts: CellCounts,
    ) -> ColumnKind {
        let name = &header.names[index];
        if is_about_time(header, index) || name.is_empty() {
            ColumnKind::Other
        } else if let Some(numbers) = pod_range(name) {
            for number in numbers {
                self.add_logic(&format!("D{number}"));
            }
            ColumnKind::Pod
        } else if counts.pod_width > 0 {
            for bit in 0..counts.pod_width.min(MAX_POD_WIDTH) {
                self.add_logic(&format!("{name}[{bit}]"));
            }
            ColumnKind::Pod
        } else if is_in_volts(header, index) || counts.look_like_volts() {
            let channel = Channel::analogue(without_volts(name), self.channels.len());
            self.channels.push(channel);
            ColumnKind::Volts
        } else if counts.look_like_levels() {
            self.add_logic(name);
            ColumnKind::Level
        } else {
            ColumnKind::Other
        }
    }

    fn add_logic(&mut self, name: &str) {
        self.channels
            .push(Channel::logic(name, self.channels.len()));
    }
}

fn is_about_time(header: &CsvHeader, index: usize) -> bool {
    let name = header.names[index].to_lowercase();
    let is_time_base =
        header.exporter == Exporter::Rigol && (name == "start" || name == "increment");
    is_time_base || (index == 0 && header.has_time_column)
}

fn is_in_volts(header: &CsvHeader, index: usize) -> bool {
    let name = &header.names[index];
    let unit = header.units.get(index).map_or("", String::as_str);
    unit == "v"
        || unit.starts_with("volt")
        || unit.starts_with("v ")
        || VOLT_SUFFIXES.iter().any(|suffix| name.ends_with(suffix))
}

fn without_volts(mut name: &str) -> &str {
    for suffix in VOLT_SUFFIXES {
        name = name.trim_end_matches(suffix);
    }
    name
}

/// The channel numbers of a pod named like `D7-D0` or `D8-D15`.
fn pod_range(name: &str) -> Option<Range<usize>> {
    let (left, right) = name.split_once('-')?;
    let left = pod_channel_number(left)?;
    let right = pod_channel_number(right)?;
    let numbers = left.min(right)..left.max(right) + 1;
    if numbers.len() <= MAX_POD_WIDTH {
        Some(numbers)
    } else {
        None
    }
}

fn pod_channel_number(name: &str) -> Option<usize> {
    let number: u8 = name.trim().strip_prefix(['D', 'd'])?.parse().ok()?;
    Some(number.into())
}
