//! Decimal numbers read without floating point, so that a time stamp keeps every digit.

/// The value of the digits at the start of `word`, eight bytes read little-endian, and their count.
#[inline(always)]
fn leading_digits(word: u64) -> (u64, usize) {
    let values = word ^ 0x3030_3030_3030_3030;
    let others = (values.wrapping_add(0x7676_7676_7676_7676) | values) & 0x8080_8080_8080_8080;
    let count = others.trailing_zeros() as usize / 8;
    // Digits combine into pairs, pairs into fours, and fours into eight.
    let aligned = values.checked_shl(8 * (8 - count as u32)).unwrap_or(0);
    let pairs = (aligned.wrapping_mul(10) + (aligned >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    (
        (fours.wrapping_mul(10_000) + (fours >> 32)) & 0xFFFF_FFFF,
        count,
    )
}

const POWERS: [u64; 20] = {
    let mut powers = [1; 20];
    let mut index = 1;
    while index < 20 {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

/// Appends the digits at the start of `text` to `value` while they fit.
/// Returns how many it took, and how many there are.
#[inline(always)]
fn append_digits(value: &mut u64, text: &[u8]) -> (usize, usize) {
    let mut taken = 0;
    while let Some(word) = text[taken..]
        .first_chunk::<8>()
        .filter(|_| *value < POWERS[11])
    {
        let (digits, count) = leading_digits(u64::from_le_bytes(*word));
        *value = *value * POWERS[count] + digits;
        taken += count;
        if count < 8 {
            return (taken, taken);
        }
    }
    while let Some(digit) = text
        .get(taken)
        .filter(|digit| digit.is_ascii_digit() && *value < POWERS[18])
    {
        *value = *value * 10 + u64::from(digit - b'0');
        taken += 1;
    }
    (
        taken,
        taken
            + text[taken..]
                .iter()
                .take_while(|digit| digit.is_ascii_digit())
                .count(),
    )
}

#[inline(always)]
pub(super) fn whole_number(text: &[u8]) -> Option<u64> {
    let mut value = 0;
    (append_digits(&mut value, text).0 == text.len() && !text.is_empty()).then_some(value)
}

/// The number at the start of `text` times ten to the `scale`, rounded and saturating, and the
/// count of bytes it takes up. `mark` is the decimal mark allowed beside the point.
#[inline(always)]
pub(super) fn scaled(text: &[u8], mark: u8, scale: i32) -> Option<(i64, usize)> {
    let negative = text.first() == Some(&b'-');
    let mut length = usize::from(negative || text.first() == Some(&b'+'));
    let mut value = 0;
    let (taken, mut digits) = append_digits(&mut value, &text[length..]);
    let mut power = scale + (digits - taken).min(1000) as i32;
    length += digits;
    if text
        .get(length)
        .is_some_and(|&byte| byte == b'.' || byte == mark)
    {
        let (taken, decimals) = append_digits(&mut value, &text[length + 1..]);
        power -= taken.min(1000) as i32;
        (length, digits) = (length + 1 + decimals, digits + decimals);
    }
    if let Some(b'e' | b'E') = text.get(length) {
        let signed = matches!(text.get(length + 1), Some(b'-' | b'+'));
        let mut exponent = 0;
        let (_, count @ 1..) =
            append_digits(&mut exponent, &text[length + 1 + usize::from(signed)..])
        else {
            return None;
        };
        power += exponent.min(1000) as i32 * if text[length + 1] == b'-' { -1 } else { 1 };
        length += 1 + usize::from(signed) + count;
    }
    let magnitude = match POWERS.get(power.unsigned_abs() as usize) {
        Some(&factor) if power >= 0 => value.saturating_mul(factor),
        Some(&divisor) => value / divisor + u64::from(value % divisor >= divisor / 2),
        None if power < 0 || value == 0 => 0,
        None => u64::MAX,
    };
    let magnitude = i64::try_from(magnitude).unwrap_or(i64::MAX);
    (digits > 0).then_some((if negative { -magnitude } else { magnitude }, length))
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
                Some((picoseconds, text.len()))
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
