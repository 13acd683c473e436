//! The words that answer an item without a measurement.

pub(super) const PASS: &[&str] = &["pass", "p", "ok"];
pub(super) const FAIL: &[&str] = &["ng", "fail"];
pub(super) const NOT_APPLICABLE: &[&str] = &["na", "n/a", "n.a.", "not applicable"];
pub(super) const NOT_MEASURED: &[&str] = &["nm", "not measured"];
pub(super) const NO_DEFECT: &[&str] = &["none", "0"];

pub(super) fn is_one_of(answer: &str, words: &[&str]) -> bool {
    words.contains(&answer.trim().to_lowercase().as_str())
}
