//! One measured number, judged against its limits.

use lcdhil_base::{Error, Result, parse_number_with_hint, significant};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::{SAME, ValueRule};

use crate::judgement::Judgement;

const LIMIT_DIGITS: i32 = 6;

pub(super) fn judge(rule: &ValueRule, answer: &str, hint: &str) -> Result<Judgement> {
    let typed = normalise(answer);
    let number = typed.strip_suffix(&normalise(&rule.unit)).unwrap_or(&typed);
    let value = parse_number_with_hint(number, hint)?;
    if value <= 0.0 {
        return Err(Error::input(
            format!("{value} is not a possible value"),
            "Measure it again.",
        ));
    }
    let meets_min = rule.min.is_none_or(|min| value >= min - SAME);
    let meets_max = rule.max.is_none_or(|max| value <= max + SAME);
    Ok(Judgement::new(
        Verdict::of(meets_min && meets_max),
        describe_limit(rule),
    ))
}

pub(super) fn how_to_answer(rule: &ValueRule) -> String {
    format!("Enter the measured value. {}", describe_limit(rule))
}

/// Lets "cd/m2" stand for "cd/m²".
fn normalise(text: &str) -> String {
    text.trim().to_lowercase().replace('²', "2")
}

fn describe_limit(rule: &ValueRule) -> String {
    let range = match (rule.min, rule.max) {
        (Some(min), Some(max)) => format!("{} to {}", figure(min), figure(max)),
        (Some(min), None) => format!("at least {}", figure(min)),
        (None, max) => format!("at most {}", figure(max.unwrap_or_default())),
    };
    let with_unit = format!("{range} {}", rule.unit);
    format!("The limit is {}.", with_unit.trim())
}

fn figure(value: f64) -> String {
    significant(value, LIMIT_DIGITS)
}
