//! Two volumes against each other. The second is sampled at the first's places in the world.

use glam::DVec3;
use rayon::prelude::*;

use crate::base::footprint::footprint;
use crate::field::voxel::corner_of;
use crate::field::{Grid, Levels, Threshold, Volume, millimetres_in, position_of};
use crate::geometry::object::sampler;
use crate::geometry::surface::{Border, NearestSurface, Triangle, TriangleMesh, contours};
use crate::{Error, Progress, Result};

/// The second volume on the first's grid. It is missing where it does not reach.
pub(crate) fn resampled(second: &Volume, grid: &Grid) -> Result<Volume> {
    if second.grid().coincides_with(grid) && factor_between(second.grid(), grid) == 1.0 {
        return Ok(second.with_grid(grid.clone()));
    }
    let sample = sampler(second, grid);
    let volume = Volume::generate(grid.clone(), |voxel| {
        sample(grid.world_from_voxel(position_of(voxel))) as f32
    });
    if volume.summary().missing == grid.len() {
        return Err(Error::new(
            "the two volumes do not overlap in space",
            "Register them first, or correct their spacing and origin",
        ));
    }
    Ok(volume.with_unit(second.unit()))
}

/// What turns a length of one grid into the unit of another.
fn factor_between(from: &Grid, to: &Grid) -> f64 {
    let known = millimetres_in(&from.unit).zip(millimetres_in(&to.unit));
    known.map_or(1.0, |(from, to)| from / to)
}

/// The share of the voxels at each pair of levels, with a row for each level of the first.
pub(crate) fn joint_histogram([first, second]: [&Volume; 2], levels: [Levels; 2]) -> Vec<f64> {
    let columns = levels[1].count();
    let size = levels[0].count() * columns;
    let len = first.grid().len();
    let per_task = len.div_ceil(rayon::current_num_threads());
    let of_task = |start: usize| {
        let mut counts = vec![0.0; size];
        for index in start..len.min(start + per_task) {
            let values = [first.at(index), second.at(index)];
            if !values[0].is_nan() && !values[1].is_nan() {
                counts[usize::from(levels[0].level(values[0])) * columns
                    + usize::from(levels[1].level(values[1]))] += 1.0;
            }
        }
        counts
    };
    let tasks: Vec<Vec<f64>> = (0..len)
        .into_par_iter()
        .step_by(per_task)
        .map(of_task)
        .collect();
    let total: f64 = tasks.iter().flatten().sum();
    (0..size)
        .map(|bin| tasks.iter().map(|counts| counts[bin]).sum::<f64>() / total.max(1.0))
        .collect()
}

/// What lies above an isovalue of a field, below it, or on both sides.
#[derive(Clone, Copy)]
pub(crate) struct Shape<'a> {
    pub field: &'a Volume,
    pub threshold: Threshold,
}

/// How well two objects agree. Lengths are in the first's unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Agreement {
    pub dice: f64,
    /// Over both surfaces, from each to the other.
    pub mean_distance: f64,
    pub max_distance: f64,
}

footprint!(Agreement {});

impl Agreement {
    pub(crate) fn of(first: Shape, second: Shape, progress: &Progress) -> Result<Self> {
        let grid = first.field.grid();
        let surfaces = [
            first.surface(grid, progress)?,
            second.surface(grid, progress)?,
        ];
        let mut weighted = 0.0;
        let mut size = 0.0;
        let mut max_distance = 0.0f64;
        for (from, to) in [(&surfaces[0], &surfaces[1]), (&surfaces[1], &surfaces[0])] {
            progress.check()?;
            let distances: Vec<f64> = from
                .triangles()
                .par_iter()
                .map(|&[a, b, c]| to.distance((a + b + c) / 3.0))
                .collect();
            for (&triangle, distance) in from.triangles().iter().zip(distances) {
                weighted += size_of(triangle) * distance;
                size += size_of(triangle);
                max_distance = max_distance.max(distance);
            }
        }
        let [own, shared] = first.voxels_shared_with(second);
        let [theirs, their_shared] = second.voxels_shared_with(first);
        // The shared part is counted on both grids, which also gives the ratio of their voxels.
        let dice = if shared == 0.0 || their_shared == 0.0 {
            0.0
        } else {
            2.0 / (own / shared + theirs / their_shared)
        };
        Ok(Self {
            dice,
            mean_distance: weighted / size,
            max_distance,
        })
    }
}

/// A triangle's area, or a segment's length.
fn size_of([a, b, c]: Triangle) -> f64 {
    if b == c {
        a.distance(b)
    } else {
        (b - a).cross(c - a).length() / 2.0
    }
}

impl Shape<'_> {
    /// Its voxels, and those of them that lie in another shape.
    fn voxels_shared_with(self, other: Self) -> [f64; 2] {
        let grid = self.field.grid();
        let sample = sampler(other.field, grid);
        let own = (0..grid.len())
            .into_par_iter()
            .filter(|&index| self.threshold.contains(self.field.at(index)));
        let is_shared = |&index: &usize| {
            other.threshold.contains(sample(
                grid.world_from_voxel(position_of(grid.voxel(index))),
            ))
        };
        [
            own.clone().count() as f64,
            own.filter(is_shared).count() as f64,
        ]
    }

    /// Without caps, and in the unit of some grid.
    fn surface(self, in_unit_of: &Grid, progress: &Progress) -> Result<NearestSurface> {
        let grid = self.field.grid().squeezed()?;
        let factor = factor_between(&grid, in_unit_of);
        let mut triangles: Vec<Triangle> = Vec::new();
        if grid.dimension() < 3 {
            for line in contours(&self.field.to_f64(), grid.dims()[0], self.threshold) {
                let points: Vec<DVec3> = line
                    .iter()
                    .map(|point| factor * grid.world_from_voxel(point.extend(0.0)))
                    .collect();
                triangles.extend(points.windows(2).map(|pair| [pair[0], pair[1], pair[1]]));
            }
        } else {
            for part in self.threshold.parts() {
                let mesh = TriangleMesh::extract(self.field, part, Border::Open, progress)?;
                triangles.extend(
                    mesh.triangles
                        .iter()
                        .map(|corners| corners.map(|corner| factor * mesh.world(corner as usize))),
                );
            }
        }
        if triangles.is_empty() {
            return Err(Error::new(
                "one of the volumes has no surface at its isovalue",
                "Choose another isovalue",
            ));
        }
        Ok(NearestSurface::new(triangles))
    }

    /// Beside its surface, the distance from another shape's. It is positive outside that.
    pub(crate) fn distances_from(self, other: Self, progress: &Progress) -> Result<Volume> {
        let grid = self.field.grid();
        let mut is_near = vec![false; grid.len()];
        for &[a, b, c] in self.surface(grid, progress)?.triangles() {
            let cell = grid
                .voxel_from_world((a + b + c) / 3.0)
                .to_array()
                .map(|at| at as usize);
            for corner in 0..8 {
                is_near[grid.index(grid.clamped(corner_of(cell, corner)))] = true;
            }
        }
        let surface = other.surface(grid, progress)?;
        let sample = sampler(other.field, grid);
        let signed = |voxel: [usize; 3]| {
            if !is_near[grid.index(voxel)] {
                return 0.0;
            }
            let world = grid.world_from_voxel(position_of(voxel));
            let distance = surface.distance(world) as f32;
            if other.threshold.contains(sample(world)) {
                -distance
            } else {
                distance
            }
        };
        Ok(Volume::generate(grid.clone(), signed).with_unit(&grid.unit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::analysis::papers::similarity::{SimilarityOptions, cross_similarity, similarity};
    use crate::field::testing::{assert_close, from_fn, noise};

    fn ball(side: usize, step: f64, radius: f64, unit: &str) -> Volume {
        let per_millimetre = 1.0 / millimetres_in(unit).unwrap();
        let volume = from_fn([side; 3], [step * per_millimetre; 3], |at| {
            radius - (DVec3::from(at) * step - 12.1).length()
        });
        volume.with_grid(volume.grid().clone().in_frame(Default::default(), unit))
    }

    #[test]
    fn two_balls_on_other_grids_and_in_other_units_are_as_far_apart_as_their_radii() {
        let fields = [ball(25, 1.0, 8.0, "mm"), ball(49, 0.5, 10.0, "µm")];
        let [first, second] = fields.each_ref().map(|field| Shape {
            field,
            threshold: Threshold::above(0.0),
        });
        let found = Agreement::of(first, second, &Progress::default()).unwrap();
        assert_close(found.mean_distance, 2.0, 0.05);
        assert_close(found.max_distance, 2.0, 0.1);
        assert_close(found.dice, 2.0 * 512.0 / 1512.0, 0.02);
        let signed = first.distances_from(second, &Progress::default()).unwrap();
        assert_close(signed.interpolate(DVec3::new(20.1, 12.1, 12.1)), -2.0, 0.05);
    }

    #[test]
    fn a_volume_against_itself_gives_its_own_map_and_a_diagonal_histogram() {
        let volume = noise([12, 11, 10], 20, 0.0, 3);
        let levels = Levels::new(&volume, 20, None).unwrap();
        let options = SimilarityOptions::default();
        let own = similarity(&volume, levels, options, &Progress::default()).unwrap();
        let cross =
            cross_similarity([&volume; 2], [levels; 2], options, &Progress::default()).unwrap();
        assert_eq!(cross, own.values().to_vec());
        let joint = joint_histogram([&volume; 2], [levels; 2]);
        assert_close(joint.iter().step_by(levels.count() + 1).sum(), 1.0, 1e-12);
    }

    #[test]
    fn volumes_that_do_not_overlap_are_refused() {
        let near = ball(8, 1.0, 3.0, "mm");
        let far = near
            .grid()
            .resampled([8; 3], DVec3::splat(100.0), DVec3::ONE);
        assert!(
            resampled(&near, &far)
                .unwrap_err()
                .to_string()
                .contains("overlap")
        );
    }
}
