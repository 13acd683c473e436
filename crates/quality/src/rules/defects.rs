//! Spots, lines, bubbles, scratches and dents: judged by size, count and spacing.

use lcdhil_base::{Error, Millimetres, Result, parse_number};
use lcdhil_spec::checklist::{Band, Crowding, DefectRule, SAME};

use crate::rules::{Judgement, Spots};

/// Keeps the search for a crowd quick; a module with more has failed on sight.
const MOST_DEFECTS: usize = 40;

#[derive(Clone, Copy)]
struct Defect {
    length: f64,
    width: f64,
    place: Option<(f64, f64)>,
}

/// The defects, and the least distance between any two of them if that was given.
fn parse(answer: &str, lines: bool) -> Result<(Vec<Defect>, Option<f64>)> {
    let mut text = answer
        .to_lowercase()
        .replace("mm", " ")
        .replace(['×', '*'], "x")
        .replace(", ", " ")
        .replace([';', '='], " ");
    text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for mark in ["x", "@", "/"] {
        text = text
            .replace(&format!(" {mark}"), mark)
            .replace(&format!("{mark} "), mark);
    }
    let size = |text: &str| {
        parse_number(text).and_then(|value| {
            if value >= 0.0 {
                Ok(value)
            } else {
                Err(Error::input("a size cannot be negative", "Correct it."))
            }
        })
    };
    let (mut defects, mut gap, mut words) = (Vec::new(), None, text.split(' '));
    while let Some(word) = words.next() {
        if word == "gap" {
            gap = Some(size(words.next().unwrap_or_default())?);
            continue;
        }
        let (sizes, place) = word.split_once('@').map_or((word, None), |(sizes, place)| {
            (sizes, Some(place.split_once('/').unwrap_or((place, ""))))
        });
        let (one, other) = match sizes.split_once('x') {
            Some((one, other)) => (size(one)?, size(other)?),
            None if lines => {
                return Err(Error::input(
                    format!("the line `{word}` needs a length and a width"),
                    "Write it like 2.5x0.03.",
                ));
            }
            None => (size(sizes)?, size(sizes)?),
        };
        let place = place
            .map(|(x, y)| Ok::<_, Error>((parse_number(x)?, parse_number(y)?)))
            .transpose()?;
        defects.push(Defect {
            length: one.max(other),
            width: one.min(other),
            place,
        });
    }
    if defects.is_empty() || defects.len() > MOST_DEFECTS {
        return Err(Error::input(
            format!("give 1 to {MOST_DEFECTS} defects"),
            "Otherwise answer none or ng.",
        ));
    }
    Ok((defects, gap))
}

fn within(value: f64, up_to: Option<Millimetres>, below: Option<Millimetres>) -> bool {
    up_to.is_none_or(|limit| value <= limit.0 + SAME)
        && below.is_none_or(|limit| value < limit.0 - SAME)
}

/// A line's width, or a spot's mean diameter.
fn size_of(defect: &Defect, rule: &DefectRule) -> f64 {
    if rule.lines {
        defect.width
    } else {
        (defect.length + defect.width) / 2.0
    }
}

fn band_of(defect: &Defect, rule: &DefectRule) -> Option<usize> {
    rule.bands
        .iter()
        .position(|band| within(size_of(defect, rule), band.up_to, band.below))
}

fn describe(band: &Band) -> String {
    let end = |up_to: Option<Millimetres>, below: Option<Millimetres>| {
        up_to
            .map(|limit| format!("up to {limit}"))
            .or(below.map(|limit| format!("below {limit}")))
    };
    let size = end(band.up_to, band.below).unwrap_or_default();
    end(band.length_up_to, band.length_below).map_or(size.clone(), |length| {
        format!("{size} wide and {length} long")
    })
}

/// Why the defects are too large or too many, if they are.
fn excess(defects: &[Defect], rule: &DefectRule) -> Option<String> {
    let mut counts = vec![0; rule.bands.len()];
    for defect in defects {
        let Some(index) = band_of(defect, rule) else {
            return Some(format!(
                "One of {} is too large.",
                Millimetres(size_of(defect, rule))
            ));
        };
        let band = &rule.bands[index];
        if !within(defect.length, band.length_up_to, band.length_below) {
            return Some(format!(
                "One of {} is too long for its width.",
                Millimetres(defect.length)
            ));
        }
        counts[index] += u32::from(band.allow.is_some());
    }
    if let Some((band, count)) = rule
        .bands
        .iter()
        .zip(&counts)
        .find(|(band, count)| band.allow.is_some_and(|allow| **count > allow))
    {
        return Some(format!(
            "There are {count} in the band {}, which allows {}.",
            describe(band),
            band.allow.unwrap_or_default()
        ));
    }
    let total: u32 = counts.iter().sum();
    rule.total
        .filter(|&most| total > most)
        .map(|most| format!("There are {total} in all, and {most} are allowed."))
}

/// Whether `needed` more of `candidates` lie within `reach` of one another and of all of `group`.
fn has_crowd(group: &[(f64, f64)], candidates: &[(f64, f64)], needed: u32, reach: f64) -> bool {
    let is_near = |place: &(f64, f64)| {
        group
            .iter()
            .all(|other| (place.0 - other.0).hypot(place.1 - other.1) <= reach + SAME)
    };
    needed == 0
        || candidates.iter().enumerate().any(|(index, place)| {
            is_near(place)
                && has_crowd(
                    &[group, &[*place]].concat(),
                    &candidates[index + 1..],
                    needed - 1,
                    reach,
                )
        })
}

fn is_crowded(
    defects: &[Defect],
    gap: Option<f64>,
    rule: &DefectRule,
    crowding: Crowding,
) -> Result<bool> {
    let counts = |defect: &&Defect| {
        !crowding.counted_only
            || band_of(defect, rule).is_none_or(|band| rule.bands[band].allow.is_some())
    };
    let places: Vec<Option<(f64, f64)>> = defects
        .iter()
        .filter(counts)
        .map(|defect| defect.place)
        .collect();
    let (most, reach, is_all) = (
        crowding.most,
        crowding.within.0,
        places.len() == defects.len(),
    );
    match (places.iter().copied().collect::<Option<Vec<_>>>(), gap) {
        _ if places.len() <= most as usize => Ok(false),
        (Some(places), _) => Ok(has_crowd(&[], &places, most + 1, reach)),
        (None, Some(gap)) if gap > reach + SAME => Ok(false),
        (None, Some(_)) if most == 1 && is_all => Ok(true),
        (None, Some(_)) => Err(Error::input(
            "the gap alone does not settle their spacing",
            "Give each one's place in mm, like 0.2@12/5.",
        )),
        (None, None) => Err(Error::input(
            "their spacing has to be judged too",
            "Add the least distance between two, like `gap 12`, or each one's place in mm, like 0.2@12/5.",
        )),
    }
}

pub(crate) fn judge(rule: &DefectRule, answer: &str, spots: Spots) -> Result<Judgement> {
    let (defects, gap) = parse(answer, rule.lines)?;
    let (wide, narrow): (Vec<Defect>, Vec<Defect>) = defects
        .iter()
        .partition(|defect| spots.is_some() && band_of(defect, rule).is_none());
    let as_spots = spots
        .filter(|_| !wide.is_empty())
        .and_then(|(spot_rule, spot_answer)| {
            let known = parse(spot_answer, false)
                .map(|(known, _)| known)
                .unwrap_or_default();
            excess(&[known, wide].concat(), spot_rule)
                .map(|reason| format!("Lines this wide count as spots. {reason}"))
        });
    if let Some(reason) = excess(&narrow, rule).or(as_spots) {
        return Ok(Judgement::of(false, reason));
    }
    for &crowding in &rule.crowding {
        if is_crowded(&defects, gap, rule, crowding)? {
            return Ok(Judgement::of(
                false,
                format!(
                    "More than {} lie within {} of one another.",
                    crowding.most, crowding.within
                ),
            ));
        }
    }
    Ok(Judgement::of(
        true,
        "Within the limits of size, count and spacing.",
    ))
}

pub(crate) fn how_to_answer(rule: &DefectRule) -> String {
    let example = if rule.lines {
        "length x width in mm, like 2.5x0.03 1x0.02"
    } else {
        "size in mm, like 0.15 0.3x0.1"
    };
    let band = |band: &Band| {
        format!(
            "{} {}",
            band.allow.map_or("any".into(), |allow| allow.to_string()),
            describe(band)
        )
    };
    let total = rule.total.map(|total| format!("{total} in all"));
    let spacing = rule
        .crowding
        .iter()
        .map(|crowding| format!("at most {} within {}", crowding.most, crowding.within));
    format!(
        "Enter none, or each one's {example}. Allowed: {}.",
        rule.bands
            .iter()
            .map(band)
            .chain(total)
            .chain(spacing)
            .collect::<Vec<_>>()
            .join("; ")
    )
}
