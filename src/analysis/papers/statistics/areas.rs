//! The area and triangle count of every isosurface, from one pass over the cells.
//!
//! A 2D cell is measured as a cube of unit depth with equal faces, so the area within it is the contour's length.

use fearless_simd::prelude::*;
use fearless_simd::u16x32;
use glam::DMat3;
use rayon::prelude::*;

use super::MOST_PARTS;
use super::meter::{Meter, Sums};
use crate::base::footprint::footprint;
use crate::base::simd::{ones, vectorised};
use crate::field::{CellBlock, Grid, Levels, MISSING, Quantiser, Volume};
use crate::geometry::surface::cases::CORNERS;
use crate::{Progress, Result};

/// So many cells are tested for a crossing at once.
const RUN: usize = 32;

/// One value per isovalue. In 2D, area is length and triangles are segments.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Areas {
    pub area: Vec<f64>,
    pub triangles: Vec<f64>,
    /// Each cell's part is divided by the number of isovalues that cross it (Scheidegger et al., eq. 7).
    pub weighted_area: Vec<f64>,
    pub weighted_triangles: Vec<f64>,
}

pub(crate) fn areas(volume: &Volume, levels: Levels, progress: &Progress) -> Result<Areas> {
    let grid = volume.grid().squeezed()?;
    let blocks = CellBlock::all(&grid);
    let cell = UnitCell::of(&grid);
    let pass = Pass {
        volume,
        levels,
        quantiser: Quantiser::new(volume, levels),
        dims: grid.dims(),
        steps: cell.steps,
        progress,
    };
    progress.begin(blocks.len());
    let parts: Vec<Vec<Sums>> = blocks
        .par_chunks(blocks.len().div_ceil(MOST_PARTS))
        // Parts differ much in their work, so no thread is given a long row of them.
        .with_max_len(1)
        .map(|blocks| pass.measure(blocks))
        .collect::<Result<_>>()?;

    let total = |term: fn(&Sums) -> f64, scale: f64| -> Vec<f64> {
        let sum_at = |index: usize| parts.iter().map(|sums| term(&sums[index])).sum::<f64>();
        (0..levels.count() - 1)
            .map(|index| sum_at(index) * scale)
            .collect()
    };
    // In 2D, each segment was measured as a wall of two triangles.
    let per_triangle = if grid.dims()[2] > 1 { 1.0 } else { 0.5 };
    Ok(Areas {
        area: total(|sums| sums.twice_area, cell.unit_area / 2.0),
        triangles: total(|sums| sums.triangles, per_triangle),
        weighted_area: total(|sums| sums.weighted_twice_area, cell.unit_area / 2.0),
        weighted_triangles: total(|sums| sums.weighted_triangles, per_triangle),
    })
}

/// A cell scaled to a size of 1, which keeps `f32` in range whatever the data's units.
struct UnitCell {
    /// Its edges.
    steps: DMat3,
    /// The true area that an area of 1 within it stands for.
    unit_area: f64,
}

impl UnitCell {
    fn of(grid: &Grid) -> Self {
        let dimension = grid.dimension() as i32;
        let length = grid.cell_size().powf(1.0 / f64::from(dimension));
        let mut steps = grid.steps() / length;
        if dimension == 2 {
            steps.z_axis = steps.x_axis.cross(steps.y_axis).normalize();
        }
        Self {
            steps,
            unit_area: length.powi(dimension - 1),
        }
    }
}

/// A block's samples in one plane. They are padded, so that the last run of cells is as long as the others.
struct Plane {
    levels: Vec<u16>,
    /// As small numbers. A surface is interpolated in these, whatever the levels' scale.
    values: Vec<f32>,
}

impl Plane {
    fn new(samples: usize) -> Self {
        Self {
            levels: vec![0; samples + RUN],
            values: vec![0.0; samples + RUN],
        }
    }
}

/// A block's samples in the planes on either side of a layer of cells.
#[derive(Clone, Copy)]
struct Layer<'a, T> {
    below: &'a [T],
    above: &'a [T],
}

impl<'a, T> Layer<'a, T> {
    /// The samples of the run of cells whose first sample is at `index`.
    #[inline(always)]
    fn run(self, index: usize, nx: usize) -> Run<'a, T> {
        let row = |samples: &'a [T]| samples.first_chunk().expect("planes are padded by a run");
        Run([
            row(&self.below[index..]),
            row(&self.below[index + nx..]),
            row(&self.above[index..]),
            row(&self.above[index + nx..]),
        ])
    }
}

/// The four rows of samples around a run of cells.
struct Run<'a, T>([&'a [T; RUN + 1]; 4]);

impl<T: Copy> Run<'_, T> {
    #[inline(always)]
    fn corners(&self, cell: usize) -> [T; CORNERS] {
        let mut corners = [self.0[0][0]; CORNERS];
        for (pair, row) in corners.as_chunks_mut().0.iter_mut().zip(self.0) {
            *pair = [row[cell], row[cell + 1]];
        }
        corners
    }
}

/// Scratch space for the least and greatest level of each cell in a row. It is padded to whole runs.
struct Extremes {
    least: Vec<u16>,
    greatest: Vec<u16>,
}

/// What all parts of the pass over the cells share.
struct Pass<'a> {
    volume: &'a Volume,
    levels: Levels,
    quantiser: Quantiser<'a>,
    dims: [usize; 3],
    steps: DMat3,
    progress: &'a Progress,
}

impl Pass<'_> {
    /// The sums of each isovalue over some blocks.
    fn measure(&self, blocks: &[CellBlock]) -> Result<Vec<Sums>> {
        let mut meter = Meter::new(self.steps, &self.relative_isovalues());
        let mut extremes = Extremes {
            least: vec![0; self.dims[0].next_multiple_of(RUN)],
            greatest: vec![0; self.dims[0].next_multiple_of(RUN)],
        };
        for block in blocks {
            self.add_block(block, &mut extremes, &mut meter);
            self.progress.advance(1)?;
        }
        Ok(vectorised!(simd => meter.finish(simd)))
    }

    fn add_block(&self, block: &CellBlock, extremes: &mut Extremes, meter: &mut Meter) {
        let nx = self.dims[0];
        let samples = (block.rows() + 1) * nx;
        let mut below = Plane::new(samples);
        let mut above = Plane::new(samples);
        for (layer, [start_below, start_above]) in block.layer_starts().enumerate() {
            // A block of noise takes long, so each layer looks for a cancellation.
            if self.progress.check().is_err() {
                return;
            }
            if layer == 0 {
                self.read(start_below, samples, &mut below);
            } else {
                std::mem::swap(&mut below, &mut above);
            }
            self.read(start_above, samples, &mut above);
            let levels = Layer {
                below: &below.levels,
                above: &above.levels,
            };
            let values = Layer {
                below: &below.values,
                above: &above.values,
            };
            vectorised!(simd => for row in 0..block.rows() {
                add_row(simd, levels, values, row * nx, nx, extremes, meter);
            });
        }
    }

    fn read(&self, start: usize, samples: usize, plane: &mut Plane) {
        self.quantiser.read(start, &mut plane.levels[..samples]);
        let [zero, unit] = self.levels.zero_and_unit();
        self.volume
            .read_relative(start, zero, unit, &mut plane.values[..samples]);
    }

    /// The isovalues, in the numbers of [`Plane::values`].
    fn relative_isovalues(&self) -> Vec<f32> {
        let [zero, unit] = self.levels.zero_and_unit();
        let isovalues = self.levels.isovalues().into_iter();
        isovalues
            .map(|isovalue| ((isovalue - zero) / unit) as f32)
            .collect()
    }
}

/// Hands the meter every cell that a surface crosses in the row that begins at `start`.
#[inline(always)]
fn add_row<S: Simd>(
    simd: S,
    levels: Layer<u16>,
    values: Layer<f32>,
    start: usize,
    nx: usize,
    extremes: &mut Extremes,
    meter: &mut Meter,
) {
    let Extremes { least, greatest } = extremes;
    let below = &levels.below[start..];
    let above = &levels.above[start..];
    CellBlock::extremes(simd, below, above, nx, least, greatest);
    let runs = least.chunks_exact(RUN).zip(greatest.chunks_exact(RUN));
    for (run, (least, greatest)) in runs.enumerate() {
        let highest = u16x32::from_slice(simd, greatest);
        let is_crossed =
            u16x32::from_slice(simd, least).simd_lt(highest) & highest.simd_lt(MISSING);
        let crossed = is_crossed.to_bitmask();
        if crossed == 0 {
            continue;
        }
        let levels = levels.run(start + run * RUN, nx);
        let values = values.run(start + run * RUN, nx);
        for cell in ones(crossed) {
            // The remainder spares the bounds checks.
            let cell = cell % RUN;
            meter.add(
                simd,
                levels.corners(cell),
                values.corners(cell),
                least[cell]..greatest[cell],
            );
        }
    }
}

footprint!(Areas {
    area,
    triangles,
    weighted_area,
    weighted_triangles
});

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::base::simd::testing::assert_same_everywhere;
    use crate::field::testing::{assert_close, ball, noise};
    use crate::geometry::surface::{Border, TriangleMesh};

    fn area_of(mesh: &TriangleMesh) -> f64 {
        let mut area = 0.0;
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|vertex| Vec3::from(mesh.points[vertex as usize]));
            area += f64::from((b - a).cross(c - a).length()) / 2.0;
        }
        area
    }

    #[test]
    fn the_one_pass_agrees_with_meshing_each_isovalue() {
        assert_agrees_with_meshes(noise([21, 12, 19], 30, 0.01, 3));
    }

    #[test]
    fn so_it_does_in_sheared_cells() {
        let upright = noise([35, 7, 6], 20, 0.0, 4);
        let steps = DMat3::from_cols_array(&[0.5, 0.1, 0.0, -0.9, 2.0, 0.3, 0.4, 0.2, 1.1]);
        let grid = Grid::placed(upright.grid().dims(), steps, glam::DVec3::ZERO).unwrap();
        let sheared = Volume::from_samples(grid, upright.samples().clone(), Default::default());
        assert_agrees_with_meshes(sheared.unwrap());
    }

    fn assert_agrees_with_meshes(volume: Volume) {
        let progress = Progress::default();
        let levels = Levels::new(&volume, 256, None).unwrap();
        let found = areas(&volume, levels, &progress).unwrap();
        for (index, isovalue) in levels.isovalues().into_iter().enumerate() {
            let mesh = TriangleMesh::extract(
                &volume,
                crate::field::Threshold::above(isovalue),
                Border::Open,
                &progress,
            )
            .unwrap();
            assert_close(found.area[index] / area_of(&mesh), 1.0, 1e-4);
            assert_eq!(found.triangles[index], mesh.triangles.len() as f64);
        }
        assert_same_everywhere(|| areas(&volume, levels, &progress));
    }

    #[test]
    fn area_is_length_in_any_flat_grid() {
        for dims in [[60, 40, 1], [60, 1, 40]] {
            let volume = ball(dims, [0.5, 0.8, 0.8]);
            let levels = Levels::new(&volume, 2, Some([-12.0, -8.0])).unwrap();
            let found = areas(&volume, levels, &Progress::default()).unwrap();
            assert_close(found.area[0], 10.0 * std::f64::consts::TAU, 0.05);
        }
    }

    #[test]
    fn on_a_log_scale_surfaces_are_still_interpolated_in_the_values() {
        let cone = crate::field::testing::from_fn([30; 3], [1.0; 3], |at| {
            glam::DVec3::from(at).distance([14.5; 3].into())
        });
        let levels =
            Levels::on_scale(&cone, 5, Some([1.0, 16.0]), crate::field::Scale::Log).unwrap();
        let found = areas(&cone, levels, &Progress::default()).unwrap().area[3];
        let radius_squared = 8.0 * 16.0;
        assert!((found / (4.0 * std::f64::consts::PI * radius_squared) - 1.0).abs() < 0.005);
    }
}
