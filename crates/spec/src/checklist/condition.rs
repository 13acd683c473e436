//! A comparison between a defect's dimensions, such as `x <= a/8`.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result};

use super::SAME;

/// A comparison such as `x <= a/8` or `B-A < B/2`. Terms are letters and numbers joined by
/// `+`, `-`, `*` and `/`, which are worked out from left to right.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    left: String,
    comparison: Comparison,
    right: String,
}

const OPERATORS: [char; 4] = ['+', '-', '*', '/'];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Comparison {
    AtMost,
    AtLeast,
    Below,
    Above,
}

impl Comparison {
    /// `<=` comes before `<`, so that a search finds the whole sign.
    const ALL: [Self; 4] = [Self::AtMost, Self::AtLeast, Self::Below, Self::Above];

    fn sign(self) -> &'static str {
        match self {
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Below => "<",
            Self::Above => ">",
        }
    }

    fn holds(self, left: f64, right: f64) -> bool {
        let excess = left - right;
        match self {
            Self::AtMost => excess <= SAME,
            Self::AtLeast => excess >= -SAME,
            Self::Below => excess < -SAME,
            Self::Above => excess > SAME,
        }
    }
}

impl Condition {
    pub fn letters(&self) -> impl Iterator<Item = &str> {
        self.operands()
            .filter(|operand| operand.parse::<f64>().is_err())
    }

    /// Whether the letter is on the left, where a condition has what it sets a limit on.
    pub fn limits(&self, letter: &str) -> bool {
        self.left.split(OPERATORS).any(|operand| operand == letter)
    }

    fn operands(&self) -> impl Iterator<Item = &str> {
        self.left
            .split(OPERATORS)
            .chain(self.right.split(OPERATORS))
    }

    /// `None` where `value_of` lacks a letter.
    pub fn holds(&self, value_of: &dyn Fn(&str) -> Option<f64>) -> Option<bool> {
        let left = evaluate(&self.left, value_of)?;
        let right = evaluate(&self.right, value_of)?;
        Some(self.comparison.holds(left, right))
    }

    fn split(text: &str) -> Option<Self> {
        for comparison in Comparison::ALL {
            if let Some((left, right)) = text.split_once(comparison.sign()) {
                return Some(Self {
                    left: left.into(),
                    comparison,
                    right: right.into(),
                });
            }
        }
        None
    }
}

fn evaluate(term: &str, value_of: &dyn Fn(&str) -> Option<f64>) -> Option<f64> {
    let mut values = Vec::new();
    for operand in term.split(OPERATORS) {
        match operand.parse::<f64>() {
            Ok(number) => values.push(number),
            Err(_) => values.push(value_of(operand)?),
        }
    }
    let (&first, rest) = values.split_first()?;
    let mut result = first;
    for (operator, value) in term.matches(OPERATORS).zip(rest) {
        match operator {
            "+" => result += value,
            "-" => result -= value,
            "*" => result *= value,
            _ => result /= value,
        }
    }
    Some(result)
}

fn is_number_or_letter(operand: &str) -> bool {
    match operand.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => true,
        _ => operand.parse::<f64>().is_ok_and(f64::is_finite),
    }
}

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match Self::split(&text.replace(' ', "")) {
            Some(condition) if condition.operands().all(is_number_or_letter) => Ok(condition),
            _ => Err(Error::input(
                format!("`{text}` is not a condition"),
                "Write it like \"x <= a/8\".",
            )),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.left, self.comparison.sign(), self.right)
    }
}

lcdhil_base::serde_as_text!(Condition);

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    fn value_of(letter: &str) -> Option<f64> {
        match letter {
            "x" => Some(0.1),
            "a" => Some(0.3),
            _ => None,
        }
    }

    #[rstest]
    #[case("x <= a/3", Some(true))]
    #[case("x < a/3", Some(false))]
    #[case("x*3 >= a", Some(true))]
    #[case("x*3 > a", Some(false))]
    #[case("x < a", Some(true))]
    #[case("x+a/2 <= 0.2", Some(true))]
    #[case("x+a/2 >= 0.2", Some(true))]
    #[case("a-x > 0.19", Some(true))]
    #[case("a-x > 0.2", Some(false))]
    #[case("x <= q", None)]
    fn with_x_a_third_of_a(#[case] text: &str, #[case] expected: Option<bool>) {
        assert_eq!(
            text.parse::<Condition>().unwrap().holds(&value_of),
            expected
        );
    }

    #[test]
    fn letters_are_the_operands_that_are_no_numbers() {
        assert!(
            "x+a/2 <= b"
                .parse::<Condition>()
                .unwrap()
                .letters()
                .eq(["x", "a", "b"])
        );
    }

    #[rstest]
    fn refuses(#[values("x = 1", "x <=", "width < 1", "x < 1 < 2")] text: &str) {
        assert!(text.parse::<Condition>().is_err());
    }
}
