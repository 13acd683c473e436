//! Numbers as people type and read them.

use crate::{Error, Result};

/// Reads a finite number written with a decimal point or a decimal comma.
///
/// "1,200" is 1.2 in Berlin and 1200 in Boston, so it is refused.
pub fn parse_number(text: &str) -> Result<f64> {
    let text = text.trim().replace('\u{2212}', "-");
    if let Some((whole, fraction)) = text.split_once(',') {
        let whole = whole.trim_start_matches(['-', '+']);
        let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let could_be_thousands = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        if could_be_thousands && fraction.len() == 3 && digits(whole) && digits(fraction) {
            return Err(Error::input(
                format!("the comma in `{text}` could mark decimals or thousands"),
                format!("Write {whole}.{fraction} or {whole}{fraction}."),
            ));
        }
    }
    let value = text
        .replacen(',', ".", 1)
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite());
    value.ok_or_else(|| {
        Error::input(
            format!("`{text}` is not a number"),
            "Write it like 12 or 0.5.",
        )
    })
}

/// Reads a number and one of `units`, and scales the number by that unit's factor.
///
/// Units are given in lower case with `u` for micro; `example` goes into the message.
pub(crate) fn parse_with_unit(text: &str, units: &[(&str, f64)], example: &str) -> Result<f64> {
    let plain = text
        .trim()
        .replace(['µ', 'μ'], "u")
        .to_lowercase()
        .replace('μ', "u");
    let with_unit =
        |&(unit, factor): &(&str, f64)| Some((plain.strip_suffix(unit)?.trim(), factor));
    let is_numeric = |(number, _): &(&str, f64)| number.ends_with(|c: char| c.is_ascii_digit());
    match units.iter().filter_map(with_unit).find(is_numeric) {
        Some((number, factor)) => Ok(parse_number(number)? * factor),
        None => Err(Error::input(
            format!("`{}` is not a number with a known unit", text.trim()),
            format!("Write it like \"{example}\"."),
        )),
    }
}

/// Rounds to `digits` significant digits, keeps the whole part, and drops trailing zeros.
pub fn significant(value: f64, digits: i32) -> String {
    if value == 0.0 || !value.is_finite() {
        return "0".into();
    }
    let decimals = (digits - 1 - value.abs().log10().floor() as i32).clamp(0, 18) as usize;
    let text = format!("{value:.decimals$}");
    if decimals == 0 {
        text
    } else {
        text.trim_end_matches('0').trim_end_matches('.').into()
    }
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
