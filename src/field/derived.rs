//! Scalars that are derived from vectors.

use glam::{DMat3, DVec3};

use super::{CellMesh, Volume};
use crate::base::text::{Choice, choices};
use crate::{Error, Result};

choices! {
    /// A scalar of a vector field, or of a scalar one.
    pub(crate) enum Derived {
        Length = "Length",
        X = "x",
        Y = "y",
        Z = "z",
        /// The length of the curl
        Vorticity = "Vorticity",
        /// It is positive where rotation outweighs strain, as in a vortex
        QCriterion = "Q-criterion",
        /// The size of the gradient, also of a scalar
        Gradient = "Gradient",
        /// A PET scan as standardised uptake, by body weight
        Suv = "SUV",
    }
}

impl Derived {
    pub(crate) fn suits(self, components: usize) -> bool {
        match self {
            Self::Gradient => components <= 3,
            Self::Length => components > 1,
            Self::Z => components == 3,
            // It is a scale that the file gives, and no function of the samples.
            Self::Suv => false,
            _ => (2..=3).contains(&components),
        }
    }

    fn require(self, components: usize) -> Result<()> {
        if self.suits(components) {
            return Ok(());
        }
        Err(Error::new(
            format!(
                "{} cannot be derived from values with {components} component(s)",
                self.keyword()
            ),
            "Choose a variable that holds vectors",
        ))
    }

    fn component(self) -> Option<usize> {
        [Self::X, Self::Y, Self::Z]
            .iter()
            .position(|&one| one == self)
    }

    /// Each column of `gradients` is that of one component.
    fn of_gradients(self, gradients: DMat3) -> f64 {
        let squares = |matrix: DMat3| {
            matrix
                .to_cols_array()
                .iter()
                .map(|entry| entry * entry)
                .sum::<f64>()
        };
        let rotation = (gradients - gradients.transpose()) * 0.5;
        match self {
            Self::Vorticity => (2.0 * squares(rotation)).sqrt(),
            // Hunt, Wray and Moin, 1988.
            Self::QCriterion => (squares(rotation) - squares(gradients - rotation)) / 2.0,
            _ => squares(gradients).sqrt(),
        }
    }

    /// From a volume for each component along the world's axes. It is `None` for the length.
    pub(crate) fn on_grid(self, components: &[Volume]) -> Result<Option<Volume>> {
        self.require(components.len())?;
        if self == Self::Length {
            return Ok(None);
        }
        if let Some(axis) = self.component() {
            return Ok(Some(components[axis].clone()));
        }
        let grid = components[0].grid();
        let world_from_slopes = grid.steps().inverse().transpose();
        let at = |voxel: [usize; 3]| {
            let index = grid.index(voxel);
            let mut slopes = DMat3::ZERO;
            for axis in grid.long_axes() {
                let back = usize::from(voxel[axis] > 0);
                let on = usize::from(voxel[axis] + 1 < grid.dims()[axis]);
                let stride = grid.strides()[axis];
                for (column, component) in components.iter().enumerate() {
                    slopes.col_mut(column)[axis] = (component.at(index + on * stride)
                        - component.at(index - back * stride))
                        / (back + on) as f64;
                }
            }
            self.of_gradients(world_from_slopes * slopes) as f32
        };
        Ok(Some(Volume::generate(grid.clone(), at)))
    }

    /// From each component's values at the points of a mesh.
    pub(crate) fn on_mesh(
        self,
        mesh: &CellMesh,
        mut components: Vec<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        self.require(components.len())?;
        let points = 0..mesh.points.len();
        if let Some(axis) = self.component() {
            return Ok(components.swap_remove(axis));
        }
        if self == Self::Length {
            return Ok(points
                .map(|point| {
                    components
                        .iter()
                        .map(|values| values[point].powi(2))
                        .sum::<f64>()
                        .sqrt()
                })
                .collect());
        }
        let gradients: Vec<Vec<DVec3>> = components
            .iter()
            .map(|values| mesh.gradients(values))
            .collect();
        let at = |point: usize| {
            let column = |index: usize| gradients.get(index).map_or(DVec3::ZERO, |all| all[point]);
            self.of_gradients(DMat3::from_cols(column(0), column(1), column(2)))
        };
        Ok(points.map(at).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::field::testing::{assert_close, from_fn};

    #[test]
    fn a_rotation_with_some_strain_has_its_vorticity_and_q() {
        let flow = [[1.0, -3.0], [3.0, -1.0]].map(|[by_x, by_y]| {
            from_fn([5, 6, 4], [0.5, 2.0, 1.0], |[x, y, _]| {
                by_x * 0.5 * x + by_y * 2.0 * y
            })
        });
        for (derived, expected) in [
            (Derived::Vorticity, 6.0),
            (Derived::QCriterion, 8.0),
            (Derived::Gradient, 20f64.sqrt()),
        ] {
            let summary = derived.on_grid(&flow).unwrap().unwrap().summary().clone();
            assert_close(summary.min, expected, 1e-5);
            assert_close(summary.max, expected, 1e-5);
        }
        assert!(Derived::Vorticity.on_grid(&flow[..1]).is_err());
    }
}
