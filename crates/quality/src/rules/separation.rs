//! The distance between the defects of different items, judged from their positions.

use lcdhil_base::{Millimetres, significant};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::{SAME, SeparationRule};

use super::context::Context;
use super::defect_list::Position;
use super::words::{NO_DEFECT, is_one_of};
use crate::judgement::Judgement;

const DISTANCE_DIGITS: i32 = 4;

/// A defect that is large enough to count.
struct Counted<'a> {
    item: &'a str,
    position: Option<Position>,
}

/// `None` where the positions do not decide, so that the operator's `answer` to the item does.
pub(crate) fn judge_separation(
    rule: &SeparationRule,
    answer: Option<&str>,
    context: Context,
) -> Option<Judgement> {
    let defects = counted_defects(rule, context);
    let mut has_unknown_distance = false;
    for (index, one) in defects.iter().enumerate() {
        for other in &defects[index + 1..] {
            // Each item judges the distances between its own defects.
            if one.item == other.item {
                continue;
            }
            let (Some(from), Some(to)) = (one.position, other.position) else {
                has_unknown_distance = true;
                continue;
            };
            let distance = from.distance_to(to);
            if distance <= rule.more_than.0 + SAME {
                return Some(too_close(one, other, distance, rule.more_than));
            }
        }
    }

    if has_unknown_distance && answer.is_some_and(|answer| is_one_of(answer, NO_DEFECT)) {
        return Some(Judgement::new(
            Verdict::Inconclusive,
            "There are defects of different kinds. Enter the smallest distance between them, or \
             add their positions to their own items.",
        ));
    }
    let all_are_listed = rule.items.iter().all(|id| context.defects(id).is_some());
    if has_unknown_distance || !all_are_listed {
        return None;
    }
    Some(Judgement::pass(format!(
        "Items {} have no two defects of different kinds within {}.",
        rule.items.join(", "),
        rule.more_than
    )))
}

fn counted_defects<'a>(rule: &'a SeparationRule, context: Context) -> Vec<Counted<'a>> {
    let mut counted = Vec::new();
    for id in &rule.items {
        let (Some(item_rule), Some(list)) = (context.defect_rule(id), context.defects(id)) else {
            continue;
        };
        for defect in list.defects {
            if !defect.is_too_small_to_count(item_rule) {
                counted.push(Counted {
                    item: id,
                    position: defect.position,
                });
            }
        }
    }
    counted
}

fn too_close(one: &Counted, other: &Counted, distance: f64, limit: Millimetres) -> Judgement {
    Judgement::fail(format!(
        "A defect of item {} is {} mm from a defect of item {}. It must be more than {limit}.",
        one.item,
        significant(distance, DISTANCE_DIGITS),
        other.item
    ))
}
