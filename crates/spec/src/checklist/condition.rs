use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result};

use super::SAME;

/// A comparison such as `x <= a/8` or `B-A < B/2`. Terms are letters and numbers joined by
/// `+`, `-`, `*` and `/`, which are worked out from left to right.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    left: String,
    comparison: &'static str,
    right: String,
}

const OPERATORS: [char; 4] = ['+', '-', '*', '/'];

impl Condition {
    pub fn letters(&self) -> impl Iterator<Item = &str> {
        self.operands()
            .filter(|operand| operand.parse::<f64>().is_err())
    }

    fn operands(&self) -> impl Iterator<Item = &str> {
        self.left
            .split(OPERATORS)
            .chain(self.right.split(OPERATORS))
    }

    /// `None` where `value_of` lacks a letter.
    pub fn holds(&self, value_of: &dyn Fn(&str) -> Option<f64>) -> Option<bool> {
        let excess = evaluate(&self.left, value_of)? - evaluate(&self.right, value_of)?;
        Some(match self.comparison {
            "<=" => excess <= SAME,
            "<" => excess < -SAME,
            ">=" => excess >= -SAME,
            _ => excess > SAME,
        })
    }
}

fn evaluate(term: &str, value_of: &dyn Fn(&str) -> Option<f64>) -> Option<f64> {
    let mut operands = term
        .split(OPERATORS)
        .map(|operand| operand.parse().ok().or_else(|| value_of(operand)));
    let first = operands.next()??;
    term.matches(OPERATORS)
        .zip(operands)
        .try_fold(first, |result, (operator, operand)| {
            Some(match operator {
                "+" => result + operand?,
                "-" => result - operand?,
                "*" => result * operand?,
                _ => result / operand?,
            })
        })
}

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let packed = text.replace(' ', "");
        let split = ["<=", ">=", "<", ">"].into_iter().find_map(|comparison| {
            let (left, right) = packed.split_once(comparison)?;
            Some(Self {
                left: left.into(),
                comparison,
                right: right.into(),
            })
        });
        let is_operand = |operand: &str| {
            operand.parse::<f64>().is_ok_and(f64::is_finite)
                || (operand.len() == 1 && operand.bytes().all(|byte| byte.is_ascii_alphabetic()))
        };
        split
            .filter(|condition| condition.operands().all(is_operand))
            .ok_or_else(|| {
                Error::input(
                    format!("`{text}` is not a condition"),
                    "Write it like \"x <= a/8\".",
                )
            })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.left, self.comparison, self.right)
    }
}

lcdhil_base::serde_as_text!(Condition);

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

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
        let value_of = |letter: &str| {
            [("x", 0.1), ("a", 0.3)]
                .iter()
                .find(|pair| pair.0 == letter)
                .map(|pair| pair.1)
        };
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
