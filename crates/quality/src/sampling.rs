//! Single sampling by attributes, as in MIL-STD-105E and ANSI/ASQ Z1.4.
//!
//! The master tables repeat along their diagonals: a cell depends only on the sum of its row
//! and its column. So each is stored as one diagonal, and the arrows follow from it.

use lcdhil_base::{Error, Result, named_enum};
use lcdhil_spec::checklist::{Aql, Level};
use serde::{Deserialize, Serialize};

pub const STANDARD: &str = "MIL-STD-105E / ANSI Z1.4";

named_enum! {
    pub enum InspectionSeverity as "inspection" {
        Reduced = "reduced",
        Normal = "normal",
        Tightened = "tightened",
    }
}

/// The code letter of each row of the master tables.
const LETTERS: &[u8] = b"ABCDEFGHJKLMNPQRS";
/// The sample size of each row, under normal and tightened inspection.
const SIZES: [u32; 17] = [
    2, 3, 5, 8, 13, 20, 32, 50, 80, 125, 200, 315, 500, 800, 1250, 2000, 3150,
];
/// Row R. Row S is only in the tightened table, and only an arrow leads to it.
const LAST_ROW: usize = 15;
/// AQL 10.
const LAST_COLUMN: usize = 15;
/// The largest lot of each row of the table of code letters but the last.
const LOT_SIZES: [u32; 14] = [
    8, 15, 25, 50, 90, 150, 280, 500, 1200, 3200, 10_000, 35_000, 150_000, 500_000,
];

fn code_letters(level: Level) -> &'static [u8; 15] {
    match level {
        Level::S1 => b"AAAABBBBCCCCDDD",
        Level::S2 => b"AAABBBCCCDDDEEE",
        Level::S3 => b"AABBCCDDEEFFGGH",
        Level::S4 => b"AABCCDEEFGGHJJK",
        Level::I => b"AABCCDEFGHJKLMN",
        Level::II => b"ABCDEFGHJKLMNPQ",
        Level::III => b"BCDEFGHJKLMNPQR",
    }
}

fn row_of(letter: u8) -> usize {
    LETTERS
        .iter()
        .position(|&each| each == letter)
        .unwrap_or_default()
}

/// The accept and reject numbers, Ac and Re.
#[derive(Clone, Copy)]
struct Criteria {
    accept: u32,
    reject: u32,
}

const fn criteria(accept: u32, reject: u32) -> Criteria {
    Criteria { accept, reject }
}

/// Each table has a diagonal of 0/1, then two of arrows, and then its list of criteria.
const ZERO_TO_LIST: usize = 3;
const NORMAL: &[Criteria] = &[
    criteria(1, 2),
    criteria(2, 3),
    criteria(3, 4),
    criteria(5, 6),
    criteria(7, 8),
    criteria(10, 11),
    criteria(14, 15),
    criteria(21, 22),
];
const TIGHTENED: &[Criteria] = &[
    criteria(1, 2),
    criteria(2, 3),
    criteria(3, 4),
    criteria(5, 6),
    criteria(8, 9),
    criteria(12, 13),
    criteria(18, 19),
];
const REDUCED: &[Criteria] = &[
    criteria(0, 2),
    criteria(1, 3),
    criteria(1, 4),
    criteria(2, 5),
    criteria(3, 6),
    criteria(5, 8),
    criteria(7, 10),
    criteria(10, 13),
];

/// A cell of a master table that holds numbers, and not an arrow.
struct TableCell {
    sample_size: u32,
    criteria: Criteria,
}

impl InspectionSeverity {
    /// The diagonal that holds 0/1.
    fn zero_diagonal(self) -> usize {
        match self {
            Self::Normal | Self::Reduced => 14,
            Self::Tightened => 15,
        }
    }

    fn criteria_list(self) -> &'static [Criteria] {
        match self {
            Self::Normal => NORMAL,
            Self::Tightened => TIGHTENED,
            Self::Reduced => REDUCED,
        }
    }

    fn sample_size(self, row: usize) -> u32 {
        match self {
            // The reduced table has the sample sizes of two rows higher.
            Self::Reduced => SIZES[row.saturating_sub(2)],
            Self::Normal | Self::Tightened => SIZES[row],
        }
    }

    /// The cell at this row and AQL, or the cell that its arrow leads to.
    fn follow_arrows(self, row: usize, aql: Aql) -> TableCell {
        let column = aql.column();
        if self.leads_to_zero(row, column) {
            return TableCell {
                sample_size: self.sample_size(self.zero_diagonal() - column),
                criteria: criteria(0, 1),
            };
        }
        // Arrows before the list lead to its first entry, and arrows after it to its last.
        let list = self.criteria_list();
        let list_start = self.zero_diagonal() + ZERO_TO_LIST;
        let diagonal = (row + column).clamp(list_start, list_start + list.len() - 1);
        TableCell {
            sample_size: self.sample_size(diagonal - column),
            criteria: list[diagonal - list_start],
        }
    }

    /// Whether a cell holds 0/1, or an arrow to it.
    fn leads_to_zero(self, row: usize, column: usize) -> bool {
        let is_tightened = self == Self::Tightened;
        match (row + column).saturating_sub(self.zero_diagonal()) {
            // At AQL 10 the tightened table has no 0/1.
            0 => !(is_tightened && column == LAST_COLUMN),
            // The top row cannot point up. The bottom row points down only to the tightened
            // table's row S.
            1 => (!is_tightened && row > 0) || row == LAST_ROW,
            2 => !is_tightened && row == LAST_ROW,
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// The lot's own code letter, before any arrow is followed.
    pub code_letter: char,
    /// No more than the lot.
    pub sample_size: u32,
    pub table_sample_size: u32,
    pub accept: u32,
    pub reject: u32,
    pub whole_lot: bool,
}

impl Plan {
    pub fn new(
        lot_size: u32,
        aql: Aql,
        level: Level,
        severity: InspectionSeverity,
    ) -> Result<Self> {
        if lot_size == 0 {
            return Err(Error::input(
                "a lot cannot be empty",
                "Set --size to the number of modules in the lot.",
            ));
        }
        let size_range = LOT_SIZES.partition_point(|&largest| largest < lot_size);
        let letter = code_letters(level)[size_range];
        let cell = severity.follow_arrows(row_of(letter), aql);
        Ok(Self {
            code_letter: letter.into(),
            sample_size: cell.sample_size.min(lot_size),
            table_sample_size: cell.sample_size,
            accept: cell.criteria.accept,
            reject: cell.criteria.reject,
            whole_lot: cell.sample_size >= lot_size,
        })
    }

    /// The reject number of the table's largest plan that needs no more than `units`.
    pub(crate) fn reject_among(self, units: u32, aql: Aql, severity: InspectionSeverity) -> u32 {
        let mut reject = self.reject;
        for row in 0..=LAST_ROW {
            let cell = severity.follow_arrows(row, aql);
            if cell.sample_size <= units {
                reject = reject.max(cell.criteria.reject);
            }
        }
        reject
    }

    /// The chance that a lot from a process with this share of defectives is accepted (binomial).
    pub fn chance_of_acceptance(self, share: f64) -> f64 {
        let size = f64::from(self.sample_size);
        let mut chance = 0.0;
        // The number of ways to choose `count` units from the sample.
        let mut ways = 1.0;
        for count in 0..self.reject.min(self.sample_size + 1) {
            let count = f64::from(count);
            chance += ways * share.powf(count) * (1.0 - share).powf(size - count);
            ways *= (size - count) / (count + 1.0);
        }
        chance
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use InspectionSeverity::*;
    use rstest::rstest;

    /// Cells at the edges of the tables, where the arrows depart from their pattern.
    #[rstest]
    #[case(b'A', "10", Normal, 5, 1, 2)]
    #[case(b'B', "6.5", Normal, 2, 0, 1)]
    #[case(b'Q', "0.025", Normal, 2000, 1, 2)]
    #[case(b'R', "0.010", Normal, 1250, 0, 1)]
    #[case(b'R', "0.015", Normal, 800, 0, 1)]
    #[case(b'R', "10", Normal, 125, 21, 22)]
    #[case(b'A', "10", Tightened, 8, 1, 2)]
    #[case(b'A', "6.5", Tightened, 3, 0, 1)]
    #[case(b'C', "6.5", Tightened, 13, 1, 2)]
    #[case(b'R', "0.015", Tightened, 1250, 0, 1)]
    #[case(b'R', "0.025", Tightened, 3150, 1, 2)]
    #[case(b'R', "10", Tightened, 125, 18, 19)]
    #[case(b'R', "10", Reduced, 50, 10, 13)]
    fn the_corners(
        #[case] letter: u8,
        #[case] aql: Aql,
        #[case] severity: InspectionSeverity,
        #[case] sample_size: u32,
        #[case] accept: u32,
        #[case] reject: u32,
    ) {
        let cell = severity.follow_arrows(row_of(letter), aql);
        assert_eq!(cell.sample_size, sample_size);
        assert_eq!(cell.criteria.accept, accept);
        assert_eq!(cell.criteria.reject, reject);
    }
}
