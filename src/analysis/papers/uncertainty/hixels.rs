//! Reduces a volume to hixels: blocks of samples that each stand for one uncertain vertex.

use glam::DVec3;
use rayon::prelude::*;

use crate::base::text;
use crate::field::voxel::per_axis;
use crate::field::{Ensemble, Volume};
use crate::{Error, Progress, Result};

/// The mean, deviation, least and greatest value of each whole block of `side` samples a side.
pub(super) fn moments(volume: &Volume, side: usize, progress: &Progress) -> Result<Ensemble> {
    let fine = volume.grid();
    if side < 2 || fine.dims().iter().any(|&n| n > 1 && n / side < 2) {
        let size = text::product(fine.dims());
        return Err(Error::new(
            format!("a size of {size} does not hold two blocks of {side} along each axis"),
            "Choose a block size from 2 to half the shortest axis",
        ));
    }
    let size = fine.dims().map(|n| if n > 1 { side } else { 1 });
    let dims = per_axis(|axis| fine.dims()[axis] / size[axis]);
    let stride = DVec3::from(size.map(|n| n as f64));
    let grid = fine.resampled(dims, (stride - 1.0) / 2.0, stride);
    let samples_per_block = stride.element_product();

    let mut parts = [(); 4].map(|()| vec![0.0; grid.len()]);
    let [means, deviations, lows, highs] =
        parts.each_mut().map(|part| part.par_chunks_mut(dims[0]));
    let rows = (means, deviations, lows, highs).into_par_iter().enumerate();
    progress.begin(dims[1] * dims[2]);
    rows.try_for_each(|(row, (means, deviations, lows, highs))| {
        let y = row % dims[1] * size[1];
        let z = row / dims[1] * size[2];
        for (x, block) in row_of_blocks(volume, size, y, z).iter().enumerate() {
            // A missing sample makes the sum NaN, but the comparisons pass over it.
            let origin = if block.sum.is_nan() {
                f64::NAN
            } else {
                block.origin
            };
            let shift = block.sum / samples_per_block;
            let variance = block.squares / samples_per_block - shift * shift;
            means[x] = origin + shift;
            deviations[x] = variance.max(0.0).sqrt();
            lows[x] = origin + block.low;
            highs[x] = origin + block.high;
        }
        progress.advance(1)
    })?;

    let mut volumes = Vec::new();
    for part in parts {
        volumes.push(Volume::from_samples(
            grid.clone(),
            part.into(),
            Default::default(),
        )?);
    }
    Ok(Ensemble::new(volumes))
}

/// Sums over a block. They are taken about its first sample, so a constant block is exactly certain.
#[derive(Clone, Copy, Default)]
struct Block {
    origin: f64,
    sum: f64,
    squares: f64,
    low: f64,
    high: f64,
}

impl Block {
    fn with(self, value: f64) -> Self {
        let offset = value - self.origin;
        Self {
            origin: self.origin,
            sum: self.sum + offset,
            squares: self.squares + offset * offset,
            low: if offset < self.low { offset } else { self.low },
            high: if offset > self.high {
                offset
            } else {
                self.high
            },
        }
    }
}

/// The blocks of `size` samples along x whose first samples lie at `y` and `z`.
fn row_of_blocks(volume: &Volume, size: [usize; 3], y: usize, z: usize) -> Vec<Block> {
    let grid = volume.grid();
    let mut blocks = vec![Block::default(); grid.dims()[0] / size[0]];
    let mut values = vec![0.0; blocks.len() * size[0]];
    for line in 0..size[1] * size[2] {
        let start = grid.index([0, y + line % size[1], z + line / size[1]]);
        volume.read(start, &mut values);
        for (block, values) in blocks.iter_mut().zip(values.chunks_exact(size[0])) {
            if line == 0 {
                block.origin = values[0];
            }
            *block = values.iter().copied().fold(*block, Block::with);
        }
    }
    blocks
}
