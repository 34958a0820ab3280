//! A simulation's own cells, cut into tetrahedra or triangles in which a field is linear.

use std::sync::Arc;

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::voxel::per_axis;
use super::{Grid, Volume, position_of};
use crate::Result;
use crate::base::footprint::Footprint;

/// The samples of the grid on which a mesh is viewed, in 3D and in a plane.
const VIEW_SAMPLES: [f64; 2] = [2e6, 5e5];
const VIEW_SIDES: [f64; 2] = [16.0, 2048.0];
/// A sample this far outside a simplex, as a share of its size, still counts as within.
const TOLERANCE: f64 = 1e-6;
/// The rows of the grid that one parallel task fills.
const ROWS_PER_TASK: usize = 2048;

/// The corners of a tetrahedron. A triangle repeats its last one.
pub(crate) type Simplex = [u32; 4];

#[derive(Debug)]
pub(crate) struct CellMesh {
    /// The file's points, and then the centres that were added to some cells.
    pub points: Vec<DVec3>,
    /// For each added centre, the points whose mean it is.
    pub centres: Vec<Vec<u32>>,
    pub simplices: Vec<Simplex>,
    /// The file's cells.
    pub cells: usize,
    /// The axis across a flat mesh.
    pub flat_axis: Option<usize>,
}

impl CellMesh {
    pub(crate) fn given_points(&self) -> usize {
        self.points.len() - self.centres.len()
    }

    pub(crate) fn corners<'a>(&self, simplex: &'a Simplex) -> &'a [u32] {
        &simplex[..if self.flat_axis.is_some() { 3 } else { 4 }]
    }

    /// The ways from a simplex's first corner to its others. A triangle's third is the plane's normal.
    pub(crate) fn edges(&self, simplex: &Simplex) -> DMat3 {
        let [first, second, third, fourth] = simplex.map(|corner| self.points[corner as usize]);
        DMat3::from_cols(
            second - first,
            third - first,
            self.flat_axis
                .map_or(fourth - first, |axis| DVec3::AXES[axis]),
        )
    }

    /// A simplex's volume, or in a plane its area.
    pub(crate) fn size(&self, simplex: &Simplex) -> f64 {
        self.edges(simplex).determinant().abs() / if self.flat_axis.is_some() { 2.0 } else { 6.0 }
    }

    /// A simplex's size times the gradient in it. Unlike the gradient, that is finite in a flat simplex.
    pub(crate) fn weighted_gradient(&self, simplex: &Simplex, values: &[f64]) -> DVec3 {
        let edges = self.edges(simplex);
        let [first, others @ ..] = simplex.map(|corner| values[corner as usize]);
        let mut sum = edges.y_axis.cross(edges.z_axis) * (others[0] - first)
            + edges.z_axis.cross(edges.x_axis) * (others[1] - first);
        if self.flat_axis.is_some() {
            return sum * edges.determinant().signum() / 2.0;
        }
        sum += edges.x_axis.cross(edges.y_axis) * (others[2] - first);
        sum * edges.determinant().signum() / 6.0
    }

    /// At each point, the mean of the gradients around it, weighted by size.
    pub(crate) fn gradients(&self, values: &[f64]) -> Vec<DVec3> {
        let mut sums = vec![DVec3::ZERO; self.points.len()];
        let mut sizes = vec![0.0; self.points.len()];
        for simplex in &self.simplices {
            let gradient = self.weighted_gradient(simplex, values);
            let size = self.size(simplex);
            for &corner in self
                .corners(simplex)
                .iter()
                .filter(|_| gradient.is_finite())
            {
                sums[corner as usize] += gradient;
                sizes[corner as usize] += size;
            }
        }
        sums.into_iter()
            .zip(sizes)
            .map(|(sum, size)| sum / size)
            .collect()
    }

    /// Takes values at the file's points, and adds those at the centres. A point of no cell becomes missing.
    pub(crate) fn completed(&self, mut values: Vec<f64>) -> Vec<f64> {
        values.truncate(self.given_points());
        for members in &self.centres {
            values.push(
                members
                    .iter()
                    .map(|&member| values[member as usize])
                    .sum::<f64>()
                    / members.len() as f64,
            );
        }
        let mut is_used = vec![false; values.len()];
        for &corner in self.simplices.as_flattened() {
            is_used[corner as usize] = true;
        }
        for (value, is_used) in values.iter_mut().zip(is_used) {
            if !is_used || value.is_infinite() {
                *value = f64::NAN;
            }
        }
        values
    }

    /// The grid on which a part of the mesh is viewed. The part is given as shares of its bounds.
    pub(crate) fn grid(&self, part: [[f64; 2]; 3]) -> Result<Grid> {
        let least = self
            .points
            .iter()
            .copied()
            .fold(DVec3::INFINITY, DVec3::min);
        let whole = self
            .points
            .iter()
            .copied()
            .fold(DVec3::NEG_INFINITY, DVec3::max)
            - least;
        let origin = least + whole * DVec3::from(part.map(|[from, _]| from));
        let extent = whole * DVec3::from(part.map(|[from, to]| to - from));
        let axes: Vec<usize> = (0..3)
            .filter(|&axis| Some(axis) != self.flat_axis)
            .collect();
        let size: f64 = axes.iter().map(|&axis| extent[axis]).product();
        let step = (size / VIEW_SAMPLES[3 - axes.len()]).powf(1.0 / axes.len() as f64);
        let mut dims = [1; 3];
        let mut spacing = DVec3::splat(step);
        for axis in axes {
            dims[axis] = (extent[axis] / step).clamp(VIEW_SIDES[0], VIEW_SIDES[1]) as usize;
            spacing[axis] = extent[axis] / (dims[axis].max(2) - 1) as f64;
        }
        Grid::placed(dims, DMat3::from_diagonal(spacing), origin)
    }
}

/// A value at each point of a mesh. A simplex with a missing corner is left out.
#[derive(Debug)]
pub(crate) struct CellField {
    pub mesh: Arc<CellMesh>,
    pub values: Vec<f64>,
}

impl CellField {
    pub(crate) fn is_present(&self, simplex: &Simplex) -> bool {
        simplex
            .iter()
            .all(|&corner| !self.values[corner as usize].is_nan())
    }

    /// The field on a grid, which is missing outside the mesh. It keeps its cells if the grid holds them all.
    pub(crate) fn into_volume(self, grid: &Grid) -> Volume {
        let [nx, ..] = grid.dims();
        let voxel_from_world = grid.steps().inverse();
        let origin = grid.world_from_voxel(DVec3::ZERO);
        let mut places: Vec<DVec3> = self
            .mesh
            .points
            .par_iter()
            .map(|&point| voxel_from_world * (point - origin))
            .collect();
        if let Some(axis) = self.mesh.flat_axis {
            for place in &mut places {
                place[axis] = 0.0;
            }
        }
        let mut samples = vec![f32::NAN; grid.len()];
        let mut of_task = vec![Vec::new(); grid.len().div_ceil(nx * ROWS_PER_TASK)];
        for simplex in &self.mesh.simplices {
            let ends = bounds_of(simplex, &places, grid);
            if (0..3).all(|axis| ends[0][axis] <= ends[1][axis]) {
                let [first, last] = ends.map(|end| {
                    grid.index(end.to_array().map(|at| at as usize)) / (nx * ROWS_PER_TASK)
                });
                for task in &mut of_task[first..=last] {
                    task.push(simplex);
                }
            }
        }
        samples
            .par_chunks_mut(nx * ROWS_PER_TASK)
            .zip(of_task)
            .enumerate()
            .for_each(|(task, (out, simplices))| {
                for simplex in simplices {
                    self.paint(simplex, &places, grid, task * nx * ROWS_PER_TASK, out);
                }
            });
        let volume = Volume::of_values(grid.clone(), samples);
        let last = position_of(grid.dims()) - 0.5;
        let holds_all = places
            .iter()
            .all(|place| place.min_element() > -0.5 && place.cmplt(last).all());
        if holds_all {
            volume.on_cells(self)
        } else {
            volume
        }
    }

    /// Writes a simplex's values into the samples from the index `first` on.
    fn paint(
        &self,
        simplex: &Simplex,
        places: &[DVec3],
        grid: &Grid,
        first: usize,
        out: &mut [f32],
    ) {
        let [a, b, c, d] = simplex.map(|corner| places[corner as usize]);
        let shares_from_voxel = DMat3::from_cols(
            b - a,
            c - a,
            self.mesh.flat_axis.map_or(d - a, |axis| DVec3::AXES[axis]),
        )
        .inverse();
        let [base, others @ ..] = simplex.map(|corner| self.values[corner as usize]);
        let rises = DVec3::from(others) - base;
        let [least, greatest] = bounds_of(simplex, places, grid);
        let spans = per_axis(|axis| least[axis] as usize..=greatest[axis] as usize);
        for z in spans[2].clone() {
            for y in spans[1].clone() {
                let Some(row) = grid
                    .index([0, y, z])
                    .checked_sub(first)
                    .filter(|&row| row < out.len())
                else {
                    continue;
                };
                for x in spans[0].clone() {
                    let shares = shares_from_voxel * (position_of([x, y, z]) - a);
                    if shares.cmpge(DVec3::splat(-TOLERANCE)).all()
                        && shares.element_sum() <= 1.0 + TOLERANCE
                    {
                        out[row + x] = (base + shares.dot(rises)) as f32;
                    }
                }
            }
        }
    }

    /// The least value, the greatest, and the mean by volume.
    pub(super) fn extremes_and_mean(&self) -> [f64; 3] {
        let mut weighted = 0.0;
        let mut total = 0.0;
        for simplex in self
            .mesh
            .simplices
            .iter()
            .filter(|simplex| self.is_present(simplex))
        {
            let corners = self.mesh.corners(simplex);
            let size = self.mesh.size(simplex);
            weighted += size
                * corners
                    .iter()
                    .map(|&corner| self.values[corner as usize])
                    .sum::<f64>()
                / corners.len() as f64;
            total += size;
        }
        let extreme = |pick: fn(f64, f64) -> f64| self.values.iter().copied().fold(f64::NAN, pick);
        [extreme(f64::min), extreme(f64::max), weighted / total]
    }
}

/// The first and the last voxel that a simplex may hold. The first is the greater if it holds none.
fn bounds_of(simplex: &Simplex, places: &[DVec3], grid: &Grid) -> [DVec3; 2] {
    let [a, b, c, d] = simplex.map(|corner| places[corner as usize]);
    let least = (a.min(b).min(c).min(d) - TOLERANCE).ceil().max(DVec3::ZERO);
    let greatest = (a.max(b).max(c).max(d) + TOLERANCE)
        .floor()
        .min(position_of(grid.dims()) - 1.0);
    [least, greatest]
}

impl Footprint for CellField {
    fn footprint(&self) -> usize {
        size_of_val(&self.values[..])
            + size_of_val(&self.mesh.points[..])
            + size_of_val(&self.mesh.simplices[..])
    }
}

/// A tetrahedron's edges from a corner inside to one outside, in order around the cut between them. That
/// runs anticlockwise as seen from outside, if the tetrahedron's own volume is positive.
pub(crate) fn crossed_edges(simplex: &Simplex, is_inside: impl Fn(u32) -> bool) -> Vec<[u32; 2]> {
    let mut corners = *simplex;
    let count = corners.iter().filter(|&&corner| is_inside(corner)).count();
    if count % 4 == 0 {
        return Vec::new();
    }
    // The corners inside are brought to the front. Each swap mirrors the tetrahedron.
    let mut is_mirrored = false;
    for front in 0..count {
        if let Some(next) = (front..4).find(|&place| is_inside(corners[place]))
            && next != front
        {
            corners.swap(front, next);
            is_mirrored = !is_mirrored;
        }
    }
    let [a, b, c, d] = corners;
    let mut ring = match count {
        1 => vec![[a, b], [a, c], [a, d]],
        2 => vec![[a, c], [a, d], [b, d], [b, c]],
        _ => vec![[a, d], [b, d], [c, d]],
    };
    if is_mirrored {
        ring.reverse();
    }
    ring
}
