//! A picture as one number for each pixel, which is higher where a dot is on.

use crate::geometry::Point;
use crate::layout::View;
use crate::picture::Picture;
use crate::plane::Plane;

/// Red, green and blue.
pub(super) type Colour = [f32; 3];

/// The fit works on a plane with between this and twice this many pixels a dot.
const PIXELS_PER_DOT: f32 = 2.2;
/// How far the plane reaches beyond the character area, in dots.
const MARGIN: f32 = 12.0;
/// Of a large square of pixels, about this many each way are enough for its mean.
const SAMPLES_ACROSS: usize = 3;
const POWER_ITERATIONS: usize = 20;

#[inline]
pub(super) fn weighted(weights: Colour, colour: Colour) -> f32 {
    weights[0] * colour[0] + weights[1] * colour[1] + weights[2] * colour[2]
}

pub(super) fn difference(one: Colour, other: Colour) -> Colour {
    [one[0] - other[0], one[1] - other[1], one[2] - other[2]]
}

/// Whether dots that are on are brighter or darker than the glass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Polarity {
    Bright,
    Dark,
}

impl Polarity {
    pub(super) const BOTH: [Self; 2] = [Self::Bright, Self::Dark];

    #[inline]
    pub(super) fn sign(self) -> f32 {
        match self {
            Self::Bright => 1.0,
            Self::Dark => -1.0,
        }
    }
}

/// The brightness of a part of a picture, at a lower resolution.
pub(super) struct Brightness {
    pub(super) plane: Plane,
    /// Of red, green and blue. Their sizes add up to 1.
    pub(super) weights: Colour,
    origin: Point,
    /// The pixels of the picture across one pixel of the plane.
    pub(super) step: f32,
}

impl Brightness {
    pub(super) fn of_picture(picture: &Picture, weights: Colour, factor: usize) -> Self {
        let end = Point::new(picture.width() as f32, picture.height() as f32);
        Self::of_part(picture, (Point::default(), end), weights, factor)
    }

    /// Around a display, in the mix of colours that shows its dots best.
    pub(super) fn of_display(picture: &Picture, view: &View) -> Self {
        let factor = (view.pixels_per_dot() / PIXELS_PER_DOT) as usize;
        let bounds = view.corners_with_margin(MARGIN).bounds();
        Self::of_part(picture, bounds, colour_of_detail(picture, view), factor)
    }

    fn of_part(
        picture: &Picture,
        (min, max): (Point, Point),
        weights: Colour,
        factor: usize,
    ) -> Self {
        let left = (min.x as usize).min(picture.width() - 1);
        let top = (min.y as usize).min(picture.height() - 1);
        let width = (max.x as usize).clamp(left + 1, picture.width()) - left;
        let height = (max.y as usize).clamp(top + 1, picture.height()) - top;
        let factor = factor.clamp(1, width.min(height));
        let samples = factor.min(SAMPLES_ACROSS);
        let offsets: Vec<usize> = (0..samples)
            .map(|at| (2 * at + 1) * factor / (2 * samples))
            .collect();
        let shares = weights.map(|weight| weight / (samples * samples) as f32);

        let columns = width / factor;
        let mut plane = Plane::new(columns, height / factor);
        let (pixels, _) = picture.rgb().as_chunks::<3>();
        for (y, line) in plane.values_mut().chunks_mut(columns).enumerate() {
            for down in &offsets {
                let source = &pixels[(top + y * factor + down) * picture.width() + left..];
                for across in &offsets {
                    for x in 0..columns {
                        let [red, green, blue] = source[x * factor + across];
                        line[x] += weighted(shares, [red.into(), green.into(), blue.into()]);
                    }
                }
            }
        }
        Self {
            plane,
            weights,
            origin: Point::new(left as f32, top as f32),
            step: factor as f32,
        }
    }

    pub(super) fn halved(&self) -> Self {
        Self {
            plane: self.plane.shrunk(2),
            step: 2.0 * self.step,
            ..*self
        }
    }

    /// Halfway between this resolution and `halved`.
    pub(super) fn two_thirds(&self) -> Self {
        const RATIO: f32 = 1.5;
        let width = (self.plane.width() as f32 / RATIO) as usize;
        let height = (self.plane.height() as f32 / RATIO) as usize;
        let plane = Plane::from_fn(width, height, |x, y| {
            self.plane
                .sample(Point::new(x as f32 + 0.5, y as f32 + 0.5) * RATIO)
        });
        Self {
            plane,
            step: RATIO * self.step,
            ..*self
        }
    }

    pub(super) fn to_picture(&self, in_plane: Point) -> Point {
        self.origin + in_plane * self.step
    }
}

#[derive(Clone, Copy)]
pub(super) struct Ink<'a> {
    pub(super) brightness: &'a Brightness,
    pub(super) polarity: Polarity,
}

impl Ink<'_> {
    /// At a point of the picture.
    #[inline]
    pub(super) fn at(self, point: Point) -> f32 {
        let Brightness {
            plane,
            origin,
            step,
            ..
        } = self.brightness;
        self.polarity.sign() * plane.sample((point - *origin) * (1.0 / step))
    }

    /// What each of red, green and blue adds to the ink.
    pub(super) fn weights(self) -> Colour {
        self.brightness
            .weights
            .map(|weight| weight * self.polarity.sign())
    }
}

/// The principal axis of the changes of colour from one dot to the next. Uneven light changes
/// slowly, so it has no part in this.
fn colour_of_detail(picture: &Picture, view: &View) -> Colour {
    let extent = view.layout.extent();
    let mut covariance = [[0.0; 3]; 3];
    for y in 0..extent.y as usize {
        let mut before = picture.sample(view.to_picture(Point::new(0.0, y as f32 + 0.5)));
        for x in 1..extent.x as usize {
            let colour = picture.sample(view.to_picture(Point::new(x as f32, y as f32 + 0.5)));
            let change = difference(colour, before);
            for (line, factor) in covariance.iter_mut().zip(change) {
                for (element, other) in line.iter_mut().zip(change) {
                    *element += factor * other;
                }
            }
            before = colour;
        }
    }
    let mut axis = Picture::LUMA;
    for _ in 0..POWER_ITERATIONS {
        let next = covariance.map(|line| weighted(line, axis));
        let size: f32 = next.iter().map(|part| part.abs()).sum();
        if !size.is_normal() {
            break;
        }
        axis = next.map(|part| part / size);
    }
    axis
}
