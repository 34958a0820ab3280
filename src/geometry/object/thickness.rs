//! Local thickness: the diameter of the largest ball inside the object that holds a point
//! (Hildebrand and Rüegsegger, 1997).

use rayon::prelude::*;
use serde::Serialize;

use super::balls::{Ball, Depths, Sections};
use crate::base::error::Result;
use crate::base::footprint::footprint;
use crate::base::progress::Progress;
use crate::base::simd::vectorised;
use crate::base::text;
use crate::field::{Grid, Volume};
use crate::geometry::distance::distances;

/// Averaged by volume, in the unit of length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Thickness {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub deviation: f64,
    /// The greatest.
    pub max: f64,
}

impl Thickness {
    pub(crate) fn text(self, unit: &str) -> String {
        format!(
            "{} ± {} {unit}",
            text::rounded(self.mean, 3),
            text::rounded(self.deviation, 2)
        )
        .trim()
        .to_owned()
    }
}

pub(crate) struct ThicknessMap {
    /// It is zero outside, but for some voxels beside the surface.
    pub volume: Volume,
    pub summary: Thickness,
}

footprint!(ThicknessMap { volume });

/// `clearance` is positive inside, negative outside and NaN where a value is missing, and its zero is
/// the surface. Beyond the border, the object is taken to go on.
pub(crate) fn thickness(
    grid: &Grid,
    clearance: &[f32],
    progress: &Progress,
) -> Result<ThicknessMap> {
    let [nx, ny, nz] = grid.dims();
    let steps = grid
        .spacing()
        .map(|step| (step / grid.finest_spacing()) as f32);
    let widest = (0..3)
        .map(|axis| grid.dims()[axis] as f32 * steps[axis])
        .fold(0.0, f32::max);
    let mut radii = distances(grid, |index| {
        clearance[index] <= 0.0 || clearance[index].is_nan()
    });
    radii
        .par_iter_mut()
        .for_each(|radius| *radius = radius.min(widest / 2.0));
    let depths = Depths {
        grid,
        steps,
        radii: &radii,
        clearance,
    };
    let balls: Vec<Vec<Ball>> = (0..nz)
        .into_par_iter()
        .map(|z| depths.largest_balls(z))
        .collect();
    progress.begin(nz);
    let unit = grid.finest_spacing() as f32;
    let mut map = vec![0.0f32; grid.len()];
    let of_slice = |(z, slice): (usize, &mut [f32])| {
        let [mut whole, mut cut] = [Sections::new(nx, ny), Sections::new(nx, ny)];
        vectorised!(simd => for (layer, balls) in balls.iter().enumerate() {
            let apart = layer.abs_diff(z) as f32 * steps[2];
            for ball in balls.iter().take_while(|ball| apart <= ball.reach()) {
                let sections = if ball.is_cut { &mut cut } else { &mut whole };
                sections.draw(simd, ball, steps, apart);
            }
        });
        let mut of_cut_balls = vec![0.0; slice.len()];
        whole.copy_to(slice);
        cut.copy_to(&mut of_cut_balls);
        let sums = finish_slice(slice, &radii[z * nx * ny..], &of_cut_balls, unit);
        progress.advance(1).map(|()| sums)
    };
    let sums: Vec<[Sums; 2]> = map
        .par_chunks_mut(nx * ny)
        .enumerate()
        .map(of_slice)
        .collect::<Result<_>>()?;
    let summary = summed_up(sums);
    Ok(ThicknessMap {
        volume: Volume::of_values(grid.clone(), map).with_unit(&grid.unit),
        summary,
    })
}

/// Gives a diameter to the voxels that no whole ball holds, and brings all to the unit of length. It
/// returns the sums over the voxels that the border leaves in no doubt, and over all.
fn finish_slice(slice: &mut [f32], radii: &[f32], of_cut_balls: &[f32], unit: f32) -> [Sums; 2] {
    let [mut whole, mut all] = [Sums::default(); 2];
    for ((diameter, &radius), &cut) in slice.iter_mut().zip(radii).zip(of_cut_balls) {
        let is_cut = cut > 0.0 && *diameter < 2.0 * radius;
        if is_cut || *diameter == 0.0 {
            *diameter = cut.max(2.0 * radius);
        }
        *diameter *= unit;
        if radius > 0.0 {
            all.add(Sums::of(*diameter));
            if !is_cut {
                whole.add(Sums::of(*diameter));
            }
        }
    }
    [whole, all]
}

/// Where the border hides one wall, the thickness is a guess. It counts only if little else is there.
fn summed_up(slices: Vec<[Sums; 2]>) -> Thickness {
    let [mut whole, mut all] = [Sums::default(); 2];
    for [of_whole, of_all] in slices {
        whole.add(of_whole);
        all.add(of_all);
    }
    if 2.0 * whole.count > all.count {
        whole.thickness()
    } else {
        all.thickness()
    }
}

#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    sum: f64,
    squares: f64,
    max: f64,
}

impl Sums {
    fn of(diameter: f32) -> Self {
        let value = f64::from(diameter);
        Self {
            count: 1.0,
            sum: value,
            squares: value * value,
            max: value,
        }
    }

    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
        self.max = self.max.max(other.max);
    }

    fn thickness(self) -> Thickness {
        let mean = self.sum / self.count;
        Thickness {
            mean,
            deviation: (self.squares / self.count - mean * mean).abs().sqrt(),
            max: self.max,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, from_fn};

    fn mean_of(depth: impl Fn([f64; 3]) -> f64 + Sync) -> f64 {
        let field = from_fn([40; 3], [1.0; 3], depth);
        thickness(field.grid(), &field.to_f32(), &Progress::default())
            .unwrap()
            .summary
            .mean
    }

    #[test]
    fn a_plate_and_a_ball_are_as_thick_as_they_were_made() {
        assert_close(mean_of(|[_, _, z]| 2.3 - (z - 20.2).abs()), 4.6, 0.15);
        assert_close(
            mean_of(|at| 12.0 - glam::DVec3::from(at).distance([20.0; 3].into())),
            24.0,
            0.8,
        );
    }

    #[test]
    fn threads_and_instruction_sets_agree() {
        for dims in [[21, 18, 9], [1, 19, 12], [2, 9, 1]] {
            let field = from_fn(dims, [1.0, 0.7, 1.5], |[x, y, z]| {
                (x / 3.0).cos() + (y / 2.0).sin() * (z / 4.0).cos() - 0.4
            });
            crate::base::simd::testing::assert_same_everywhere(|| {
                let map = thickness(field.grid(), &field.to_f32(), &Progress::default());
                map.unwrap().volume.to_f64()
            });
        }
    }
}
