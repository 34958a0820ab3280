//! The area and triangle count of every isosurface, from one pass over the cells.
//!
//! Each crossing of a cell by an isovalue is queued under its marching-cubes case. Sixteen of one case have the same
//! triangles, so they are measured together, one to a SIMD lane. A 2D cell is a cube of unit depth with equal faces.

use fearless_simd::{f32x8, f32x16, prelude::*, u16x8};
use glam::{DMat3, Vec3};
use rayon::prelude::*;

use super::MOST_PARTS;
use crate::field::{CellBlock, Grid, Levels, MISSING, Quantiser, Volume};
use crate::simd::vectorised;
use crate::surface::cases::{CASES, corner_position};
use crate::{Progress, Result};

const LANES: usize = 16;

/// One value per isovalue. In 2D, area is length and triangles are segments.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Areas {
    pub area: Vec<f64>,
    pub triangles: Vec<f64>,
    /// Each cell's part over its span (Scheidegger et al., eq. 7).
    pub weighted_area: Vec<f64>,
    pub weighted_triangles: Vec<f64>,
}

#[derive(Clone)]
#[repr(align(64))]
struct Queue {
    /// The eight corners of each crossing, less its isovalue.
    corners: [f32; 8 * LANES],
    weights: [f32; LANES],
    isovalues: [u16; LANES],
    len: usize,
}

struct Meter {
    queues: Vec<Queue>,
    corners: [Vec3; 8],
    /// Per isovalue: twice the area, the triangles, and both weighted.
    sums: Vec<[f64; 4]>,
}

impl Meter {
    /// Queues every crossing of the cell at the start of the slices.
    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        levels: [u16; 8],
        values: [f32; 8],
        least: u16,
        greatest: u16,
    ) {
        let (levels, values) = (
            u16x8::from_slice(simd, &levels),
            f32x8::from_slice(simd, &values),
        );
        let weight = 1.0 / f32::from(greatest - least);
        for isovalue in least..greatest {
            let case = levels.simd_gt(u16x8::splat(simd, isovalue)).to_bitmask() as usize;
            let queue = &mut self.queues[case];
            let lane = queue.len % LANES;
            (values - (f32::from(isovalue) + 0.5)).store_slice(&mut queue.corners[8 * lane..][..8]);
            (queue.weights[lane], queue.isovalues[lane], queue.len) = (weight, isovalue, lane + 1);
            if queue.len == LANES {
                self.measure(simd, case);
            }
        }
    }

    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, case: usize) {
        let (queue, case, zero) = (
            &mut self.queues[case],
            &CASES[case],
            f32x16::splat(simd, 0.0),
        );
        let mut values = [zero; 8];
        for (value, stored) in values.iter_mut().zip(queue.corners.chunks_exact(LANES)) {
            *value = f32x16::from_slice(simd, stored);
        }
        // Three rounds of parting even from odd leave one corner in each vector.
        for _ in 0..3 {
            let before = values;
            for pair in 0..4 {
                (values[pair], values[pair + 4]) =
                    before[2 * pair].deinterleave(before[2 * pair + 1]);
            }
        }
        let mut points = [[zero; 3]; 12];
        for (point, edge) in points.iter_mut().zip(&case.edges) {
            let (a, b) = (values[edge.corner].abs(), values[edge.end()].abs());
            let (share, from, along) = (
                a / (a + b + 1e-30),
                self.corners[edge.corner],
                self.corners[1 << edge.axis],
            );
            *point = [
                share * along.x + from.x,
                share * along.y + from.y,
                share * along.z + from.z,
            ];
        }
        let mut area = zero;
        for &[a, b, c] in &case.triangles {
            let (a, b, c) = (&points[a], &points[b], &points[c]);
            let (u, v) = (
                [b[0] - a[0], b[1] - a[1], b[2] - a[2]],
                [c[0] - a[0], c[1] - a[1], c[2] - a[2]],
            );
            let [x, y, z] = [
                u[1] * v[2] - u[2] * v[1],
                u[2] * v[0] - u[0] * v[2],
                u[0] * v[1] - u[1] * v[0],
            ];
            area += (x * x + y * y + z * z).sqrt();
        }
        let triangles = case.triangles.len() as f64;
        for lane in 0..queue.len.min(LANES) {
            let (area, weight) = (f64::from(area[lane]), f64::from(queue.weights[lane]));
            let sum = &mut self.sums[usize::from(queue.isovalues[lane])];
            *sum = [
                sum[0] + area,
                sum[1] + triangles,
                sum[2] + area * weight,
                sum[3] + triangles * weight,
            ];
        }
        queue.len = 0;
    }
}

#[inline(always)]
fn cell<T: Copy>(below: &[T], above: &[T], at: usize, nx: usize) -> [T; 8] {
    let (below, above) = (&below[at..at + nx + 2], &above[at..at + nx + 2]);
    [
        below[0],
        below[1],
        below[nx],
        below[nx + 1],
        above[0],
        above[1],
        above[nx],
        above[nx + 1],
    ]
}

/// A cell's edges in units of their mean length, which keeps `f32` in range, and the area that 1 then stands for.
fn unit_cell(grid: &Grid) -> (DMat3, f64) {
    let dimension = grid.dimension() as i32;
    let length = grid.cell_size().powf(1.0 / f64::from(dimension));
    let mut steps = grid.steps() / length;
    if dimension == 2 {
        steps.z_axis = steps.x_axis.cross(steps.y_axis).normalize();
    }
    (steps, length.powi(dimension - 1))
}

pub(crate) fn areas(volume: &Volume, levels: Levels, progress: &Progress) -> Result<Areas> {
    let grid = volume.grid().squeezed()?;
    let (blocks, quantiser, [nx, ny, nz]) = (
        CellBlock::all(&grid),
        Quantiser::new(volume, levels),
        grid.dims(),
    );
    let (steps, unit_area) = unit_cell(&grid);
    progress.begin(blocks.len());
    let part = |blocks: &[CellBlock]| {
        let queue = Queue {
            corners: [0.0; 8 * LANES],
            weights: [0.0; LANES],
            isovalues: [0; LANES],
            len: 0,
        };
        let corners = std::array::from_fn(|corner| (steps * corner_position(corner)).as_vec3());
        let mut meter = Meter {
            queues: vec![queue; 256],
            corners,
            sums: vec![[0.0; 4]; levels.count() - 1],
        };
        let (mut least, mut greatest) = (vec![0; nx], vec![0; nx]);
        for block in blocks {
            let [mut lower, mut upper] = [(); 2].map(|()| vec![0.0; (block.rows() + 1) * nx]);
            let mut upper_start = None;
            block.for_each_layer(1, |start, out| quantiser.read(start, out), |start, below, above| {
                let read = |start, out: &mut [f32]| volume.read_relative(start, levels.value(0.0), levels.step(), out);
                std::mem::swap(&mut lower, &mut upper);
                if upper_start != Some(start) {
                    read(start, &mut lower);
                }
                read(*upper_start.insert(if nz > 1 { start + nx * ny } else { start }), &mut upper);
                vectorised!(simd => for row in 0..if progress.check().is_ok() { block.rows() } else { 0 } {
                    CellBlock::extremes(simd, &below[row * nx..], &above[row * nx..], nx, &mut least, &mut greatest);
                    for ((at, &least), &greatest) in (row * nx..(row + 1) * nx - 1).zip(&least).zip(&greatest) {
                        if least < greatest && greatest != MISSING {
                            meter.add(simd, cell(below, above, at, nx), cell(&lower, &upper, at, nx), least, greatest);
                        }
                    }
                });
            });
            progress.advance(1)?;
        }
        vectorised!(simd => for case in 0..256 {
            meter.measure(simd, case);
        });
        Ok(meter.sums)
    };
    let parts: Vec<_> = blocks
        .par_chunks(blocks.len().div_ceil(MOST_PARTS))
        .map(part)
        .collect::<Result<_>>()?;
    let total = |column: usize, scale: f64| -> Vec<f64> {
        (0..levels.count() - 1)
            .map(|index| parts.iter().map(|sums| sums[index][column]).sum::<f64>() * scale)
            .collect()
    };
    let per_triangle = if nz > 1 { 1.0 } else { 0.5 };
    Ok(Areas {
        area: total(0, unit_area / 2.0),
        triangles: total(1, per_triangle),
        weighted_area: total(2, unit_area / 2.0),
        weighted_triangles: total(3, per_triangle),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, ball, noise};
    use crate::simd::testing::assert_same_everywhere;
    use crate::surface::Mesh;

    #[test]
    fn the_one_pass_agrees_with_meshing_each_isovalue() {
        let (volume, progress) = (noise([21, 12, 19], 30, 0.01, 3), Progress::default());
        let levels = Levels::new(&volume, 256, None).unwrap();
        let found = areas(&volume, levels, &progress).unwrap();
        for (index, isovalue) in levels.isovalues().into_iter().enumerate() {
            let mesh = Mesh::new(&volume, isovalue, false, &progress).unwrap();
            let corners = mesh
                .triangles
                .iter()
                .map(|triangle| triangle.map(|vertex| Vec3::from(mesh.points[vertex as usize])));
            let area: f64 = corners
                .map(|[a, b, c]| f64::from((b - a).cross(c - a).length()) / 2.0)
                .sum();
            assert_close(found.area[index] / area, 1.0, 1e-4);
            assert_eq!(found.triangles[index], mesh.triangles.len() as f64);
        }
        assert_same_everywhere(|| areas(&volume, levels, &progress));
    }

    #[test]
    fn area_is_length_in_any_flat_grid() {
        for dims in [[60, 40, 1], [60, 1, 40]] {
            let volume = ball(dims, [0.5, 0.8, 0.8]);
            let levels = Levels::new(&volume, 2, Some([-12.0, -8.0])).unwrap();
            assert_close(
                areas(&volume, levels, &Progress::default()).unwrap().area[0],
                10.0 * std::f64::consts::TAU,
                0.05,
            );
        }
    }
}
