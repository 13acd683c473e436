//! The lists of what was released.

use std::collections::BTreeSet;

use crate::desk::project;

/// The lines of one file in `fixtures/interface-1`.
#[track_caller]
pub(super) fn released(list: &str) -> Vec<String> {
    let path = project().join("fixtures/interface-1").join(list);
    let text = std::fs::read_to_string(path).expect(list);
    assert!(!text.trim().is_empty(), "{list} is empty");
    text.lines().map(String::from).collect()
}

#[track_caller]
pub(super) fn assert_none_is_gone(list: &str, found: &BTreeSet<String>) {
    let mut gone = released(list);
    gone.retain(|entry| !found.contains(entry));
    assert!(gone.is_empty(), "released in {list}, and gone: {gone:#?}");
}
