//! Finds which of a CSV file's first lines hold the comments, the names and the units.

use super::dialect::{DELIMITERS, Dialect, is_spreadsheet_error};

/// The first word of a time column's name, in lower case.
const TIME_WORDS: [&str; 13] = [
    "time",
    "timestamp",
    "t",
    "x",
    "sample",
    "samples",
    "second",
    "seconds",
    "milliseconds",
    "microseconds",
    "nanoseconds",
    "picoseconds",
    "femtoseconds",
];
/// The first cell of an oscilloscope's row of units, in lower case.
const TIME_UNITS: [&str; 6] = ["second", "sequence", "s", "ms", "us", "ns"];

pub(super) struct HeaderLayout<'a> {
    pub(super) comments: Vec<&'a str>,
    pub(super) names: Option<&'a str>,
    pub(super) units: Option<&'a str>,
    /// The first row that starts with a number.
    pub(super) first_row: Option<&'a str>,
    /// The number of lines above the samples.
    pub(super) header_lines: usize,
}

/// A line that is neither a comment nor blank.
#[derive(Clone, Copy)]
struct ContentLine<'a> {
    index: usize,
    text: &'a str,
}

impl<'a> HeaderLayout<'a> {
    pub(super) fn find(lines: &'a [String]) -> Self {
        let mut content = Vec::new();
        for (index, text) in lines.iter().enumerate() {
            if !is_comment(text) && !is_blank(text) {
                content.push(ContentLine { index, text });
            }
        }
        let first_time_heading = content.iter().position(|line| is_time_heading(line.text));
        let first_row = find_first_row(&content, first_time_heading);
        let mut header_lines = first_row.map_or(lines.len(), |row| row.index);
        content.retain(|line| line.index < header_lines);
        // A first row whose time is damaged is still a row, and is refused as one.
        while first_time_heading.is_some()
            && let Some(last) = content.last()
            && !is_time_heading(last.text)
            && is_mostly_numbers(last.text)
        {
            header_lines = last.index;
            content.pop();
        }

        let header = lines[..header_lines].iter().map(String::as_str);
        let mut layout = Self {
            comments: header.filter(|line| is_comment(line)).collect(),
            // A title may start with "Time" too, so the names are the last line above the rows.
            names: content.last().map(|line| line.text),
            units: None,
            first_row: first_row.map(|row| row.text),
            header_lines,
        };
        if let [.., names, units] = content[..]
            && is_time_heading(names.text)
            && is_units(units.text)
        {
            layout.names = Some(names.text);
            layout.units = Some(units.text);
        }
        layout
    }

    /// The text after the colon of the first comment that starts with one of `keys`.
    pub(super) fn comment_value(&self, keys: &[&str]) -> Option<&'a str> {
        for line in &self.comments {
            let text = line
                .trim_start_matches("META")
                .trim_start_matches([';', '#', ' ', '"']);
            let Some((key, value)) = text.split_once(':') else {
                continue;
            };
            // A key may be followed by a remark, as in "Channels (8/8)".
            let key = key.split('(').next().unwrap_or_default();
            if keys.contains(&key.trim().to_lowercase().as_str()) {
                return Some(value.trim());
            }
        }
        None
    }

    /// `word` is in lower case.
    pub(super) fn comments_mention(&self, word: &str) -> bool {
        self.comments
            .iter()
            .any(|line| line.to_lowercase().contains(word))
    }
}

/// `time_heading` is a position in `content`.
fn find_first_row<'a>(
    content: &[ContentLine<'a>],
    time_heading: Option<usize>,
) -> Option<ContentLine<'a>> {
    let mut lines = content.iter().copied();
    match time_heading {
        Some(position) => lines
            .skip(position + 1)
            .find(|line| starts_with_number(line.text)),
        None => lines.find(|line| starts_with_number(line.text) && is_mostly_numbers(line.text)),
    }
}

/// Whether the line names several columns, of which the first is the time.
pub(super) fn is_time_heading(line: &str) -> bool {
    let cells = Dialect::of(line).split(line);
    let [first, _, ..] = &cells[..] else {
        return false;
    };
    let first = first.to_lowercase();
    let mut words = first.split(|c: char| !c.is_alphabetic());
    TIME_WORDS.contains(&words.next().unwrap_or_default())
}

fn is_units(line: &str) -> bool {
    let first = line.split(DELIMITERS).next().unwrap_or_default();
    TIME_UNITS.contains(&first.trim().trim_matches('"').to_lowercase().as_str())
}

fn is_comment(line: &str) -> bool {
    let is_marked =
        line.trim_start_matches('"').starts_with([';', '#']) || line.starts_with("META ");
    is_marked && !is_spreadsheet_error(line.as_bytes())
}

fn is_blank(line: &str) -> bool {
    line.chars()
        .all(|c| c.is_whitespace() || ",;\"".contains(c))
}

fn is_mostly_numbers(line: &str) -> bool {
    let cells = Dialect::of(line).split(line);
    let numbers = cells.iter().filter(|cell| is_number(cell)).count();
    numbers * 2 > cells.len()
}

fn starts_with_number(line: &str) -> bool {
    is_number(line.trim_start_matches(['"', ' ']))
}

fn is_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.'])
        .starts_with(|c: char| c.is_ascii_digit())
}
