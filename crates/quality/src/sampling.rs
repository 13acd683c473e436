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

const LETTERS: &[u8] = b"ABCDEFGHJKLMNPQRS";
const SIZES: [u32; 17] = [
    2, 3, 5, 8, 13, 20, 32, 50, 80, 125, 200, 315, 500, 800, 1250, 2000, 3150,
];
const LAST_ROW: usize = 15;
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

impl InspectionSeverity {
    /// The diagonal that holds 0/1, and the plans that start three diagonals after it.
    fn diagonals(self) -> (usize, &'static [(u32, u32)]) {
        match self {
            Self::Normal => (
                14,
                &[
                    (1, 2),
                    (2, 3),
                    (3, 4),
                    (5, 6),
                    (7, 8),
                    (10, 11),
                    (14, 15),
                    (21, 22),
                ],
            ),
            Self::Tightened => (
                15,
                &[(1, 2), (2, 3), (3, 4), (5, 6), (8, 9), (12, 13), (18, 19)],
            ),
            Self::Reduced => (
                14,
                &[
                    (0, 2),
                    (1, 3),
                    (1, 4),
                    (2, 5),
                    (3, 6),
                    (5, 8),
                    (7, 10),
                    (10, 13),
                ],
            ),
        }
    }

    fn sample_size(self, row: usize) -> u32 {
        SIZES[if self == Self::Reduced {
            row.saturating_sub(2)
        } else {
            row
        }]
    }

    /// The row that the arrows lead to, with its accept and reject numbers.
    fn follow_arrows(self, row: usize, aql: Aql) -> (usize, (u32, u32)) {
        let ((zero, plans), column) = (self.diagonals(), aql.column());
        let at = |diagonal: usize, numbers: (u32, u32)| (diagonal - column, numbers);
        let diagonal = row + column;
        let points_up = match diagonal.checked_sub(zero) {
            // The top row cannot point up, and the bottom row points down only to the tightened table's row S.
            Some(1) => (self != Self::Tightened && row > 0) || row == LAST_ROW,
            Some(2) => self != Self::Tightened && row == LAST_ROW,
            Some(0) | None => self == Self::Tightened && column == 15,
            Some(past) => {
                return at(
                    diagonal.min(zero + 2 + plans.len()),
                    plans[(past - 3).min(plans.len() - 1)],
                );
            }
        };
        // At AQL 10 the tightened table has no 0/1.
        let takes_zero = if diagonal <= zero {
            !points_up
        } else {
            points_up
        };
        if takes_zero {
            at(zero, (0, 1))
        } else {
            at(zero + 3, plans[0])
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
                "Give --size the number of modules in the lot.",
            ));
        }
        let letter = code_letters(level)[LOT_SIZES.partition_point(|&largest| largest < lot_size)];
        let (row, (accept, reject)) = severity.follow_arrows(
            LETTERS
                .iter()
                .position(|&each| each == letter)
                .unwrap_or_default(),
            aql,
        );
        let size = severity.sample_size(row);
        Ok(Self {
            code_letter: letter.into(),
            sample_size: size.min(lot_size),
            table_sample_size: size,
            accept,
            reject,
            whole_lot: size >= lot_size,
        })
    }

    /// The reject number of the table's largest plan that needs no more than `units`.
    pub(crate) fn reject_among(self, units: u32, aql: Aql, severity: InspectionSeverity) -> u32 {
        let plans = (0..=LAST_ROW).map(|row| severity.follow_arrows(row, aql));
        plans
            .filter(|(row, _)| severity.sample_size(*row) <= units)
            .map(|(_, (_, reject))| reject)
            .fold(self.reject, u32::max)
    }

    /// The chance that a lot from a process with this share of defectives is accepted (binomial).
    pub fn chance_of_acceptance(self, share: f64) -> f64 {
        let size = f64::from(self.sample_size);
        let mut ways = 1.0;
        let term = |count: u32| {
            let count = f64::from(count);
            ways *= if count > 0.0 {
                (size - count + 1.0) / count
            } else {
                1.0
            };
            ways * share.powf(count) * (1.0 - share).powf(size - count)
        };
        (0..self.reject.min(self.sample_size + 1)).map(term).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use InspectionSeverity::*;
    use rstest::rstest;

    /// Cells at the edges of the tables, where the arrows depart from their pattern.
    #[rstest]
    #[case(b'A', "10", Normal, (5, 1, 2))]
    #[case(b'B', "6.5", Normal, (2, 0, 1))]
    #[case(b'Q', "0.025", Normal, (2000, 1, 2))]
    #[case(b'R', "0.010", Normal, (1250, 0, 1))]
    #[case(b'R', "0.015", Normal, (800, 0, 1))]
    #[case(b'R', "10", Normal, (125, 21, 22))]
    #[case(b'A', "10", Tightened, (8, 1, 2))]
    #[case(b'A', "6.5", Tightened, (3, 0, 1))]
    #[case(b'C', "6.5", Tightened, (13, 1, 2))]
    #[case(b'R', "0.015", Tightened, (1250, 0, 1))]
    #[case(b'R', "0.025", Tightened, (3150, 1, 2))]
    #[case(b'R', "10", Tightened, (125, 18, 19))]
    #[case(b'R', "10", Reduced, (50, 10, 13))]
    fn the_corners(
        #[case] letter: u8,
        #[case] aql: Aql,
        #[case] severity: InspectionSeverity,
        #[case] plan: (u32, u32, u32),
    ) {
        let (row, (accept, reject)) = severity.follow_arrows(
            LETTERS.iter().position(|&each| each == letter).unwrap(),
            aql,
        );
        assert_eq!((severity.sample_size(row), accept, reject), plan);
    }
}
