//! Glass chips and similar defects, whose dimensions are judged against one another.

use std::collections::{BTreeMap, BTreeSet};

use lcdhil_base::{Error, Result, choose, parse_number_with_hint};
use lcdhil_spec::checklist::{Condition, FormulaRule, Outline};

use crate::judgement::Judgement;

/// The value of each letter.
type Values<'a> = BTreeMap<&'a str, f64>;

/// What the operator typed, such as `a=80 x=1 y=0.5; x=2 y=0.5`.
#[derive(Default)]
struct Measurements<'a> {
    /// The letters that describe the module.
    shared: Values<'a>,
    defects: Vec<Values<'a>>,
}

impl<'a> Measurements<'a> {
    fn parse(rule: &'a FormulaRule, answer: &str, hint: &str) -> Result<Self> {
        let text = answer
            .replace("mm", " ")
            .replace('°', " ")
            .replace(", ", " ")
            .replace(['=', ';'], " ");
        let letters = rule.letters();
        let mut words = text.split_whitespace();
        let mut measurements = Self::default();
        while let Some(word) = words.next() {
            let letter = choose(
                "letter",
                word,
                letters.iter().map(|&letter| (letter, letter)),
            )?;
            let value = parse_number_with_hint(words.next().unwrap_or_default(), hint)?;
            if value < 0.0 {
                return Err(Error::input(
                    format!("{letter} cannot be negative"),
                    "Correct it.",
                ));
            }
            if rule.shared.iter().any(|shared| shared == letter) {
                measurements.add_shared(letter, value)?;
            } else {
                measurements.add_to_defect(letter, value);
            }
        }
        if measurements.defects.is_empty() {
            return Err(Error::input("the answer describes no defect", hint));
        }
        Ok(measurements)
    }

    fn add_shared(&mut self, letter: &'a str, value: f64) -> Result<()> {
        match self.shared.insert(letter, value) {
            Some(earlier) if earlier != value => Err(Error::input(
                format!("{letter} has two values"),
                "It describes the module, so enter it only once.",
            )),
            _ => Ok(()),
        }
    }

    /// A letter that comes again starts a new defect.
    fn add_to_defect(&mut self, letter: &'a str, value: f64) {
        match self.defects.last_mut() {
            Some(defect) if !defect.contains_key(letter) => {
                defect.insert(letter, value);
            }
            _ => self.defects.push(Values::from([(letter, value)])),
        }
    }

    fn require_possible(&self, rule: &FormulaRule, outline: Option<Outline>) -> Result<()> {
        for defect in &self.defects {
            let mut values = defect.clone();
            values.extend(&self.shared);
            if let Some(outline) = outline {
                values.entry(Outline::WIDTH_LETTER).or_insert(outline.width);
                values
                    .entry(Outline::HEIGHT_LETTER)
                    .or_insert(outline.height);
            }
            for condition in &rule.possible {
                if is_broken(condition, &values) {
                    return Err(impossible(condition, &values, rule));
                }
            }
        }
        Ok(())
    }

    /// Replaces each defect's value of `letter` with the sum over all defects. If one defect
    /// has no value, the sum is unknown.
    fn add_up(&mut self, letter: &'a str) {
        let mut values = Vec::new();
        for defect in &mut self.defects {
            if let Some(value) = defect.remove(letter) {
                values.push(value);
            }
        }
        if values.len() == self.defects.len() {
            self.shared.insert(letter, values.iter().sum());
        }
    }
}

fn impossible(condition: &Condition, values: &Values, rule: &FormulaRule) -> Error {
    let mut given = Vec::new();
    for letter in condition.letters() {
        let name = match letter {
            Outline::WIDTH_LETTER => "the module's width W",
            Outline::HEIGHT_LETTER => "the module's height H",
            _ => letter,
        };
        given.push(format!("{name} is {}", values[letter]));
    }
    Error::input(
        format!(
            "the answer is not possible: every module has {condition}, but {}",
            given.join(" and ")
        ),
        format!("Check the numbers. Lengths are in mm ({}).", rule.legend),
    )
}

/// What a rule says of one defect.
enum Outcome<'a> {
    Accepted,
    /// The first condition that it breaks in each list.
    Rejected(Vec<String>),
    NeedsLetters(Vec<&'a str>),
}

pub(super) fn judge(
    rule: &FormulaRule,
    answer: &str,
    outline: Option<Outline>,
    hint: &str,
) -> Result<Judgement> {
    require_known_sum(rule)?;
    let mut measurements = Measurements::parse(rule, answer, hint)?;
    measurements.require_possible(rule, outline)?;
    let count = measurements.defects.len();
    if let Some(max) = rule.total
        && count > max as usize
    {
        return Ok(Judgement::fail(format!(
            "Too many defects: {count}. The limit is {max}."
        )));
    }
    if let Some(letter) = &rule.sum {
        measurements.add_up(letter);
    }
    let mut missing = BTreeSet::new();
    for mut values in measurements.defects {
        values.extend(&measurements.shared);
        match judge_defect(rule, &values) {
            Outcome::Accepted => {}
            Outcome::Rejected(broken) => {
                let broken = broken.join(" or ");
                return Ok(Judgement::fail(format!("A defect does not meet {broken}.")));
            }
            Outcome::NeedsLetters(letters) => missing.extend(letters),
        }
    }
    if !missing.is_empty() {
        let missing: Vec<&str> = missing.into_iter().collect();
        return Err(Error::input(
            format!("the answer also needs {}", missing.join(", ")),
            format!("Measure those too ({}).", rule.legend),
        ));
    }
    Ok(Judgement::pass("Within the limits."))
}

/// Checked here and not on loading, so that a run folder with such a profile still opens.
fn require_known_sum(rule: &FormulaRule) -> Result<()> {
    match rule.sum.as_deref() {
        Some(letter) if !rule.letters().contains(letter) => Err(Error::input(
            format!("the profile adds up `{letter}`, which none of this item's conditions uses"),
            "Correct its `sum`, and test the module again.",
        )),
        _ => Ok(()),
    }
}

fn judge_defect<'a>(rule: &'a FormulaRule, values: &Values) -> Outcome<'a> {
    let mut broken = Vec::new();
    let mut first_missing = None;
    for conditions in &rule.accept {
        if let Some(condition) = conditions
            .iter()
            .find(|condition| is_broken(condition, values))
        {
            broken.push(condition.to_string());
            continue;
        }
        let mut missing: Vec<&str> = conditions.iter().flat_map(Condition::letters).collect();
        missing.retain(|letter| !values.contains_key(letter));
        if missing.is_empty() {
            return Outcome::Accepted;
        }
        first_missing.get_or_insert(missing);
    }
    match first_missing {
        Some(letters) => Outcome::NeedsLetters(letters),
        None => Outcome::Rejected(broken),
    }
}

/// False while one of its letters has no value.
fn is_broken(condition: &Condition, values: &Values) -> bool {
    condition.holds(&|letter| values.get(letter).copied()) == Some(false)
}

pub(super) fn how_to_answer(rule: &FormulaRule) -> String {
    let letters: Vec<String> = rule
        .letters()
        .into_iter()
        .map(|letter| format!("{letter}=…"))
        .collect();
    format!(
        "Enter none, or {} for each defect. Lengths are in mm ({}). {}",
        letters.join(" "),
        rule.legend,
        describe_limits(rule)
    )
}

pub(super) fn describe_limits(rule: &FormulaRule) -> String {
    let mut alternatives = Vec::new();
    for conditions in &rule.accept {
        let conditions: Vec<String> = conditions.iter().map(Condition::to_string).collect();
        alternatives.push(conditions.join(", "));
    }
    let mut text = format!("Allowed: {}.", alternatives.join("; or "));
    if let Some(letter) = &rule.sum {
        text += &format!(" The limit on {letter} is for the sum of all defects.");
    }
    if let Some(total) = rule.total {
        text += &format!(" At most {total} in total.");
    }
    text
}
