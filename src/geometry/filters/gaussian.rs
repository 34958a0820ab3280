//! A Gaussian blur, one axis after the other.
//!
//! Each task keeps a ring of the planes within reach, so the only large buffer is the result.

use rayon::prelude::*;

use crate::base::simd::vectorised;
use crate::field::voxel::per_axis;
use crate::field::{Calibration, Grid, RUN, SampleType, Volume};
use crate::{Progress, Result};

/// The kernel is cut off at this many deviations.
const REACH: f64 = 4.0;
/// The planes that one task fills.
const SLAB: usize = 32;

/// Blurs by `sigma` voxels of the finest spacing, which is the same length along each axis. The
/// volume is mirrored at its border.
pub(crate) fn gaussian(volume: &Volume, sigma: f64, progress: &Progress) -> Result<Volume> {
    let grid = volume.grid();
    let blur = Blur::new(grid, sigma);
    let summary = volume.summary();
    // Doubles may differ only in digits that a single lacks, so their common part is set aside.
    let mut calibration = Calibration::default();
    if volume.samples().kind() == SampleType::Float64 && summary.min < summary.max {
        calibration.intercept = summary.min.max(0.0) + summary.max.min(0.0);
        calibration.slope = summary.max - summary.min;
    }
    let read = |start: usize, out: &mut [f32]| {
        read_singles(volume, start, &calibration, out);
    };
    let values = if summary.missing == 0 {
        blur.of(&read, progress)?
    } else {
        blur.of_present(&read, progress)?
    };
    let blurred = Volume::from_samples(grid.clone(), values.into(), calibration)?;
    Ok(blurred.with_unit(volume.unit()))
}

/// Reads the numbers that a calibration turns back into the values.
fn read_singles(volume: &Volume, start: usize, calibration: &Calibration, out: &mut [f32]) {
    let factor = calibration.slope.recip();
    let mut values = [0.0; RUN];
    for (run, out) in out.chunks_mut(RUN).enumerate() {
        volume.read(start + run * RUN, &mut values[..out.len()]);
        vectorised!(for (out, value) in out.iter_mut().zip(&values) {
            *out = ((value - calibration.intercept) * factor) as f32;
        });
    }
}

/// Reads samples from an index on.
type Reader<'a> = dyn Fn(usize, &mut [f32]) + Sync + 'a;

struct Blur {
    dims: [usize; 3],
    /// For each axis, the weights from the centre outwards.
    weights: [Vec<f32>; 3],
}

impl Blur {
    fn new(grid: &Grid, sigma: f64) -> Self {
        let length = sigma * grid.finest_spacing();
        let weights =
            per_axis(|axis| half_kernel(length / grid.spacing()[axis], grid.dims()[axis]));
        Self {
            dims: grid.dims(),
            weights,
        }
    }

    fn of(&self, read: &Reader, progress: &Progress) -> Result<Vec<f32>> {
        let [nx, ny, nz] = self.dims;
        let mut out = vec![0.0; nx * ny * nz];
        progress.begin(nz);
        let slabs = out.par_chunks_mut(SLAB * nx * ny).enumerate();
        slabs.try_for_each(|(slab, out)| self.fill_slab(read, slab * SLAB, out, progress))?;
        Ok(out)
    }

    /// The weighted mean of the samples that are not missing.
    fn of_present(&self, read: &Reader, progress: &Progress) -> Result<Vec<f32>> {
        let blurred = |change: fn(f32) -> f32| {
            let changed = |start: usize, out: &mut [f32]| {
                read(start, out);
                for value in out {
                    *value = change(*value);
                }
            };
            self.of(&changed, progress)
        };
        let mut sums = blurred(|value| if value.is_nan() { 0.0 } else { value })?;
        let weights = blurred(|value| f32::from(!value.is_nan()))?;
        let runs = sums.par_chunks_mut(RUN).zip(weights.par_chunks(RUN));
        runs.enumerate().for_each(|(run, (sums, weights))| {
            let own = &mut [0.0; RUN][..sums.len()];
            read(run * RUN, own);
            for index in 0..sums.len() {
                sums[index] = if own[index].is_nan() {
                    f32::NAN
                } else {
                    sums[index] / weights[index]
                };
            }
        });
        Ok(sums)
    }

    fn fill_slab(
        &self,
        read: &Reader,
        first: usize,
        out: &mut [f32],
        progress: &Progress,
    ) -> Result<()> {
        let [nx, ny, nz] = self.dims;
        let reach = self.weights[2].len() - 1;
        let mut ring = vec![vec![0.0; nx * ny]; 2 * reach + 1];
        // Planes are counted from `reach` before the slab, and the ring holds the latest.
        let load = |count: usize, ring: &mut [Vec<f32>]| {
            let z = mirrored((first + count) as isize - reach as isize, nz);
            read(z * nx * ny, &mut ring[count % (2 * reach + 1)]);
        };
        for count in 0..2 * reach {
            load(count, &mut ring);
        }
        let mut plane = vec![0.0; nx * ny];
        for (index, out) in out.chunks_mut(nx * ny).enumerate() {
            load(index + 2 * reach, &mut ring);
            for (y, row) in plane.chunks_mut(nx).enumerate() {
                let beside = |offset: isize| {
                    let count = (index + reach).wrapping_add_signed(offset);
                    &ring[count % ring.len()][y * nx..]
                };
                vectorised!(weigh(&self.weights[2], beside, row));
            }
            self.blur_plane(&plane, out);
            progress.advance(1)?;
        }
        Ok(())
    }

    fn blur_plane(&self, plane: &[f32], out: &mut [f32]) {
        let [nx, ny, _] = self.dims;
        let reach = self.weights[0].len() - 1;
        let mut padded = vec![0.0; nx + 2 * reach];
        for (y, out) in out.chunks_mut(nx).enumerate() {
            let row_beside = |offset: isize| &plane[mirrored(y as isize + offset, ny) * nx..];
            vectorised!(weigh(
                &self.weights[1],
                row_beside,
                &mut padded[reach..][..nx]
            ));
            for beyond in 1..=reach {
                padded[reach - beyond] = padded[reach + mirrored(-(beyond as isize), nx)];
                padded[reach + nx - 1 + beyond] =
                    padded[reach + mirrored((nx - 1 + beyond) as isize, nx)];
            }
            let shifted = |offset: isize| &padded[reach.wrapping_add_signed(offset)..];
            vectorised!(weigh(&self.weights[0], shifted, out));
        }
    }
}

/// The weights from the centre outwards, along an axis of `len` samples.
fn half_kernel(sigma: f64, len: usize) -> Vec<f32> {
    let reach = ((REACH * sigma + 0.5) as usize).min(len - 1);
    let bell = |offset: usize| (-0.5 * (offset as f64 / sigma).powi(2)).exp();
    let total = 1.0 + 2.0 * (1..=reach).map(bell).sum::<f64>();
    let outer = (1..=reach).map(|offset| (bell(offset) / total) as f32);
    std::iter::once(total.recip() as f32).chain(outer).collect()
}

/// The sample that stands for an index up to `len` beyond either end.
#[inline(always)]
fn mirrored(index: isize, len: usize) -> usize {
    if index < 0 {
        index.unsigned_abs() - 1
    } else {
        (index as usize).min(2 * len - 1 - index as usize)
    }
}

/// Sums the rows at each offset from the centre, times their weights.
#[inline(always)]
fn weigh<'a>(weights: &[f32], row_at: impl Fn(isize) -> &'a [f32], out: &mut [f32]) {
    for (out, value) in out.iter_mut().zip(row_at(0)) {
        *out = weights[0] * value;
    }
    let len = out.len();
    // Two offsets in one pass halve the loads and stores of the sums.
    let (pairs, last) = weights[1..].as_chunks::<2>();
    for (offset, [near, far]) in (1..).step_by(2).zip(pairs) {
        let rows = [
            &row_at(-offset)[..len],
            &row_at(offset)[..len],
            &row_at(-offset - 1)[..len],
            &row_at(offset + 1)[..len],
        ];
        for index in 0..len {
            out[index] +=
                near * (rows[0][index] + rows[1][index]) + far * (rows[2][index] + rows[3][index]);
        }
    }
    if let [weight] = last {
        let offset = weights.len() as isize - 1;
        for ((out, before), after) in out.iter_mut().zip(row_at(-offset)).zip(row_at(offset)) {
            *out += weight * (before + after);
        }
    }
}

/// How many voxels to either side a Gaussian takes in, along each axis.
pub(crate) fn reach(grid: &crate::field::Grid, sigma: f64) -> [usize; 3] {
    grid.spacing()
        .map(|spacing| (REACH * sigma * grid.finest_spacing() / spacing + 0.5) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::simd::testing::assert_same_everywhere;
    use crate::field::testing::{assert_close, from_fn, noise};

    fn blurred(volume: &Volume, sigma: f64) -> Volume {
        gaussian(volume, sigma, &Progress::default()).unwrap()
    }

    #[test]
    fn a_point_spreads_by_the_same_length_along_each_axis() {
        let point = from_fn([41, 21, 70], [1.0, 2.0, 1.0], |at| {
            f64::from(at == [20.0, 10.0, 33.0])
        });
        let spread = blurred(&point, 3.0);
        let centre = spread.value([20, 10, 33]).unwrap();
        for voxel in [[24, 10, 33], [20, 8, 33], [20, 10, 29]] {
            assert_close(
                spread.value(voxel).unwrap() / centre,
                (-16.0f64 / 18.0).exp(),
                1e-5,
            );
        }
        assert_close(spread.to_f64().iter().sum(), 1.0, 1e-5);
    }

    #[test]
    fn a_missing_value_neither_spreads_nor_darkens_its_neighbours() {
        let holed = from_fn([9, 8, 1], [1.0; 3], |[x, y, _]| {
            if x + y == 1.0 { f64::NAN } else { 7.0 }
        });
        let summary = blurred(&holed, 5.0).summary().clone();
        assert_eq!(summary.missing, 2);
        assert_close(summary.min, 7.0, 1e-5);
    }

    #[test]
    fn threads_and_instruction_sets_agree() {
        let volume = noise([37, 9, 70], 100, 0.0, 3);
        assert_same_everywhere(|| blurred(&volume, 1.5).to_f64());
    }
}
