//! Decides whether too many defects are close together.

use lcdhil_base::{Error, Result};
use lcdhil_spec::checklist::{Crowding, DefectRule, SAME};

use super::defect_list::{DefectList, Position};

/// The defects of one item, with that item's rule.
#[derive(Clone, Copy)]
pub(super) struct ItemDefects<'a> {
    pub(super) list: &'a DefectList,
    pub(super) rule: &'a DefectRule,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Closeness {
    Apart,
    /// The answers do not say enough about where the defects are.
    Unknown,
    Close,
}

/// A defect, and what is known about where it is.
#[derive(Clone, Copy)]
struct Mark {
    position: Option<Position>,
    /// It belongs to the item that is being judged.
    is_own: bool,
    /// The gap of its item is larger than the distance that the rule allows.
    has_wide_gap: bool,
}

impl Mark {
    fn closeness_to(self, other: Self, crowding: Crowding) -> Closeness {
        if let (Some(from), Some(to)) = (self.position, other.position) {
            if from.distance_to(to) <= crowding.within.0 + SAME {
                return Closeness::Close;
            }
            return Closeness::Apart;
        }
        // Only the item that is being judged asks for the gap to the other item's defects.
        let gap_holder = if self.is_own { self } else { other };
        if gap_holder.has_wide_gap {
            Closeness::Apart
        } else {
            Closeness::Unknown
        }
    }
}

fn marks_of(item: ItemDefects, crowding: Crowding) -> Vec<Mark> {
    let max_distance = crowding.within.0 + SAME;
    let mut marks = Vec::new();
    for defect in &item.list.defects {
        if crowding.counted_only && defect.is_too_small_to_count(item.rule) {
            continue;
        }
        marks.push(Mark {
            position: defect.position,
            is_own: true,
            has_wide_gap: item.list.gap.is_some_and(|gap| gap > max_distance),
        });
    }
    marks
}

/// Fails if the answer does not say enough about where the defects are.
pub(super) fn is_crowded(item: ItemDefects, crowding: Crowding) -> Result<bool> {
    let marks = marks_of(item, crowding);
    if marks.len() <= crowding.max as usize {
        return Ok(false);
    }
    if can_grow_into_crowd(&[], &marks, crowding, Closeness::Close) {
        return Ok(true);
    }
    if marks.iter().all(|mark| mark.position.is_some()) {
        return Ok(false);
    }
    let Some(gap) = item.list.gap else {
        return Err(Error::input(
            "the distance between the defects is missing",
            "Add the smallest distance between two defects in mm, like `gap 12`. Or add the \
             position of each defect in mm, like 0.2@12/5.",
        ));
    };
    if gap > crowding.within.0 + SAME {
        return Ok(false);
    }
    // The gap shows one close pair. That is a crowd only if a pair is too many, and both count.
    if crowding.max == 1 && marks.len() == item.list.defects.len() {
        return Ok(true);
    }
    Err(Error::input(
        "the gap is not enough to judge the distances between these defects",
        "Enter the position of each defect in mm, like 0.2@12/5.",
    ))
}

/// Whether one of the `own` defects is in a crowd, when the `other` defects count too.
pub(super) fn closeness_with(
    own: ItemDefects,
    other: ItemDefects,
    crowding: Crowding,
) -> Closeness {
    let mut marks = marks_of(own, crowding);
    let own_count = marks.len();
    for mark in marks_of(other, crowding) {
        marks.push(Mark {
            is_own: false,
            ..mark
        });
    }
    for closeness in [Closeness::Close, Closeness::Unknown] {
        for index in 0..own_count {
            if can_grow_into_crowd(&[marks[index]], &marks[index + 1..], crowding, closeness) {
                return closeness;
            }
        }
    }
    Closeness::Apart
}

/// Whether `group`, with some of `candidates` added, has too many defects in which every pair
/// has at least the closeness `min`.
fn can_grow_into_crowd(
    group: &[Mark],
    candidates: &[Mark],
    crowding: Crowding,
    min: Closeness,
) -> bool {
    if group.len() > crowding.max as usize {
        return true;
    }
    for (index, &candidate) in candidates.iter().enumerate() {
        if group
            .iter()
            .all(|member| member.closeness_to(candidate, crowding) >= min)
        {
            let larger = [group, &[candidate]].concat();
            if can_grow_into_crowd(&larger, &candidates[index + 1..], crowding, min) {
                return true;
            }
        }
    }
    false
}
