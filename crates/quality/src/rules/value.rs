//! One measured number, judged against its limits.

use lcdhil_base::{Error, Result, parse_number_with_hint, significant};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::{Outline, SAME, ValueRule};

use crate::judgement::Judgement;

const LIMIT_DIGITS: i32 = 6;
/// A module of the wrong type can be larger than the right one, and must fail. A length of more
/// than this many times the right size is a typing mistake.
const MAX_OVERSIZE: f64 = 3.0;

pub(super) fn judge(
    rule: &ValueRule,
    answer: &str,
    outline: Option<Outline>,
    hint: &str,
) -> Result<Judgement> {
    let typed = normalise(answer);
    let number = typed.strip_suffix(&normalise(&rule.unit)).unwrap_or(&typed);
    let value = parse_number_with_hint(number, hint)?;
    if !is_possible(value, rule, outline) {
        let typed = with_unit(&value.to_string(), rule);
        return Err(Error::input(
            format!("{typed} is not a possible value"),
            "Check the number and its unit, and measure it again.",
        ));
    }
    if rule.min.is_none() && rule.max.is_none() {
        let finding = format!("Recorded, but not judged. {}", describe_limit(rule));
        return Ok(Judgement::new(Verdict::NotMeasured, finding));
    }
    Ok(Judgement::new(
        Verdict::of(is_between(value, rule.min, rule.max)),
        describe_limit(rule),
    ))
}

fn is_between(value: f64, min: Option<f64>, max: Option<f64>) -> bool {
    min.is_none_or(|min| value >= min - SAME) && max.is_none_or(|max| value <= max + SAME)
}

fn is_possible(value: f64, rule: &ValueRule, outline: Option<Outline>) -> bool {
    let possible = rule.possible.unwrap_or_default();
    if possible.min.is_none() && value <= 0.0 {
        return false;
    }
    // A length within its own limits is possible, as it may be that of a cable.
    if let Some(outline) = outline
        && rule.unit == "mm"
        && rule.max.is_some_and(|max| value > max + SAME)
        && value > outline.width.max(outline.height) * MAX_OVERSIZE
    {
        return false;
    }
    is_between(value, possible.min, possible.max)
}

pub(super) fn how_to_answer(rule: &ValueRule) -> String {
    format!("Enter the measured value. {}", describe_limit(rule))
}

/// Lets "cd/m2" stand for "cd/m²", and "uA" for "µA".
fn normalise(text: &str) -> String {
    let lower_case = text.trim().to_lowercase();
    lower_case.replace('²', "2").replace(['µ', 'μ'], "u")
}

pub(super) fn describe_limit(rule: &ValueRule) -> String {
    let range = match (rule.min, rule.max) {
        (Some(min), Some(max)) => Some(format!("{} to {}", figure(min), figure(max))),
        (Some(min), None) => Some(format!("at least {}", figure(min))),
        (None, Some(max)) => Some(format!("at most {}", figure(max))),
        (None, None) => None,
    };
    let mut text = match range {
        Some(range) => format!("The limit is {}.", with_unit(&range, rule)),
        None => "The datasheet gives no limit.".into(),
    };
    if let Some(typical) = rule.typ {
        let typical = with_unit(&figure(typical), rule);
        text += &format!(" The typical value is {typical}.");
    }
    text
}

fn with_unit(number: &str, rule: &ValueRule) -> String {
    format!("{number} {}", rule.unit).trim().into()
}

fn figure(value: f64) -> String {
    significant(value, LIMIT_DIGITS)
}
