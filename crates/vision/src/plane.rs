//! One number for each pixel.

use crate::geometry::Point;

/// Line by line from the top. It has at least one pixel.
#[derive(Clone, Debug, PartialEq)]
pub struct Plane {
    width: usize,
    height: usize,
    values: Vec<f32>,
}

impl Plane {
    /// All zeros.
    pub fn new(width: usize, height: usize) -> Self {
        let width = width.max(1);
        let height = height.max(1);
        Self {
            width,
            height,
            values: vec![0.0; width * height],
        }
    }

    #[inline]
    pub fn from_fn(
        width: usize,
        height: usize,
        mut value_at: impl FnMut(usize, usize) -> f32,
    ) -> Self {
        let mut plane = Self::new(width, height);
        for y in 0..height {
            for x in 0..width {
                plane.values[y * width + x] = value_at(x, y);
            }
        }
        plane
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn height(&self) -> usize {
        self.height
    }

    #[inline]
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    #[inline]
    pub fn values_mut(&mut self) -> &mut [f32] {
        &mut self.values
    }

    #[inline]
    pub fn at(&self, x: usize, y: usize) -> f32 {
        self.values[y * self.width + x]
    }

    /// The value between pixels. Beyond the plane, it is that of the nearest edge.
    #[inline]
    pub fn sample(&self, point: Point) -> f32 {
        let [a, b, c, d] = point.neighbours(self.width, self.height);
        let part = |(x, y, weight): (usize, usize, f32)| weight * self.at(x, y);
        part(a) + part(b) + part(c) + part(d)
    }

    /// The mean of a square that reaches `radius` pixels each way. Two or three passes are close
    /// to a Gaussian blur.
    #[must_use]
    pub fn blurred(&self, radius: usize) -> Self {
        self.blurred_across(radius).blurred_down(radius)
    }

    /// The mean of each square of `factor` pixels. A part of a square at the edge is left out.
    #[must_use]
    pub fn shrunk(&self, factor: usize) -> Self {
        let factor = factor.clamp(1, self.width.min(self.height));
        let share = 1.0 / (factor * factor) as f32;
        Self::from_fn(self.width / factor, self.height / factor, |x, y| {
            let mut sum = 0.0;
            for line in y * factor..(y + 1) * factor {
                let start = line * self.width + x * factor;
                for value in &self.values[start..start + factor] {
                    sum += value;
                }
            }
            sum * share
        })
    }

    pub(crate) fn blurred_across(&self, radius: usize) -> Self {
        let mut result = Self::new(self.width, self.height);
        let share = 1.0 / (2 * radius + 1) as f32;
        let last = self.width - 1;
        for y in 0..self.height {
            let line = &self.values[y * self.width..][..self.width];
            let blurred = &mut result.values[y * self.width..][..self.width];
            let mut sum = line[0] * radius as f32;
            for x in 0..radius {
                sum += line[x.min(last)];
            }
            for x in 0..self.width {
                sum += line[(x + radius).min(last)];
                blurred[x] = sum * share;
                sum -= line[x.saturating_sub(radius)];
            }
        }
        result
    }

    pub(crate) fn blurred_down(&self, radius: usize) -> Self {
        let mut result = Self::new(self.width, self.height);
        let share = 1.0 / (2 * radius + 1) as f32;
        let line = |y: usize| &self.values[y.min(self.height - 1) * self.width..][..self.width];
        let mut sums: Vec<f32> = line(0).iter().map(|top| top * radius as f32).collect();
        for y in 0..radius {
            for (sum, value) in sums.iter_mut().zip(line(y)) {
                *sum += value;
            }
        }
        for y in 0..self.height {
            let entering = line(y + radius);
            let leaving = line(y.saturating_sub(radius));
            let blurred = &mut result.values[y * self.width..][..self.width];
            for x in 0..self.width {
                let sum = sums[x] + entering[x];
                blurred[x] = sum * share;
                sums[x] = sum - leaving[x];
            }
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn one_bright_pixel() -> Plane {
        Plane::from_fn(6, 6, |x, y| if (x, y) == (2, 3) { 36.0 } else { 0.0 })
    }

    #[test]
    fn a_pixel_has_its_value_at_its_centre() {
        let plane = one_bright_pixel();
        assert_eq!(plane.sample(Point::new(2.5, 3.5)), 36.0);
        assert_eq!(plane.sample(Point::new(3.0, 3.0)), 9.0);
        assert_eq!(plane.sample(Point::new(-5.0, 1e9)), 0.0);
    }

    #[test]
    fn a_blur_spreads_a_pixel_over_its_square() {
        let blurred = one_bright_pixel().blurred(1);
        for y in 0..6_usize {
            for x in 0..6_usize {
                let is_near = x.abs_diff(2) <= 1 && y.abs_diff(3) <= 1;
                let expected = if is_near { 4.0 } else { 0.0 };
                assert!((blurred.at(x, y) - expected).abs() < 1e-4, "{x}, {y}");
            }
        }
    }

    #[test]
    fn shrinking_takes_means() {
        assert_eq!(one_bright_pixel().shrunk(3).values(), [0.0, 0.0, 4.0, 0.0]);
    }
}
