//! Spots, lines, bubbles, scratches and dents: judged by size, count and spacing.

use lcdhil_base::{Millimetres, Result};
use lcdhil_spec::checklist::{Band, DefectRule};

use super::defect_list::{Defect, DefectList, is_within};
use super::spacing::is_crowded;
use crate::judgement::Judgement;

/// The item that counts another item's wide lines as spots.
#[derive(Clone, Copy)]
pub(crate) struct SpotItem<'a> {
    pub(crate) rule: &'a DefectRule,
    /// Its latest answer, or an empty text.
    pub(crate) answer: &'a str,
}

pub(super) fn judge(
    rule: &DefectRule,
    answer: &str,
    spots: Option<SpotItem>,
    hint: &str,
) -> Result<Judgement> {
    let list = DefectList::parse(answer, rule, hint)?;
    if let Some(finding) = broken_limit_with_spots(&list.defects, rule, spots) {
        return Ok(Judgement::fail(finding));
    }
    for &crowding in &rule.crowding {
        if is_crowded(&list, rule, crowding)? {
            return Ok(Judgement::fail(format!(
                "The defects are too close together. The limit is {} within {}.",
                crowding.max, crowding.within
            )));
        }
    }
    Ok(Judgement::pass(
        "The size, number and spacing are within the limits.",
    ))
}

/// As [`broken_limit`], but lines beyond the last band are judged with the spots.
fn broken_limit_with_spots(
    defects: &[Defect],
    rule: &DefectRule,
    spots: Option<SpotItem>,
) -> Option<String> {
    let Some(spots) = spots else {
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
    let mut all_spots = match DefectList::parse(spots.answer, spots.rule, "") {
        Ok(list) => list.defects,
        // An answer such as "none" or "ng" lists no spots.
        Err(_) => Vec::new(),
    };
    all_spots.extend(wide);
    let finding = broken_limit(&all_spots, spots.rule)?;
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

fn describe_end(up_to: Option<Millimetres>, below: Option<Millimetres>) -> Option<String> {
    match (up_to, below) {
        (Some(limit), _) => Some(format!("up to {limit}")),
        (None, Some(limit)) => Some(format!("below {limit}")),
        (None, None) => None,
    }
}

pub(super) fn how_to_answer(rule: &DefectRule) -> String {
    let what = if rule.lines {
        "the length x width of each line in mm, like 2.5x0.03 1x0.02"
    } else {
        "the size of each defect in mm, like 0.15 0.3x0.1"
    };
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
    format!("Enter none, or {what}. Allowed: {}.", limits.join("; "))
}
