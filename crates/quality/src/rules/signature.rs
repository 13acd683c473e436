//! A signature: a name passes, and a refusal fails.

use lcdhil_base::{Error, Result, text};
use lcdhil_spec::Verdict;

use crate::judgement::Judgement;

/// These say that nobody has signed yet.
const UNDECIDED: &[&str] = &[
    "none",
    "nobody",
    "unknown",
    "unsigned",
    "not signed",
    "not yet",
    "pending",
    "later",
    "open",
    "hold",
    "on hold",
    "tbd",
    "tbc",
    "todo",
];

/// A refusal only as the whole answer, because No and Ng are also family names.
const SHORT_REFUSALS: &[&str] = &[
    "no",
    "n",
    "ng",
    "n g",
    "f",
    "false",
    "bad",
    "no good",
    "no go",
    "no pass",
    "no approval",
    "nein",
    "non",
    "não",
    "нет",
    "否",
];

/// A refusal anywhere in the answer, as in "rejected by Ana".
const REFUSAL_WORDS: &[&str] = &[
    "not",
    "cannot",
    "nok",
    "fail",
    "fails",
    "failed",
    "deny",
    "denies",
    "denied",
    "unapproved",
    "unacceptable",
    "withheld",
    "withdrawn",
    "abgelehnt",
    "брак",
];

/// The starts of words, so that each stands for all of its forms.
const REFUSAL_STEMS: &[&str] = &[
    "reject",
    "refus",
    "declin",
    "disapprov",
    "rejet",
    "rejeit",
    "rechaz",
    "отказ",
    "отклон",
];

/// Chinese, Japanese and Korean have no spaces between these and a name.
const REFUSAL_PHRASES: &[&str] = &[
    "不合格",
    "不承認",
    "不承认",
    "不通过",
    "不通過",
    "拒绝",
    "拒絕",
    "拒否",
    "拒收",
    "却下",
    "불합격",
    "거부",
];

pub(super) const HOW_TO_ANSWER: &str = "Enter the name. Enter ng if the person refuses to sign.";

pub(super) fn judge(answer: &str) -> Result<Judgement> {
    let lower_case = answer.to_lowercase();
    let words: Vec<&str> = lower_case
        .split(|character: char| !character.is_alphabetic())
        .filter(|word| !word.is_empty())
        .collect();
    let phrase = words.join(" ");
    if words.is_empty() || UNDECIDED.contains(&phrase.as_str()) {
        return Err(Error::input(
            format!("`{}` is not a name", text::excerpt(answer)),
            format!("{HOW_TO_ANSWER} Leave the item open until the person decides."),
        ));
    }
    let is_refusal =
        SHORT_REFUSALS.contains(&phrase.as_str()) || words.iter().any(|word| is_refusal_word(word));
    if is_refusal {
        return Ok(Judgement::fail("This is a refusal, not a signature."));
    }
    Ok(Judgement::without_finding(Verdict::Pass))
}

fn is_refusal_word(word: &str) -> bool {
    REFUSAL_WORDS.contains(&word)
        || REFUSAL_STEMS.iter().any(|stem| word.starts_with(stem))
        || REFUSAL_PHRASES.iter().any(|phrase| word.contains(phrase))
}
