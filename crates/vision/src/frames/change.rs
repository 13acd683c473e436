//! Compares whole frames, which have one size.

use std::ops::RangeInclusive;

use super::brightness;
use super::calibration::is_clipped;
use super::outline::Change;
use crate::picture::Picture;
use crate::statistics::median;

/// About this many pixels are enough for a figure of the whole frame.
const SAMPLES: usize = 10_000;
/// A smaller difference of brightness may be noise.
const MIN_DIFFERENCE: f32 = 8.0;
const MIN_CHANGED_SAMPLES: usize = 30;
/// Neither lost in the dark nor clipped.
const USABLE_BRIGHTNESS: RangeInclusive<f32> = 16.0..=240.0;
/// Pixels whose ratio is this near to the usual one show the same thing in both frames.
const SAME_RATIO: f32 = 0.12;
/// A display's window is at least this much longer than it is high.
const MIN_WINDOW_SHAPE: f32 = 1.5;
/// The least that a display which can be read has, in pixels.
const MIN_WINDOW_HEIGHT: f32 = 24.0;

fn samples(picture: &Picture) -> Vec<f32> {
    let (pixels, _) = picture.rgb().as_chunks::<3>();
    // An odd step does not stay in a few columns of the usual widths.
    let step = (pixels.len() / SAMPLES) | 1;
    let mut samples = Vec::with_capacity(pixels.len() / step + 1);
    for &[red, green, blue] in pixels.iter().step_by(step) {
        samples.push(brightness([red.into(), green.into(), blue.into()]));
    }
    samples
}

/// `early` and `late` show one pattern, and `before` showed another. Returns how much the
/// display still changed between the two, as a share of its change since `before`.
pub fn unsettled_share(before: &Picture, early: &Picture, late: &Picture) -> f32 {
    let mut moved = 0.0;
    let mut whole = 0.0;
    let mut count = 0;
    let pairs = samples(early).into_iter().zip(samples(late));
    for (before, (early, late)) in samples(before).into_iter().zip(pairs) {
        // The mean's noise is independent of the difference's.
        let change = (early + late) / 2.0 - before;
        if change.abs() >= MIN_DIFFERENCE {
            moved += (late - early) * change;
            whole += change * change;
            count += 1;
        }
    }
    if count < MIN_CHANGED_SAMPLES {
        return 0.0;
    }
    moved / whole
}

/// Undoes an automatic exposure, by the parts of the picture that are not dots.
pub fn with_exposure_of(reference: &Picture, picture: &Picture) -> Picture {
    let mut pairs: Vec<(f32, f32)> = samples(reference)
        .into_iter()
        .zip(samples(picture))
        .collect();
    pairs.retain(|(wanted, seen)| {
        USABLE_BRIGHTNESS.contains(wanted) && USABLE_BRIGHTNESS.contains(seen)
    });
    if pairs.is_empty() {
        return picture.clone();
    }
    let mut gain = median(pairs.iter().map(|(wanted, seen)| wanted / seen));
    // The dots pull the median to one side. Each pass leaves out more of them.
    for _ in 0..3 {
        let mut wanted_sum = 0.0;
        let mut seen_sum = 0.0;
        for (wanted, seen) in &pairs {
            if (wanted / seen / gain - 1.0).abs() < SAME_RATIO {
                wanted_sum += wanted;
                seen_sum += seen;
            }
        }
        if seen_sum > 0.0 {
            gain = wanted_sum / seen_sum;
        }
    }
    Picture::from_fn(picture.width(), picture.height(), |x, y| {
        let colour = picture.pixel(x, y);
        colour.map(|level| (f32::from(level) * gain + 0.5) as u8)
    })
}

/// Whether the frames differ by a light with the shape of a display, wholly within the picture.
/// A light that is clipped does not count, as it could hide the dots.
pub fn shows_lit_area(lit: &Picture, dark: &Picture) -> bool {
    let Ok(change) = Change::between(&lit.plane(Picture::LUMA), &dark.plane(Picture::LUMA)) else {
        return false;
    };
    let Some(outline) = change.outlines(Change::THRESHOLDS[0]).into_iter().next() else {
        return false;
    };
    let [first, second, third, _] = outline.corners.0;
    let one_side = (second - first).length();
    let other_side = (third - second).length();
    let height = one_side.min(other_side);
    let middle = (first + third) * 0.5;
    change.polarity > 0.0
        && !is_clipped(lit.sample(middle))
        && !outline.touches_border
        && height >= MIN_WINDOW_HEIGHT
        && one_side.max(other_side) >= MIN_WINDOW_SHAPE * height
}
