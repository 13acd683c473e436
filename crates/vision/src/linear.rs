//! Small least-squares problems.

/// A pivot this much smaller than its diagonal element is only rounding error.
const SINGULAR: f64 = 1e-12;

/// The normal equations of a linear model with `N` unknowns.
#[derive(Clone)]
pub(crate) struct LeastSquares<const N: usize> {
    /// Only the lower triangle is filled.
    matrix: [[f64; N]; N],
    right: [f64; N],
}

impl<const N: usize> LeastSquares<N> {
    pub(crate) fn new() -> Self {
        Self {
            matrix: [[0.0; N]; N],
            right: [0.0; N],
        }
    }

    /// Asks that the unknowns, multiplied by `terms`, add up to `value`.
    #[inline]
    pub(crate) fn add(&mut self, terms: [f64; N], value: f64, weight: f64) {
        for row in 0..N {
            let weighted = terms[row] * weight;
            for (element, term) in self.matrix[row][..row + 1].iter_mut().zip(&terms) {
                *element += weighted * term;
            }
            self.right[row] += weighted * value;
        }
    }

    /// Asks that one unknown has this value.
    pub(crate) fn expect(&mut self, unknown: usize, value: f64, weight: f64) {
        self.matrix[unknown][unknown] += weight;
        self.right[unknown] += weight * value;
    }

    /// `None` if the equations do not settle every unknown.
    pub(crate) fn solve(&self) -> Option<[f64; N]> {
        let covariance = self.covariance()?;
        let lower = &covariance.lower;
        let mut unknowns = covariance.substitute(self.right);
        for row in (0..N).rev() {
            let known: f64 = (row + 1..N)
                .map(|later| lower[later][row] * unknowns[later])
                .sum();
            unknowns[row] = (unknowns[row] - known) / lower[row][row];
        }
        Some(unknowns)
    }

    /// It holds if each weight is one over the variance of its value.
    pub(crate) fn covariance(&self) -> Option<Covariance<N>> {
        let mut lower = [[0.0; N]; N];
        for row in 0..N {
            for column in 0..=row {
                let known = dot(&lower[row][..column], &lower[column][..column]);
                let rest = self.matrix[row][column] - known;
                if row != column {
                    lower[row][column] = rest / lower[column][column];
                } else if rest > SINGULAR * self.matrix[row][row] {
                    lower[row][row] = rest.sqrt();
                } else {
                    return None;
                }
            }
        }
        Some(Covariance { lower })
    }
}

/// How well the unknowns are known.
#[derive(Clone)]
pub(crate) struct Covariance<const N: usize> {
    /// Cholesky's factor of the normal equations.
    lower: [[f64; N]; N],
}

impl<const N: usize> Covariance<N> {
    /// The variance of the sum of the unknowns, multiplied by `terms`.
    pub(crate) fn of(&self, terms: [f64; N]) -> f64 {
        let substituted = self.substitute(terms);
        dot(&substituted, &substituted)
    }

    fn substitute(&self, mut values: [f64; N]) -> [f64; N] {
        for row in 0..N {
            let known = dot(&self.lower[row][..row], &values[..row]);
            values[row] = (values[row] - known) / self.lower[row][row];
        }
        values
    }
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_through_three_points_has_the_textbook_variance() {
        let mut equations = LeastSquares::<2>::new();
        for (x, y) in [(0.0, 1.0), (1.0, 3.0), (2.0, 5.0)] {
            equations.add([1.0, x], y, 1.0);
        }
        let [intercept, slope] = equations.solve().unwrap();
        assert!((intercept - 1.0).abs() < 1e-9);
        assert!((slope - 2.0).abs() < 1e-9);
        // 1/n + (x - mean)² / Σ(x - mean)², at x = 5.
        let variance = equations.covariance().unwrap().of([1.0, 5.0]);
        assert!((variance - (1.0 / 3.0 + 8.0)).abs() < 1e-9);
    }
}
