//! Spots, lines, bubbles, scratches and dents: judged by size, count and spacing.

use lcdhil_base::{Millimetres, Result};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::{Band, Crowding, DefectRule};

use super::context::Context;
use super::defect_list::{Defect, DefectList, is_within};
use super::spacing::{Closeness, ItemDefects, closeness_with, is_crowded};
use crate::judgement::Judgement;

pub(super) fn judge(
    rule: &DefectRule,
    answer: &str,
    context: Context,
    hint: &str,
) -> Result<Judgement> {
    let list = DefectList::parse(answer, rule, hint)?;
    if let Some(outline) = context.outline() {
        list.require_possible(outline)?;
    }
    if let Some(finding) = broken_limit_with_spots(&list.defects, rule, context) {
        return Ok(Judgement::fail(finding));
    }
    let own = ItemDefects { list: &list, rule };
    for &crowding in &rule.crowding {
        if is_crowded(own, crowding)? {
            return Ok(too_close("The defects", crowding));
        }
    }
    Ok(judge_with_other_items(own, context))
}

/// An unknown spacing leaves the item open and is not refused, because the missing position
/// may belong to the answer to another item.
fn judge_with_other_items(own: ItemDefects, context: Context) -> Judgement {
    let mut judgement = Judgement::pass("The size, number and spacing are within the limits.");
    for id in &own.rule.spaced_with {
        let (Some(rule), Some(list)) = (context.defect_rule(id), context.defects(id)) else {
            continue;
        };
        let other = ItemDefects { list: &list, rule };
        for &crowding in &own.rule.crowding {
            match closeness_with(own, other, crowding) {
                Closeness::Apart => {}
                Closeness::Unknown => judgement = unknown_distance_to(id),
                Closeness::Close => {
                    return too_close(&format!("These defects and those of item {id}"), crowding);
                }
            }
        }
    }
    judgement
}

fn too_close(what: &str, crowding: Crowding) -> Judgement {
    Judgement::fail(format!(
        "{what} are too close together. The limit is {} within {}.",
        crowding.max, crowding.within
    ))
}

fn unknown_distance_to(id: &str) -> Judgement {
    Judgement::new(
        Verdict::Inconclusive,
        format!(
            "The distance to the defects of item {id} is not known. Add the smallest distance to \
             any other defect, like `gap 12`. If that is too small, add the position of each \
             defect in both items, like 0.2@12/5."
        ),
    )
}

/// As [`broken_limit`], but lines beyond the last band are judged with the spots.
fn broken_limit_with_spots(
    defects: &[Defect],
    rule: &DefectRule,
    context: Context,
) -> Option<String> {
    let Some(spot_id) = &rule.wider_as else {
        return broken_limit(defects, rule);
    };
    let Some(spot_rule) = context.defect_rule(spot_id) else {
        return broken_limit(defects, rule);
    };
    let (narrow, wide): (Vec<Defect>, Vec<Defect>) = defects
        .iter()
        .partition(|defect| defect.band(rule).is_some());
    if let Some(finding) = broken_limit(&narrow, rule) {
        return Some(finding);
    }
    if wide.is_empty() {
        return None;
    }
    let mut all_spots = context.defects(spot_id).unwrap_or_default().defects;
    all_spots.extend(wide);
    let finding = broken_limit(&all_spots, spot_rule)?;
    Some(format!(
        "These lines are so wide that they count as spots. {finding}"
    ))
}

/// Why the defects are too large or too many, if they are.
fn broken_limit(defects: &[Defect], rule: &DefectRule) -> Option<String> {
    let mut counts = vec![0_u32; rule.bands.len()];
    for defect in defects {
        let Some(index) = defect.band(rule) else {
            let size = Millimetres(defect.size(rule));
            return Some(format!("A defect of {size} is too large."));
        };
        let band = &rule.bands[index];
        if !is_within(defect.length, band.length_up_to, band.length_below) {
            let length = Millimetres(defect.length);
            return Some(format!("A defect of {length} is too long for its width."));
        }
        counts[index] += 1;
    }
    let mut total = 0;
    for (band, count) in rule.bands.iter().zip(counts) {
        let Some(max) = band.allow else {
            continue;
        };
        if count > max {
            let size = describe_band(band);
            return Some(format!(
                "Too many defects {size}: {count}. The limit is {max}."
            ));
        }
        total += count;
    }
    match rule.total {
        Some(max) if total > max => Some(format!(
            "Too many defects in total: {total}. The limit is {max}."
        )),
        _ => None,
    }
}

/// "up to 0.2 mm", or "up to 0.03 mm wide and below 3 mm long".
fn describe_band(band: &Band) -> String {
    let size = describe_end(band.up_to, band.below).unwrap_or_default();
    match describe_end(band.length_up_to, band.length_below) {
        Some(length) => format!("{size} wide and {length} long"),
        None => size,
    }
}

pub(super) fn describe_end(
    up_to: Option<Millimetres>,
    below: Option<Millimetres>,
) -> Option<String> {
    match (up_to, below) {
        (Some(limit), _) => Some(format!("up to {limit}")),
        (None, Some(limit)) => Some(format!("below {limit}")),
        (None, None) => None,
    }
}

pub(super) fn describe_limits(rule: &DefectRule) -> String {
    let mut limits = Vec::new();
    for band in &rule.bands {
        let size = describe_band(band);
        match band.allow {
            Some(max) => limits.push(format!("{max} {size}")),
            None => limits.push(format!("any number {size}")),
        }
    }
    if let Some(total) = rule.total {
        limits.push(format!("{total} in total"));
    }
    for crowding in &rule.crowding {
        limits.push(format!(
            "at most {} within {}",
            crowding.max, crowding.within
        ));
    }
    limits.join("; ")
}

pub(super) fn how_to_answer(rule: &DefectRule) -> String {
    let what = if rule.lines {
        "the length x width of each line in mm, like 2.5x0.03 1x0.02"
    } else if rule.longest {
        "the longest dimension of each defect in mm, like 0.15 0.2"
    } else {
        "the size of each defect in mm, like 0.15 0.3x0.1"
    };
    let mut text = format!("Enter none, or {what}. Allowed: {}.", describe_limits(rule));
    if !rule.spaced_with.is_empty() {
        text += &format!(
            " The spacing includes the defects of item {}: `gap 12` is the smallest distance from \
             one of these defects to any other.",
            rule.spaced_with.join(" or ")
        );
    }
    text
}
