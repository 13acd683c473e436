//! The name of a column, and the words by which a reader knows it.

use std::fmt;

use crate::text;

/// A cell of the header.
#[derive(Clone, Debug, PartialEq)]
pub struct Heading {
    text: String,
    words: Vec<String>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        Self {
            text: text.trim().into(),
            words: words_of(text),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// In lower case. `OvenTemp_2 (°F)` has the words oven, temp, 2 and f.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// Whether it has one of `words`. A `*` at the end of one stands for any ending.
    pub fn has(&self, words: &[&str]) -> bool {
        self.words
            .iter()
            .any(|own| words.iter().any(|word| is_word(own, word)))
    }

    /// What may be a unit: the `mA` of `value (mA)`, `value [mA]`, `value/mA` or `value in mA`.
    pub fn suffix(&self) -> &str {
        let is_separator = |c: char| " _,/([{（".contains(c);
        let text = self.text.trim_end_matches([')', ']', '}', '）', ' ']);
        match text.rsplit_once(is_separator) {
            Some((_, suffix)) => suffix,
            None => "",
        }
    }
}

impl fmt::Display for Heading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", text::excerpt(&self.text))
    }
}

fn is_word(own: &str, word: &str) -> bool {
    match word.strip_suffix('*') {
        Some(start) => own.starts_with(start),
        None => own == word,
    }
}

fn words_of(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for c in text.chars() {
        let starts_word = (previous.is_lowercase() && c.is_uppercase())
            || previous.is_numeric() != c.is_numeric()
            || previous.is_ascii() != c.is_ascii();
        if starts_word {
            spaced.push(' ');
        }
        spaced.push(c);
        previous = c;
    }
    let lower_case = spaced.to_lowercase();
    // The sign is a heading by itself.
    let words = lower_case.split(|c: char| !c.is_alphanumeric() && c != '±');
    words
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// What to do when several headings could name a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnKind {
    /// It says what the row is about. `item` is taken before `item description`: every cell
    /// is looked up, so a wrong choice cannot pass unseen.
    Key,
    /// It is judged, so a second candidate is refused.
    Value,
}

/// How to know a column by its heading.
#[derive(Clone, Copy, Debug)]
pub struct ColumnName {
    /// What the documentation calls it.
    pub name: &'static str,
    pub kind: ColumnKind,
    /// The heading has one of these, as [`Heading::has`] reads them,
    pub words: &'static [&'static str],
    /// and none of these.
    pub other_words: &'static [&'static str],
}

impl ColumnName {
    /// The columns that it could be.
    pub fn candidates(&self, headings: &[Heading]) -> Vec<usize> {
        let mut columns = Vec::new();
        for (column, heading) in headings.iter().enumerate() {
            if heading.has(self.words) && !heading.has(self.other_words) {
                columns.push(column);
            }
        }
        if self.kind == ColumnKind::Key {
            let mut exact = columns.clone();
            exact.retain(|&column| headings[column].words() == [self.name]);
            if !exact.is_empty() {
                return exact;
            }
        }
        columns
    }
}
