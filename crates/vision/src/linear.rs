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

    /// By Cholesky's method. `None` if the equations do not settle every unknown.
    pub(crate) fn solve(&self) -> Option<[f64; N]> {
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
        let mut unknowns = [0.0; N];
        for row in 0..N {
            let known = dot(&lower[row][..row], &unknowns[..row]);
            unknowns[row] = (self.right[row] - known) / lower[row][row];
        }
        for row in (0..N).rev() {
            let known: f64 = (row + 1..N)
                .map(|later| lower[later][row] * unknowns[later])
                .sum();
            unknowns[row] = (unknowns[row] - known) / lower[row][row];
        }
        Some(unknowns)
    }
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}
