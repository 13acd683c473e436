//! Decides whether too many defects are close together.

use lcdhil_base::{Error, Result};
use lcdhil_spec::checklist::{Crowding, DefectRule, SAME};

use super::defect_list::{DefectList, Position};

/// Fails if the answer does not say enough about where the defects are.
pub(super) fn is_crowded(list: &DefectList, rule: &DefectRule, crowding: Crowding) -> Result<bool> {
    let mut defects = list.defects.clone();
    if crowding.counted_only {
        defects.retain(|defect| !defect.is_too_small_to_count(rule));
    }
    if defects.len() <= crowding.max as usize {
        return Ok(false);
    }
    let positions: Vec<Position> = defects
        .iter()
        .filter_map(|defect| defect.position)
        .collect();
    if positions.len() == defects.len() {
        return Ok(can_grow_into_crowd(&[], &positions, crowding));
    }
    let Some(gap) = list.gap else {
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
    if crowding.max == 1 && defects.len() == list.defects.len() {
        return Ok(true);
    }
    Err(Error::input(
        "the gap is not enough to judge the distances between these defects",
        "Enter the position of each defect in mm, like 0.2@12/5.",
    ))
}

/// Whether `group`, with some of `candidates` added, has too many defects that are all close
/// to one another.
fn can_grow_into_crowd(group: &[Position], candidates: &[Position], crowding: Crowding) -> bool {
    if group.len() > crowding.max as usize {
        return true;
    }
    let max_distance = crowding.within.0 + SAME;
    for (index, &candidate) in candidates.iter().enumerate() {
        if group
            .iter()
            .all(|member| member.distance_to(candidate) <= max_distance)
        {
            let larger = [group, &[candidate]].concat();
            if can_grow_into_crowd(&larger, &candidates[index + 1..], crowding) {
                return true;
            }
        }
    }
    false
}
