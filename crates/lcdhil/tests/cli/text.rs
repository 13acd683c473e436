//! Assertions on text that show the text when they fail.

#[track_caller]
pub(crate) fn assert_contains(text: &str, words: &str) {
    assert!(text.contains(words), "`{words}` is not in: {text}");
}

#[track_caller]
pub(crate) fn assert_lacks(text: &str, words: &str) {
    assert!(!text.contains(words), "`{words}` is in: {text}");
}
