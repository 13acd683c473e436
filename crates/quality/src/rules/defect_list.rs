//! Reads the spots or lines that the operator typed, such as `0.2@12/5 0.3x0.1 gap 9`.

use lcdhil_base::{Error, Millimetres, Result, parse_number_with_hint};
use lcdhil_spec::checklist::{DefectRule, Outline, SAME};

/// Keeps the search for close defects quick. A module with more has clearly failed.
const MAX_DEFECTS: usize = 40;

/// A place on the glass, in millimetres.
#[derive(Clone, Copy)]
pub(super) struct Position {
    x: f64,
    y: f64,
}

impl Position {
    fn parse(text: &str, hint: &str) -> Result<Self> {
        let (x, y) = text.split_once('/').unwrap_or((text, ""));
        Ok(Self {
            x: parse_number_with_hint(x, hint)?,
            y: parse_number_with_hint(y, hint)?,
        })
    }

    pub(super) fn distance_to(self, other: Self) -> f64 {
        (self.x - other.x).hypot(self.y - other.y)
    }
}

/// One spot or line, in millimetres.
#[derive(Clone, Copy)]
pub(super) struct Defect {
    pub(super) length: f64,
    width: f64,
    pub(super) position: Option<Position>,
}

impl Defect {
    fn parse(word: &str, rule: &DefectRule, hint: &str) -> Result<Self> {
        let (sizes, position) = match word.split_once('@') {
            Some((sizes, position)) => (sizes, Some(position)),
            None => (word, None),
        };
        if rule.lines && !sizes.contains('x') {
            let cause = format!("the line `{word}` needs a length and a width");
            return Err(Error::input(cause, hint));
        }
        // A round spot has only one size.
        let (first, second) = sizes.split_once('x').unwrap_or((sizes, sizes));
        let first = parse_size(first, hint)?;
        let second = parse_size(second, hint)?;
        let position = match position {
            Some(text) => Some(Position::parse(text, hint)?),
            None => None,
        };
        Ok(Self {
            length: first.max(second),
            width: first.min(second),
            position,
        })
    }

    /// A line's width, or a spot's longest dimension or mean diameter.
    pub(super) fn size(&self, rule: &DefectRule) -> f64 {
        if rule.lines {
            self.width
        } else if rule.longest {
            self.length
        } else {
            (self.length + self.width) / 2.0
        }
    }

    /// The index of its band. `None` if it is larger than the last band.
    pub(super) fn band(&self, rule: &DefectRule) -> Option<usize> {
        let size = self.size(rule);
        rule.bands
            .iter()
            .position(|band| is_within(size, band.up_to, band.below))
    }

    pub(super) fn is_too_small_to_count(&self, rule: &DefectRule) -> bool {
        self.band(rule)
            .is_some_and(|band| rule.bands[band].allow.is_none())
    }
}

pub(super) fn is_within(
    value: f64,
    up_to: Option<Millimetres>,
    below: Option<Millimetres>,
) -> bool {
    up_to.is_none_or(|limit| value <= limit.0 + SAME)
        && below.is_none_or(|limit| value < limit.0 - SAME)
}

#[derive(Default)]
pub(super) struct DefectList {
    pub(super) defects: Vec<Defect>,
    /// The smallest distance between any two of them, if the operator gave it.
    pub(super) gap: Option<f64>,
}

impl DefectList {
    pub(super) fn parse(answer: &str, rule: &DefectRule, hint: &str) -> Result<Self> {
        let text = normalise(answer);
        let mut words = text.split(' ');
        let mut defects = Vec::new();
        let mut gap = None;
        while let Some(word) = words.next() {
            if word == "gap" {
                gap = Some(parse_size(words.next().unwrap_or_default(), hint)?);
            } else {
                defects.push(Defect::parse(word, rule, hint)?);
            }
        }
        if defects.is_empty() || defects.len() > MAX_DEFECTS {
            return Err(Error::input(
                format!("the answer must list 1 to {MAX_DEFECTS} defects"),
                "Enter none if there is no defect. Enter ng if there are more.",
            ));
        }
        Ok(Self { defects, gap })
    }

    /// The bounds are generous: operators choose their own origin and axes, and estimate a
    /// large gap.
    pub(super) fn require_possible(&self, outline: Outline) -> Result<()> {
        let max_distance = outline.width + outline.height;
        let max_coordinate = outline.width.max(outline.height);
        if let Some(gap) = self.gap
            && gap > max_distance
        {
            return Err(does_not_fit(&format!("a gap of {gap} mm"), outline));
        }
        for defect in &self.defects {
            if defect.length > max_distance {
                let what = format!("a defect of {} mm", defect.length);
                return Err(does_not_fit(&what, outline));
            }
            if let Some(Position { x, y }) = defect.position
                && x.abs().max(y.abs()) > max_coordinate
            {
                return Err(does_not_fit(&format!("the position {x}/{y}"), outline));
            }
        }
        Ok(())
    }
}

fn does_not_fit(what: &str, outline: Outline) -> Error {
    Error::input(
        format!(
            "{what} is not possible on a module of at most {} x {} mm",
            outline.width, outline.height
        ),
        "Check the number. Sizes, gaps and positions are in mm.",
    )
}

/// Leaves one word for each defect, with single spaces between the words.
fn normalise(answer: &str) -> String {
    let spaced = answer
        .to_lowercase()
        .replace("mm", " ")
        .replace(['×', '*'], "x")
        .replace(", ", " ")
        .replace([';', '='], " ");
    let words: Vec<&str> = spaced.split_whitespace().collect();
    let mut text = words.join(" ");
    for mark in ["x", "@", "/"] {
        text = text.replace(&format!(" {mark}"), mark);
        text = text.replace(&format!("{mark} "), mark);
    }
    text
}

fn parse_size(text: &str, hint: &str) -> Result<f64> {
    let size = parse_number_with_hint(text, hint)?;
    if size < 0.0 {
        return Err(Error::input("a size cannot be negative", "Correct it."));
    }
    Ok(size)
}
