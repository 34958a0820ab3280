//! Measures the pieces of isosurface within cells, sixteen at a time.
//!
//! Each crossing of a cell by an isovalue is queued under its marching-cubes case. Sixteen of one case have the same
//! triangles, so they are measured together, one to a SIMD lane.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16, f64x4, u16x8};
use glam::{DMat3, Vec3};

use crate::geometry::surface::cases::{CASE_COUNT, CASES, CORNERS, EDGES, corner_position};

const LANES: usize = 16;

/// One point in each lane, as its x, y and z.
type Points<S> = [f32x16<S>; 3];

/// What has been measured of one isosurface.
pub(super) struct Sums {
    pub twice_area: f64,
    pub triangles: f64,
    pub weighted_twice_area: f64,
    pub weighted_triangles: f64,
}

/// The crossings of one case that wait to be measured.
#[derive(Clone, Default)]
#[repr(align(64))]
struct Queue {
    /// The values at the corners of each crossing, less its isovalue.
    corners: [[f32; CORNERS]; LANES],
    weights: [f32; LANES],
    isovalues: [u16; LANES],
    len: usize,
}

impl Queue {
    /// One vector for each corner, with a crossing in each lane.
    #[inline(always)]
    fn values_by_corner<S: Simd>(&self, simd: S) -> [f32x16<S>; CORNERS] {
        let mut values = [f32x16::splat(simd, 0.0); CORNERS];
        let stored = self.corners.as_flattened().chunks_exact(LANES);
        for (value, stored) in values.iter_mut().zip(stored) {
            *value = f32x16::from_slice(simd, stored);
        }
        // Three rounds of separating even lanes from odd ones transpose the table.
        for _ in 0..3 {
            let before = values;
            for pair in 0..4 {
                let (even, odd) = before[2 * pair].deinterleave(before[2 * pair + 1]);
                values[pair] = even;
                values[pair + 4] = odd;
            }
        }
        values
    }
}

/// Adds up the area and the triangles of every isosurface in the cells that it is given.
pub(super) struct Meter {
    /// One for each case.
    queues: Vec<Queue>,
    corner_positions: [Vec3; CORNERS],
    isovalues: Vec<f32>,
    /// For each isovalue, the fields of [`Sums`] as one vector.
    sums: Vec<[f64; 4]>,
    /// Room for the vertices of a queue, which is too large to be cleared for each.
    vertices: Vertices,
}

#[derive(Default)]
#[repr(align(64))]
struct Vertices([[[f32; LANES]; 3]; EDGES]);

impl Meter {
    /// The columns of `steps` are a cell's edges.
    pub(super) fn new(steps: DMat3, isovalues: Vec<f32>) -> Self {
        let position = |corner| (steps * corner_position(corner)).as_vec3();
        Self {
            queues: vec![Queue::default(); CASE_COUNT],
            corner_positions: std::array::from_fn(position),
            sums: vec![[0.0; 4]; isovalues.len()],
            isovalues,
            vertices: Vertices::default(),
        }
    }

    /// Queues a cell once for each isovalue that crosses it. `values` are in the isovalues' unit.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &mut self,
        simd: S,
        levels: [u16; CORNERS],
        values: [f32; CORNERS],
        crossing: Range<u16>,
    ) {
        let levels = u16x8::from_slice(simd, &levels);
        let values = f32x8::from_slice(simd, &values);
        let weight = 1.0 / f32::from(crossing.end - crossing.start);
        for isovalue in crossing {
            let case = levels.simd_gt(u16x8::splat(simd, isovalue)).to_bitmask() as usize;
            let queue = &mut self.queues[case];
            // The remainder spares the bounds checks.
            let lane = queue.len % LANES;
            let relative = values - self.isovalues[usize::from(isovalue)];
            relative.store_slice(&mut queue.corners[lane]);
            queue.weights[lane] = weight;
            queue.isovalues[lane] = isovalue;
            queue.len = lane + 1;
            if queue.len == LANES {
                self.measure(simd, case);
            }
        }
    }

    /// Measures what is still queued, and returns the sums of each isovalue.
    #[inline(always)]
    pub(super) fn finish<S: Simd>(mut self, simd: S) -> Vec<Sums> {
        for case in 0..CASE_COUNT {
            self.measure(simd, case);
        }
        let named = |[
            twice_area,
            triangles,
            weighted_twice_area,
            weighted_triangles,
        ]: [f64; 4]| Sums {
            twice_area,
            triangles,
            weighted_twice_area,
            weighted_triangles,
        };
        self.sums.into_iter().map(named).collect()
    }

    /// Empties the queue of one case into the sums.
    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, case: usize) {
        let queue = &mut self.queues[case];
        let case = &CASES[case];
        let zero = f32x16::splat(simd, 0.0);
        let values = queue.values_by_corner(simd);

        let vertices = &mut self.vertices.0;
        for (vertex, edge) in vertices.iter_mut().zip(&case.edges) {
            let at_start = values[edge.corner].abs();
            let at_end = values[edge.end()].abs();
            // The tiny term avoids 0 / 0.
            let share = at_start / (at_start + at_end + 1e-30);
            let start = self.corner_positions[edge.corner];
            let along = self.corner_positions[1 << edge.axis];
            for (axis, coordinates) in vertex.iter_mut().enumerate() {
                (share * along[axis] + start[axis]).store_slice(coordinates);
            }
        }
        let mut twice_areas = zero;
        for &[a, b, c] in &case.triangles {
            twice_areas += twice_triangle_area(
                &points(simd, &vertices[a]),
                &points(simd, &vertices[b]),
                &points(simd, &vertices[c]),
            );
        }

        let weights = f32x16::from_slice(simd, &queue.weights);
        let triangles = f32x16::splat(simd, case.triangles.len() as f32);
        let terms = by_lane([
            twice_areas,
            triangles,
            twice_areas * weights,
            triangles * weights,
        ]);
        let terms = terms.as_flattened().as_chunks::<4>().0;
        for (terms, &isovalue) in terms.iter().zip(&queue.isovalues).take(queue.len) {
            let sums = &mut self.sums[usize::from(isovalue)];
            let terms = f64x4::from_slice(simd, &terms.map(f64::from));
            (f64x4::from_slice(simd, sums) + terms).store_slice(sums);
        }
        queue.len = 0;
    }
}

/// The four numbers of the first lane, then those of the second, and so on.
#[inline(always)]
fn by_lane<S: Simd>([a, b, c, d]: [f32x16<S>; 4]) -> [[f32; LANES]; 4] {
    let (ac_low, ac_high) = a.interleave(c);
    let (bd_low, bd_high) = b.interleave(d);
    let (first, second) = ac_low.interleave(bd_low);
    let (third, fourth) = ac_high.interleave(bd_high);
    [first.into(), second.into(), third.into(), fourth.into()]
}

#[inline(always)]
fn points<S: Simd>(simd: S, [x, y, z]: &[[f32; LANES]; 3]) -> Points<S> {
    [
        f32x16::from_slice(simd, x),
        f32x16::from_slice(simd, y),
        f32x16::from_slice(simd, z),
    ]
}

#[inline(always)]
fn twice_triangle_area<S: Simd>(a: &Points<S>, b: &Points<S>, c: &Points<S>) -> f32x16<S> {
    let ab = [b[0] - a[0], b[1] - a[1], b[2] - a[2]];
    let ac = [c[0] - a[0], c[1] - a[1], c[2] - a[2]];
    let cross = [
        ab[1] * ac[2] - ab[2] * ac[1],
        ab[2] * ac[0] - ab[0] * ac[2],
        ab[0] * ac[1] - ab[1] * ac[0],
    ];
    (cross[0] * cross[0] + cross[1] * cross[1] + cross[2] * cross[2]).sqrt()
}
