//! A module's display: its size, the addresses of its rows, and its character set.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result, named_enum};
use serde::{Deserialize, Serialize};

/// The DDRAM has two lines of this many characters.
const DDRAM_LINE_LENGTH: u8 = 40;
/// The address at which the second of them starts.
const SECOND_LINE_START: u8 = 0x40;

named_enum! {
    /// The character set in the controller's mask ROM.
    pub enum Rom as "character ROM" {
        Japanese = "japanese",
        European = "european",
        Cyrillic = "cyrillic",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub columns: u8,
    pub rows: u8,
}

impl Size {
    fn parse(text: &str) -> Option<Self> {
        let (columns, rows) = text.split_once(['x', 'X', '×'])?;
        Some(Self {
            columns: columns.trim().parse().ok()?,
            rows: rows.trim().parse().ok()?,
        })
    }

    fn fits_one_controller(self) -> bool {
        let max_columns = match self.rows {
            1 | 2 => DDRAM_LINE_LENGTH,
            4 => DDRAM_LINE_LENGTH / 2,
            _ => return false,
        };
        (1..=max_columns).contains(&self.columns)
    }
}

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match Self::parse(text) {
            Some(size) if size.fits_one_controller() => Ok(size),
            _ => Err(Error::input(
                format!("`{text}` is not a size that one controller can show"),
                "Write columns x rows, such as 16x2 or 20x4: 1, 2 or 4 rows and at most 80 \
                 characters. Check each half of a 40x4 module as 40x2, with its own E.",
            )),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}x{}", self.columns, self.rows))
    }
}

lcdhil_base::serde_as_text!(Size);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Glass {
    pub size: Size,
    /// The DDRAM address at the left end of each row.
    pub row_addresses: Vec<u8>,
    pub rom: Rom,
}

impl Glass {
    /// The usual layout: rows three and four continue rows one and two.
    pub fn with_size(size: Size, rom: Rom) -> Self {
        let starts = [
            0,
            SECOND_LINE_START,
            size.columns,
            SECOND_LINE_START + size.columns,
        ];
        Self {
            size,
            row_addresses: starts[..size.rows.into()].to_vec(),
            rom,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        const HINT: &str = "List one address for each row. Each row must be within 0x00-0x27 or \
                            0x40-0x67, and rows must not overlap.";
        if self.row_addresses.len() != usize::from(self.size.rows) {
            return Err(Error::input("row_addresses does not match the size", HINT));
        }
        let columns = self.size.columns;
        for (row, &start) in self.row_addresses.iter().enumerate() {
            let rows_above = &self.row_addresses[..row];
            let overlaps = rows_above
                .iter()
                .any(|other| other.abs_diff(start) < columns);
            let ddram_line = start / SECOND_LINE_START;
            let end = start % SECOND_LINE_START + columns;
            if overlaps || ddram_line > 1 || end > DDRAM_LINE_LENGTH {
                let cause = format!("row {} cannot start at {start:#04x}", row + 1);
                return Err(Error::input(cause, HINT));
            }
        }
        Ok(())
    }
}
