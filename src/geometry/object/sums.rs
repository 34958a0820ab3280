//! What the voxels of one piece add up to.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::field::voxel::per_axis;
use crate::field::{Grid, Region, position_of};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct VoxelSums {
    pub voxels: usize,
    /// Twice the sum of their indices along each axis, which is whole.
    twice_positions: [u128; 3],
    values: f64,
    /// Those whose values are not missing.
    present: usize,
    /// The first and the last voxel along each axis.
    pub(super) bounds: [[usize; 2]; 3],
    longest_run: usize,
    /// The middle of that run, which lies well inside the piece.
    pub(super) middle: [usize; 3],
    /// The part of the threshold that it belongs to, and its first voxel as z, y and x.
    start: [usize; 4],
}

impl VoxelSums {
    /// Adds so many voxels along x.
    pub(crate) fn add_run(&mut self, [x, y, z]: [usize; 3], len: usize, part: usize) {
        self.join(&Self {
            voxels: len,
            twice_positions: [2 * x + len - 1, 2 * y, 2 * z].map(|twice| (twice * len) as u128),
            bounds: [[x, x + len - 1], [y, y], [z, z]],
            longest_run: len,
            middle: [x + len / 2, y, z],
            start: [part, z, y, x],
            ..Self::default()
        });
    }

    pub(crate) fn add_values(&mut self, values: &[f64]) {
        for value in values.iter().filter(|value| !value.is_nan()) {
            self.values += value;
            self.present += 1;
        }
    }

    #[inline]
    pub(crate) fn join(&mut self, other: &Self) {
        if self.voxels == 0 {
            return self.clone_from(other);
        }
        if other.voxels == 0 {
            return;
        }
        self.voxels += other.voxels;
        self.values += other.values;
        self.present += other.present;
        self.start = self.start.min(other.start);
        for axis in 0..3 {
            self.twice_positions[axis] += other.twice_positions[axis];
            let [first, last] = self.bounds[axis];
            self.bounds[axis] = [
                first.min(other.bounds[axis][0]),
                last.max(other.bounds[axis][1]),
            ];
        }
        if other.longest_run > self.longest_run {
            self.longest_run = other.longest_run;
            self.middle = other.middle;
        }
    }

    /// The largest comes first. Of equal ones, that is the first in the volume.
    pub(crate) fn rank_key(&self) -> impl Ord + use<> {
        (Reverse(self.voxels), self.start)
    }

    /// In voxels.
    pub(super) fn centre(&self) -> glam::DVec3 {
        glam::DVec3::from(self.twice_positions.map(|twice| twice as f64)) / (2 * self.voxels) as f64
    }

    pub(super) fn extent(&self) -> glam::DVec3 {
        position_of(self.bounds.map(|[first, last]| last + 1 - first))
    }

    pub(super) fn mean(&self) -> f64 {
        self.values / self.present as f64
    }

    /// Its box, with a margin.
    pub(crate) fn around(&self, grid: &Grid, margin: usize) -> Region {
        grid.region_between(
            self.bounds
                .map(|[first, last]| [first.saturating_sub(margin), last + margin]),
        )
    }

    /// Along how many axes it reaches the border.
    pub(crate) fn axes_touched(&self, grid: &Grid) -> usize {
        let is_touched = per_axis(|axis| {
            let size = grid.dims()[axis];
            size > 1 && (self.bounds[axis][0] == 0 || self.bounds[axis][1] + 1 == size)
        });
        is_touched.into_iter().map(usize::from).sum()
    }
}
