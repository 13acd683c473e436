//! The four corners around the pixels that differ between two frames.

use super::ViewProblem;
use crate::geometry::{Corners, Point};
use crate::plane::Plane;

/// The peak is the difference that this share of the pixels exceed.
const PEAK_SHARE: f32 = 0.001;
/// In levels of brightness. A smaller peak is no change.
const MIN_PEAK: f32 = 8.0;
/// The pixels are counted in about this many tiles along the picture's longer side.
const TILES: usize = 48;
/// A tile with a smaller share of changed pixels has only specks.
const MIN_TILE_SHARE: f32 = 0.04;
/// The cosine of the largest angle between a side and the rectangle's, which is 25°.
const MIN_ALIGNMENT: f32 = 0.9;
/// In pixels: how far from a side its edges may be.
const SIDE_TOLERANCE: f32 = 1.5;

pub(super) struct Outline {
    /// Clockwise, from any corner.
    pub(super) corners: Corners,
    pub(super) touches_border: bool,
}

pub(super) struct Change {
    /// 1 if the first frame is the brighter where they differ, and otherwise −1.
    pub(super) polarity: f32,
    /// Positive where the frames differ.
    difference: Plane,
    peak: f32,
}

impl Change {
    /// Shares of the peak, the usual one first. The others are for bloom, and for a dim end.
    pub(super) const THRESHOLDS: [f32; 3] = [0.35, 0.55, 0.18];

    pub(super) fn between(first: &Plane, second: &Plane) -> Result<Self, ViewProblem> {
        let mut difference = first.clone();
        for (value, other) in difference.values_mut().iter_mut().zip(second.values()) {
            *value -= other;
        }
        let mut difference = difference.blurred(1);
        let (brighter, darker) = peaks(&difference);
        let peak = brighter.max(darker);
        if peak < MIN_PEAK {
            return Err(ViewProblem::NoChange);
        }
        let polarity = if brighter > darker { 1.0 } else { -1.0 };
        for value in difference.values_mut() {
            *value *= polarity;
        }
        Ok(Self {
            polarity,
            difference,
            peak,
        })
    }

    /// The outline of all that changed and, if that is in several parts, of the largest part.
    pub(super) fn outlines(&self, share_of_peak: f32) -> Vec<Outline> {
        let threshold = self.peak * share_of_peak;
        let tiles = Tiles::of(&self.difference, threshold);
        let largest = tiles.largest_part();
        let mut outlines = Vec::from_iter(self.outline_within(&tiles, threshold));
        if largest.is_changed != tiles.is_changed {
            outlines.extend(self.outline_within(&largest, threshold));
        }
        outlines
    }

    fn outline_within(&self, tiles: &Tiles, threshold: f32) -> Option<Outline> {
        let width = self.difference.width();
        let height = self.difference.height();
        let mut ends = Vec::new();
        let mut touches_border = false;
        for y in 0..height {
            let is_changed = |x: &usize| self.difference.at(*x, y) > threshold && tiles.has(*x, y);
            let Some(left) = (0..width).find(is_changed) else {
                continue;
            };
            let right = (0..width).rfind(is_changed).unwrap_or(left);
            touches_border |= left == 0 || right == width - 1 || y == 0 || y == height - 1;
            ends.push(Point::new(left as f32 + 0.5, y as f32 + 0.5));
            ends.push(Point::new(right as f32 + 0.5, y as f32 + 0.5));
        }
        Some(Outline {
            corners: four_corners(&convex_hull(&ends))?,
            touches_border,
        })
    }
}

/// The sizes of the positive and the negative peak.
fn peaks(difference: &Plane) -> (f32, f32) {
    const ZERO: usize = 255;
    let mut counts = [0_usize; 2 * ZERO + 1];
    for value in difference.values() {
        counts[((value + ZERO as f32 + 0.5) as usize).min(2 * ZERO)] += 1;
    }
    let beyond = (difference.values().len() as f32 * PEAK_SHARE) as usize;
    let peak_from_end = |counts: &mut dyn Iterator<Item = &usize>| {
        let mut seen = 0;
        let empty = counts.take_while(|&count| {
            seen += count;
            seen <= beyond
        });
        ZERO as f32 - empty.count() as f32
    };
    (
        peak_from_end(&mut counts.iter().rev()),
        peak_from_end(&mut counts.iter()),
    )
}

/// Squares of the picture, and whether each has more than specks of change.
#[derive(Clone)]
struct Tiles {
    side: usize,
    across: usize,
    is_changed: Vec<bool>,
}

impl Tiles {
    fn of(difference: &Plane, threshold: f32) -> Self {
        let side = difference.width().max(difference.height()).div_ceil(TILES);
        let across = difference.width().div_ceil(side);
        let mut counts = vec![0; across * difference.height().div_ceil(side)];
        for (y, line) in difference.values().chunks(difference.width()).enumerate() {
            for (column, part) in line.chunks(side).enumerate() {
                let mut changed = 0;
                for &value in part {
                    changed += usize::from(value > threshold);
                }
                counts[y / side * across + column] += changed;
            }
        }
        let least = (side * side) as f32 * MIN_TILE_SHARE;
        Self {
            side,
            across,
            is_changed: counts.iter().map(|&count| count as f32 > least).collect(),
        }
    }

    fn has(&self, x: usize, y: usize) -> bool {
        self.is_changed[y / self.side * self.across + x / self.side]
    }

    fn largest_part(&self) -> Self {
        let mut unvisited = self.is_changed.clone();
        let mut largest = Vec::new();
        for start in 0..unvisited.len() {
            let part = self.take_part(start, &mut unvisited);
            if part.len() > largest.len() {
                largest = part;
            }
        }
        let mut tiles = self.clone();
        tiles.is_changed.fill(false);
        for index in largest {
            tiles.is_changed[index] = true;
        }
        tiles
    }

    /// The tiles that are joined to `start` by their sides or corners.
    fn take_part(&self, start: usize, unvisited: &mut [bool]) -> Vec<usize> {
        let down = unvisited.len() / self.across;
        let mut part = Vec::new();
        let mut waiting = vec![start];
        while let Some(index) = waiting.pop() {
            if !std::mem::take(&mut unvisited[index]) {
                continue;
            }
            part.push(index);
            let column = index % self.across;
            let row = index / self.across;
            for row in row.saturating_sub(1)..(row + 2).min(down) {
                for column in column.saturating_sub(1)..(column + 2).min(self.across) {
                    waiting.push(row * self.across + column);
                }
            }
        }
        part
    }
}

/// Andrew's monotone chain, of points that are in order from the top. The result is clockwise.
fn convex_hull(points: &[Point]) -> Vec<Point> {
    let mut hull = half_hull(points.iter());
    hull.extend(half_hull(points.iter().rev()));
    hull
}

fn half_hull<'a>(points: impl Iterator<Item = &'a Point>) -> Vec<Point> {
    let mut chain: Vec<Point> = Vec::new();
    for &point in points {
        while let [.., before, last] = chain[..]
            && (last - before).cross(point - last) <= 0.0
        {
            chain.pop();
        }
        chain.push(point);
    }
    // The other half starts with it.
    chain.pop();
    chain
}

#[derive(Clone, Copy)]
struct Edge {
    start: Point,
    end: Point,
    /// Its length is 1.
    direction: Point,
}

impl Edge {
    /// How far a point of the hull is inside this edge's line.
    fn depth_of(&self, point: Point) -> f32 {
        self.direction.cross(point - self.start)
    }

    fn crossing(&self, other: &Self) -> Point {
        let along = other.depth_of(self.start) / self.direction.cross(other.direction);
        self.start + self.direction * along
    }
}

/// The corners are where the sides cross, so a dead cell in a corner does not move them.
fn four_corners(hull: &[Point]) -> Option<Corners> {
    let mut edges = Vec::new();
    for (index, &start) in hull.iter().enumerate() {
        let end = hull[(index + 1) % hull.len()];
        let length = (end - start).length();
        if length > 0.0 {
            let direction = (end - start) * (1.0 / length);
            edges.push(Edge {
                start,
                end,
                direction,
            });
        }
    }
    let area_along = |edge: &&Edge| {
        let across = edge.direction;
        (width_across(hull, across) * width_across(hull, quarter_turn(across))) as u64
    };
    let mut direction = edges.iter().min_by_key(area_along)?.direction;
    let mut sides = Vec::new();
    for _ in 0..4 {
        sides.push(side_along(&edges, direction)?);
        direction = quarter_turn(direction);
    }
    let corners = Corners([0, 1, 2, 3].map(|index| sides[(index + 3) % 4].crossing(&sides[index])));
    corners.are_clockwise().then_some(corners)
}

fn quarter_turn(direction: Point) -> Point {
    Point::new(-direction.y, direction.x)
}

fn width_across(hull: &[Point], direction: Point) -> f32 {
    let mut min = f32::INFINITY;
    let mut max = f32::NEG_INFINITY;
    for &point in hull {
        min = min.min(direction.cross(point));
        max = max.max(direction.cross(point));
    }
    max - min
}

/// Of the edges that run about this way, the one whose line has most of the hull on it.
fn side_along(edges: &[Edge], direction: Point) -> Option<Edge> {
    let length_on = |side: &&Edge| {
        let mut length = 0.0;
        for edge in edges {
            if side.depth_of(edge.start).max(side.depth_of(edge.end)) <= SIDE_TOLERANCE {
                length += (edge.end - edge.start).length();
            }
        }
        // Of two that are alike, the longer has the truer direction.
        (length + (side.end - side.start).length() / 2.0) as u32
    };
    let normal = quarter_turn(direction);
    let aligned = edges
        .iter()
        .filter(|edge| edge.direction.cross(normal) >= MIN_ALIGNMENT);
    aligned.max_by_key(length_on).copied()
}
