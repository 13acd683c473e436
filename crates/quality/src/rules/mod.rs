//! Judges the operator's answer to one item.
//!
//! Where a function here takes a `hint`, that is [`how_to_answer`] for the item. It goes into
//! the error for an answer that cannot be read.

mod defect_list;
mod defects;
mod formula;
mod spacing;
mod value;

use lcdhil_base::{Error, Result, text};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::Item;

use crate::judgement::Judgement;
pub(crate) use defects::SpotItem;

const PASS_WORDS: [&str; 3] = ["pass", "p", "ok"];
const FAIL_WORDS: [&str; 2] = ["ng", "fail"];
const NOT_APPLICABLE_WORDS: [&str; 3] = ["na", "n/a", "n.a."];
const NO_DEFECT_WORDS: [&str; 2] = ["none", "0"];

pub(crate) fn judge(item: &Item, answer: &str, spots: Option<SpotItem>) -> Result<Judgement> {
    let hint = how_to_answer(item);
    let lower_case = answer.trim().to_lowercase();
    let word = lower_case.as_str();
    if word.is_empty() {
        return Err(Error::input("the answer is empty", hint));
    }
    if NOT_APPLICABLE_WORDS.contains(&word) {
        if !item.optional {
            return Err(Error::input("this item applies to every module", hint));
        }
        return Ok(Judgement::without_finding(Verdict::NotMeasured));
    }
    if FAIL_WORDS.contains(&word) {
        return Ok(Judgement::without_finding(Verdict::Fail));
    }
    if item.signature {
        return Ok(Judgement::without_finding(Verdict::Pass));
    }
    if PASS_WORDS.contains(&word) {
        if item.is_measured() {
            return Err(Error::input("this item needs a measurement", hint));
        }
        return Ok(Judgement::without_finding(Verdict::Pass));
    }
    if let Some(rule) = &item.value {
        return value::judge(rule, answer, &hint);
    }
    if item.is_measured() && NO_DEFECT_WORDS.contains(&word) {
        return Ok(Judgement::without_finding(Verdict::Pass));
    }
    if let Some(rule) = &item.defects {
        return defects::judge(rule, answer, spots, &hint);
    }
    if let Some(rule) = &item.formula {
        return formula::judge(rule, answer, &hint);
    }
    let cause = format!("`{}` is not an answer to this item", text::excerpt(answer));
    Err(Error::input(cause, hint))
}

/// What to type, with the limits that it is judged by.
pub fn how_to_answer(item: &Item) -> String {
    let mut text = if let Some(rule) = &item.value {
        value::how_to_answer(rule)
    } else if let Some(rule) = &item.defects {
        defects::how_to_answer(rule)
    } else if let Some(rule) = &item.formula {
        formula::how_to_answer(rule)
    } else if item.signature {
        "Enter the name.".into()
    } else {
        "Enter pass (p) or fail (ng).".into()
    };
    if item.optional {
        text += " Enter na if it does not apply or was not measured.";
    }
    text
}
