//! A coarse summary of a volume, in small cubes of cells.

use std::ops::Range;

use glam::Vec3;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;

use super::texels::{STORED_OFFSET, Texels};
use super::voxels::as_vec3;
use crate::field::Grid;
use crate::field::voxel::per_axis;

/// The most bricks along an axis.
const MOST_BRICKS: usize = 64;
/// The fewest cells along a brick.
const LEAST_SIDE: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Brick {
    /// The least scaled value, counting the voxels that it shares with its neighbours.
    pub least: f32,
    pub greatest: f32,
    /// The value in the middle of each octant, as an entry of a look's table.
    pub samples: [u8; 8],
}

pub(super) struct Bricks {
    /// With x running fastest.
    pub all: Vec<Brick>,
    pub dims: [usize; 3],
    /// The number of cells along a brick.
    pub side: usize,
}

impl Bricks {
    pub(super) fn new(texels: &Texels) -> Self {
        let voxels @ [nx, ny, nz] = texels.grid.dims();
        let side = nx.max(ny).max(nz).div_ceil(MOST_BRICKS).max(LEAST_SIDE);
        let dims = voxels.map(|count| (count - 1).div_ceil(side).max(1));
        let all = (0..dims[1] * dims[2])
            .into_par_iter()
            .flat_map_iter(|row| brick_row(texels, side, dims[0], [row % dims[1], row / dims[1]]))
            .collect();
        Self { all, dims, side }
    }

    /// A brick's first voxel.
    pub(super) fn corner(&self, index: usize) -> Vec3 {
        as_vec3(Grid::voxel_within(self.dims, index)) * self.side as f32
    }

    /// The scaled value that nine tenths of the bricks on the border reach throughout. The two faces
    /// of a flat grid are not its border.
    pub(super) fn border_value(&self, grid: &Grid) -> f32 {
        let is_on_border = |index: usize| {
            let brick = Grid::voxel_within(self.dims, index);
            let is_at_end = |axis: usize| brick[axis] == 0 || brick[axis] + 1 == self.dims[axis];
            (0..3).any(|axis| grid.dims()[axis] > 1 && is_at_end(axis))
        };
        let mut least: Vec<f32> = (0..self.all.len())
            .filter(|&index| is_on_border(index))
            .map(|index| self.all[index].least)
            .collect();
        least.sort_by(f32::total_cmp);
        least.get(least.len() / 10).copied().unwrap_or(0.0)
    }
}

/// The voxels of a brick along an axis that has `count`, including the one it shares with the next.
fn span(brick: usize, side: usize, count: usize) -> Range<usize> {
    brick * side..count.min((brick + 1) * side + 1)
}

/// A row of `length` bricks along x.
fn brick_row(
    texels: &Texels,
    side: usize,
    length: usize,
    [brick_y, brick_z]: [usize; 2],
) -> impl Iterator<Item = Brick> {
    let [nx, ny, nz] = texels.grid.dims();
    // The extremes across y and z come first, since whole rows of voxels can be vectorised.
    let mut least = vec![f32::MAX; nx];
    let mut greatest = vec![f32::MIN; nx];
    let mut row = vec![0.0; nx];
    for z in span(brick_z, side, nz) {
        for y in span(brick_y, side, ny) {
            texels.values[(z * ny + y) * nx..][..nx].convert_to_f32_slice(&mut row);
            for ((least, greatest), &value) in least.iter_mut().zip(&mut greatest).zip(&row) {
                *least = least.min(value);
                *greatest = greatest.max(value);
            }
        }
    }
    (0..length).map(move |brick_x| {
        let least = least[span(brick_x, side, nx)].iter().copied();
        let greatest = greatest[span(brick_x, side, nx)].iter().copied();
        Brick {
            least: least.fold(f32::MAX, f32::min) + STORED_OFFSET,
            greatest: greatest.fold(f32::MIN, f32::max) + STORED_OFFSET,
            samples: octant_samples(texels, side, [brick_x, brick_y, brick_z]),
        }
    })
}

fn octant_samples(texels: &Texels, side: usize, brick: [usize; 3]) -> [u8; 8] {
    let dims = texels.grid.dims();
    std::array::from_fn(|octant| {
        let voxel = per_axis(|axis| {
            let quarters = 1 + 2 * ((octant >> axis) & 1);
            (brick[axis] * side + quarters * side / 4).min(dims[axis] - 1)
        });
        let stored = texels.values[texels.grid.index(voxel)].to_f32();
        // Adding 128 undoes the stored offset, and rounds.
        (stored * 255.0 + 128.0) as u8
    })
}
