//! The values that a CSV cell can hold. A pod is several channels written as one number.

/// A round number that still fits a `u32`.
const MAX_POD_VALUE: f64 = 4e9;

pub(super) fn is_unknown(cell: &[u8]) -> bool {
    matches!(cell, b"x" | b"X" | b"z" | b"Z")
}

pub(super) fn level(cell: &[u8]) -> Option<bool> {
    match cell {
        b"0" | b"0.0" | b"0,0" => Some(false),
        b"1" | b"1.0" | b"1,0" => Some(true),
        _ => None,
    }
}

pub(super) fn volts(cell: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(cell).ok()?;
    match text.parse() {
        Ok(volts) => Some(volts),
        Err(_) => text.replacen(',', ".", 1).parse().ok(),
    }
}

/// `0x1F` and `h1F` are hexadecimal, `b101` is binary, and the rest is decimal.
struct PodDigits<'a> {
    digits: &'a [u8],
    radix: u32,
}

impl<'a> PodDigits<'a> {
    fn of(cell: &'a [u8]) -> Self {
        match cell {
            [b'0', b'x' | b'X', digits @ ..] | [b'h' | b'H', digits @ ..] => {
                Self { digits, radix: 16 }
            }
            [b'b' | b'B', digits @ ..] => Self { digits, radix: 2 },
            digits => Self { digits, radix: 10 },
        }
    }
}

pub(super) fn pod(cell: &[u8]) -> Option<u32> {
    let PodDigits { digits, radix } = PodDigits::of(cell);
    if let Ok(value) = u32::from_str_radix(std::str::from_utf8(digits).ok()?, radix) {
        return Some(value);
    }
    // Some oscilloscopes write a pod's number as they write a voltage.
    let value = volts(cell)?;
    if value.fract() == 0.0 && (0.0..MAX_POD_VALUE).contains(&value) {
        Some(value as u32)
    } else {
        None
    }
}

/// The number of bits in a cell that is marked as hexadecimal or binary.
pub(super) fn marked_pod_width(cell: &[u8]) -> Option<usize> {
    let PodDigits { digits, radix } = PodDigits::of(cell);
    if radix == 10 || pod(cell).is_none() {
        return None;
    }
    Some(digits.len() * radix.ilog2() as usize)
}
