//! The answers file: a CSV table that is filled in by hand, in a spreadsheet or by a script.

use std::collections::BTreeSet;
use std::path::Path;

use lcdhil_base::table::{ColumnKind, ColumnName, TableFile, TableRow, to_csv};
use lcdhil_base::{Error, Millimetres, Result, parse_number, text};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::Item;

use crate::inspector::Inspector;
use crate::rules::how_to_answer;

/// Keeps a spreadsheet from turning 12.10 into 12.1, or into a date.
const ID_PREFIX: &str = "item ";

const HEADER: [&str; 5] = ["item", "answer", "remark", "requirement", "hint"];

const ITEM: ColumnName = ColumnName {
    name: "item",
    kind: ColumnKind::Key,
    words: &["item*"],
    other_words: &[],
};
const ANSWER: ColumnName = ColumnName {
    name: "answer",
    kind: ColumnKind::Value,
    words: &["answer*"],
    other_words: &["by", "date", "time", "unit", "units"],
};
const UNIT: ColumnName = ColumnName {
    name: "unit",
    kind: ColumnKind::Value,
    words: &["unit", "units"],
    other_words: &["serial", "number", "no", "id"],
};
const REMARK_WORDS: &[&str] = &["remark*", "comment*", "note", "notes"];

/// Lengths that a heading such as `answer (µm)` can state. Millimetres need no stating.
const OTHER_UNITS: [&str; 12] = [
    "µm", "μm", "um", "micron", "microns", "cm", "m", "in", "inch", "inches", "mil", "mils",
];
const FAIL_WORDS: [&str; 5] = ["ng", "fail", "failed", "reject", "rejected"];

/// An answers file with a row for each item, and no answers.
pub fn blank<'a>(items: impl Iterator<Item = &'a Item>) -> String {
    to_csv(&HEADER, items.map(blank_row))
}

fn blank_row(item: &Item) -> Vec<String> {
    vec![
        format!("{ID_PREFIX}{}", item.id),
        String::new(),
        String::new(),
        format!("{}: {}", item.group, item.text),
        how_to_answer(item),
    ]
}

/// Takes every answer in the file, and returns what the user should be told about how it was read.
/// If some answers are wrong, the error lists them all, and the caller must not save the
/// inspector's record.
pub fn apply(path: &Path, inspector: &mut Inspector, by: &str) -> Result<Vec<String>> {
    let file = AnswersFile::read(path)?;
    let table = &file.table;
    table.refuse_hidden_rows(|row| {
        inspector.rule(&file.id_in(row)).is_ok() && !row.cell(file.answer).is_empty()
    })?;

    let mut answered = BTreeSet::new();
    let mut problems = String::new();
    for row in &table.rows {
        let id = file.id_in(row);
        let outcome = if row.cell(file.answer).is_empty() {
            file.refuse_misplaced_answer(row, inspector)
        } else if answered.insert(id.clone()) {
            file.take_answer(row, inspector, by)
        } else {
            Err(Error::input(
                "it is answered twice",
                "Keep one row for each item.",
            ))
        };
        if let Err(error) = outcome {
            let error = error.within(format!("item {}", text::excerpt(&id)));
            problems += &format!("{}\n", table.locate(row, error));
        }
    }
    if !problems.is_empty() {
        return Err(Error::input(
            problems,
            "No answer was stored. Correct the file, and try again.",
        ));
    }
    Ok(table.notes(&file.used_columns()))
}

struct AnswersFile {
    table: TableFile,
    item: usize,
    answer: usize,
    unit: Option<usize>,
    /// Those with a remark's heading, and those after the answer with no heading.
    remarks: Vec<usize>,
}

impl AnswersFile {
    fn read(path: &Path) -> Result<Self> {
        let table = TableFile::read(path, &ITEM, &ANSWER)?;
        let item = table.column(&ITEM)?;
        let answer = table.column(&ANSWER)?;
        let mut remarks = Vec::new();
        for (column, heading) in table.headings.iter().enumerate() {
            let is_unnamed = heading.text().is_empty() && column > answer;
            if column != item && column != answer && (heading.has(REMARK_WORDS) || is_unnamed) {
                remarks.push(column);
            }
        }
        Ok(Self {
            item,
            answer,
            unit: table.optional_column(&UNIT)?,
            remarks,
            table,
        })
    }

    fn used_columns(&self) -> Vec<usize> {
        let mut columns = vec![self.item, self.answer];
        columns.extend(&self.remarks);
        if let Some(unit) = self.unit {
            columns.push(unit);
        }
        columns.retain(|&column| !self.table.headings[column].text().is_empty());
        columns
    }

    /// A spreadsheet with decimal commas saves a bare 3.1 as "3,1".
    fn id_in(&self, row: &TableRow) -> String {
        let typed = row.cell(self.item).to_lowercase().replace(',', ".");
        let typed = typed.trim_start_matches('\'');
        typed.strip_prefix(ID_PREFIX).unwrap_or(typed).trim().into()
    }

    fn remark_in(&self, row: &TableRow) -> String {
        let mut remarks: Vec<&str> = self
            .remarks
            .iter()
            .map(|&column| row.cell(column))
            .collect();
        remarks.retain(|remark| !remark.is_empty());
        remarks.join("; ")
    }

    fn take_answer(&self, row: &TableRow, inspector: &mut Inspector, by: &str) -> Result<()> {
        let id = self.id_in(row);
        if id.starts_with('#') {
            return Err(Error::input(
                "the row starts with #, but it may hold an answer",
                "Remove the # or the row. Keep a comment in one cell.",
            ));
        }
        let answer = row.cell(self.answer);
        // In `3,1,pass` the item may be 3.1.
        if self.answer == self.item + 1 && inspector.rule(&format!("{id}.{answer}")).is_ok() {
            row.refuse_split_number(self.item)?;
        }
        let item = inspector.rule(&id)?;
        let mut answer = answer.to_owned();
        if item.is_measured() {
            row.refuse_split_number(self.answer)?;
            answer = self.with_unit(row, item)?;
        }
        let verdict = inspector
            .answer(&id, &answer, &self.remark_in(row), by)?
            .verdict;
        if verdict == Verdict::Pass && self.has_fail_beside_answer(row) {
            return Err(Error::input(
                "the answer is a pass, but another cell says that the item failed",
                "Correct the one that is wrong.",
            ));
        }
        Ok(())
    }

    /// The answer, with the unit from a column or from the heading.
    fn with_unit(&self, row: &TableRow, item: &Item) -> Result<String> {
        let answer = row.cell(self.answer);
        let mut unit = row.cell(self.unit);
        // A column of this name may hold the unit's serial number.
        if unit.contains(|c: char| c.is_ascii_digit()) && !unit.contains('/') {
            unit = "";
        }
        let suffix = self.table.headings[self.answer].suffix();
        if unit.is_empty() && is_any(suffix, &OTHER_UNITS) {
            unit = suffix;
        }
        let usual_unit = match &item.value {
            Some(rule) => &rule.unit,
            None => "mm",
        };
        let has_digit = answer.contains(|c: char| c.is_ascii_digit());
        let needs_none = unit.is_empty() || unit.eq_ignore_ascii_case(usual_unit) || answer == "0";
        if needs_none || !has_digit {
            return Ok(answer.into());
        }
        if parse_number(answer).is_err() {
            let unit = text::excerpt(unit);
            return Err(Error::input(
                format!("it is not clear which numbers are in {unit}"),
                "Write each unit in the answer itself, and nowhere else.",
            ));
        }
        let with_unit = format!("{answer} {unit}");
        match with_unit.parse() {
            Ok(Millimetres(length)) if usual_unit == "mm" => Ok(format!("{length} mm")),
            // The item's rule reads the unit, or refuses it.
            _ => Ok(with_unit),
        }
    }

    /// A row with no answer leaves its item open, unless the answer seems to be in another cell.
    fn refuse_misplaced_answer(&self, row: &TableRow, inspector: &Inspector) -> Result<()> {
        let hint = "Put the answer in the answer column, or leave only the item in the row.";
        let remark = self.remark_in(row);
        if !remark.is_empty() {
            let remark = text::excerpt(&remark);
            return Err(Error::input(
                format!("there is a remark, `{remark}`, but no answer"),
                hint,
            ));
        }
        // As in `7 ng`, or in `7;ng,`.
        let id = self.id_in(row);
        let first_word = id
            .split([' ', ';', '|', ':', '='])
            .next()
            .unwrap_or_default();
        let has_more_than_id = inspector.rule(&id).is_err() && inspector.rule(first_word).is_ok();
        if has_more_than_id || self.has_fail_beside_answer(row) {
            return Err(Error::input("the answer is not in the answer column", hint));
        }
        Ok(())
    }

    fn has_fail_beside_answer(&self, row: &TableRow) -> bool {
        let mut cells = row.cells().enumerate();
        cells.any(|(column, cell)| column != self.answer && is_any(cell, &FAIL_WORDS))
    }
}

fn is_any(cell: &str, words: &[&str]) -> bool {
    words.contains(&cell.to_lowercase().as_str())
}
