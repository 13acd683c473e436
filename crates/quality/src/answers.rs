//! The answers file: a CSV table that is filled in by hand, in a spreadsheet or by a script.

use std::collections::BTreeSet;
use std::path::Path;

use lcdhil_base::table::{Table, to_csv};
use lcdhil_base::{Error, Result, text};
use lcdhil_spec::checklist::Item;

use crate::inspector::Inspector;
use crate::rules::how_to_answer;

/// Keeps a spreadsheet from turning 12.10 into 12.1, or into a date.
const ID_PREFIX: &str = "item ";

const HEADER: [&str; 5] = ["item", "answer", "remark", "requirement", "hint"];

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

/// Takes every answer in the file. If some are wrong, the error lists them all, and the caller
/// must not save the inspector's record.
pub fn apply(path: &Path, inspector: &mut Inspector, by: &str) -> Result<()> {
    let name = path.display().to_string();
    let table = Table::parse(&text::read(path)?, &name, &[&["item"], &["answer"]])?;
    let id_column = table.column(&["item"]);
    let answer_column = table.column(&["answer"]);
    let remark_column = table.column(&["remark"]);
    let mut answered = BTreeSet::new();
    let mut problems = String::new();
    for row in &table.rows {
        let answer = row.cell(answer_column);
        if answer.is_empty() {
            continue;
        }
        let id = item_id(row.cell(id_column));
        let problem = if answered.insert(id.clone()) {
            inspector
                .answer(&id, answer, row.cell(remark_column), by)
                .err()
        } else {
            Some(Error::input(
                "it is answered twice",
                "Keep one row for each item.",
            ))
        };
        if let Some(error) = problem {
            let error = table.locate(row, error.within(format!("item {id}")));
            problems += &format!("{error}\n");
        }
    }
    if !problems.is_empty() {
        return Err(Error::input(
            problems,
            "No answer was stored. Correct the file, and try again.",
        ));
    }
    Ok(())
}

/// A spreadsheet with decimal commas saves a bare 3.1 as "3,1".
fn item_id(cell: &str) -> String {
    let typed = cell.to_lowercase().replace(',', ".");
    typed
        .strip_prefix(ID_PREFIX)
        .unwrap_or(&typed)
        .trim()
        .into()
}
