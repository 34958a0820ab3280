//! Closing and opening by a ball, and erasing by hand. They change only the voxels that change sides,
//! so the rest of the surface stays smooth and in place.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::steps::{Shaping, Stroke};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::field::voxel::per_axis;
use crate::field::{Grid, Inside, Threshold, Volume, position_of, quantile};
use crate::geometry::distance::distances;
use crate::geometry::surface::points_on;

/// A voxel changes sides only if it lies this many voxels deep in the change. The steps of a digital
/// surface reach less far.
const LEAST_DEPTH: f32 = 0.6;

/// For each voxel, how deep it lies in the set once that is closed by a ball, in voxels of the finest
/// spacing. It is negative outside. The ball may leave the grid by `margin`.
pub(super) fn depths_when_closed(
    grid: &Grid,
    is_in: &[bool],
    radius: f64,
    margin: f64,
) -> Vec<f32> {
    let dims = grid.dims();
    let pad = per_axis(|axis| {
        if dims[axis] > 1 {
            (margin * grid.finest_spacing() / grid.spacing()[axis]).ceil() as usize
        } else {
            0
        }
    });
    let padded = grid.resampled(
        per_axis(|axis| dims[axis] + 2 * pad[axis]),
        DVec3::ZERO,
        DVec3::ONE,
    );
    let row_start =
        |row: usize| padded.index([pad[0], pad[1] + row % dims[1], pad[2] + row / dims[1]]);
    let mut is_in_padded = vec![false; padded.len()];
    for (row, flags) in is_in.chunks(dims[0]).enumerate() {
        is_in_padded[row_start(row)..][..dims[0]].copy_from_slice(flags);
    }
    let from_set = distances(&padded, |index| is_in_padded[index]);
    let from_centres = distances(&padded, |index| from_set[index] > radius as f32);
    let mut depths = vec![0.0; grid.len()];
    depths
        .par_chunks_mut(dims[0])
        .enumerate()
        .for_each(|(row, out)| {
            for (depth, distance) in out.iter_mut().zip(&from_centres[row_start(row)..]) {
                *depth = distance - radius as f32;
            }
        });
    depths
}

impl Shaping {
    /// The threshold is above, below or on both sides.
    pub(crate) fn apply(
        &self,
        field: &Volume,
        threshold: Threshold,
        progress: &Progress,
    ) -> Result<Volume> {
        self.apply_with(field, threshold, |part| usual_slope(field, part), progress)
    }

    /// The same for a part of a field, of which `slope` gives the [`usual_slope`].
    pub(crate) fn apply_with(
        &self,
        field: &Volume,
        threshold: Threshold,
        slope: impl Fn(Threshold) -> f64,
        progress: &Progress,
    ) -> Result<Volume> {
        let grid = field.grid();
        let mut values = field.to_f64();
        for part in threshold.parts() {
            let inward = slope(part)
                * if part.inside == Inside::Below {
                    -1.0
                } else {
                    1.0
                };
            let flags = |values: &[f64], wanted: bool| {
                values
                    .par_iter()
                    .map(|&value| part.contains(value) == wanted)
                    .collect::<Vec<bool>>()
            };
            let turn = |values: &mut [f64], was_in: &[bool], depths: &[f32], towards: f64| {
                values.par_iter_mut().zip(was_in).zip(depths).for_each(
                    |((value, was_in), &depth)| {
                        if !was_in && depth > LEAST_DEPTH && !value.is_nan() {
                            *value = part.isovalue
                                + towards * f64::from((depth - LEAST_DEPTH).clamp(0.1, 1.0));
                        }
                    },
                );
            };
            if let Some(radius) = self.closing {
                let inside = flags(&values, true);
                turn(
                    &mut values,
                    &inside,
                    &depths_when_closed(grid, &inside, *radius, *radius + 1.0),
                    inward,
                );
            }
            progress.check()?;
            if let Some(radius) = self.opening {
                let outside = flags(&values, false);
                turn(
                    &mut values,
                    &outside,
                    &depths_when_closed(grid, &outside, *radius, 0.0),
                    -inward,
                );
            }
            for stroke in &self.strokes {
                progress.check()?;
                stroke.for_each_voxel(grid, self.first, |index| {
                    if part.contains(values[index]) {
                        values[index] = part.isovalue - inward;
                    }
                });
            }
        }
        Ok(Volume::of_values(grid.clone(), values).with_unit(field.unit()))
    }
}

/// How much the values usually change in a voxel across the surface.
pub(crate) fn usual_slope(field: &Volume, part: Threshold) -> f64 {
    let mut slopes: Vec<f64> = points_on(field, part, 500)
        .iter()
        .map(|point| point.slope)
        .collect();
    if slopes.is_empty() {
        return 1.0;
    }
    slopes.sort_unstable_by(f64::total_cmp);
    let slope = quantile(&slopes, 0.5) * field.grid().finest_spacing();
    slope.max(1e-9 * part.isovalue.abs())
}

impl Stroke {
    /// The grid starts at the voxel `first` of the uncropped scan.
    fn for_each_voxel(&self, grid: &Grid, first: [usize; 3], mut take: impl FnMut(usize)) {
        let (Self::Eraser { path: points, .. }
        | Self::Scissors {
            outline: points, ..
        }) = self;
        let points: Vec<DVec3> = points
            .iter()
            .map(|&voxel| position_of(voxel) - position_of(first))
            .collect();
        let mut within = |low: DVec3, high: DVec3, covers: &dyn Fn(DVec3) -> bool| {
            let [xs, ys, zs] = per_axis(|axis| {
                low[axis].max(0.0) as usize..((high[axis] + 1.0) as usize).min(grid.dims()[axis])
            });
            for z in zs {
                for y in ys.clone() {
                    for x in xs.clone().filter(|&x| covers(position_of([x, y, z]))) {
                        take(grid.index([x, y, z]));
                    }
                }
            }
        };
        match *self {
            Self::Eraser { radius, .. } => {
                let scale = DVec3::from(grid.spacing()) / grid.finest_spacing();
                let reach = radius as f64 / scale;
                for (index, &to) in points.iter().enumerate() {
                    let from = points[index.saturating_sub(1)];
                    let along = (to - from) * scale;
                    let covers = |voxel: DVec3| {
                        let offset = (voxel - from) * scale;
                        let share =
                            (offset.dot(along) / along.length_squared().max(1e-9)).clamp(0.0, 1.0);
                        offset.distance(along * share) <= radius as f64
                    };
                    within(from.min(to) - reach, from.max(to) + reach, &covers);
                }
            }
            Self::Scissors { across, .. } => {
                let across = across.min(2);
                let flat =
                    |point: DVec3| DVec2::new(point[(across + 1) % 3], point[(across + 2) % 3]);
                let outline: Vec<DVec2> = points.iter().copied().map(flat).collect();
                let mut low = points.iter().copied().fold(DVec3::MAX, DVec3::min);
                let mut high = points.iter().copied().fold(DVec3::MIN, DVec3::max);
                low[across] = 0.0;
                high[across] = grid.dims()[across] as f64;
                within(low, high, &|voxel| encloses(&outline, flat(voxel)));
            }
        }
    }
}

/// By the even-odd rule.
fn encloses(outline: &[DVec2], point: DVec2) -> bool {
    let sides = outline.iter().zip(outline.iter().cycle().skip(1));
    let passes_right = |&(a, b): &(&DVec2, &DVec2)| {
        (a.y > point.y) != (b.y > point.y)
            && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    sides.filter(passes_right).count() % 2 == 1
}
