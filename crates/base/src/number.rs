//! Numbers as people type and read them.

use crate::{Error, Result};

/// More decimals than this are noise in an `f64`.
const MAX_DECIMALS: i32 = 18;
const MINUS_SIGN: char = '\u{2212}';

/// Reads a finite number written with a decimal point or a decimal comma.
///
/// "1,200" is 1.2 in Berlin and 1200 in Boston, so it is refused.
pub fn parse_number(text: &str) -> Result<f64> {
    parse_number_with_hint(text, "Write it like 12 or 0.5.")
}

/// As [`parse_number`], with the hint to give if the text is not a number at all.
pub fn parse_number_with_hint(text: &str, hint: &str) -> Result<f64> {
    let text = text.trim().replace(MINUS_SIGN, "-");
    refuse_ambiguous_comma(&text)?;
    match text.replacen(',', ".", 1).parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => Err(Error::input(format!("`{text}` is not a number"), hint)),
    }
}

fn refuse_ambiguous_comma(text: &str) -> Result<()> {
    let Some((whole, fraction)) = text.split_once(',') else {
        return Ok(());
    };
    let whole = whole.trim_start_matches(['-', '+']);
    let is_first_group = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
    if is_first_group && fraction.len() == 3 && is_digits(whole) && is_digits(fraction) {
        return Err(Error::input(
            format!("the comma in `{text}` could mark decimals or thousands"),
            format!("Write {whole}.{fraction} or {whole}{fraction}."),
        ));
    }
    Ok(())
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Rounds to `digits` significant digits, keeps the whole part, and drops trailing zeros.
pub fn significant(value: f64, digits: i32) -> String {
    if value == 0.0 || !value.is_finite() {
        return "0".into();
    }
    let exponent = value.abs().log10().floor() as i32;
    let decimals = (digits - 1 - exponent).clamp(0, MAX_DECIMALS) as usize;
    let text = format!("{value:.decimals$}");
    if decimals == 0 {
        return text;
    }
    text.trim_end_matches('0').trim_end_matches('.').into()
}

/// "1 strobe", "2 strobes".
pub fn count_of(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("1.5", 1.5)]
    #[case(" 1,5 ", 1.5)]
    #[case("0,125", 0.125)]
    #[case("1234,567", 1234.567)]
    #[case("\u{2212}20", -20.0)]
    #[case("+1.2E-03", 0.0012)]
    fn reads_numbers(#[case] text: &str, #[case] value: f64) {
        assert_eq!(parse_number(text), Ok(value));
    }

    #[rstest]
    fn refuses_what_is_not_one_number(
        #[values("1,200", "nan", "inf", "", "1,2,3", "1.2,3")] text: &str,
    ) {
        assert!(parse_number(text).is_err());
    }

    #[rstest]
    #[case(41.66667, "41.67")]
    #[case(970160.0, "970160")]
    #[case(100.0, "100")]
    #[case(-0.00125, "-0.00125")]
    fn rounds(#[case] value: f64, #[case] text: &str) {
        assert_eq!(significant(value, 4), text);
    }
}
