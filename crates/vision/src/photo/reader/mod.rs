//! Reads the dots of a fitted display. What a dot should be has no part in how it is read.

mod cell_reading;
mod clarity;
mod crosstalk;
mod levels;
mod light;
mod samples;

pub(super) use cell_reading::{CellReading, Outcome, Sight};
use clarity::Gap;
use crosstalk::Crosstalk;
use lcdhil_record::Dot;
use levels::Levels;
use light::Light;
use samples::Samples;

use super::cell::Cell;
use super::fit::{Fit, MIN_CONTRAST_SHARE};
use super::ink::Colour;
use super::trouble::Trouble;
use crate::geometry::Point;
use crate::picture::Picture;
use crate::statistics::{Mean, median, typical_size};

const ROUNDS: usize = 3;
/// Fewer lit dots than this, in known characters, could be a pattern in anything.
const MIN_CHARACTER_DOTS: usize = 8;
/// In levels of 255: the brighter of glass and dots, in its brightest colour.
pub(super) const MIN_BRIGHTNESS: f32 = 56.0;
/// In levels of 255. Compression alone makes errors of several levels.
const MIN_CONTRAST: f32 = 14.0;
/// A neighbour's share of a dot's ink. A Gaussian blur of 0.6 dots gives about this.
const MAX_BLUR: f32 = 0.33;
/// With more, a hole of one dot in a character can fill up.
const MAX_BLUR_TO_BLAME: f32 = 0.28;
/// The scatter of the dots about their levels, where the contrast is 1.
const MAX_NOISE: f32 = 0.16;
/// In dots. A cell that is placed worse than this may have dots that were not looked at.
const MAX_UNCERTAINTY: f32 = 2.0;
/// In dots. In a cell that is placed worse than this, a lit dot may seem to be in the gap.
const ROUGH_UNCERTAINTY: f32 = 0.3;
/// In dots. A cell that is placed worse than this is moved onto whatever is lit in it.
const LOOSE_UNCERTAINTY: f32 = 0.15;
/// A cell's largest errors are left out of its noise, because they may be wrong dots.
const WILD_DOTS: usize = 3;

/// Gives the cells in reading order. `weights` turn a colour into ink.
pub(super) fn read(
    picture: &Picture,
    fit: &Fit,
    weights: Colour,
) -> Result<Vec<CellReading>, Trouble> {
    let cells: Vec<Cell> = Cell::all(fit.view().layout.size).collect();
    let samples: Vec<Samples> = cells
        .iter()
        .map(|&cell| sample(picture, fit, cell, weights))
        .collect();
    let characters = characters(fit, &cells, &samples)?;
    require_light(&characters)?;

    let shape_in = |cell: Cell| {
        characters.iter().find(|(other, _)| *other == cell)?;
        Some(fit.found(cell)?.shape)
    };
    let mut levels = Vec::new();
    for (&cell, samples) in cells.iter().zip(samples) {
        levels.push(Levels::guess(
            samples,
            Light::around(cell, &characters),
            shape_in(cell),
        ));
    }
    let has_character: Vec<bool> = cells.iter().map(|&cell| shape_in(cell).is_some()).collect();
    let crosstalk = settle(&mut levels, &has_character);
    let noise = median(with_characters(&levels, &has_character).map(noise_of));
    if crosstalk.blur() > MAX_BLUR {
        return Err(Trouble::Blurred);
    }
    if noise > MAX_NOISE {
        return Err(Trouble::Noisy);
    }

    let gaps: Vec<Gap> = levels.iter().map(Gap::of).collect();
    // The dots of an unknown pattern may glow into its gap.
    let shows_glass = |index: usize| {
        has_character[index] || (levels[index].lit.count() == 0 && !gaps[index].is_marked())
    };
    let mut readings = Vec::new();
    for (index, (&cell, own)) in cells.iter().zip(&levels).enumerate() {
        let gap = &gaps[index];
        let uncertainty = fit.uncertainty(cell);
        let mut beside =
            (0..cells.len()).filter(|&other| cell.is_beside(cells[other]) && shows_glass(other));
        let is_hidden = !has_character[index]
            && (clarity::could_hide_dots(own, weights)
                || beside.any(|other| clarity::is_step_between(own, &levels[other])));
        let sight = if uncertainty > MAX_UNCERTAINTY
            || (uncertainty > ROUGH_UNCERTAINTY && gap.has_a_dot())
        {
            Sight::Unplaced
        } else if is_hidden || gap.is_marked() {
            Sight::Obscured
        } else if gap.is_disturbed()
            || crosstalk.blur() > MAX_BLUR_TO_BLAME
            || (!has_character[index] && clarity::is_strange(own))
        {
            Sight::Disturbed
        } else {
            Sight::Clear
        };
        readings.push(CellReading {
            sight,
            has_character: has_character[index],
            is_filled: own.is_filled(),
            lit: own.lit,
            levels: own.dots,
            // Forty dots are too few to say how noisy a cell is, so the display's noise counts too.
            noise: noise.hypot(noise_of(own)) / 2.0_f32.sqrt(),
        });
    }
    Ok(readings)
}

fn sample(picture: &Picture, fit: &Fit, cell: Cell, weights: Colour) -> Samples {
    const NUDGES: [f32; 3] = [0.0, -1.0 / 3.0, 1.0 / 3.0];

    let take = |nudge| {
        Samples::take(
            picture,
            &fit.view().layout,
            fit.frame(cell).moved(nudge),
            weights,
        )
    };
    let mut best = take(Point::default());
    if fit.found(cell).is_some() || fit.uncertainty(cell) <= LOOSE_UNCERTAINTY {
        return best;
    }
    // A lit dot that lay between four samples would show in none of them.
    let peak = |samples: &Samples| samples.ink.into_iter().fold(f32::MIN, f32::max);
    for nudge in NUDGES
        .iter()
        .flat_map(|&down| NUDGES.map(|across| Point::new(across, down)))
        .skip(1)
    {
        let other = take(nudge);
        if peak(&other) > peak(&best) + MIN_CONTRAST {
            best = other;
        }
    }
    best
}

/// The cells that clearly show a known character, which set the levels for all the others.
fn characters(
    fit: &Fit,
    cells: &[Cell],
    samples: &[Samples],
) -> Result<Vec<(Cell, Light)>, Trouble> {
    let mut characters = Vec::new();
    let mut dots = 0;
    for (&cell, samples) in cells.iter().zip(samples) {
        if let Some(found) = fit.found(cell) {
            characters.push((cell, Light::of_character(samples, found.shape)));
            dots += found.shape.count();
        }
    }
    characters.retain(|(_, light)| light.contrast > 0.0);
    let typical = typical_size(characters.iter().map(|(_, light)| light.contrast));
    characters.retain(|(_, light)| light.contrast >= MIN_CONTRAST_SHARE * typical);
    if characters.is_empty() || dots < MIN_CHARACTER_DOTS {
        return Err(Trouble::NoCharacters);
    }
    Ok(characters)
}

fn require_light(characters: &[(Cell, Light)]) -> Result<(), Trouble> {
    let brightness = |light: &Light| {
        let channels = light.gap_colour.into_iter().zip(light.swing);
        channels
            .map(|(glass, swing)| glass + swing.max(0.0))
            .fold(0.0, f32::max)
    };
    if median(characters.iter().map(|(_, light)| brightness(light))) < MIN_BRIGHTNESS {
        return Err(Trouble::Dark);
    }
    if median(characters.iter().map(|(_, light)| light.contrast)) < MIN_CONTRAST {
        return Err(Trouble::Faint);
    }
    Ok(())
}

fn with_characters<'a>(
    levels: &'a [Levels],
    has_character: &'a [bool],
) -> impl Iterator<Item = &'a Levels> {
    levels
        .iter()
        .zip(has_character)
        .filter_map(|(cell, &has)| has.then_some(cell))
}

/// The crosstalk depends on the states of the dots, and they on it, so each is found in turn.
fn settle(levels: &mut [Levels], has_character: &[bool]) -> Crosstalk {
    let learn = |levels: &[Levels]| {
        Crosstalk::learn(with_characters(levels, has_character).flat_map(|cell| {
            (0..Dot::PER_CELL).map(move |index| (cell.lit, index, cell.relative_ink(index)))
        }))
    };
    let mut crosstalk = learn(levels);
    for _ in 0..ROUNDS {
        for cell in levels.iter_mut() {
            cell.refine(&crosstalk);
        }
        crosstalk = learn(levels);
    }
    crosstalk
}

/// The root mean square of a cell's errors.
fn noise_of(cell: &Levels) -> f32 {
    /// Makes up for leaving out the largest 3 of 40 normal errors.
    const CORRECTION: f32 = 1.2;

    let mut squares: [f32; Dot::PER_CELL] = std::array::from_fn(|index| cell.error(index).powi(2));
    squares.sort_by(f32::total_cmp);
    let mut mean = Mean::default();
    for &square in &squares[..Dot::PER_CELL - WILD_DOTS] {
        mean.add(square, 1.0);
    }
    CORRECTION * mean.value().sqrt()
}
