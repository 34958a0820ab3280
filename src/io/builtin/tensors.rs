//! Generated tensor fields.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec3};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;

use crate::Result;
use crate::field::{ComponentOrder, Grid, TensorDomain, TensorField};

const POISSON_RATIO: f64 = 0.3;
const PUSHED_AT: DVec3 = DVec3::new(-0.4, 0.03, 0.0);
const PULLED_AT: DVec3 = DVec3::new(0.4, -0.03, 0.0);
/// The block starts this far below the loads, at which the stress is infinite.
const TOP_DEPTH: f64 = 0.15;

fn on_grid(grid: Grid, components: Vec<f64>, order: ComponentOrder) -> TensorField {
    TensorField::new(TensorDomain::Grid(grid), components.into(), order)
}

/// Random symmetric tensors (Masood and Hotz, section 7.1).
///
/// The seed draws only the directions. The eigenvalues stay, and so does the anisotropy at the vertices.
pub(super) fn random(size: usize, seed: u64) -> Result<TensorField> {
    let grid = Grid::new([size, size, 1], [1.0; 3])?;
    let mut eigenvalues = Pcg64::seed_from_u64(u64::MAX);
    let mut directions = Pcg64::seed_from_u64(seed);
    let mut components = Vec::with_capacity(3 * grid.len());
    for _ in 0..grid.len() {
        let first: f64 = eigenvalues.random_range(-1.0..1.0);
        let second: f64 = eigenvalues.random_range(-1.0..1.0);
        let (sin, cos) = directions.random_range(0.0..PI).sin_cos();
        components.extend([
            first * cos * cos + second * sin * sin,
            (first - second) * sin * cos,
            first * sin * sin + second * cos * cos,
        ]);
    }
    Ok(on_grid(grid, components, ComponentOrder::Upper2d))
}

/// The outer product of a vector with itself.
fn outer(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

/// Boussinesq's stress in an elastic half space, at an offset from a unit load that presses along z.
fn point_load(offset: DVec3) -> DMat3 {
    let distance = offset.length();
    let depth = offset.z;
    let radial = offset.with_z(0.0).normalize_or(DVec3::X);
    let around = DVec3::Z.cross(radial);
    let spread = 1.0 / (distance * (distance + depth));
    let cone = depth / distance.powi(3);
    let sideways = outer(radial) * spread + outer(around) * (cone - spread);
    let from_load = outer(offset) * (3.0 * depth / distance.powi(5));
    (sideways * (1.0 - 2.0 * POISSON_RATIO) - from_load) / TAU
}

/// A block under one load that pushes and one that pulls.
pub(super) fn two_point_load(size: usize) -> Result<TensorField> {
    let step = 2.0 / (size - 1) as f64;
    let grid = Grid::placed(
        [size, size, size.div_ceil(2)],
        DMat3::IDENTITY * step,
        DVec3::new(-1.0, -1.0, TOP_DEPTH),
    )?;
    let upper_triangle = |index: usize| {
        let at = grid.world_from_voxel(grid.voxel(index).map(|i| i as f64).into());
        let stress = point_load(at - PUSHED_AT) - point_load(at - PULLED_AT);
        [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]
            .map(|(row, column)| stress.col(column)[row])
    };
    let components = (0..grid.len())
        .into_par_iter()
        .flat_map_iter(upper_triangle)
        .collect();
    Ok(on_grid(grid, components, ComponentOrder::Upper))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::assert_close;

    #[test]
    fn the_point_load_is_in_equilibrium() {
        let at = DVec3::new(0.3, -0.2, 0.5);
        let step = 1e-5;
        let change = |axis: usize| {
            let along = DVec3::AXES[axis] * step;
            (point_load(at + along) - point_load(at - along)).col(axis)
        };
        let divergence = (0..3).map(change).sum::<DVec3>() / step;
        assert_close(divergence.length(), 0.0, 1e-6);
    }

    #[test]
    fn new_directions_keep_the_eigenvalues() {
        let tensors = |seed| random(5, seed).unwrap().plane(None).unwrap().tensors;
        let determinant = |[xx, xy, yy]: [f64; 3]| xx * yy - xy * xy;
        let first = tensors(1);
        let second = tensors(2);
        assert_ne!(first, second);
        for (first, second) in first.into_iter().zip(second) {
            assert_close(determinant(first), determinant(second), 1e-12);
        }
    }
}
