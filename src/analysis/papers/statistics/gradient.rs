//! The histogram weighted by gradient magnitude, which by the coarea formula estimates isosurface area.

use std::ops::Range;

use glam::{Mat3, Vec3};
use rayon::prelude::*;

use super::MOST_PARTS;
use crate::base::simd::vectorised;
use crate::field::{Levels, Quantiser, Region, Volume};
use crate::{Progress, Result};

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
        let missing = self.levels.count();
        let mut sums = vec![0.0; missing + 1];
        let mut row_levels = vec![0; nx];
        let mut magnitudes = vec![0.0; nx];
        let mut stencil = Stencil::new(nx);
        for row in rows.clone() {
            if row == rows.start || row.is_multiple_of(self.dims[1]) {
                self.start_before(row, &mut stencil);
            }
            self.step_to(row, &mut stencil);
            self.quantiser.read(row * nx, &mut row_levels);
            vectorised!(stencil.magnitudes(self.world_from_slopes, &mut magnitudes));
            let [columns, ys, zs] = &self.counted;
            let is_counted =
                ys.contains(&(row % self.dims[1])) && zs.contains(&(row / self.dims[1]));
            let columns = if is_counted { columns.clone() } else { 0..0 };
            for (&level, &magnitude) in row_levels[columns.clone()].iter().zip(&magnitudes[columns])
            {
                if magnitude > 0.0 {
                    sums[usize::from(level).min(missing)] += f64::from(magnitude);
                }
            }
            progress.advance(1)?;
        }
        Ok(sums)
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

/// A row of values and its four neighbours. Each has a NaN added at either end, which stands for the border.
struct Stencil {
    here: Vec<f32>,
    south: Vec<f32>,
    north: Vec<f32>,
    down: Vec<f32>,
    up: Vec<f32>,
}

impl Stencil {
    fn new(nx: usize) -> Self {
        let row = || vec![f32::NAN; nx + 2];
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
    fn magnitudes(&self, world_from_slopes: Mat3, out: &mut [f32]) {
        let nx = out.len();
        let west = &self.here[..nx];
        let here = &self.here[1..][..nx];
        let east = &self.here[2..][..nx];
        let south = &self.south[1..][..nx];
        let north = &self.north[1..][..nx];
        let down = &self.down[1..][..nx];
        let up = &self.up[1..][..nx];
        for x in 0..nx {
            let slopes = Vec3::new(
                slope(west[x], here[x], east[x]),
                slope(south[x], here[x], north[x]),
                slope(down[x], here[x], up[x]),
            );
            out[x] = (world_from_slopes * slopes).length();
        }
    }
}

/// The central difference, or the one-sided one beside a missing sample or the border.
#[inline(always)]
fn slope(before: f32, here: f32, after: f32) -> f32 {
    let one_sided = if before.is_nan() {
        after - here
    } else {
        here - before
    };
    let slope = if before.is_nan() || after.is_nan() {
        one_sided
    } else {
        (after - before) / 2.0
    };
    if slope.is_nan() { 0.0 } else { slope }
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
}
