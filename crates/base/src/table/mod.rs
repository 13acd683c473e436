//! Tables that people fill in or export: readings, answers, a chamber's log.
//!
//! [`TableRow`] and [`Heading`] read one row and one column's name. [`TableFile`] uses them for a
//! file that is read whole. A log that grows is given to them line by line.

mod file;
mod heading;
mod row;
#[cfg(test)]
mod tests;
mod write;

pub use file::TableFile;
pub use heading::{ColumnKind, ColumnName, Heading};
pub use row::{Delimiter, TableRow};
pub use write::to_csv;
