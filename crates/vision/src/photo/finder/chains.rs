//! Blobs that stand in a line at equal steps, as the characters of a row do.

use std::collections::HashSet;

use super::blobs::Blob;
use crate::geometry::Point;

/// From one character to the next, in pixels.
const MIN_PITCH: f32 = 7.0;
const MAX_PITCH: f32 = 20.0;
/// The length of a character, in pitches.
const LENGTHS: std::ops::RangeInclusive<f32> = 0.6..=2.3;
/// How far a character's centre may be from its place, in pitches. A `T` is higher than a `g`.
const TOLERANCE: Point = Point::new(0.22, 0.42);
/// Neighbours are lit alike, within this factor.
const MAX_CONTRAST_RATIO: f32 = 1.7;
pub(super) const MIN_LINKS: usize = 3;
/// A longer chain would show perspective.
const MAX_LINKS: usize = 8;
/// A chain this long is not sought again from its other pairs.
const SURE_LINKS: usize = 6;
/// The most empty cells that a chain steps over.
const MAX_GAP: i32 = 2;
/// Clutter has any number of chains, and only the most regular are kept.
const MAX_CHAINS: usize = 150;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Link {
    /// In cells, from any start.
    pub(super) position: i32,
    pub(super) blob: usize,
}

pub(super) struct Chain {
    /// In the order of their positions.
    pub(super) links: Vec<Link>,
    pub(super) line: Line,
}

/// Places at equal steps.
#[derive(Clone, Copy)]
pub(super) struct Line {
    origin: Point,
    pub(super) step: Point,
}

impl Line {
    /// By least squares, through points at two or more positions.
    pub(super) fn through(points: impl Iterator<Item = (i32, Point)> + Clone) -> Self {
        let mut count = 0.0;
        let mut position_sum = 0.0;
        let mut point_sum = Point::default();
        for (position, point) in points.clone() {
            count += 1.0;
            position_sum += position as f32;
            point_sum = point_sum + point;
        }
        let middle = position_sum / count;
        let centre = point_sum * (1.0 / count);
        let mut squares = 0.0;
        let mut products = Point::default();
        for (position, point) in points {
            let from_middle = position as f32 - middle;
            squares += from_middle * from_middle;
            products = products + (point - centre) * from_middle;
        }
        let step = products * (1.0 / squares);
        Self {
            origin: centre - step * middle,
            step,
        }
    }

    #[inline]
    pub(super) fn at(self, position: i32) -> Point {
        self.origin + self.step * position as f32
    }

    /// From a place to a point, along the line and across it, in steps.
    #[inline]
    pub(super) fn error(self, position: i32, point: Point) -> Point {
        let error = point - self.at(position);
        Point::new(self.step.dot(error), self.step.cross(error)) * (1.0 / self.step.dot(self.step))
    }
}

/// The blobs, sorted into squares so that those near a point are found quickly.
struct Neighbourhood<'a> {
    blobs: &'a [Blob],
    columns: usize,
    squares: Vec<Vec<usize>>,
}

impl<'a> Neighbourhood<'a> {
    fn new(blobs: &'a [Blob]) -> Self {
        let columns = blobs
            .iter()
            .map(|blob| square_of(blob.centre.x) + 1)
            .max()
            .unwrap_or(0);
        let rows = blobs
            .iter()
            .map(|blob| square_of(blob.centre.y) + 1)
            .max()
            .unwrap_or(0);
        let mut squares = vec![Vec::new(); columns * rows];
        for (index, blob) in blobs.iter().enumerate() {
            squares[square_of(blob.centre.y) * columns + square_of(blob.centre.x)].push(index);
        }
        Self {
            blobs,
            columns,
            squares,
        }
    }

    /// Visits all within the radius, and some beyond it.
    #[inline]
    fn visit(&self, point: Point, radius: f32, mut visit: impl FnMut(usize)) {
        let last_column = square_of(point.x + radius).min(self.columns - 1);
        for row in square_of(point.y - radius)..square_of(point.y + radius) + 1 {
            for column in square_of(point.x - radius)..last_column + 1 {
                if let Some(square) = self.squares.get(row * self.columns + column) {
                    for &index in square {
                        visit(index);
                    }
                }
            }
        }
    }

    fn line_of(&self, links: &[Link]) -> Line {
        Line::through(
            links
                .iter()
                .map(|link| (link.position, self.blobs[link.blob].centre)),
        )
    }

    /// Follows two neighbours forwards, and then backwards.
    fn chain_from(&self, first: usize, second: usize) -> Chain {
        let mut links = vec![
            Link {
                position: 0,
                blob: first,
            },
            Link {
                position: 1,
                blob: second,
            },
        ];
        let mut line = self.line_of(&links);
        for (mut position, direction) in [(1, 1), (0, -1)] {
            let mut gap = 0;
            while gap <= MAX_GAP && links.len() < MAX_LINKS {
                position += direction;
                gap += 1;
                if let Some(blob) = self.blob_at(line, position, &self.blobs[first]) {
                    links.push(Link { position, blob });
                    line = self.line_of(&links);
                    gap = 0;
                }
            }
        }
        links.sort_by_key(|link| link.position);
        Chain { links, line }
    }

    /// The longest that is in its place, and is like the chain's first.
    fn blob_at(&self, line: Line, position: i32, first: &Blob) -> Option<usize> {
        let pitch = line.step.length();
        let mut best: Option<usize> = None;
        self.visit(line.at(position), TOLERANCE.y * pitch, |index| {
            let blob = &self.blobs[index];
            let error = line.error(position, blob.centre);
            if error.x.abs() <= TOLERANCE.x
                && error.y.abs() <= TOLERANCE.y
                && could_follow(first, blob, pitch)
                && best.is_none_or(|other| self.blobs[other].length < blob.length)
            {
                best = Some(index);
            }
        });
        best
    }

    /// Higher for more links, at more equal steps and with more equal contrast.
    fn regularity(&self, chain: &Chain) -> f32 {
        let mut regularity = 0.0;
        for pair in chain.links.windows(2) {
            let blob = &self.blobs[pair[1].blob];
            let error = chain.line.error(pair[1].position, blob.centre).x / TOLERANCE.x;
            regularity +=
                (1.0 - error.abs()) / contrast_ratio(&self.blobs[pair[0].blob], blob).powi(2);
        }
        regularity
    }
}

#[inline]
fn square_of(coordinate: f32) -> usize {
    (coordinate / MAX_PITCH) as usize
}

fn contrast_ratio(one: &Blob, other: &Blob) -> f32 {
    one.contrast.max(other.contrast) / one.contrast.min(other.contrast)
}

fn could_follow(first: &Blob, blob: &Blob, pitch: f32) -> bool {
    LENGTHS.contains(&(blob.length / pitch)) && contrast_ratio(first, blob) <= MAX_CONTRAST_RATIO
}

/// The most regular first.
pub(super) fn find(blobs: &[Blob]) -> Vec<Chain> {
    let neighbourhood = Neighbourhood::new(blobs);
    let mut followed: Vec<Vec<usize>> = vec![Vec::new(); blobs.len()];
    let mut chains = Vec::new();
    for (first, blob) in blobs.iter().enumerate() {
        neighbourhood.visit(blob.centre, MAX_PITCH, |second| {
            let pitch = (blobs[second].centre - blob.centre).length();
            let is_pair = second > first
                && (MIN_PITCH..=MAX_PITCH).contains(&pitch)
                && could_follow(blob, &blobs[second], pitch)
                && could_follow(&blobs[second], blob, pitch);
            if !is_pair || followed[first].contains(&second) {
                return;
            }
            let chain = neighbourhood.chain_from(first, second);
            if chain.links.len() >= SURE_LINKS {
                for pair in chain.links.windows(2) {
                    followed[pair[0].blob.min(pair[1].blob)].push(pair[0].blob.max(pair[1].blob));
                }
            }
            if chain.links.len() >= MIN_LINKS {
                chains.push((neighbourhood.regularity(&chain), chain));
            }
        });
    }
    chains.sort_by(|one, other| other.0.total_cmp(&one.0));
    let mut seen = HashSet::new();
    let distinct = chains.into_iter().map(|(_, chain)| chain).filter(|chain| {
        let mut members: Vec<usize> = chain.links.iter().map(|link| link.blob).collect();
        members.sort_unstable();
        seen.insert(members)
    });
    distinct.take(MAX_CHAINS).collect()
}
