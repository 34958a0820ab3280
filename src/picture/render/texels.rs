//! A volume's values as half floats, averaged down to what fits the GPU.

use super::scaling::Scaling;
use crate::field::voxel::per_axis;
use glam::DVec3;
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;

use crate::field::{Grid, Volume};
use crate::{Progress, Result};

/// The most voxels on the GPU: 256 MiB at two bytes each.
pub(crate) const MOST_VOXELS: usize = 1 << 27;
/// Scaled values are stored less this, because half floats are finest around zero.
pub(super) const STORED_OFFSET: f32 = 0.5;
/// What is stored for values far below the range: less than every isovalue.
const LEAST_STORED: f32 = -0.75;
const GREATEST_STORED: f32 = 1.5;
/// The limit where extremes are kept.
const EXTREME_STORED: f32 = 500.0;

/// Values scaled to run from 0 to 1 over a range, less [`STORED_OFFSET`].
pub(super) struct Texels {
    pub grid: Grid,
    pub values: Vec<f16>,
}

impl Texels {
    pub(super) fn new(
        volume: &Volume,
        scaling: Scaling,
        longest_side: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let full = volume.grid().dims();
        let block = block_to_fit(full, longest_side);
        let dims @ [nx, ny, nz] = reduced(full, block);
        let mut values = vec![f16::ZERO; nx * ny * nz];
        progress.begin(nz);
        values
            .par_chunks_mut(nx * ny)
            .enumerate()
            .try_for_each(|(z, plane)| {
                average_plane(volume, scaling, block, z, plane);
                progress.advance(1)
            })?;
        let steps = DVec3::from(block.map(|side| side as f64));
        Ok(Self {
            grid: volume.grid().resampled(dims, (steps - 1.0) / 2.0, steps),
            values,
        })
    }
}

fn reduced(full: [usize; 3], block: [usize; 3]) -> [usize; 3] {
    per_axis(|axis| full[axis] / block[axis])
}

/// How many voxels along each axis must be averaged into one texel.
fn block_to_fit(full: [usize; 3], longest_side: usize) -> [usize; 3] {
    let mut block = full.map(|side| side.div_ceil(longest_side));
    loop {
        let dims = reduced(full, block);
        if dims.iter().product::<usize>() <= MOST_VOXELS {
            return block;
        }
        let longest = (0..3).max_by_key(|&axis| dims[axis]).unwrap_or(0);
        block[longest] += 1;
    }
}

/// Fills the plane `z` of texels with the means of their blocks.
fn average_plane(
    volume: &Volume,
    scaling: Scaling,
    block: [usize; 3],
    z: usize,
    plane: &mut [f16],
) {
    let width = volume.grid().dims()[0] / block[0];
    let weight = (block.iter().product::<usize>() as f64).recip() as f32;
    let [least, greatest] = if scaling.keeps_extremes {
        [-EXTREME_STORED, EXTREME_STORED]
    } else {
        [LEAST_STORED, GREATEST_STORED]
    };
    let missing = scaling.scaled(scaling.missing_as) - STORED_OFFSET;
    let mut line = vec![0.0; width * block[0]];
    let mut column_sums = vec![0.0f32; width * block[0]];
    let mut means = vec![0.0; width];
    for (y, row) in plane.chunks_mut(width).enumerate() {
        column_sums.fill(0.0);
        for voxel_z in z * block[2]..(z + 1) * block[2] {
            for voxel_y in y * block[1]..(y + 1) * block[1] {
                let start = volume.grid().index([0, voxel_y, voxel_z]);
                scaling.read_centred(volume, start, &mut line);
                for (sum, &value) in column_sums.iter_mut().zip(&line) {
                    let known = if value.is_nan() { missing } else { value };
                    *sum += known.clamp(least, greatest);
                }
            }
        }
        for (mean, sums) in means.iter_mut().zip(column_sums.chunks_exact(block[0])) {
            *mean = sums.iter().sum::<f32>() * weight;
        }
        row.convert_from_f32_slice(&means);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::from_fn;

    #[test]
    fn a_volume_that_is_too_long_is_averaged() {
        let ramp = from_fn([4, 2, 1], [1.0; 3], |[x, y, _]| x + 4.0 * y);
        let texels =
            Texels::new(&ramp, Scaling::linear([0.0, 8.0]), 2, &Progress::default()).unwrap();
        assert_eq!(texels.grid.dims(), [2, 2, 1]);
        let unscaled = |texel: &f16| 8.0 * (texel.to_f32() + STORED_OFFSET);
        let means: Vec<f32> = texels.values.iter().map(unscaled).collect();
        assert_eq!(means, [0.5, 2.5, 4.5, 6.5]);
    }
}
