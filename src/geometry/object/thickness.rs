//! Local thickness: the diameter of the largest ball inside the object that holds a point
//! (Hildebrand and Rüegsegger, 1997).

use std::collections::HashMap;

use rayon::prelude::*;
use serde::Serialize;

use crate::base::error::Result;
use crate::base::footprint::footprint;
use crate::base::progress::Progress;
use crate::base::text;
use crate::field::{Grid, Volume};
use crate::geometry::distance::distances;

/// A ball is left out if a neighbour's reaches to within this many voxels of it, and so each is
/// drawn this much larger.
const SLACK: f32 = 0.5;
/// Of large balls whose centres lie within this share of their radius, only the largest is drawn.
/// That keeps the work linear in the voxels.
const CROWDED: f32 = 0.25;
/// A voxel's centre lies on average a little off the middle of a structure, in voxels.
const OFF_CENTRE: f32 = 0.1;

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

/// In voxels of the finest spacing.
#[derive(Clone, Copy)]
struct Ball {
    centre: [usize; 3],
    radius: f32,
    diameter: f32,
}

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
    let balls: Vec<Vec<Ball>> = (0..nz)
        .into_par_iter()
        .map(|z| largest_balls(grid, steps, &radii, clearance, z))
        .collect();
    let reaches: Vec<f32> = balls
        .iter()
        .map(|layer| layer.iter().map(Ball::reach).fold(0.0, f32::max))
        .collect();
    progress.begin(nz);
    let unit = grid.finest_spacing() as f32;
    let mut map = vec![0.0f32; grid.len()];
    let sums: Vec<[f64; 4]> = map
        .par_chunks_mut(nx * ny)
        .enumerate()
        .map(|(z, slice)| {
            for (layer, balls) in balls.iter().enumerate() {
                let apart = layer.abs_diff(z) as f32 * steps[2];
                if apart <= reaches[layer] {
                    for ball in balls {
                        ball.draw(slice, nx, steps, apart);
                    }
                }
            }
            let mut sums = [0.0; 4];
            for (diameter, &radius) in slice.iter_mut().zip(&radii[z * nx * ny..]) {
                if *diameter == 0.0 {
                    *diameter = 2.0 * radius;
                }
                *diameter *= unit;
                if radius > 0.0 {
                    let value = f64::from(*diameter);
                    sums = [
                        sums[0] + 1.0,
                        sums[1] + value,
                        sums[2] + value * value,
                        value.max(sums[3]),
                    ];
                }
            }
            progress.advance(1).map(|()| sums)
        })
        .collect::<Result<_>>()?;
    let total = |part: usize| sums.iter().map(|sums| sums[part]).sum::<f64>();
    let mean = total(1) / total(0);
    let summary = Thickness {
        mean,
        deviation: (total(2) / total(0) - mean * mean).abs().sqrt(),
        max: sums.iter().map(|sums| sums[3]).fold(0.0, f64::max),
    };
    Ok(ThicknessMap {
        volume: Volume::of_values(grid.clone(), map).with_unit(&grid.unit),
        summary,
    })
}

/// The balls with their centres in one slice that no other ball nearly holds.
fn largest_balls(
    grid: &Grid,
    steps: [f32; 3],
    radii: &[f32],
    clearance: &[f32],
    z: usize,
) -> Vec<Ball> {
    let dims = grid.dims();
    let strides = grid.strides();
    let mut balls = Vec::new();
    let mut crowds: HashMap<[usize; 3], usize> = HashMap::new();
    for y in 0..dims[1] {
        for x in 0..dims[0] {
            let centre = [x, y, z];
            let index = grid.index(centre);
            let radius = radii[index];
            // The distance rises at its steepest slope everywhere but near the object's middle.
            let rise = |axis: usize| {
                let before = radii[index - strides[axis] * usize::from(centre[axis] > 0)];
                let after =
                    radii[index + strides[axis] * usize::from(centre[axis] + 1 < dims[axis])];
                ((before.max(after) - radius).max(0.0) / steps[axis]).powi(2)
            };
            if radius == 0.0 || rise(0) + rise(1) + rise(2) > (1.0 - SLACK / 2.0).powi(2) {
                continue;
            }
            let ball = Ball {
                centre,
                radius,
                diameter: 0.0,
            };
            let side = (CROWDED * radius) as usize;
            let place = if side > 1 {
                *crowds
                    .entry([x / side, y / side, side])
                    .or_insert(balls.len())
            } else {
                balls.len()
            };
            match balls.get_mut(place) {
                None => balls.push(ball),
                Some(known) if radius > known.radius => *known = ball,
                Some(_) => {}
            }
        }
    }
    for ball in &mut balls {
        let chords = grid
            .long_axes()
            .into_iter()
            .map(|axis| ball.chord(grid, clearance, axis, steps[axis]));
        ball.diameter = chords.fold(2.0 * (ball.radius + OFF_CENTRE), f32::min);
    }
    balls
}

impl Ball {
    fn reach(&self) -> f32 {
        self.radius + SLACK
    }

    /// The way through its centre from surface to surface along an axis, if that is about its diameter.
    /// Distances between voxels are at their coarsest along the axes, and this is exact there.
    fn chord(&self, grid: &Grid, clearance: &[f32], axis: usize, step: f32) -> f32 {
        let at = |place: usize| {
            let mut voxel = self.centre;
            voxel[axis] = place;
            clearance[grid.index(voxel)]
        };
        let own = self.centre[axis];
        // Nothing nearer than the radius is outside.
        let nearest = ((self.radius / step) as usize).max(1);
        let way = |place_at: &dyn Fn(usize) -> Option<usize>| {
            (nearest..nearest + 3).find_map(|count| {
                let [inner, outer] = [at(place_at(count - 1)?), at(place_at(count)?)];
                (inner > 0.0 && outer <= 0.0).then(|| (count - 1) as f32 + inner / (inner - outer))
            })
        };
        let back = way(&|count| own.checked_sub(count));
        let on = way(&|count| Some(own + count).filter(|&place| place < grid.dims()[axis]));
        back.zip(on)
            .map_or(f32::INFINITY, |(back, on)| (back + on) * step)
    }

    /// Draws its section with a slice that is `apart` from its centre.
    fn draw(&self, slice: &mut [f32], width: usize, steps: [f32; 3], apart: f32) {
        let left = self.reach().powi(2) - apart * apart;
        if left < 0.0 {
            return;
        }
        let [x, y, _] = self.centre;
        let rows = (left.sqrt() / steps[1]) as usize;
        for row in y.saturating_sub(rows)..(y + rows + 1).min(slice.len() / width) {
            let half = ((left - (row.abs_diff(y) as f32 * steps[1]).powi(2))
                .max(0.0)
                .sqrt()
                / steps[0]) as usize;
            for diameter in
                &mut slice[row * width..][x.saturating_sub(half)..(x + half + 1).min(width)]
            {
                *diameter = if self.diameter > *diameter {
                    self.diameter
                } else {
                    *diameter
                };
            }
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
}
