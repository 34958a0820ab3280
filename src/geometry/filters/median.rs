//! The median of each 3 × 3 × 3 neighbourhood.
//!
//! Of any 15 of the 27 values, neither the least nor the greatest is the median. So those two are
//! dropped and the next value is taken in, until one is left. That has no branches, and runs on
//! several voxels at once.

use rayon::prelude::*;

use crate::base::simd::vectorised;
use crate::field::{Calibration, Sample, SampleType, Volume};
use crate::{Progress, Result};

const NEIGHBOURS: usize = 27;
const LANES: usize = 8;

type Lanes = [f64; LANES];

/// The border is repeated. Beside missing values, it is the median of the others.
pub(crate) fn median(volume: &Volume, progress: &Progress) -> Result<Volume> {
    let kind = volume.samples().kind();
    if kind.size() <= 2 || kind == SampleType::Float32 {
        median_as(volume, |value| value as f32, progress)
    } else {
        median_as(volume, |value| value, progress)
    }
}

fn median_as<T: Sample>(
    volume: &Volume,
    stored: fn(f64) -> T,
    progress: &Progress,
) -> Result<Volume> {
    let grid = volume.grid();
    let [nx, ny, nz] = grid.dims();
    let mut out = vec![T::zeroed(); grid.len()];
    progress.begin(ny * nz);
    let padded = nx.next_multiple_of(LANES);
    let scratch = || (vec![vec![0.0; padded + 2]; 9], vec![0.0; padded]);
    let rows = out.par_chunks_mut(nx).enumerate();
    rows.try_for_each_init(scratch, |(around, medians), (row, out)| {
        for (index, values) in around.iter_mut().enumerate() {
            let y = (row % ny + index % 3).saturating_sub(1).min(ny - 1);
            let z = (row / ny + index / 3).saturating_sub(1).min(nz - 1);
            volume.read(grid.index([0, y, z]), &mut values[1..=nx]);
            values[0] = values[1];
            values[nx + 1] = values[nx];
        }
        vectorised!(row_medians(around, medians));
        for (out, &value) in out.iter_mut().zip(&*medians) {
            *out = stored(value);
        }
        progress.advance(1)
    })?;
    let filtered = Volume::from_samples(grid.clone(), out.into(), Calibration::default())?;
    Ok(filtered.with_unit(volume.unit()))
}

/// `around` holds the nine rows, each with one more value at either end.
#[inline(always)]
fn row_medians(around: &[Vec<f64>], out: &mut [f64]) {
    for (block, out) in out.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let mut values = [[0.0; LANES]; NEIGHBOURS];
        for (index, lanes) in values.iter_mut().enumerate() {
            lanes.copy_from_slice(&around[index / 3][block * LANES + index % 3..][..LANES]);
        }
        let has_missing = values
            .as_flattened()
            .iter()
            .fold(false, |any, value| any | value.is_nan());
        *out = if has_missing {
            std::array::from_fn(|lane| median_of_present(values.map(|lanes| lanes[lane])))
        } else {
            middle(values)
        };
    }
}

#[inline(always)]
fn middle(mut values: [Lanes; NEIGHBOURS]) -> Lanes {
    let last = NEIGHBOURS / 2 + 1;
    for first in 0..last - 1 {
        for index in first + 1..=last {
            order(&mut values, first, index);
        }
        for index in first + 1..last {
            order(&mut values, index, last);
        }
        if let Some(&next) = values.get(last + 1 + first) {
            values[last] = next;
        }
    }
    values[last - 1]
}

/// Puts the lesser of two values at `low` and the greater at `high`.
#[inline(always)]
fn order(values: &mut [Lanes; NEIGHBOURS], low: usize, high: usize) {
    let [a, b] = [values[low], values[high]];
    values[low] = std::array::from_fn(|lane| if a[lane] < b[lane] { a[lane] } else { b[lane] });
    values[high] = std::array::from_fn(|lane| if a[lane] < b[lane] { b[lane] } else { a[lane] });
}

fn median_of_present(values: [f64; NEIGHBOURS]) -> f64 {
    if values[NEIGHBOURS / 2].is_nan() {
        return f64::NAN;
    }
    let mut present: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let middle = (present.len() - 1) / 2;
    *present.select_nth_unstable_by(middle, f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::simd::testing::assert_same_everywhere;
    use crate::field::Grid;
    use crate::field::testing::noise;
    use crate::field::voxel::per_axis;

    #[test]
    fn it_is_the_middle_of_the_sorted_neighbours() {
        for missing in [0.0, 0.05] {
            let volume = noise([19, 5, 4], 1000, missing, 1);
            let grid = volume.grid();
            let filtered = median(&volume, &Progress::default()).unwrap();
            for index in 0..grid.len() {
                let voxel = grid.voxel(index);
                let neighbour = |number| {
                    let offset = Grid::voxel_within([3; 3], number);
                    volume.value(grid.clamped(per_axis(|axis| {
                        (voxel[axis] + offset[axis]).saturating_sub(1)
                    })))
                };
                let mut around: Vec<f64> = (0..27).filter_map(neighbour).collect();
                around.sort_by(f64::total_cmp);
                let expected = volume.value(voxel).map(|_| around[(around.len() - 1) / 2]);
                assert_eq!(filtered.value(voxel), expected);
            }
        }
        let volume = noise([21, 6, 5], 50, 0.0, 2);
        assert_same_everywhere(|| median(&volume, &Progress::default()).unwrap().to_f64());
    }
}
