//! How far noise would move a surface through each voxel, for colouring one by that.

use glam::DVec3;

use crate::analysis::papers::uncertainty::Source;
use crate::field::voxel::{thinned_dims, unthinned};
use crate::field::{Volume, position_of};

const MOST_SAMPLES: usize = 1 << 24;
/// Where the values are flat, a surface could be anywhere. This many voxels stands for that.
const MOST_SHIFT: f64 = 10.0;

/// The noise over the slope, as a length.
pub(crate) fn shifts(values: &Volume, source: &Source) -> Volume {
    let grid = values.grid();
    let strides = grid.strides_within(&grid.whole(), MOST_SAMPLES);
    let dims = thinned_dims(grid.dims(), strides);
    let world_from_slopes = grid.steps().inverse().transpose();
    let most = MOST_SHIFT * grid.mean_spacing();
    let shift = |sample: [usize; 3]| {
        let voxel = unthinned(sample, strides);
        let index = grid.index(voxel);
        let noise = source.deviation_at(index);
        let slope = |axis: usize| {
            let back = usize::from(voxel[axis] > 0);
            let on = usize::from(voxel[axis] + 1 < grid.dims()[axis]);
            let stride = grid.strides()[axis];
            (values.at(index + on * stride) - values.at(index - back * stride))
                / noise
                / (back + on).max(1) as f64
        };
        if noise == 0.0 {
            return 0.0;
        }
        (world_from_slopes * DVec3::from([0, 1, 2].map(slope)))
            .length()
            .recip()
            .min(most) as f32
    };
    Volume::generate(
        grid.resampled(dims, DVec3::ZERO, position_of(strides)),
        shift,
    )
    .with_unit(&grid.unit)
}
