//! The area of isosurface within each of a batch of cells that share a marching-cubes case.
//!
//! They have the same triangles, so they are measured together, one to a SIMD lane. That happens in a cube of side 1,
//! where two coordinates of each vertex are 0 or 1. Only the finished normal is scaled to the true cell.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8};
use glam::{DMat3, Vec3};

use crate::geometry::surface::cases::{CASES, CORNERS, Case, corner_position};

/// The cells in a batch. A long batch spreads the cost of finding out what its case needs.
pub(super) const BATCH: usize = 64;

/// One number for each cell of a batch.
pub(super) type Column = [f32; BATCH];

/// A coordinate is one of these columns: all 0, all 1, or how far along its edge each of up to 12 vertices lies.
const COLUMNS: usize = 16;
const FIRST_VERTEX: usize = 2;
/// Axes that are nearer than this to a right angle, in radians, are at one as far as an `f32` can tell.
const LEAST_SHEAR: f64 = 1e-7;

static OUTLINES: LazyLock<Vec<Outline>> = LazyLock::new(|| CASES.iter().map(Outline::of).collect());

/// A case, as the columns that it reads.
struct Outline {
    /// For each vertex, the corners at the ends of its edge.
    edges: Vec<[usize; 2]>,
    /// For each triangle, the columns of its vertices' x, y and z.
    triangles: Vec<[[usize; 3]; 3]>,
}

impl Outline {
    fn of(case: &Case) -> Self {
        let columns_of = |vertex: usize| {
            let edge = case.edges[vertex];
            let start = corner_position(edge.corner).to_array();
            let mut columns = start.map(|coordinate| coordinate as usize);
            columns[edge.axis] = FIRST_VERTEX + vertex;
            columns
        };
        let edges = case.edges.iter().map(|edge| [edge.corner, edge.end()]);
        let triangles = case
            .triangles
            .iter()
            .map(|vertices| vertices.map(columns_of));
        Self {
            edges: edges.collect(),
            triangles: triangles.collect(),
        }
    }
}

/// Gives the length that a normal in the unit cube has in the true cell.
#[derive(Clone, Copy)]
struct Metric {
    /// The factors of x², y² and z².
    squares: Vec3,
    /// Those of yz, zx and xy, which only a sheared cell has.
    products: Option<Vec3>,
}

impl Metric {
    fn of(steps: DMat3) -> Self {
        let x = steps.y_axis.cross(steps.z_axis);
        let y = steps.z_axis.cross(steps.x_axis);
        let z = steps.x_axis.cross(steps.y_axis);
        let pairs = [[y, z], [z, x], [x, y]];
        let is_sheared = pairs
            .iter()
            .any(|[a, b]| a.dot(*b).abs() > LEAST_SHEAR * a.length() * b.length());
        Self {
            squares: [x, y, z].map(|face| face.length_squared() as f32).into(),
            products: is_sheared.then(|| pairs.map(|[a, b]| 2.0 * a.dot(b) as f32).into()),
        }
    }

    #[inline(always)]
    fn length<S: Simd>(self, simd: S, [x, y, z]: [S::f32s; 3]) -> S::f32s {
        let mut squared = x * x * self.squares.x + y * y * self.squares.y + z * z * self.squares.z;
        if let Some(products) = self.products {
            squared += y * z * products.x + z * x * products.y + x * y * products.z;
            squared = squared.max(S::f32s::splat(simd, 0.0));
        }
        squared.sqrt()
    }
}

/// Measures batches of cells of one shape. It keeps its scratch space, which is too large to be cleared for each.
#[repr(C, align(64))]
pub(super) struct BatchMeter {
    /// How far each corner's value is from the isovalue.
    distances: [Column; CORNERS],
    coordinates: [Column; COLUMNS],
    metric: Metric,
}

impl BatchMeter {
    /// The columns of `steps` are a cell's edges.
    pub(super) fn new(steps: DMat3) -> Self {
        let mut coordinates = [[0.0; BATCH]; COLUMNS];
        coordinates[1] = [1.0; BATCH];
        Self {
            distances: [[0.0; BATCH]; CORNERS],
            coordinates,
            metric: Metric::of(steps),
        }
    }

    /// Twice the area within each cell, from the values at its corners less the isovalue.
    #[inline(always)]
    pub(super) fn twice_areas<S: Simd>(
        &mut self,
        simd: S,
        case: usize,
        cells: &[[f32; CORNERS]; BATCH],
    ) -> Column {
        let outline = &OUTLINES[case];
        self.set_distances(simd, cells);
        self.place_vertices(simd, &outline.edges);
        // Upright cells get a loop of their own, without a test for shear in it.
        if self.metric.products.is_none() {
            let upright = Metric {
                products: None,
                ..self.metric
            };
            return self.sum_triangles(simd, outline, upright);
        }
        self.sum_triangles(simd, outline, self.metric)
    }

    #[inline(always)]
    fn sum_triangles<S: Simd>(&self, simd: S, outline: &Outline, metric: Metric) -> Column {
        let mut sums = [0.0; BATCH];
        for triangle in &outline.triangles {
            for (vector, sums) in sums.chunks_exact_mut(S::f32s::LEN).enumerate() {
                let a = self.vertex(simd, &triangle[0], vector);
                let b = self.vertex(simd, &triangle[1], vector);
                let c = self.vertex(simd, &triangle[2], vector);
                let twice_area = metric.length(simd, normal::<S>(a, b, c));
                (S::f32s::from_slice(simd, sums) + twice_area).store_slice(sums);
            }
        }
        sums
    }

    #[inline(always)]
    fn set_distances<S: Simd>(&mut self, simd: S, cells: &[[f32; CORNERS]; BATCH]) {
        for (vector, cells) in cells.as_chunks::<8>().0.iter().enumerate() {
            for first_corner in [0, 4] {
                // Two tables of four cells by four corners lie side by side, and are transposed at once.
                let mut rows = [f32x8::splat(simd, 0.0); 4];
                for (cell, row) in rows.iter_mut().enumerate() {
                    let left = f32x4::from_slice(simd, &cells[cell][first_corner..][..4]);
                    let right = f32x4::from_slice(simd, &cells[cell + 4][first_corner..][..4]);
                    *row = left.combine(right).abs();
                }
                for _ in 0..2 {
                    let [first, second] = interleave_halves(rows[0], rows[2]);
                    let [third, fourth] = interleave_halves(rows[1], rows[3]);
                    rows = [first, second, third, fourth];
                }
                for (row, distances) in rows.iter().zip(&mut self.distances[first_corner..]) {
                    row.store_slice(&mut distances[vector * 8..][..8]);
                }
            }
        }
    }

    #[inline(always)]
    fn place_vertices<S: Simd>(&mut self, simd: S, edges: &[[usize; 2]]) {
        for (shares, &[start, end]) in self.coordinates[FIRST_VERTEX..].iter_mut().zip(edges) {
            for (vector, shares) in shares.chunks_exact_mut(S::f32s::LEN).enumerate() {
                // The remainders spare the bounds checks.
                let to_start = load(simd, &self.distances[start % CORNERS], vector);
                let to_end = load(simd, &self.distances[end % CORNERS], vector);
                // The tiny term avoids 0 / 0.
                (to_start / (to_start + to_end + 1e-30)).store_slice(shares);
            }
        }
    }

    #[inline(always)]
    fn vertex<S: Simd>(&self, simd: S, &[x, y, z]: &[usize; 3], vector: usize) -> [S::f32s; 3] {
        [
            load(simd, &self.coordinates[x % COLUMNS], vector),
            load(simd, &self.coordinates[y % COLUMNS], vector),
            load(simd, &self.coordinates[z % COLUMNS], vector),
        ]
    }
}

/// Interleaves the left halves of two vectors, and beside them the right ones. AVX2 is slow to move lanes between halves.
#[inline(always)]
fn interleave_halves<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> [f32x8<S>; 2] {
    let (a_left, a_right) = a.split();
    let (b_left, b_right) = b.split();
    let (left_low, left_high) = a_left.interleave(b_left);
    let (right_low, right_high) = a_right.interleave(b_right);
    [left_low.combine(right_low), left_high.combine(right_high)]
}

/// One of the vectors that make up a column.
#[inline(always)]
fn load<S: Simd>(simd: S, column: &Column, vector: usize) -> S::f32s {
    S::f32s::from_slice(simd, &column[vector * S::f32s::LEN..][..S::f32s::LEN])
}

/// Its length is twice the triangle's area.
#[inline(always)]
fn normal<S: Simd>(a: [S::f32s; 3], b: [S::f32s; 3], c: [S::f32s; 3]) -> [S::f32s; 3] {
    let ab = [b[0] - a[0], b[1] - a[1], b[2] - a[2]];
    let ac = [c[0] - a[0], c[1] - a[1], c[2] - a[2]];
    [
        ab[1] * ac[2] - ab[2] * ac[1],
        ab[2] * ac[0] - ab[0] * ac[2],
        ab[0] * ac[1] - ab[1] * ac[0],
    ]
}
