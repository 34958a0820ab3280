//! A watershed, upside down: each voxel belongs to the peak that it reaches by going uphill.

use std::collections::HashMap;

use rayon::prelude::*;

use super::sets::Sets;
use crate::field::Grid;

/// The hill of a voxel whose height is not above zero.
pub(crate) const NO_HILL: u32 = u32::MAX;
const ROWS_PER_TASK: usize = 256;

/// The highest way from one hill to another.
#[derive(Clone, Copy)]
struct Pass {
    hills: [u32; 2],
    height: f32,
}

pub(crate) struct Hills {
    pub of_voxel: Vec<u32>,
    /// The height of each.
    peaks: Vec<f32>,
    /// The highest first.
    passes: Vec<Pass>,
}

/// Two ranges of hills that meet at a pass.
pub(crate) struct Meeting {
    /// The highest hill of each range, the higher first. That stands for both if they join.
    pub summits: [usize; 2],
    pub lower_peak: f32,
    pub pass: f32,
}

impl Hills {
    /// Voxels are connected through their faces. The grid has fewer than 2³² of them.
    pub(crate) fn of(heights: &[f32], grid: &Grid) -> Self {
        let mut of_voxel = steps_uphill(heights, grid);
        let is_peak = |&index: &usize| of_voxel[index] as usize == index;
        let tops: Vec<usize> = (0..heights.len()).into_par_iter().filter(is_peak).collect();
        let uphill = std::mem::take(&mut of_voxel);
        let hill_of = |mut index: usize| {
            if uphill[index] == NO_HILL {
                return NO_HILL;
            }
            while uphill[index] as usize != index {
                index = uphill[index] as usize;
            }
            tops.partition_point(|&top| top < index) as u32
        };
        let of_voxel: Vec<u32> = (0..heights.len()).into_par_iter().map(hill_of).collect();
        Self {
            peaks: tops.iter().map(|&top| heights[top]).collect(),
            passes: passes(heights, &of_voxel, grid),
            of_voxel,
        }
    }

    /// Goes down the passes, and joins the ranges where `joins` says so. Returns the summit of each
    /// hill's range.
    pub(crate) fn joined(&self, mut joins: impl FnMut(&Meeting) -> bool) -> Vec<u32> {
        let mut sets = Sets::new(self.peaks.len());
        for pass in &self.passes {
            let mut summits = pass.hills.map(|hill| sets.root_of(hill as usize));
            if self.peaks[summits[0]] < self.peaks[summits[1]] {
                summits.reverse();
            }
            let meeting = Meeting {
                summits,
                lower_peak: self.peaks[summits[1]],
                pass: pass.height,
            };
            if summits[0] != summits[1] && joins(&meeting) {
                sets.attach(summits[1], summits[0]);
            }
        }
        (0..self.peaks.len())
            .map(|hill| sets.root_of(hill) as u32)
            .collect()
    }
}

/// For each voxel its steepest way up, which is itself for a peak.
fn steps_uphill(heights: &[f32], grid: &Grid) -> Vec<u32> {
    let dims = grid.dims();
    let strides = grid.strides();
    let per_length = grid
        .spacing()
        .map(|length| (grid.finest_spacing() / length) as f32);
    let mut uphill = vec![NO_HILL; heights.len()];
    uphill
        .par_chunks_mut(dims[0])
        .enumerate()
        .for_each(|(row, out)| {
            for (x, step) in out.iter_mut().enumerate() {
                let index = row * dims[0] + x;
                if heights[index] <= 0.0 {
                    continue;
                }
                let voxel = [x, row % dims[1], row / dims[1]];
                let mut steepest = 0.0;
                *step = index as u32;
                for axis in 0..3 {
                    let before = (voxel[axis] > 0).then(|| index - strides[axis]);
                    let after = (voxel[axis] + 1 < dims[axis]).then(|| index + strides[axis]);
                    for other in [before, after].into_iter().flatten() {
                        let slope = (heights[other] - heights[index]) * per_length[axis];
                        if slope > steepest {
                            steepest = slope;
                            *step = other as u32;
                        }
                    }
                }
            }
        });
    uphill
}

fn passes(heights: &[f32], hills: &[u32], grid: &Grid) -> Vec<Pass> {
    let dims = grid.dims();
    let strides = grid.strides();
    let rows = dims[1] * dims[2];
    let of_task = |task: usize| {
        let mut highest: HashMap<[u32; 2], f32> = HashMap::new();
        for row in task * ROWS_PER_TASK..rows.min((task + 1) * ROWS_PER_TASK) {
            for x in 0..dims[0] {
                let index = row * dims[0] + x;
                let own = hills[index];
                if own == NO_HILL {
                    continue;
                }
                let voxel = [x, row % dims[1], row / dims[1]];
                for axis in (0..3).filter(|&axis| voxel[axis] + 1 < dims[axis]) {
                    let next = index + strides[axis];
                    if hills[next] != own && hills[next] != NO_HILL {
                        let known = highest
                            .entry([own.min(hills[next]), own.max(hills[next])])
                            .or_default();
                        *known = known.max(heights[index].min(heights[next]));
                    }
                }
            }
        }
        highest
            .into_iter()
            .map(|(hills, height)| Pass { hills, height })
    };
    let tasks = (0..rows.div_ceil(ROWS_PER_TASK)).into_par_iter();
    let mut passes: Vec<Pass> = tasks.flat_map_iter(of_task).collect();
    passes.par_sort_unstable_by(|a, b| b.height.total_cmp(&a.height).then(a.hills.cmp(&b.hills)));
    passes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shallow_dip_joins_two_hills_and_a_deep_one_does_not() {
        let heights = [5.0, 9.0, 7.5, 8.0, 2.0, 6.0, 0.0, 1.0];
        let hills = Hills::of(&heights, &Grid::new([8, 1, 1], [1.0; 3]).unwrap());
        assert_eq!(hills.of_voxel, [0, 0, 0, 1, 1, 2, NO_HILL, 3]);
        assert_eq!(
            hills.joined(|meeting| meeting.pass > 0.8 * meeting.lower_peak),
            [0, 0, 2, 3]
        );
    }
}
