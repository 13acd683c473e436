//! Judges the operator's answer to one item.
//!
//! Where a function here takes a `hint`, that is [`how_to_answer`] for the item. It goes into
//! the error for an answer that cannot be read.

mod context;
mod defect_list;
mod defects;
pub mod form;
mod formula;
mod separation;
mod signature;
mod spacing;
mod value;
mod words;

use lcdhil_base::{Error, Result, text};
use lcdhil_record::inspection::LeftOut;
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::Item;

use crate::judgement::Judgement;
pub(crate) use context::Context;
pub(crate) use separation::judge_separation;
use words::is_one_of;

pub(crate) fn judge(item: &Item, answer: &str, context: Context) -> Result<Judgement> {
    let hint = how_to_answer(item);
    if answer.trim().is_empty() {
        return Err(Error::input("the answer is empty", hint));
    }
    if is_one_of(answer, words::NOT_APPLICABLE) {
        if !item.optional {
            return Err(Error::input("this item applies to this module", hint));
        }
        // Every module has the quantity, so this answer too says that it was not measured.
        if item.value.is_some() {
            return Ok(Judgement::left_out(LeftOut::NotMeasured));
        }
        return Ok(Judgement::without_finding(Verdict::NotMeasured));
    }
    if is_one_of(answer, words::NOT_MEASURED) {
        if !item.optional && !item.needs_instrument {
            return Err(Error::input("this item cannot be left out", hint));
        }
        return Ok(Judgement::left_out(LeftOut::NotMeasured));
    }
    if is_one_of(answer, words::FAIL) {
        return Ok(Judgement::without_finding(Verdict::Fail));
    }
    if item.signature {
        return signature::judge(answer);
    }
    if is_one_of(answer, words::PASS) {
        if item.is_measured() {
            return Err(Error::input("this item needs a measurement", hint));
        }
        return Ok(Judgement::without_finding(Verdict::Pass));
    }
    if let Some(rule) = &item.value {
        return value::judge(rule, answer, context.outline(), &hint);
    }
    if item.is_measured() && is_one_of(answer, words::NO_DEFECT) {
        return Ok(Judgement::without_finding(Verdict::Pass));
    }
    if let Some(rule) = &item.defects {
        return defects::judge(rule, answer, context, &hint);
    }
    if let Some(rule) = &item.formula {
        return formula::judge(rule, answer, context.outline(), &hint);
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
        signature::HOW_TO_ANSWER.into()
    } else {
        "Enter pass (p) or fail (ng).".into()
    };
    if item.optional {
        text += " Enter na if it does not apply or was not measured.";
    } else if item.needs_instrument {
        text += " Enter nm if it was not measured.";
    }
    text
}
