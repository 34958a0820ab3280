//! Points from all over an isosurface, found without meshing it.

use glam::DVec3;
use rayon::prelude::*;

use crate::field::{Inside, Threshold, Volume, position_of, spread};

/// The search starts with rows that hold this many samples, and widens until it has enough points.
const FIRST_SAMPLES: usize = 1 << 19;
const WIDENING: usize = 8;
/// Curvature is taken over this many voxels.
const BEND_REACH: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct SurfacePoint {
    /// In voxels.
    pub position: DVec3,
    /// The way in voxels that one unit of length goes along the outward normal.
    pub outward: DVec3,
    /// How fast the values change there, per unit of length.
    pub slope: f64,
}

/// Up to `most` points, where the surface of a threshold above or below crosses the grid's edges.
pub(crate) fn points_on(volume: &Volume, threshold: Threshold, most: usize) -> Vec<SurfacePoint> {
    points_on_pieces(volume, threshold, most, &|_| true)
}

/// The same, but only beside the voxels whose indices pass a test.
pub(crate) fn points_on_pieces(
    volume: &Volume,
    threshold: Threshold,
    most: usize,
    is_kept: &(dyn Fn(usize) -> bool + Sync),
) -> Vec<SurfacePoint> {
    let [nx, ny, nz] = volume.grid().dims();
    let mut samples = FIRST_SAMPLES;
    let crossings = loop {
        let rows = spread(ny * nz, samples.div_ceil(nx));
        let of_row = |&row: &usize| crossings_from(volume, threshold, row, is_kept);
        let found: Vec<DVec3> = rows.par_iter().flat_map_iter(of_row).collect();
        if 2 * found.len() >= most || rows.len() == ny * nz {
            break found;
        }
        samples *= WIDENING;
    };
    let chosen = spread(crossings.len(), most);
    let described = |&index: &usize| SurfacePoint::at(volume, crossings[index], threshold.inside);
    chosen.par_iter().filter_map(described).collect()
}

/// Where the surface crosses the edges that start in one row.
fn crossings_from(
    volume: &Volume,
    threshold: Threshold,
    row: usize,
    is_kept: &dyn Fn(usize) -> bool,
) -> Vec<DVec3> {
    let grid = volume.grid();
    let nx = grid.dims()[0];
    let first = grid.voxel(row * nx);
    let mut own = vec![0.0; nx];
    let mut next = vec![0.0; nx];
    volume.read(row * nx, &mut own);
    let mut crossings = Vec::new();
    for axis in 0..3 {
        if first[axis] + 1 == grid.dims()[axis] {
            continue;
        }
        let edges = if axis == 0 { nx - 1 } else { nx };
        volume.read(row * nx + grid.strides()[axis], &mut next[..edges]);
        for x in 0..edges {
            let is_crossed = (own[x] < threshold.isovalue) != (next[x] < threshold.isovalue);
            let index = row * nx + x;
            if is_crossed
                && !(own[x] + next[x]).is_nan()
                && (is_kept(index) || is_kept(index + grid.strides()[axis]))
            {
                let share = (threshold.isovalue - own[x]) / (next[x] - own[x]);
                crossings.push(position_of([x, first[1], first[2]]) + DVec3::AXES[axis] * share);
            }
        }
    }
    crossings
}

impl SurfacePoint {
    /// There is none where the values have no slope.
    fn at(volume: &Volume, position: DVec3, inside: Inside) -> Option<Self> {
        let voxel_from_world = volume.grid().steps().inverse();
        let difference = |axis: DVec3| {
            (volume.interpolate(position + axis) - volume.interpolate(position - axis)) / 2.0
        };
        let gradient = voxel_from_world.transpose() * DVec3::from(DVec3::AXES.map(difference));
        // Scaling first keeps the squares finite, whatever the data's unit.
        let largest = gradient.abs().max_element();
        let uphill = (gradient / largest).try_normalize()?;
        let outward = if inside == Inside::Below {
            uphill
        } else {
            -uphill
        };
        Some(Self {
            position,
            outward: voxel_from_world * outward,
            slope: gradient.dot(uphill),
        })
    }

    /// How fast the values bend along the surface: their second derivatives along two tangents, summed.
    /// Over the slope, that is the sum of the principal curvatures. It is taken at a length outside the point.
    pub(super) fn bend(&self, volume: &Volume, length: f64) -> f64 {
        let position = self.moved(length);
        let steps = volume.grid().steps();
        let reach = BEND_REACH * volume.grid().mean_spacing();
        let tangents = (steps * self.outward).normalize().any_orthonormal_pair();
        let own = volume.interpolate(position);
        let mut rise = 0.0;
        for tangent in [tangents.0, tangents.1, -tangents.0, -tangents.1] {
            rise += volume.interpolate(position + steps.inverse() * tangent * reach) - own;
        }
        rise / (reach * reach)
    }

    /// The position at a length along the outward normal.
    pub(crate) fn moved(&self, length: f64) -> DVec3 {
        self.position + self.outward * length
    }
}
