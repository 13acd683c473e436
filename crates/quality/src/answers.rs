//! The answers file: a CSV table that is filled in by hand, in a spreadsheet or by a script.

use std::collections::BTreeSet;
use std::path::Path;

use lcdhil_base::table::{Table, to_csv};
use lcdhil_base::{Error, Result, text};
use lcdhil_spec::checklist::Item;

use crate::{Inspector, how_to_answer};

/// Keeps a spreadsheet from turning 12.10 into 12.1, or into a date.
const ID_PREFIX: &str = "item ";

pub fn blank<'a>(items: impl Iterator<Item = &'a Item>) -> String {
    let row = |item: &Item| {
        vec![
            format!("{ID_PREFIX}{}", item.id),
            String::new(),
            String::new(),
            format!("{}: {}", item.group, item.text),
            how_to_answer(item),
        ]
    };
    to_csv(
        &["item", "answer", "remark", "requirement", "hint"],
        items.map(row),
    )
}

/// Takes every answer in the file, or, if any is faulty, lists those and leaves it to the
/// caller to drop the inspector unsaved.
pub fn apply(path: &Path, inspector: &mut Inspector, by: &str) -> Result<()> {
    let table = Table::parse(
        &text::read(path)?,
        &path.display().to_string(),
        &[&["item"], &["answer"]],
    )?;
    let [id, answer, remark] = ["item", "answer", "remark"].map(|name| table.column(&[name]));
    let (mut seen, mut problems) = (BTreeSet::new(), Vec::new());
    for row in table.rows.iter().filter(|row| !row.cell(answer).is_empty()) {
        let typed = row.cell(id).to_lowercase().replace(',', ".");
        let id = typed.strip_prefix(ID_PREFIX).unwrap_or(&typed).trim();
        let outcome = if seen.insert(id.to_owned()) {
            inspector
                .answer(id, row.cell(answer), row.cell(remark), by)
                .map(drop)
        } else {
            Err(Error::input(
                "it is answered twice",
                "Keep one row for each item.",
            ))
        };
        problems.extend(outcome.err().map(|error| {
            table
                .locate(row, error.within(format!("item {id}")))
                .to_string()
        }));
    }
    if problems.is_empty() {
        Ok(())
    } else {
        Err(Error::input(
            problems.join("\n") + "\n",
            "No answer was stored. Correct the file, and give it again.",
        ))
    }
}
