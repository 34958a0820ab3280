//! The histogram weighted by gradient magnitude, which by the coarea formula estimates isosurface area.

use rayon::prelude::*;

use super::MOST_PARTS;
use crate::field::{Levels, Quantiser, Volume};
use crate::simd::vectorised;
use crate::{Progress, Result};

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

pub(crate) fn gradient_histogram(
    volume: &Volume,
    levels: Levels,
    progress: &Progress,
) -> Result<Vec<f64>> {
    let grid = volume.grid().squeezed()?;
    let ([nx, ny, nz], quantiser, length) = (
        grid.dims(),
        Quantiser::new(volume, levels),
        grid.spacing()[0],
    );
    let world_from_slopes = (grid.steps() / length).inverse().transpose().as_mat3();
    let rows = (ny * nz).div_ceil(MOST_PARTS);
    progress.begin(ny * nz);
    let part = |part: usize| {
        let (mut sums, mut row_levels, mut magnitudes) =
            (vec![0.0; levels.count() + 1], vec![0; nx], vec![0.0; nx]);
        // Rows have a NaN at either end.
        let [mut south, mut here, mut north, mut down, mut up] =
            [(); 5].map(|()| vec![f32::NAN; nx + 2]);
        let read = |row: Option<usize>, out: &mut [f32]| match row.filter(|&row| row < ny * nz) {
            Some(row) => {
                volume.read_relative(row * nx, levels.value(0.0), levels.step(), &mut out[1..=nx])
            }
            None => out.fill(f32::NAN),
        };
        for row in part * rows..(ny * nz).min((part + 1) * rows) {
            if row == part * rows || row % ny == 0 {
                read((row % ny > 0).then(|| row - 1), &mut here);
                read(Some(row), &mut north);
            }
            (south, here, north) = (here, north, south);
            read((row % ny + 1 < ny).then_some(row + 1), &mut north);
            read(row.checked_sub(ny), &mut down);
            read(Some(row + ny), &mut up);
            quantiser.read(row * nx, &mut row_levels);
            let (west, east, out) = (&here[..nx], &here[2..][..nx], &mut magnitudes[..nx]);
            let [south, here, north, down, up] =
                [&south, &here, &north, &down, &up].map(|row| &row[1..][..nx]);
            vectorised!(for x in 0..nx {
                let slopes = [
                    slope(west[x], here[x], east[x]),
                    slope(south[x], here[x], north[x]),
                    slope(down[x], here[x], up[x]),
                ];
                out[x] = (world_from_slopes * glam::Vec3::from(slopes)).length();
            });
            for (&level, &magnitude) in row_levels
                .iter()
                .zip(&magnitudes)
                .filter(|(_, magnitude)| **magnitude > 0.0)
            {
                sums[usize::from(level).min(levels.count())] += f64::from(magnitude);
            }
            progress.advance(1)?;
        }
        Ok(sums)
    };
    let parts: Vec<_> = (0..MOST_PARTS)
        .into_par_iter()
        .map(part)
        .collect::<Result<_>>()?;
    Ok((0..levels.count())
        .map(|level| parts.iter().map(|sums| sums[level]).sum::<f64>() * grid.cell_size() / length)
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, from_fn};

    #[test]
    fn a_ramp_gives_the_area_of_its_planes() {
        for axis in 0..3 {
            let volume = from_fn([9, 9, 9], [0.5, 2.0, 3.0], |at| at[axis]);
            let found = gradient_histogram(
                &volume,
                Levels::new(&volume, 256, None).unwrap(),
                &Progress::default(),
            )
            .unwrap();
            found
                .into_iter()
                .for_each(|area| assert_close(area, 81.0 * 3.0 / [0.5, 2.0, 3.0][axis], 1e-3));
        }
    }
}
