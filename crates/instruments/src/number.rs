//! Reads the number in an instrument's answer.

use lcdhil_spec::Dimension;

/// The unit that an answer is due in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Volt,
    Ampere,
    Second,
    Celsius,
    Fahrenheit,
    Percent,
}

const PREFIXES: [(char, f64); 5] = [
    ('m', 1e-3),
    ('u', 1e-6),
    ('µ', 1e-6),
    ('n', 1e-9),
    ('p', 1e-12),
];

impl Unit {
    pub(crate) fn of(dimension: Dimension) -> Self {
        match dimension {
            Dimension::Voltage => Self::Volt,
            Dimension::Current => Self::Ampere,
            Dimension::Time => Self::Second,
        }
    }

    fn is_spelt(self, text: &str) -> bool {
        let spellings: &[&str] = match self {
            Self::Volt => &["V", "VDC", "V DC", "DCV", "VOLT", "VOLTS"],
            Self::Ampere => &["A", "ADC", "A DC", "DCA", "AMP", "AMPS"],
            Self::Second => &["S", "SEC", "SECS"],
            Self::Celsius => &["C", "°C", "CEL", "DEGC", "DEG C"],
            Self::Fahrenheit => &["F", "°F", "FAR", "DEGF", "DEG F"],
            Self::Percent => &["%", "RH", "%RH", "% RH", "PCT"],
        };
        spellings.iter().any(|one| one.eq_ignore_ascii_case(text))
    }

    /// What a number with this suffix is multiplied by. `None` if it is some other unit.
    fn factor(self, suffix: &str) -> Option<f64> {
        if suffix.is_empty() || self.is_spelt(suffix) {
            return Some(1.0);
        }
        if !matches!(self, Self::Volt | Self::Ampere | Self::Second) {
            return None;
        }
        for (prefix, factor) in PREFIXES {
            if suffix
                .strip_prefix(prefix)
                .is_some_and(|s| self.is_spelt(s))
            {
                return Some(factor);
            }
        }
        None
    }
}

/// `None` unless the whole answer is one finite number, with no unit or with `unit`.
pub(crate) fn parse(answer: &str, unit: Unit) -> Option<f64> {
    let answer = answer.trim_matches([' ', '\t']);
    let is_in_number = |c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.' | 'e' | 'E');
    let end = answer.find(|c| !is_in_number(c)).unwrap_or(answer.len());
    let (number, suffix) = answer.split_at(end);
    let value = number.parse::<f64>().ok()? * unit.factor(suffix.trim_start_matches(' '))?;
    value.is_finite().then_some(value)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("+1.25000000E-03", Unit::Ampere, Some(0.00125))]
    #[case(" 4.5 VDC ", Unit::Volt, Some(4.5))]
    #[case("2mA", Unit::Ampere, Some(0.002))]
    #[case("-20.5°C", Unit::Celsius, Some(-20.5))]
    #[case::another_quantity("4.5V", Unit::Ampere, None)]
    #[case::alternating("4.5VAC", Unit::Volt, None)]
    #[case::another_scale("70.0F", Unit::Celsius, None)]
    #[case::milli_or_mega("2MA", Unit::Ampere, None)]
    #[case::cut_in_the_exponent("+1.25E", Unit::Ampere, None)]
    #[case::a_digit_became_a_letter("1.2q", Unit::Volt, None)]
    #[case::two_numbers("1,5", Unit::Volt, None)]
    #[case("NaN", Unit::Celsius, None)]
    #[case("inf", Unit::Celsius, None)]
    #[case("1e999", Unit::Volt, None)]
    #[case("", Unit::Volt, None)]
    fn only_a_whole_number_in_the_right_unit_is_read(
        #[case] answer: &str,
        #[case] unit: Unit,
        #[case] expected: Option<f64>,
    ) {
        assert_eq!(parse(answer, unit), expected);
    }
}
