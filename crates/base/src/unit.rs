//! Reads and prints a number with its unit.

use crate::{Error, Result, parse_number, significant};

#[derive(Clone, Copy)]
pub(crate) struct Unit {
    symbol: &'static str,
    /// How many of the quantity's base unit it is.
    size: f64,
}

pub(crate) const fn unit(symbol: &'static str, size: f64) -> Unit {
    Unit { symbol, size }
}

/// Reads a number and one of `units`, and returns the value in the base unit.
///
/// The symbols are in lower case, with `u` for micro. `example` goes into the hint.
pub(crate) fn parse_with_unit(text: &str, units: &[Unit], example: &str) -> Result<f64> {
    let plain = text.trim().to_lowercase().replace(['µ', 'μ'], "u");
    for unit in units {
        let Some(number) = plain.strip_suffix(unit.symbol) else {
            continue;
        };
        // "5 ms" also ends in "s", but "5 m" is not a number.
        let number = number.trim();
        if number.ends_with(|c: char| c.is_ascii_digit()) {
            return Ok(parse_number(number)? * unit.size);
        }
    }
    Err(Error::input(
        format!("`{}` is not a number with a known unit", text.trim()),
        format!("Write it like {example}."),
    ))
}

/// Prints `value` in the largest unit in which it is at least 1, or else in the smallest.
///
/// `units` runs from the largest to the smallest.
pub(crate) fn in_best_unit(value: f64, units: &[Unit], digits: i32) -> String {
    /// 1, less a margin for rounding error.
    const NEARLY_ONE: f64 = 0.999_999;
    let mut best = unit("", 1.0);
    for &candidate in units {
        best = candidate;
        if value.abs() >= candidate.size * NEARLY_ONE {
            break;
        }
    }
    format!("{} {}", significant(value / best.size, digits), best.symbol)
}
