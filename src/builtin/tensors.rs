//! Generated tensor fields.

use glam::{DMat3, DVec3};
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use crate::Result;
use crate::field::{ComponentOrder, Grid, TensorDomain, TensorField};

fn on_grid(grid: Grid, components: Vec<f64>, order: ComponentOrder) -> TensorField {
    TensorField::new(TensorDomain::Grid(grid), components.into(), order)
}

/// Masood and Hotz, section 7.1. The seed draws the directions only: eigenvalues, and so the vertices' anisotropy, stay.
pub(super) fn random(size: usize, seed: u64) -> Result<TensorField> {
    let [mut eigenvalues, mut directions] = [u64::MAX, seed].map(rand_pcg::Pcg64::seed_from_u64);
    let tensor = |_| {
        let [a, b]: [f64; 2] = [(); 2].map(|()| eigenvalues.random_range(-1.0..1.0));
        let (sin, cos) = directions.random_range(0.0..std::f64::consts::PI).sin_cos();
        [
            a * cos * cos + b * sin * sin,
            (a - b) * sin * cos,
            a * sin * sin + b * cos * cos,
        ]
    };
    Ok(on_grid(
        Grid::new([size, size, 1], [1.0; 3])?,
        (0..size * size).flat_map(tensor).collect(),
        ComponentOrder::Upper2d,
    ))
}

/// Boussinesq's stress in an elastic half space, at an offset from a unit load that presses along z.
fn point_load(offset: DVec3) -> DMat3 {
    const POISSON: f64 = 0.3;
    let (distance, depth) = (offset.length(), offset.z);
    let outer = |v: DVec3| DMat3::from_cols(v * v.x, v * v.y, v * v.z);
    let radial = offset.with_z(0.0).normalize_or(DVec3::X);
    let (spread, cone) = (
        1.0 / (distance * (distance + depth)),
        depth / distance.powi(3),
    );
    let sideways = outer(radial) * spread + outer(DVec3::Z.cross(radial)) * (cone - spread);
    (sideways * (1.0 - 2.0 * POISSON) - outer(offset) * (3.0 * depth / distance.powi(5)))
        / std::f64::consts::TAU
}

/// A block under one load that pushes and one that pulls.
pub(super) fn two_point_load(size: usize) -> Result<TensorField> {
    let step = 2.0 / (size - 1) as f64;
    let grid = Grid::placed(
        [size, size, size.div_ceil(2)],
        DMat3::IDENTITY * step,
        DVec3::new(-1.0, -1.0, 0.15),
    )?;
    let stress = |index: usize| {
        let at = grid.world_from_voxel(grid.voxel(index).map(|i| i as f64).into());
        let stress = point_load(at - DVec3::new(-0.4, 0.03, 0.0))
            - point_load(at - DVec3::new(0.4, -0.03, 0.0));
        [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]
            .map(|(row, column)| stress.col(column)[row])
    };
    let components = (0..grid.len())
        .into_par_iter()
        .flat_map_iter(stress)
        .collect();
    Ok(on_grid(grid, components, ComponentOrder::Upper))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::assert_close;

    #[test]
    fn the_point_load_is_in_equilibrium() {
        let (at, step) = (DVec3::new(0.3, -0.2, 0.5), 1e-5);
        let change = |axis: usize| {
            (point_load(at + DVec3::AXES[axis] * step) - point_load(at - DVec3::AXES[axis] * step))
                .col(axis)
        };
        assert_close((0..3).map(change).sum::<DVec3>().length() / step, 0.0, 1e-6);
    }

    #[test]
    fn new_directions_keep_the_eigenvalues() {
        let [first, second] =
            [1, 2].map(|seed| random(5, seed).unwrap().plane(None).unwrap().tensors);
        assert_ne!(first, second);
        first
            .iter()
            .zip(second)
            .for_each(|([a, b, c], [d, e, f])| assert_close(a * c - b * b, d * f - e * e, 1e-12));
    }
}
