//! Journals that were torn or damaged.

use std::fs;

use tempfile::NamedTempFile;

use super::*;

const ENTRIES: [u32; 3] = [11, 22, 33];
/// The checksum and its space, two digits, and the end of the line.
const LINE_BYTES: usize = 12;

#[derive(Debug)]
struct Replayed {
    entries: Vec<u32>,
    length: u64,
}

fn replayed(path: &Path) -> Result<Replayed> {
    let mut entries = Vec::new();
    let length = replay(path, &mut |entry| {
        entries.push(entry);
        Ok(())
    })?;
    Ok(Replayed { entries, length })
}

/// The text of a journal that holds `ENTRIES`.
fn whole_journal() -> String {
    let file = NamedTempFile::new().unwrap();
    let mut journal = Journal::open(file.path(), 0).unwrap();
    for entry in ENTRIES {
        journal.append(&entry).unwrap();
    }
    fs::read_to_string(&file).unwrap()
}

fn file_with(text: &str) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    file
}

#[test]
fn a_journal_torn_at_any_byte_keeps_its_whole_entries_and_resumes() {
    let text = whole_journal();
    for cut in 0..=text.len() {
        for zeros in [0, 40] {
            let file = file_with(&format!("{}{}", &text[..cut], "\0".repeat(zeros)));
            let length = replayed(file.path()).unwrap().length;
            let mut journal = Journal::open(file.path(), length).unwrap();
            journal.append(&44).unwrap();

            let mut expected = ENTRIES[..cut / LINE_BYTES].to_vec();
            expected.push(44);
            assert_eq!(replayed(file.path()).unwrap().entries, expected);
        }
    }
}

#[test]
fn a_last_entry_that_reached_the_disk_only_in_part_is_dropped() {
    let file = file_with(&whole_journal().replace(" 33", " \0\0"));
    let found = replayed(file.path()).unwrap();
    assert_eq!(found.entries, [11, 22]);
    assert_eq!(found.length, 2 * LINE_BYTES as u64);
}

#[test]
fn an_endless_line_does_not_hide_the_entries_after_it() {
    let file = file_with(&("\0".repeat(MAX_LINE_BYTES as usize) + &whole_journal()));
    let error = replayed(file.path()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Damaged);
}

#[test]
fn damage_before_the_last_entry_is_an_error_with_its_line() {
    let file = file_with(&whole_journal().replace(" 22", " 23"));
    let error = replayed(file.path()).unwrap_err();
    assert!(
        error.cause().contains("line 2: the entry does not match"),
        "{error}"
    );
}
