//! The histogram weighted by gradient magnitude, which by the coarea formula estimates isosurface area.

use std::ops::Range;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use glam::Mat3;
use rayon::prelude::*;

use super::MOST_PARTS;
use crate::base::simd::vectorised;
use crate::field::{Levels, Quantiser, Region, Volume};
use crate::{Progress, Result};

const LANES: usize = 16;
/// Neighbours often have one level, and would wait for each other's sum. So they take turns among this many.
const TURNS: usize = 4;

/// Per level, the summed gradient magnitude of its samples, in units of area.
pub(crate) fn gradient_histogram(
    volume: &Volume,
    levels: Levels,
    progress: &Progress,
) -> Result<Vec<f64>> {
    gradient_histogram_within(volume, &volume.grid().whole(), levels, progress)
}

/// The same for the samples of a region. Those around it are only their neighbours.
pub(crate) fn gradient_histogram_within(
    volume: &Volume,
    region: &Region,
    levels: Levels,
    progress: &Progress,
) -> Result<Vec<f64>> {
    let grid = volume.grid().squeezed()?;
    let long_axes = volume.grid().long_axes();
    // Lengths are counted in steps along x, which keeps `f32` in range whatever the data's units.
    let unit_length = grid.spacing()[0];
    let pass = Pass {
        volume,
        levels,
        quantiser: Quantiser::new(volume, levels),
        dims: grid.dims(),
        counted: [0, 1, 2].map(|rank| {
            long_axes
                .get(rank)
                .map_or(0..1, |&axis| region[axis].clone())
        }),
        world_from_slopes: (grid.steps() / unit_length).inverse().transpose().as_mat3(),
    };
    let rows = pass.rows();
    let rows_per_part = rows.div_ceil(MOST_PARTS);
    let rows_of = |part: usize| part * rows_per_part..rows.min((part + 1) * rows_per_part);
    progress.begin(rows);
    let parts: Vec<Vec<f64>> = (0..MOST_PARTS)
        .into_par_iter()
        .map(|part| pass.sums(rows_of(part), progress))
        .collect::<Result<_>>()?;

    let area_at = |level: usize| {
        let sum: f64 = parts.iter().map(|sums| sums[level]).sum();
        let [_, unit] = levels.zero_and_unit();
        let width = levels.step_near(levels.value(level as f64)) / unit;
        sum / width * grid.cell_size() / unit_length
    };
    Ok((0..levels.count()).map(area_at).collect())
}

/// What all parts of the pass over the rows share.
struct Pass<'a> {
    volume: &'a Volume,
    levels: Levels,
    quantiser: Quantiser<'a>,
    dims: [usize; 3],
    counted: Region,
    world_from_slopes: Mat3,
}

impl Pass<'_> {
    fn rows(&self) -> usize {
        self.dims[1] * self.dims[2]
    }

    /// Per level, the summed magnitudes in some rows. One more entry at the end takes the missing samples.
    fn sums(&self, rows: Range<usize>, progress: &Progress) -> Result<Vec<f64>> {
        let nx = self.dims[0];
        let mut sums = vec![[0.0; TURNS]; self.levels.count() + 1];
        let mut row_levels = vec![0; nx.next_multiple_of(LANES)];
        let mut magnitudes = vec![0.0; nx.next_multiple_of(LANES)];
        let mut stencil = Stencil::new(nx);
        let [columns, ys, zs] = &self.counted;
        for row in rows.clone() {
            if row == rows.start || row.is_multiple_of(self.dims[1]) {
                self.start_before(row, &mut stencil);
            }
            self.step_to(row, &mut stencil);
            if ys.contains(&(row % self.dims[1])) && zs.contains(&(row / self.dims[1])) {
                self.quantiser.read(row * nx, &mut row_levels[..nx]);
                vectorised!(simd => {
                    stencil.magnitudes(simd, self.world_from_slopes, &mut magnitudes);
                    magnitudes[..columns.start].fill(0.0);
                    magnitudes[columns.end..].fill(0.0);
                    add_by_level(simd, &row_levels, &magnitudes, &mut sums);
                });
            }
            progress.advance(1)?;
        }
        Ok(sums.iter().map(|turns| turns.iter().sum()).collect())
    }

    /// Reads the two rows that [`Pass::step_to`] expects to be left from the step before.
    fn start_before(&self, row: usize, stencil: &mut Stencil) {
        let y = row % self.dims[1];
        self.read((y > 0).then(|| row - 1), &mut stencil.here);
        self.read(Some(row), &mut stencil.north);
    }

    /// Moves the stencil north by one, onto `row`.
    fn step_to(&self, row: usize, stencil: &mut Stencil) {
        let ny = self.dims[1];
        std::mem::swap(&mut stencil.south, &mut stencil.here);
        std::mem::swap(&mut stencil.here, &mut stencil.north);
        self.read((row % ny + 1 < ny).then_some(row + 1), &mut stencil.north);
        self.read(row.checked_sub(ny), &mut stencil.down);
        self.read(Some(row + ny), &mut stencil.up);
    }

    /// Reads a row of a stencil, as small numbers. A row outside the grid is all NaN.
    fn read(&self, row: Option<usize>, out: &mut [f32]) {
        let Some(row) = row.filter(|&row| row < self.rows()) else {
            out.fill(f32::NAN);
            return;
        };
        let nx = self.dims[0];
        let [zero, unit] = self.levels.zero_and_unit();
        self.volume
            .read_relative(row * nx, zero, unit, &mut out[1..=nx]);
    }
}

/// Adds each magnitude to the sums of its level, or to the last ones if it has none.
#[inline(always)]
fn add_by_level<S: Simd>(simd: S, levels: &[u16], magnitudes: &[f32], sums: &mut [[f64; TURNS]]) {
    let missing = sums.len() - 1;
    let runs = levels
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(magnitudes.as_chunks::<LANES>().0);
    for (levels, magnitudes) in runs {
        if f32x16::from_slice(simd, magnitudes).simd_eq(0.0).all_true() {
            continue;
        }
        for lane in 0..LANES {
            let level = usize::from(levels[lane]).min(missing);
            sums[level][lane % TURNS] += f64::from(magnitudes[lane]);
        }
    }
}

/// A row of values and its four neighbours. Each has NaNs added at either end, which stand for the border.
struct Stencil {
    here: Vec<f32>,
    south: Vec<f32>,
    north: Vec<f32>,
    down: Vec<f32>,
    up: Vec<f32>,
}

impl Stencil {
    fn new(nx: usize) -> Self {
        let row = || vec![f32::NAN; nx.next_multiple_of(LANES) + 2];
        Self {
            here: row(),
            south: row(),
            north: row(),
            down: row(),
            up: row(),
        }
    }

    /// The length of the gradient at each sample of the middle row.
    #[inline(always)]
    fn magnitudes<S: Simd>(&self, simd: S, world_from_slopes: Mat3, out: &mut [f32]) {
        let matrix_rows = world_from_slopes.transpose().to_cols_array_2d();
        for (vector, out) in out.chunks_exact_mut(LANES).enumerate() {
            let x = 1 + vector * LANES;
            let slopes = self.slopes(simd, x);
            let is_level = (slopes[0].abs() + slopes[1].abs() + slopes[2].abs()).simd_eq(0.0);
            if is_level.all_true() {
                out.fill(0.0);
                continue;
            }
            let mut squared = f32x16::splat(simd, 0.0);
            for factors in matrix_rows {
                let component =
                    slopes[0] * factors[0] + slopes[1] * factors[1] + slopes[2] * factors[2];
                squared += component * component;
            }
            squared.sqrt().store_slice(out);
        }
    }

    /// The change per step along each axis, for the samples from `x` on.
    #[inline(always)]
    fn slopes<S: Simd>(&self, simd: S, x: usize) -> [f32x16<S>; 3] {
        let [west, east] = [load(simd, &self.here, x - 1), load(simd, &self.here, x + 1)];
        let [south, north] = [load(simd, &self.south, x), load(simd, &self.north, x)];
        let [down, up] = [load(simd, &self.down, x), load(simd, &self.up, x)];
        let central = [
            (east - west) * 0.5,
            (north - south) * 0.5,
            (up - down) * 0.5,
        ];
        if (central[0] + central[1] + central[2]).is_nan().all_false() {
            return central;
        }
        let here = load(simd, &self.here, x);
        [
            slope(west, here, east),
            slope(south, here, north),
            slope(down, here, up),
        ]
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, row: &[f32], x: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &row[x..x + LANES])
}

/// The central difference, or the one-sided one beside a missing sample or the border.
#[inline(always)]
fn slope<S: Simd>(before: f32x16<S>, here: f32x16<S>, after: f32x16<S>) -> f32x16<S> {
    let central = (after - before) * 0.5;
    let one_sided = before.is_nan().select(after - here, here - before);
    let slope = central.is_nan().select(one_sided, central);
    slope.is_nan().select(f32x16::splat(slope.simd, 0.0), slope)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, from_fn};

    #[test]
    fn a_ramp_gives_the_area_of_its_planes() {
        let spacing = [0.5, 2.0, 3.0];
        let cell_size: f64 = spacing.iter().product();
        for axis in 0..3 {
            let volume = from_fn([9, 9, 9], spacing, |at| at[axis]);
            let levels = Levels::new(&volume, 256, None).unwrap();
            for area in gradient_histogram(&volume, levels, &Progress::default()).unwrap() {
                assert_close(area, 81.0 * cell_size / spacing[axis], 1e-3);
            }
        }
    }

    #[test]
    fn threads_and_instruction_sets_agree() {
        let volume = crate::field::testing::noise([37, 9, 20], 100, 0.02, 3);
        let levels = Levels::new(&volume, 256, None).unwrap();
        crate::base::simd::testing::assert_same_everywhere(|| {
            gradient_histogram(&volume, levels, &Progress::default())
        });
    }
}
