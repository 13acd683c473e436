//! Decimal numbers read without floating point, so that a time stamp keeps every digit.

/// Digits are read this many at a time, as the bytes of a `u64`.
const WORD_BYTES: usize = 8;
const ASCII_ZEROS: u64 = 0x3030_3030_3030_3030;
/// Added to a word, this sets the top bit of each byte that is above 9.
const ABOVE_NINE: u64 = 0x7676_7676_7676_7676;
const TOP_BITS: u64 = 0x8080_8080_8080_8080;

/// Any larger power of ten gives zero or overflows, so powers are cut to this.
const MAX_POWER: usize = 1000;

/// All that fit a `u64`.
const POWERS_OF_TEN: [u64; 20] = {
    let mut powers = [1; 20];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};
/// A value below this has room for a whole word of digits.
const ROOM_FOR_WORD: u64 = POWERS_OF_TEN[11];
/// A value below this has room for one more digit.
const ROOM_FOR_DIGIT: u64 = POWERS_OF_TEN[18];

/// A value at the start of some text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Leading<T> {
    pub(super) value: T,
    /// The number of bytes that it takes up.
    pub(super) length: usize,
}

struct DigitRun {
    length: usize,
    /// How many of the digits fitted into the value.
    used: usize,
}

/// The digits at the start of `word`, which is eight bytes read little-endian.
#[inline(always)]
fn leading_digits(word: u64) -> Leading<u64> {
    let values = word ^ ASCII_ZEROS;
    let non_digits = (values.wrapping_add(ABOVE_NINE) | values) & TOP_BITS;
    let length = non_digits.trailing_zeros() as usize / 8;
    // Digits combine into pairs, pairs into fours, and fours into eight.
    let aligned = values.checked_shl(8 * (8 - length as u32)).unwrap_or(0);
    let pairs = (aligned.wrapping_mul(10) + (aligned >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    let value = (fours.wrapping_mul(10_000) + (fours >> 32)) & 0xFFFF_FFFF;
    Leading { value, length }
}

/// Appends the digits at the start of `text` to `value` while they fit.
#[inline(always)]
fn append_digits(value: &mut u64, text: &[u8]) -> DigitRun {
    let mut used = 0;
    while let Some(word) = text[used..].first_chunk::<WORD_BYTES>()
        && *value < ROOM_FOR_WORD
    {
        let digits = leading_digits(u64::from_le_bytes(*word));
        *value = *value * POWERS_OF_TEN[digits.length] + digits.value;
        used += digits.length;
        if digits.length < WORD_BYTES {
            return DigitRun { length: used, used };
        }
    }
    while let Some(digit) = text.get(used)
        && digit.is_ascii_digit()
        && *value < ROOM_FOR_DIGIT
    {
        *value = *value * 10 + u64::from(digit - b'0');
        used += 1;
    }
    let unused = text[used..].iter().take_while(|byte| byte.is_ascii_digit());
    DigitRun {
        length: used + unused.count(),
        used,
    }
}

/// `0` and `1` differ only in their lowest bit, which is their value.
#[inline(always)]
pub(super) fn is_binary_digit(byte: u8) -> bool {
    byte & !1 == b'0'
}

#[inline(always)]
pub(super) fn whole_number(text: &[u8]) -> Option<u64> {
    let mut value = 0;
    let digits = append_digits(&mut value, text);
    if digits.used == text.len() && !text.is_empty() {
        Some(value)
    } else {
        None
    }
}

/// The number at the start of `text` times ten to the `scale`, rounded and saturating.
/// `mark` is the decimal mark that is allowed as well as the point.
#[inline(always)]
pub(super) fn scaled(text: &[u8], mark: u8, scale: i32) -> Option<Leading<i64>> {
    let is_negative = text.first() == Some(&b'-');
    let mut length = sign_length(text);
    let mut mantissa = 0;
    let whole = append_digits(&mut mantissa, &text[length..]);
    let mut power = scale + (whole.length - whole.used).min(MAX_POWER) as i32;
    let mut digits = whole.length;
    length += whole.length;
    if let Some(&byte) = text.get(length)
        && (byte == b'.' || byte == mark)
    {
        let fraction = append_digits(&mut mantissa, &text[length + 1..]);
        power -= fraction.used.min(MAX_POWER) as i32;
        length += 1 + fraction.length;
        digits += fraction.length;
    }
    if digits == 0 {
        return None;
    }
    if let Some(b'e' | b'E') = text.get(length) {
        let exponent = exponent(&text[length + 1..])?;
        power += exponent.value;
        length += 1 + exponent.length;
    }
    let magnitude = times_power_of_ten(mantissa, power);
    let value = if is_negative { -magnitude } else { magnitude };
    Some(Leading { value, length })
}

#[inline(always)]
fn sign_length(text: &[u8]) -> usize {
    usize::from(matches!(text.first(), Some(b'-' | b'+')))
}

/// `text` is what follows the `e`.
#[inline(always)]
fn exponent(text: &[u8]) -> Option<Leading<i32>> {
    let sign_length = sign_length(text);
    let mut magnitude = 0;
    let digits = append_digits(&mut magnitude, &text[sign_length..]);
    if digits.length == 0 {
        return None;
    }
    let magnitude = magnitude.min(MAX_POWER as u64) as i32;
    Some(Leading {
        value: if text[0] == b'-' {
            -magnitude
        } else {
            magnitude
        },
        length: sign_length + digits.length,
    })
}

/// Rounded and saturating.
#[inline(always)]
fn times_power_of_ten(value: u64, power: i32) -> i64 {
    let product = match POWERS_OF_TEN.get(power.unsigned_abs() as usize) {
        Some(&factor) if power >= 0 => value.saturating_mul(factor),
        Some(&divisor) => value / divisor + u64::from(value % divisor >= divisor / 2),
        None if power < 0 || value == 0 => 0,
        None => u64::MAX,
    };
    i64::try_from(product).unwrap_or(i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("18.681633999999999", 18_681_634_000_000)]
    #[case("-0.007812530", -7_812_530_000)]
    #[case("0,000001156", 1_156_000)]
    #[case("1e-06", 1_000_000)]
    #[case("+960.00E-06", 960_000_000)]
    #[case("3600000.000000000001", 3_600_000_000_000_000_001)]
    #[case("0.0000000000004999999999999999999999", 0)]
    #[case(".5", 500_000_000_000)]
    #[case("1e400", i64::MAX)]
    fn seconds_become_picoseconds(#[case] text: &str, #[case] picoseconds: i64) {
        for tail in ["", ";1;0;1;0;1"] {
            assert_eq!(
                scaled(format!("{text}{tail}").as_bytes(), b',', 12),
                Some(Leading {
                    value: picoseconds,
                    length: text.len()
                })
            );
        }
    }

    #[rstest]
    fn refuses(#[values("", "-", ".", "1e", "e5", "x")] text: &str) {
        assert_eq!(scaled(text.as_bytes(), b'.', 12), None);
    }

    #[test]
    fn whole_numbers_of_every_length() {
        for length in 1..=19 {
            let text = &"9876543210987654321"[..length];
            assert_eq!(whole_number(text.as_bytes()), text.parse().ok());
        }
        assert_eq!(whole_number(b"12345678x"), None);
        assert_eq!(whole_number(b"99999999999999999999"), None);
    }
}
