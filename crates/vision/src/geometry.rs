//! Points, four corners, and the perspective between two planes.

use std::fmt;
use std::ops::{Add, Mul, Sub};
use std::str::FromStr;

use lcdhil_base::{Error, Result, text};

use crate::linear::LeastSquares;

/// In a picture, `x` is to the right and `y` is down. The first pixel's centre is at (0.5, 0.5).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

impl Point {
    #[inline]
    pub const fn new(x: f32, y: f32) -> Self {
        Self { x, y }
    }

    #[inline]
    pub fn length(self) -> f32 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    #[inline]
    pub(crate) fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    /// Positive if `other` points clockwise of this, as seen in a picture.
    #[inline]
    pub(crate) fn cross(self, other: Self) -> f32 {
        self.x * other.y - self.y * other.x
    }

    /// The four pixels around this point, each with its weight in a bilinear mean.
    #[inline]
    pub(crate) fn neighbours(self, width: usize, height: usize) -> [(usize, usize, f32); 4] {
        let (left, right, across) = pixels_around(self.x, width);
        let (top, bottom, down) = pixels_around(self.y, height);
        [
            (left, top, (1.0 - across) * (1.0 - down)),
            (right, top, across * (1.0 - down)),
            (left, bottom, (1.0 - across) * down),
            (right, bottom, across * down),
        ]
    }
}

/// The pixels before and after a position, and how far it is from the first to the second.
#[inline]
fn pixels_around(position: f32, length: usize) -> (usize, usize, f32) {
    let last = length as u32 - 1;
    let from_first_centre = (position - 0.5).max(0.0).min(last as f32);
    let before = from_first_centre as u32;
    let after = if before < last { before + 1 } else { last };
    (
        before as usize,
        after as usize,
        from_first_centre - before as f32,
    )
}

impl Add for Point {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f32> for Point {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f32) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// Top left, top right, bottom right and bottom left, as the text is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corners(pub [Point; 4]);

impl Corners {
    pub fn of_rectangle(top_left: Point, bottom_right: Point) -> Self {
        Self([
            top_left,
            Point::new(bottom_right.x, top_left.y),
            bottom_right,
            Point::new(top_left.x, bottom_right.y),
        ])
    }

    /// Whether they go clockwise round a shape that a camera can make of a rectangle.
    pub fn are_clockwise(&self) -> bool {
        (0..4).all(|index| {
            let [a, b, c] = [0, 1, 2].map(|step| self.0[(index + step) % 4]);
            (b - a).cross(c - b) > 0.0
        })
    }

    /// The top left and the bottom right of the upright rectangle around them.
    pub fn bounds(&self) -> (Point, Point) {
        let mut min = self.0[0];
        let mut max = self.0[0];
        for corner in self.0 {
            min = Point::new(min.x.min(corner.x), min.y.min(corner.y));
            max = Point::new(max.x.max(corner.x), max.y.max(corner.y));
        }
        (min, max)
    }
}

impl FromStr for Corners {
    type Err = Error;

    fn from_str(list: &str) -> Result<Self> {
        const HINT: &str = "Write X,Y in pixels for each corner of the character area, clockwise \
                            from the top left of the text, such as 60,30,650,30,650,150,60,150.";
        let mut numbers = Vec::new();
        for part in list.split(',') {
            match part.trim().parse::<f32>() {
                Ok(number) if number.is_finite() => numbers.push(number),
                _ => {
                    let cause = format!("`{}` is not a number", text::excerpt(part));
                    return Err(Error::input(cause, HINT));
                }
            }
        }
        if numbers.len() != 8 {
            let cause = format!("four corners need 8 numbers, not {}", numbers.len());
            return Err(Error::input(cause, HINT));
        }
        let corners = Self([0, 2, 4, 6].map(|at| Point::new(numbers[at], numbers[at + 1])));
        if !corners.are_clockwise() {
            return Err(Error::input(
                "the corners do not go clockwise round an area",
                HINT,
            ));
        }
        Ok(corners)
    }
}

/// As `--corners` takes them.
impl fmt::Display for Corners {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = self.0.map(|Point { x, y }| format!("{x:.1},{y:.1}"));
        f.write_str(&pairs.join(","))
    }
}

/// Maps one plane to another, as a camera without lens distortion does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Homography([[f64; 3]; 3]);

impl Homography {
    /// `None` if three of the corners are in a line.
    pub fn between(from: &Corners, to: &Corners) -> Option<Self> {
        let pairs: [(Point, Point); 4] = std::array::from_fn(|index| (from.0[index], to.0[index]));
        Self::fit(&pairs)
    }

    /// The best for four or more pairs of a point and its image.
    pub fn fit(pairs: &[(Point, Point)]) -> Option<Self> {
        let from_scale = Self::normalising(pairs.iter().map(|pair| pair.0))?;
        let to_scale = Self::normalising(pairs.iter().map(|pair| pair.1))?;
        let mut equations = LeastSquares::<8>::new();
        for &(from, to) in pairs {
            let (x, y) = from_scale.apply_exactly(from);
            let (u, v) = to_scale.apply_exactly(to);
            equations.add([x, y, 1.0, 0.0, 0.0, 0.0, -u * x, -u * y], u, 1.0);
            equations.add([0.0, 0.0, 0.0, x, y, 1.0, -v * x, -v * y], v, 1.0);
        }
        let [a, b, c, d, e, f, g, h] = equations.solve()?;
        let scaled = Self([[a, b, c], [d, e, f], [g, h, 1.0]]);
        Some(from_scale.then(&scaled).then(&to_scale.inverse()))
    }

    /// Moves points to about -1..1, where the equations are well conditioned.
    fn normalising(points: impl ExactSizeIterator<Item = Point> + Clone) -> Option<Self> {
        let share = 1.0 / points.len() as f32;
        let centre = points.clone().fold(Point::default(), Add::add) * share;
        let spread: f32 = points.map(|point| (point - centre).length() * share).sum();
        if !spread.is_normal() {
            return None;
        }
        let scale = 1.0 / f64::from(spread);
        Some(Self([
            [scale, 0.0, -scale * f64::from(centre.x)],
            [0.0, scale, -scale * f64::from(centre.y)],
            [0.0, 0.0, 1.0],
        ]))
    }

    #[inline]
    pub fn apply(&self, point: Point) -> Point {
        let (x, y) = self.apply_exactly(point);
        Point::new(x as f32, y as f32)
    }

    #[inline]
    fn apply_exactly(&self, point: Point) -> (f64, f64) {
        let term =
            |row: &[f64; 3]| row[0] * f64::from(point.x) + row[1] * f64::from(point.y) + row[2];
        let scale = 1.0 / term(&self.0[2]);
        (term(&self.0[0]) * scale, term(&self.0[1]) * scale)
    }

    /// How fast the distance from the camera grows across and down, as a share of itself.
    pub(crate) fn keystone_at(&self, point: Point) -> Point {
        let [across, down, constant] = self.0[2];
        let distance = across * f64::from(point.x) + down * f64::from(point.y) + constant;
        Point::new((across / distance) as f32, (down / distance) as f32)
    }

    /// The adjugate, since the scale of the matrix does not matter.
    #[must_use]
    pub fn inverse(&self) -> Self {
        let element = |row: usize, column: usize| self.0[row % 3][column % 3];
        Self(std::array::from_fn(|row| {
            std::array::from_fn(|column| {
                element(column + 1, row + 1) * element(column + 2, row + 2)
                    - element(column + 1, row + 2) * element(column + 2, row + 1)
            })
        }))
    }

    /// This mapping, followed by `next`.
    #[must_use]
    pub fn then(&self, next: &Self) -> Self {
        Self(std::array::from_fn(|row| {
            std::array::from_fn(|column| (0..3).map(|k| next.0[row][k] * self.0[k][column]).sum())
        }))
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[test]
    fn the_centre_of_a_rectangle_goes_to_where_the_diagonals_cross() {
        let rectangle = Corners::of_rectangle(Point::new(0.0, 0.0), Point::new(95.0, 17.0));
        // The diagonals of this trapezium cross a third of the way down.
        let trapezium: Corners = "100,0,300,0,400,90,0,90".parse().unwrap();
        let homography = Homography::between(&rectangle, &trapezium).unwrap();

        let centre = homography.apply(Point::new(47.5, 8.5));
        assert!((centre - Point::new(200.0, 30.0)).length() < 1e-3);
        let back = homography.inverse().apply(Point::new(400.0, 90.0));
        assert!((back - Point::new(95.0, 17.0)).length() < 1e-3);
    }

    #[test]
    fn points_in_a_line_give_no_homography() {
        let line = Corners([0.0, 1.0, 2.0, 3.0].map(|x| Point::new(x, x)));
        assert_eq!(Homography::between(&line, &line), None);
    }

    #[rstest]
    #[case("0,0,9,0,9,9", "not 6")]
    #[case("0,0,9,0,9,9,0,NaN", "`NaN` is not a number")]
    #[case("0,0,0,9,9,9,9,0", "clockwise")]
    #[case("0,0,9,0,0,9,9,9", "clockwise")]
    #[case("1,1,1,1,1,1,1,1", "clockwise")]
    fn bad_corners_are_refused(#[case] list: &str, #[case] cause: &str) {
        let error = list.parse::<Corners>().unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
    }
}
