//! Judges the operator's answer to one item.

use lcdhil_base::{Error, Result, parse_number, significant};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::{DefectRule, Item, SAME, ValueRule};

use crate::{defects, formula};

pub(crate) struct Judgement {
    pub(crate) verdict: Verdict,
    pub(crate) finding: String,
}

impl Judgement {
    pub(crate) fn of(passed: bool, finding: impl Into<String>) -> Self {
        Self {
            verdict: Verdict::of(passed),
            finding: finding.into(),
        }
    }
}

/// The rule and the latest answer of the item that takes this one's wide lines as spots.
pub(crate) type Spots<'a> = Option<(&'a DefectRule, &'a str)>;

fn is_none(answer: &str) -> bool {
    ["none", "0"].contains(&answer.trim().to_lowercase().as_str())
}

pub(crate) fn judge(item: &Item, answer: &str, spots: Spots) -> Result<Judgement> {
    let (word, refuse) = (answer.trim().to_lowercase(), |cause: &str| {
        Err(Error::input(cause, how_to_answer(item)))
    });
    let is_measured = item.is_measured();
    let outcome = match word.as_str() {
        "" => return refuse("the answer is empty"),
        "na" | "n/a" | "n.a." if item.optional => {
            return Ok(Judgement {
                verdict: Verdict::NotMeasured,
                finding: String::new(),
            });
        }
        "na" | "n/a" | "n.a." => return refuse("this item applies to every module"),
        "ng" | "fail" => return Ok(Judgement::of(false, "")),
        _ if item.signature => return Ok(Judgement::of(true, "")),
        "pass" | "p" | "ok" if is_measured => {
            return refuse("the bench judges this item from what you measured");
        }
        "pass" | "p" | "ok" => return Ok(Judgement::of(true, "")),
        _ => match (&item.value, &item.defects, &item.formula) {
            (Some(rule), _, _) => value(rule, answer),
            _ if is_measured && is_none(answer) => Ok(Judgement::of(true, "")),
            (_, Some(rule), _) => defects::judge(rule, answer, spots),
            (_, _, Some(rule)) => formula::judge(rule, answer),
            _ => {
                return refuse(&format!(
                    "`{}` is not an answer to this item",
                    lcdhil_base::text::excerpt(answer)
                ));
            }
        },
    };
    outcome.map_err(|error| {
        if error.hint().starts_with("Write it like") {
            Error::input(error.cause(), how_to_answer(item))
        } else {
            error
        }
    })
}

fn range_of(rule: &ValueRule) -> String {
    let show = |value| significant(value, 6);
    let range = match (rule.min, rule.max) {
        (Some(min), Some(max)) => format!("{} to {}", show(min), show(max)),
        (Some(min), None) => format!("at least {}", show(min)),
        (None, max) => format!("at most {}", show(max.unwrap_or_default())),
    };
    format!("{range} {}", rule.unit).trim().into()
}

fn value(rule: &ValueRule, answer: &str) -> Result<Judgement> {
    let plain = |text: &str| text.trim().to_lowercase().replace('²', "2");
    let typed = plain(answer);
    let value = parse_number(typed.strip_suffix(&plain(&rule.unit)).unwrap_or(&typed))?;
    if value <= 0.0 {
        return Err(Error::input(
            format!("{value} is not a possible value"),
            "Measure it again.",
        ));
    }
    let passed = rule.min.is_none_or(|min| value >= min - SAME)
        && rule.max.is_none_or(|max| value <= max + SAME);
    Ok(Judgement::of(
        passed,
        format!("The limit is {}.", range_of(rule)),
    ))
}

/// What to type, with the limits that it is judged by.
pub fn how_to_answer(item: &Item) -> String {
    let text = match (&item.value, &item.defects, &item.formula) {
        (Some(rule), _, _) => format!("Enter the measured value. The limit is {}.", range_of(rule)),
        (_, Some(rule), _) => defects::how_to_answer(rule),
        (_, _, Some(rule)) => formula::how_to_answer(rule),
        _ if item.signature => "Enter the name.".into(),
        _ => "Enter pass (p) or ng.".into(),
    };
    if item.optional {
        text + " Enter na if it does not apply or was not measured."
    } else {
        text
    }
}
