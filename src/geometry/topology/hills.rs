//! A watershed, upside down: each voxel belongs to the peak that it reaches by going uphill.

use std::collections::HashMap;

use rayon::prelude::*;

use super::sets::Sets;
use crate::base::simd::vectorised;
use crate::field::Grid;

/// The hill of a voxel whose height is not above zero.
pub(crate) const NO_HILL: u32 = u32::MAX;
const ROWS_PER_TASK: usize = 256;
const VOXELS_PER_TASK: usize = 1 << 20;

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
        let uphill = steps_uphill(heights, grid);
        let is_peak = |&index: &usize| uphill[index] as usize == index;
        let tops: Vec<usize> = (0..heights.len()).into_par_iter().filter(is_peak).collect();
        let mut of_voxel = vec![0; heights.len()];
        let tasks = of_voxel.par_chunks_mut(VOXELS_PER_TASK).enumerate();
        tasks.for_each(|(task, hills)| climb(&uphill, &tops, task * VOXELS_PER_TASK, hills));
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

/// Finds the hills of the voxels from `first` on. A way that meets an earlier one ends there.
fn climb(uphill: &[u32], tops: &[usize], first: usize, hills: &mut [u32]) {
    hills.fill(NO_HILL);
    let mut way = Vec::new();
    for start in first..first + hills.len() {
        if uphill[start] == NO_HILL {
            continue;
        }
        let mut index = start;
        let hill = loop {
            match hills.get(index.wrapping_sub(first)) {
                Some(&NO_HILL) => way.push(index - first),
                Some(&known) => break known,
                None => {}
            }
            if uphill[index] as usize == index {
                break tops.partition_point(|&top| top < index) as u32;
            }
            index = uphill[index] as usize;
        };
        for own in way.drain(..) {
            hills[own] = hill;
        }
    }
}

/// For each voxel its steepest way up, which is itself for a peak.
fn steps_uphill(heights: &[f32], grid: &Grid) -> Vec<u32> {
    let dims = grid.dims();
    let nx = dims[0];
    let per_length = grid
        .spacing()
        .map(|length| (grid.finest_spacing() / length) as f32);
    let mut uphill = vec![0; heights.len()];
    let rows = uphill.par_chunks_mut(nx).enumerate();
    rows.for_each_init(
        || vec![0.0; nx],
        |steepest, (row, steps)| {
            let start = row * nx;
            let voxel = [0, row % dims[1], row / dims[1]];
            // Each neighbour as its axis, the columns that have it, and its index for the first of those.
            let mut neighbours = [const { None }; 6];
            neighbours[0] = Some((0, 1..nx, start));
            neighbours[1] = Some((0, 0..nx - 1, start + 1));
            for axis in [1, 2] {
                let stride = grid.strides()[axis];
                neighbours[2 * axis] = (voxel[axis] > 0).then(|| (axis, 0..nx, start - stride));
                neighbours[2 * axis + 1] =
                    (voxel[axis] + 1 < dims[axis]).then(|| (axis, 0..nx, start + stride));
            }
            let own = &heights[start..start + nx];
            vectorised!({
                for (x, (step, steepest)) in steps.iter_mut().zip(&mut *steepest).enumerate() {
                    let is_above_zero = own[x] > 0.0;
                    *step = if is_above_zero {
                        start.wrapping_add(x) as u32
                    } else {
                        NO_HILL
                    };
                    *steepest = if is_above_zero { 0.0 } else { f32::INFINITY };
                }
                for (axis, columns, first) in neighbours.into_iter().flatten() {
                    let others = &heights[first..][..columns.len()];
                    let own = &own[columns.clone()];
                    let steepest = &mut steepest[columns.clone()];
                    for (x, step) in steps[columns].iter_mut().enumerate() {
                        let slope = (others[x] - own[x]) * per_length[axis];
                        let is_steeper = slope > steepest[x];
                        steepest[x] = if is_steeper { slope } else { steepest[x] };
                        *step = if is_steeper {
                            first.wrapping_add(x) as u32
                        } else {
                            *step
                        };
                    }
                }
            });
        },
    );
    uphill
}

fn passes(heights: &[f32], hills: &[u32], grid: &Grid) -> Vec<Pass> {
    let dims = grid.dims();
    let strides = grid.strides();
    let rows = dims[1] * dims[2];
    let of_task = |task: usize| {
        let mut highest: HashMap<[u32; 2], f32> = HashMap::new();
        for row in task * ROWS_PER_TASK..rows.min((task + 1) * ROWS_PER_TASK) {
            let [y, z] = [row % dims[1], row / dims[1]];
            for x in 0..dims[0] {
                let index = row * dims[0] + x;
                let own = hills[index];
                if own == NO_HILL {
                    continue;
                }
                let voxel = [x, y, z];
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
