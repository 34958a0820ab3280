//! Where a structure is, and how to show it.

use super::glance::Glance;
use super::survey::Survey;
use crate::base::footprint::footprint;
use crate::base::key::bitwise;
use crate::field::voxel::per_axis;
use crate::field::{Grid, Inside, Threshold, position_of, quantile};

/// The bounds leave out this share of the object at either end of an axis, so that specks do not widen them.
const STRAY_SHARE: f64 = 0.001;
/// A slice shows an object well if it holds this share of what the fullest one does.
const FULL_SLICE: f64 = 0.4;
/// The grey window leaves out this share of the object's values, and of its surroundings'.
const CLIPPED_SHARE: f64 = 0.03;

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Place {
    /// The first and last voxel along each axis, leaving out specks.
    pub bounds: [[usize; 2]; 3],
    /// Its outermost voxels in many directions. A picture that holds these holds it.
    pub outline: Vec<[usize; 3]>,
    /// A voxel whose slices cut through much of it.
    pub centre: [usize; 3],
    /// The values to show as black and white, so that it stands out from its surroundings.
    pub window: [f64; 2],
}

bitwise!(Place {
    bounds,
    outline,
    centre,
    window
});
footprint!(Place { outline });

impl Place {
    pub(super) fn of(survey: &Survey, glance: &Glance, threshold: Threshold) -> Self {
        let height = survey.height.of(threshold.isovalue);
        let weight = |index: usize| match (
            survey.heights[index] >= height,
            survey.blurred[index] >= height,
        ) {
            (false, _) => 0.0,
            (true, false) => STRAY_SHARE,
            (true, true) => 1.0,
        };
        Self::of_weights(survey, &weight, window(glance, threshold))
    }

    /// `weight` is 1 for the survey's samples in the object, and 0 for those outside. Samples that a blur
    /// would take out of it count for little, so specks matter only if there is nothing else.
    pub(super) fn of_weights(
        survey: &Survey,
        weight: &impl Fn(usize) -> f64,
        window: [f64; 2],
    ) -> Self {
        let mut per_slice = samples_per_slice(survey, weight);
        // A few specks may have escaped the survey, and could then be anywhere.
        if per_slice[0].iter().all(|&amount| amount == 0.0) {
            per_slice = survey.grid.dims().map(|count| vec![1.0; count]);
        }
        let voxel = |axis: usize, slice: usize| {
            let region = &survey.region[axis];
            (region.start + slice * survey.strides[axis]).min(region.end - 1)
        };
        let bounds_along = |axis: usize| {
            let first = slice_reaching(&per_slice[axis], STRAY_SHARE);
            let last = slice_reaching(&per_slice[axis], 1.0 - STRAY_SHARE);
            [voxel(axis, first.saturating_sub(1)), voxel(axis, last + 1)]
        };
        let bounds = [0, 1, 2].map(bounds_along);
        let in_voxels = |sample: [usize; 3]| per_axis(|axis| voxel(axis, sample[axis]));
        let is_within_bounds = |voxel: &[usize; 3]| {
            (0..3).all(|axis| (bounds[axis][0]..=bounds[axis][1]).contains(&voxel[axis]))
        };
        let ends = row_ends(survey, weight).into_iter().map(in_voxels);
        let ends: Vec<[usize; 3]> = ends.filter(is_within_bounds).collect();
        Self {
            bounds,
            outline: outermost(&ends, bounds),
            centre: per_axis(|axis| voxel(axis, telling_slice(&per_slice[axis]))),
            window,
        }
    }

    /// Of a box, and a voxel in it.
    pub(crate) fn of_box(bounds: [[usize; 2]; 3], centre: [usize; 3], window: [f64; 2]) -> Self {
        let corner = |corner: usize| per_axis(|axis| bounds[axis][(corner >> axis) & 1]);
        Self {
            bounds,
            outline: (0..8).map(corner).collect(),
            centre,
            window,
        }
    }

    /// The same place with the outline of some voxels, if there are any.
    pub(crate) fn around(&self, voxels: &[[usize; 3]]) -> Option<Self> {
        let bounds = bounds_of(voxels)?;
        Some(Self {
            bounds,
            outline: outermost(voxels, bounds),
            ..*self
        })
    }
}

/// The first and last of some voxels along each axis, if there are any.
pub(super) fn bounds_of(voxels: &[[usize; 3]]) -> Option<[[usize; 2]; 3]> {
    let mut bounds = voxels.first()?.map(|at| [at; 2]);
    for voxel in voxels {
        for ([first, last], &at) in bounds.iter_mut().zip(voxel) {
            *first = at.min(*first);
            *last = at.max(*last);
        }
    }
    Some(bounds)
}

/// The first and the last sample of the object in each row.
fn row_ends(survey: &Survey, weight: &impl Fn(usize) -> f64) -> Vec<[usize; 3]> {
    let [nx, ny, nz] = survey.grid.dims();
    let mut ends = Vec::new();
    for row in 0..ny * nz {
        let is_inside = |&x: &usize| weight(row * nx + x) > 0.0;
        for x in [(0..nx).find(is_inside), (0..nx).rfind(is_inside)]
            .into_iter()
            .flatten()
        {
            ends.push([x, row % ny, row / ny]);
        }
    }
    ends
}

/// The voxels that reach furthest towards each point of a 5 × 5 × 5 lattice around their bounds.
fn outermost(voxels: &[[usize; 3]], bounds: [[usize; 2]; 3]) -> Vec<[usize; 3]> {
    let size = position_of(bounds.map(|[first, last]| last - first + 1));
    let mut outline = Vec::new();
    for index in 0..125 {
        let towards = (position_of(Grid::voxel_within([5; 3], index)) - 2.0) / size;
        let reach = |voxel: &&[usize; 3]| position_of(**voxel).dot(towards);
        outline.extend(voxels.iter().max_by(|a, b| reach(a).total_cmp(&reach(b))));
    }
    outline.sort_unstable();
    outline.dedup();
    outline
}

/// Per axis, how much of the object each slice across it holds.
fn samples_per_slice(survey: &Survey, weight: &impl Fn(usize) -> f64) -> [Vec<f64>; 3] {
    let [nx, ny, nz] = survey.grid.dims();
    let mut per_slice = survey.grid.dims().map(|count| vec![0.0; count]);
    for row in 0..ny * nz {
        let mut in_row = 0.0;
        for (x, amount) in per_slice[0].iter_mut().enumerate() {
            let weight = weight(row * nx + x);
            *amount += weight;
            in_row += weight;
        }
        per_slice[1][row % ny] += in_row;
        per_slice[2][row / ny] += in_row;
    }
    per_slice
}

/// The slice by which a share of the object has been passed.
fn slice_reaching(per_slice: &[f64], share: f64) -> usize {
    let wanted = share * per_slice.iter().sum::<f64>();
    let mut passed = 0.0;
    for (slice, amount) in per_slice.iter().enumerate() {
        passed += amount;
        if passed >= wanted {
            return slice;
        }
    }
    per_slice.len() - 1
}

/// The full slice that is nearest to the object's middle. The middle itself may lie between two lobes.
fn telling_slice(per_slice: &[f64]) -> usize {
    let middle = slice_reaching(per_slice, 0.5);
    let fullest = per_slice.iter().copied().fold(0.0, f64::max);
    let full = (0..per_slice.len()).filter(|&slice| per_slice[slice] >= FULL_SLICE * fullest);
    full.min_by_key(|slice| slice.abs_diff(middle))
        .unwrap_or(middle)
}

/// From the dark end of the values below the isovalue to the bright end of those above it.
pub(super) fn window(glance: &Glance, threshold: Threshold) -> [f64; 2] {
    let [low, high] = glance.levels.range();
    let bright_end =
        |sorted: &[f64]| match sorted.partition_point(|&value| value < threshold.isovalue) {
            first if first < sorted.len() => quantile(&sorted[first..], 1.0 - CLIPPED_SHARE),
            _ => high,
        };
    if threshold.inside == Inside::Both {
        let white = bright_end(&glance.magnitudes());
        return [-white, white];
    }
    let darker = &glance.values[..glance
        .values
        .partition_point(|&value| value < threshold.isovalue)];
    let black = if darker.is_empty() {
        low
    } else {
        quantile(darker, CLIPPED_SHARE).max(low)
    };
    let white = bright_end(&glance.values).min(high);
    if black < white {
        [black, white]
    } else {
        [low, high]
    }
}
