//! A polynomial of low degree over a grid, fitted by least squares.

use glam::DVec3;

/// The terms up to degree 2 in a volume, and up to degree 3 in an image.
const TERMS: usize = 10;
/// Pulls the terms that the samples do not settle towards zero.
const RIDGE: f64 = 1e-4;

pub(super) type Terms = [f64; TERMS];

/// Each coordinate of the place runs from −1 to 1. An image has its flat axis last.
pub(super) fn terms(DVec3 { x, y, z }: DVec3, dimension: usize) -> Terms {
    if dimension == 3 {
        [1.0, x, y, z, x * x, y * y, z * z, x * y, x * z, y * z]
    } else {
        [
            1.0,
            x,
            y,
            x * x,
            y * y,
            x * y,
            x * x * x,
            x * x * y,
            x * y * y,
            y * y * y,
        ]
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trend(Terms);

impl Trend {
    pub(super) fn constant(value: f64) -> Self {
        let mut trend = Self::default();
        trend.0[0] = value;
        trend
    }

    pub(super) fn fitted<'a>(samples: impl Iterator<Item = (&'a Terms, f64)>) -> Self {
        // The normal equations, each row with its right-hand side last.
        let mut rows = [[0.0; TERMS + 1]; TERMS];
        for (terms, value) in samples {
            for (row, term) in rows.iter_mut().zip(terms) {
                for (sum, other) in row.iter_mut().zip(terms) {
                    *sum += term * other;
                }
                row[TERMS] += term * value;
            }
        }
        let count = rows[0][0];
        if count == 0.0 {
            return Self::default();
        }
        for (index, row) in rows.iter_mut().enumerate().skip(1) {
            row[index] += RIDGE * count;
        }
        // The matrix is positive definite, so elimination needs no pivoting.
        for index in 0..TERMS {
            let pivot = rows[index].map(|sum| sum / rows[index][index]);
            for row in &mut rows {
                let factor = row[index];
                for (sum, term) in row.iter_mut().zip(pivot) {
                    *sum -= factor * term;
                }
            }
            rows[index] = pivot;
        }
        Self(rows.map(|row| row[TERMS]))
    }

    pub(super) fn at(&self, terms: &Terms) -> f64 {
        self.0
            .iter()
            .zip(terms)
            .map(|(factor, term)| factor * term)
            .sum()
    }
}
