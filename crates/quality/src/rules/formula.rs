//! Glass chips and the like, whose dimensions are judged against one another.

use std::collections::{BTreeMap, BTreeSet};

use lcdhil_base::{Error, Result, choose, parse_number};
use lcdhil_spec::checklist::{Condition, FormulaRule};

use crate::rules::Judgement;

type Letters<'a> = BTreeMap<&'a str, f64>;

fn letters_of(rule: &FormulaRule) -> BTreeSet<&str> {
    rule.accept
        .iter()
        .flatten()
        .flat_map(Condition::letters)
        .collect()
}

/// Each defect's own letters, and the shared ones. A letter that comes again starts a new defect.
fn parse<'a>(rule: &'a FormulaRule, answer: &str) -> Result<(Vec<Letters<'a>>, Letters<'a>)> {
    let text = answer
        .replace("mm", " ")
        .replace('°', " ")
        .replace(", ", " ")
        .replace(['=', ';'], " ");
    let words: Vec<&str> = text.split_whitespace().collect();
    let (mut defects, mut shared) = (Vec::<Letters>::new(), Letters::new());
    for pair in words.chunks(2) {
        let letter = choose(
            "letter",
            pair[0],
            letters_of(rule).into_iter().map(|letter| (letter, letter)),
        )?;
        let value = parse_number(pair.get(1).copied().unwrap_or_default())?;
        if value < 0.0 {
            return Err(Error::input(
                format!("{letter} cannot be negative"),
                "Correct it.",
            ));
        }
        if rule.shared.iter().any(|name| name == letter) {
            if shared
                .insert(letter, value)
                .is_some_and(|earlier| earlier != value)
            {
                return Err(Error::input(
                    format!("{letter} is given two values"),
                    "It describes the module, so give it once.",
                ));
            }
            continue;
        }
        match defects
            .last_mut()
            .filter(|defect| !defect.contains_key(letter))
        {
            Some(defect) => drop(defect.insert(letter, value)),
            None => defects.push(Letters::from([(letter, value)])),
        }
    }
    if defects.is_empty() {
        Err(Error::input("no defect is described", "Write it like x=1."))
    } else {
        Ok((defects, shared))
    }
}

pub(crate) fn judge(rule: &FormulaRule, answer: &str) -> Result<Judgement> {
    // Refused here and not on loading, so that a run folder with such a profile still opens.
    if let Some(letter) = rule
        .sum
        .as_deref()
        .filter(|letter| !letters_of(rule).contains(letter))
    {
        return Err(Error::input(
            format!("the profile adds up `{letter}`, which none of this item's conditions uses"),
            "Correct its `sum`, and test the module again.",
        ));
    }
    let (defects, mut shared) = parse(rule, answer)?;
    if let Some(most) = rule.total.filter(|&most| defects.len() > most as usize) {
        return Ok(Judgement::of(
            false,
            format!("There are {}, and {most} are allowed.", defects.len()),
        ));
    }
    let summed = rule.sum.as_deref().and_then(|letter| {
        Some((
            letter,
            defects
                .iter()
                .map(|defect| defect.get(letter))
                .sum::<Option<f64>>()?,
        ))
    });
    shared.extend(summed);
    let mut missing = BTreeSet::new();
    for defect in &defects {
        let value_of = |letter: &str| {
            shared
                .get(letter)
                .or(defect
                    .get(letter)
                    .filter(|_| rule.sum.as_deref() != Some(letter)))
                .copied()
        };
        let broken: Vec<Option<&Condition>> = rule
            .accept
            .iter()
            .map(|all| {
                all.iter()
                    .find(|condition| condition.holds(&value_of) == Some(false))
            })
            .collect();
        if let Some(broken) = broken
            .iter()
            .map(|condition| condition.map(ToString::to_string))
            .collect::<Option<Vec<_>>>()
        {
            return Ok(Judgement::of(
                false,
                format!("It does not meet: {}.", broken.join(", nor ")),
            ));
        }
        let mut open = rule
            .accept
            .iter()
            .zip(&broken)
            .filter(|(_, broken)| broken.is_none())
            .map(|(all, _)| {
                all.iter()
                    .flat_map(Condition::letters)
                    .filter(|letter| value_of(letter).is_none())
                    .collect::<Vec<_>>()
            });
        if open.clone().all(|unknown| !unknown.is_empty()) {
            missing.extend(open.next().unwrap_or_default());
        }
    }
    if !missing.is_empty() {
        return Err(Error::input(
            format!(
                "judging it needs {} too",
                missing.into_iter().collect::<Vec<_>>().join(", ")
            ),
            format!("{}.", rule.legend),
        ));
    }
    Ok(Judgement::of(true, "Within the limits."))
}

pub(crate) fn how_to_answer(rule: &FormulaRule) -> String {
    let letters: Vec<String> = letters_of(rule)
        .into_iter()
        .map(|letter| format!("{letter}=…"))
        .collect();
    let all = |conditions: &Vec<Condition>| {
        conditions
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(", ")
    };
    let sum = rule.sum.as_ref().map_or(String::new(), |letter| {
        format!(", with {letter} added up over all")
    });
    let total = rule
        .total
        .map_or(String::new(), |total| format!(", at most {total} in all"));
    format!(
        "Enter none, or {} for each, with any length in mm ({}). Allowed: {}{sum}{total}.",
        letters.join(" "),
        rule.legend,
        rule.accept
            .iter()
            .map(all)
            .collect::<Vec<_>>()
            .join("; or ")
    )
}
