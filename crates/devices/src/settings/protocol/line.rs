//! One line of a command: `REQUEST`, or `QUERY [& MASK] == ANSWER[|ANSWER…]`.

use std::str::FromStr;

use lcdhil_base::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CommandLine {
    /// What is sent.
    pub request: String,
    condition: Option<Condition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Condition {
    /// One of these numbers, after the mask.
    Numbers { mask: u16, accepted: Vec<u16> },
    /// One of these words. A word that ends in `*` stands for all that begin like it.
    Words(Vec<String>),
}

impl CommandLine {
    pub fn has_condition(&self) -> bool {
        self.condition.is_some()
    }

    /// `None` if the answer is of the wrong kind: no number where one is due, or the reverse.
    pub fn accepts(&self, answer: &str) -> Option<bool> {
        match &self.condition {
            None => Some(true),
            Some(Condition::Numbers { mask, accepted }) => {
                let number: u16 = answer.trim().parse().ok()?;
                Some(accepted.contains(&(number & mask)))
            }
            Some(Condition::Words(accepted)) => {
                let word = as_word(answer);
                if word.is_empty() || word.parse::<f64>().is_ok() {
                    return None;
                }
                Some(accepted.iter().any(|pattern| matches(pattern, &word)))
            }
        }
    }
}

fn matches(pattern: &str, word: &str) -> bool {
    match pattern.strip_suffix('*') {
        Some(start) => word.starts_with(start),
        None => word == pattern,
    }
}

/// Without quotes, and without a degree sign in whatever encoding.
fn as_word(text: &str) -> String {
    let is_noise = |c: char| !c.is_ascii_graphic() || c == '"';
    text.trim_matches(is_noise).to_ascii_uppercase()
}

/// In decimal, or in hexadecimal after `0x`.
pub(super) fn parse_word(text: &str) -> Option<u16> {
    let text = text.trim().to_ascii_lowercase();
    match text.strip_prefix("0x") {
        Some(digits) => u16::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

fn parse_condition(mask: Option<&str>, answers: &str) -> Option<Condition> {
    let numbers: Option<Vec<u16>> = answers.split('|').map(parse_word).collect();
    if let Some(mask) = mask {
        return Some(Condition::Numbers {
            mask: parse_word(mask)?,
            accepted: numbers?,
        });
    }
    if let Some(accepted) = numbers {
        let mask = u16::MAX;
        return Some(Condition::Numbers { mask, accepted });
    }
    let words: Vec<String> = answers.split('|').map(as_word).collect();
    let is_word = |word: &String| !word.is_empty() && word.parse::<f64>().is_err();
    words.iter().all(is_word).then_some(Condition::Words(words))
}

impl FromStr for CommandLine {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((left, answers)) = text.split_once("==") else {
            return Ok(Self {
                request: text.into(),
                condition: None,
            });
        };
        let (query, mask) = match left.rsplit_once('&') {
            Some((query, mask)) => (query, Some(mask)),
            None => (left, None),
        };
        match parse_condition(mask, answers) {
            Some(condition) if !query.trim().is_empty() => Ok(Self {
                request: query.trim().into(),
                condition: Some(condition),
            }),
            _ => Err(Error::input(
                format!("`{text}` is not a condition"),
                "Write QUERY == WORD, QUERY == NUMBER or QUERY & MASK == NUMBER, with numbers \
                 from 0 to 65535.",
            )),
        }
    }
}
