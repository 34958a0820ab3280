//! The scalars of a symmetric tensor.

use std::f64::consts::TAU;

use glam::DMat3;

use crate::base::text::choices;

pub(super) type Matrix = [[f64; 3]; 3];

choices! {
    /// A scalar that a 3D tensor volume can be viewed as.
    pub(crate) enum Invariant {
        /// Fractional anisotropy
        Fa = "Fractional anisotropy",
        /// Mean diffusivity
        Md = "Mean diffusivity",
        /// Von Mises stress
        VonMises = "Von Mises stress",
Greatest = "Greatest principal value",
Middle = "Middle principal value",
Least = "Least principal value",
/// The greatest principal value less the least
Tresca = "Tresca stress",
    }
}

impl Invariant {
    pub(super) fn of(self, matrix: Matrix) -> f64 {
        let mean = (matrix[0][0] + matrix[1][1] + matrix[2][2]) / 3.0;
        let mut deviator = matrix;
        for (axis, row) in deviator.iter_mut().enumerate() {
            row[axis] -= mean;
        }
        match self {
            Self::Fa if squared_norm(matrix) == 0.0 => 0.0,
            Self::Fa => (1.5 * squared_norm(deviator) / squared_norm(matrix)).sqrt(),
            Self::Md => mean,
            Self::Greatest => mean + principal_values(deviator)[0],
            Self::Middle => mean + principal_values(deviator)[1],
            Self::Least => mean + principal_values(deviator)[2],
            Self::Tresca => {
                let [greatest, _, least] = principal_values(deviator);
                greatest - least
            }
            Self::VonMises => (1.5 * squared_norm(deviator)).sqrt(),
        }
    }
}

fn squared_norm(matrix: Matrix) -> f64 {
    let entries = matrix.as_flattened().iter();
    entries.map(|entry| entry * entry).sum()
}

/// Those of a matrix without a trace, the greatest first (Smith, 1961).
fn principal_values(deviator: Matrix) -> [f64; 3] {
    let scale = (squared_norm(deviator) / 6.0).sqrt();
    if scale == 0.0 {
        return [0.0; 3];
    }
    let cosine = (DMat3::from_cols_array_2d(&deviator) * scale.recip()).determinant() / 2.0;
    let angle = cosine.clamp(-1.0, 1.0).acos() / 3.0;
    [0.0, 2.0, 1.0].map(|third| 2.0 * scale * (angle + third * TAU / 3.0).cos())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_principal_values_of_a_turned_tensor_are_its_diagonal() {
        let turn = DMat3::from_axis_angle(glam::DVec3::new(1.0, 2.0, 3.0).normalize(), 0.7);
        let matrix = (turn * DMat3::from_diagonal([2.0, -5.0, 7.0].into()) * turn.transpose())
            .to_cols_array_2d();
        for (invariant, expected) in [
            (Invariant::Greatest, 7.0),
            (Invariant::Middle, 2.0),
            (Invariant::Least, -5.0),
            (Invariant::Tresca, 12.0),
        ] {
            crate::field::testing::assert_close(invariant.of(matrix), expected, 1e-9);
        }
    }
}
