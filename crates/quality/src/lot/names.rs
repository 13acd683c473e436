//! Lists that are short enough for a sentence.

const MAX_NAMED: usize = 10;

/// The first entries, and the number of the others.
pub(super) fn first_few(entries: &[impl AsRef<str>]) -> String {
    let named: Vec<&str> = entries.iter().take(MAX_NAMED).map(AsRef::as_ref).collect();
    let has_commas = named.iter().any(|entry| entry.contains(','));
    let mut list = named.join(if has_commas { "; " } else { ", " });
    if entries.len() > MAX_NAMED {
        list += &format!(" and {} more", entries.len() - MAX_NAMED);
    }
    list
}
