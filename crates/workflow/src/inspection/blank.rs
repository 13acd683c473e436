//! Writes a blank checklist, to fill in or to print.

use std::path::Path;

use lcdhil_base::{Error, Result, file};
use lcdhil_quality::{Checklist, answers};
use lcdhil_spec::Profile;
use lcdhil_spec::checklist::Item;

/// Writes HTML if `path` ends in `.html`, and otherwise CSV. Returns the number of items.
pub fn write_blank(profile: &Profile, checklist: Checklist, path: &Path) -> Result<usize> {
    // Only the items of the sample sheet have no defect class. They come last.
    let mut items: Vec<&Item> = profile
        .checklist
        .iter()
        .filter(|item| item.class.is_some() || checklist == Checklist::WithSampleSheet)
        .collect();
    items.sort_by_key(|item| item.class.is_none());
    if items.is_empty() {
        return Err(Error::input(
            format!("{} has no checklist", profile.id),
            "Name a module, not a bare controller.",
        ));
    }
    let extension = path.extension().unwrap_or_default();
    let text = if extension.eq_ignore_ascii_case("html") || extension.eq_ignore_ascii_case("htm") {
        lcdhil_report::blank_checklist(profile, &items)
    } else {
        answers::blank(items.iter().copied())
    };
    file::create_new(path, text.as_bytes())?;
    Ok(items.len())
}
