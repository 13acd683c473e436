use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result, named_enum};
use serde::{Deserialize, Serialize};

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

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text
            .split_once(['x', 'X', '×'])
            .and_then(|(columns, rows)| {
                Some((
                    columns.trim().parse::<u8>().ok()?,
                    rows.trim().parse::<u8>().ok()?,
                ))
            });
        match numbers {
            Some((columns @ 1..=40, rows @ (1 | 2)) | (columns @ 1..=20, rows @ 4)) => {
                Ok(Self { columns, rows })
            }
            _ => Err(Error::input(
                format!("`{text}` is not a size that one controller can show"),
                "Give columns x rows, such as 16x2 or 20x4: 1, 2 or 4 rows and at most 80 characters. \
                 Check each half of a 40x4 module as 40x2, with its own E.",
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
        let starts = [0x00, 0x40, size.columns, 0x40 + size.columns];
        Self {
            size,
            row_addresses: starts[..size.rows.into()].to_vec(),
            rom,
        }
    }
}
