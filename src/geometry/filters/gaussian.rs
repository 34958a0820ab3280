//! A Gaussian blur, one axis after the other.
//!
//! Each task takes a band of rows through some planes. It blurs the band within each plane, and keeps a ring of those
//! within reach, which stays in the cache. The only large buffer is the result.

use std::ops::Range;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use crate::base::simd::vectorised;
use crate::field::voxel::per_axis;
use crate::field::{Calibration, Grid, RUN, SampleType, Volume};
use crate::{Progress, Result};

/// The kernel is cut off at this many deviations.
const REACH: f64 = 4.0;
/// One task fills a band of at least this many rows, in this many planes.
const BAND: usize = 24;
const SLAB: usize = 128;
const LANES: usize = 16;
/// So many vectors are summed at once, which hides the wait for each addition.
const VECTORS: usize = 4;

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
        volume.read_singles(start, calibration.intercept, calibration.slope, out);
    };
    let values = if summary.missing == 0 {
        blur.of(&read, progress)?
    } else {
        blur.of_present(&read, progress)?
    };
    let blurred = Volume::from_samples(grid.clone(), values.into(), calibration)?;
    Ok(blurred.with_unit(volume.unit()))
}

/// Reads samples from an index on.
type Reader<'a> = dyn Fn(usize, &mut [f32]) + Sync + 'a;

/// The part of the result that one task fills.
struct Tile<'a> {
    rows: Range<usize>,
    first_plane: usize,
    /// Those rows, in each of its planes.
    bands: Vec<&'a mut [f32]>,
}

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
        let tiles = self.tiles(&mut out);
        progress.begin(tiles.iter().map(|tile| tile.bands.len()).sum());
        tiles
            .into_par_iter()
            .try_for_each(|tile| self.fill(read, tile, progress))?;
        Ok(out)
    }

    fn tiles<'a>(&self, out: &'a mut [f32]) -> Vec<Tile<'a>> {
        let [nx, ny, _] = self.dims;
        // A task also reads what is within reach of its tile, which should not be the most of its work.
        let rows = BAND.max(self.weights[1].len());
        let planes = SLAB.max(4 * self.weights[2].len());
        let mut tiles = Vec::new();
        for (slab, out) in out.chunks_mut(planes * nx * ny).enumerate() {
            let first_tile = tiles.len();
            for first_row in (0..ny).step_by(rows) {
                tiles.push(Tile {
                    rows: first_row..ny.min(first_row + rows),
                    first_plane: slab * planes,
                    bands: Vec::new(),
                });
            }
            for plane in out.chunks_mut(nx * ny) {
                for (tile, band) in tiles[first_tile..]
                    .iter_mut()
                    .zip(plane.chunks_mut(rows * nx))
                {
                    tile.bands.push(band);
                }
            }
        }
        tiles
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

    fn fill(&self, read: &Reader, tile: Tile, progress: &Progress) -> Result<()> {
        let [nx, ny, nz] = self.dims;
        let reach = self.weights[2].len() - 1;
        let margin = self.weights[1].len() - 1;
        let read_rows = tile.rows.start.saturating_sub(margin)..ny.min(tile.rows.end + margin);
        let mut samples = vec![0.0; read_rows.len() * nx];
        let mut ring = vec![vec![0.0; tile.rows.len() * nx]; 2 * reach + 1];
        let mut bands = tile.bands.into_iter();
        // Planes are counted from `reach` before the tile, and the ring holds the latest, the oldest first.
        for count in 0..bands.len() + 2 * reach {
            let z = mirrored((tile.first_plane + count) as isize - reach as isize, nz);
            read((z * ny + read_rows.start) * nx, &mut samples);
            ring.rotate_left(1);
            self.blur_band(
                &samples,
                read_rows.start,
                tile.rows.start,
                &mut ring[2 * reach],
            );
            if count >= 2 * reach
                && let Some(out) = bands.next()
            {
                let planes: Vec<&[f32]> = ring.iter().map(Vec::as_slice).collect();
                vectorised!(simd => weigh(simd, &self.weights[2], &planes, out));
                progress.advance(1)?;
            }
        }
        Ok(())
    }

    /// Blurs along y and x. `samples` are a plane's rows from `first_read` on, and `out` those from `first_row` on.
    fn blur_band(&self, samples: &[f32], first_read: usize, first_row: usize, out: &mut [f32]) {
        let [nx, ny, _] = self.dims;
        let margin = self.weights[1].len() as isize - 1;
        let rows_around =
            first_row as isize - margin..(first_row + out.len() / nx) as isize + margin;
        let rows: Vec<&[f32]> = rows_around
            .map(|y| &samples[(mirrored(y, ny) - first_read) * nx..][..nx])
            .collect();
        let reach = self.weights[0].len() - 1;
        let mut padded = vec![0.0; nx + 2 * reach];
        for (rows, out) in rows
            .windows(2 * margin as usize + 1)
            .zip(out.chunks_mut(nx))
        {
            vectorised!(simd => weigh(simd, &self.weights[1], rows, &mut padded[reach..][..nx]));
            for beyond in 1..=reach {
                padded[reach - beyond] = padded[reach + mirrored(-(beyond as isize), nx)];
                padded[reach + nx - 1 + beyond] =
                    padded[reach + mirrored((nx - 1 + beyond) as isize, nx)];
            }
            let shifted: Vec<&[f32]> = padded.windows(nx).collect();
            vectorised!(simd => weigh(simd, &self.weights[0], &shifted, out));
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

/// Sums an odd number of rows, each times the weight of its offset from the middle one.
#[inline(always)]
fn weigh<S: Simd>(simd: S, weights: &[f32], rows: &[&[f32]], out: &mut [f32]) {
    let len = out.len();
    let stretch = VECTORS * LANES;
    // The last stretch overlaps the one before it.
    if len >= stretch {
        for start in (0..len - stretch).step_by(stretch).chain([len - stretch]) {
            weigh_stretch::<S, VECTORS>(simd, weights, rows, start, out);
        }
    } else if len >= LANES {
        for start in (0..len - LANES).step_by(LANES).chain([len - LANES]) {
            weigh_stretch::<S, 1>(simd, weights, rows, start, out);
        }
    } else {
        let middle = weights.len() - 1;
        for (x, out) in out.iter_mut().enumerate() {
            *out = rows[middle][x] * weights[0];
            for (offset, weight) in weights.iter().enumerate().skip(1) {
                *out += (rows[middle - offset][x] + rows[middle + offset][x]) * weight;
            }
        }
    }
}

/// The same for `COUNT` vectors from `start` on, whose sums stay in registers.
#[inline(always)]
fn weigh_stretch<S: Simd, const COUNT: usize>(
    simd: S,
    weights: &[f32],
    rows: &[&[f32]],
    start: usize,
    out: &mut [f32],
) {
    let stretch = start..start + COUNT * LANES;
    let middle = weights.len() - 1;
    let mut sums = [f32x16::splat(simd, 0.0); COUNT];
    let centre = rows[middle][stretch.clone()].as_chunks::<LANES>().0;
    for vector in 0..COUNT {
        sums[vector] = f32x16::from_slice(simd, &centre[vector]) * weights[0];
    }
    for (offset, &weight) in weights.iter().enumerate().skip(1) {
        let before = rows[middle - offset][stretch.clone()]
            .as_chunks::<LANES>()
            .0;
        let after = rows[middle + offset][stretch.clone()]
            .as_chunks::<LANES>()
            .0;
        for vector in 0..COUNT {
            let pair = f32x16::from_slice(simd, &before[vector])
                + f32x16::from_slice(simd, &after[vector]);
            sums[vector] += pair * weight;
        }
    }
    for (sum, out) in sums.iter().zip(out[stretch].chunks_exact_mut(LANES)) {
        sum.store_slice(out);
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

    #[test]
    fn tiles_and_borders_give_the_literal_sum() {
        for dims in [[70, 53, 3], [20, 2, 140], [5, 30, 1]] {
            let volume = noise(dims, 100, 0.0, 5);
            let found = blurred(&volume, 1.2);
            let kernels = Blur::new(volume.grid(), 1.2).weights;
            let taps = |axis: usize, at: usize| {
                let reach = kernels[axis].len() as isize - 1;
                let kernel = &kernels[axis];
                (-reach..=reach).map(move |offset| {
                    (
                        mirrored(at as isize + offset, dims[axis]),
                        f64::from(kernel[offset.unsigned_abs()]),
                    )
                })
            };
            for index in (0..volume.grid().len()).step_by(3) {
                let [x, y, z] = volume.grid().voxel(index);
                let mut expected = 0.0;
                for (z, along_z) in taps(2, z) {
                    for (y, along_y) in taps(1, y) {
                        let term =
                            |(x, along_x): (usize, f64)| along_x * volume.value([x, y, z]).unwrap();
                        expected += along_z * along_y * taps(0, x).map(term).sum::<f64>();
                    }
                }
                assert_close(found.at(index), expected, 1e-3);
            }
        }
    }
}
