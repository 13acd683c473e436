//! Lists of checks that are short enough for a sentence.

use std::collections::BTreeMap;

use lcdhil_base::count_of;
use lcdhil_spec::CheckGroup;

use crate::Check;

/// The most titles that are named together. The tables show every check.
const MAX_TITLES: usize = 3;
/// Some titles hold a comma.
const SEPARATOR: &str = "; ";

/// The first titles, and the number of the others.
pub(super) fn first_few(checks: &[&Check]) -> String {
    if checks.len() <= MAX_TITLES {
        return titles(checks);
    }
    let (named, others) = checks.split_at(MAX_TITLES);
    let others = count_of(others.len(), "more check");
    format!("{}{SEPARATOR}and {others}", titles(named))
}

/// Leaves out no group: each has its titles or, if they are many, their number.
pub(super) fn by_group(checks: &[&Check]) -> String {
    let mut groups: BTreeMap<CheckGroup, Vec<&Check>> = BTreeMap::new();
    for &check in checks {
        groups.entry(check.id.group()).or_default().push(check);
    }
    let mut parts = Vec::new();
    for (group, members) in groups {
        if members.len() <= MAX_TITLES {
            parts.push(titles(&members));
        } else {
            parts.push(count_of(members.len(), noun_of(group)));
        }
    }
    parts.join(SEPARATOR)
}

fn titles(checks: &[&Check]) -> String {
    let titles: Vec<String> = checks.iter().map(|check| check.full_title()).collect();
    titles.join(SEPARATOR)
}

fn noun_of(group: CheckGroup) -> &'static str {
    match group {
        CheckGroup::Write => "write timing check",
        CheckGroup::Read => "read timing check",
        CheckGroup::Edge => "edge timing check",
        CheckGroup::Protocol => "protocol check",
        CheckGroup::Function => "function check",
        CheckGroup::Module => "execution time check",
        CheckGroup::Margin => "margin check",
        CheckGroup::Electrical => "electrical check",
        CheckGroup::Camera => "camera check",
        CheckGroup::Soak => "soak check",
        CheckGroup::Unknown => "other check",
    }
}
