//! How much the crossing's position on an edge varies: the paper's Ilerp uncertainty.
//!
//! The position is `t = (k − X₁) / (X₂ − X₁)`. Given a crossing, that is `a / (a + b)` for the ends'
//! distances from the isovalue `k`, which is integrated numerically.

use rayon::prelude::*;

use super::Source;
use super::cells::per_cell;
use super::draws::{self, Normals};
use super::query::{CERTAIN, Model, Query};
use crate::field::voxel::per_axis;
use crate::field::{Ensemble, Grid, RUN};
use crate::{Progress, Result};

/// The number of quadrature nodes on each side of the isovalue.
const NODES: usize = 24;
/// The height of the standard normal density, 1 / √(2π).
const NORMAL_PEAK: f64 = 0.398_942_280_4;
/// It stands for the variance of an edge that the most probable surface does not cut.
const UNCUT: f32 = -1.0;

/// A vertex's distribution, as [`Source::read`] gives it.
type Parameters = [f64; 2];

/// Per cell, the mean variance over the edges that the most probable surface cuts, or 0 if it cuts none.
pub(super) fn field(source: &Source, query: Query, progress: &Progress) -> Result<Vec<f32>> {
    let grid = source.grid().squeezed()?;
    let correlated = match query.model {
        Model::Multivariate => Some(source.correlated()?),
        Model::Gaussian | Model::Uniform => None,
    };
    let edges = Edges {
        grid: &grid,
        query,
        correlated,
        normals: draws::normals(2, query)?,
        vertices: read_vertices(source, query.model),
    };
    let along_each_axis = |from| {
        progress.check()?;
        Ok(per_axis(|axis| edges.variance(from, axis)))
    };
    let variances: Vec<[f32; 3]> = (0..grid.len())
        .into_par_iter()
        .map(along_each_axis)
        .collect::<Result<_>>()?;
    per_cell(&grid, &variances, progress, mean_of_cut_edges)
}

fn read_vertices(source: &Source, model: Model) -> Vec<Parameters> {
    let mut vertices = vec![[0.0; 2]; source.grid().len()];
    let runs = vertices.par_chunks_mut(RUN).enumerate();
    runs.for_each(|(run, out)| {
        let first = &mut [0.0; RUN][..out.len()];
        let second = &mut [0.0; RUN][..out.len()];
        source.read(model, run * RUN, first, second);
        for (index, out) in out.iter_mut().enumerate() {
            *out = [first[index], second[index]];
        }
    });
    vertices
}

/// Each corner has the variances of the edges that leave it along x, y and z.
#[inline(always)]
fn mean_of_cut_edges(corners: [[f32; 3]; 8]) -> f32 {
    if corners.iter().any(|edges| edges[0].is_nan()) {
        return f32::NAN;
    }
    let mut sum = 0.0;
    let mut count = 0.0f32;
    for (corner, edges) in corners.into_iter().enumerate() {
        for (axis, variance) in edges.into_iter().enumerate() {
            let is_in_cell = (corner >> axis) & 1 == 0;
            if is_in_cell && variance >= 0.0 {
                sum += variance;
                count += 1.0;
            }
        }
    }
    sum / count.max(1.0)
}

/// The edges of a grid of uncertain vertices.
struct Edges<'a> {
    grid: &'a Grid,
    query: Query,
    /// The members, if the model has correlations.
    correlated: Option<&'a Ensemble>,
    /// Two rows for each word of draws, one for each end of an edge.
    normals: Vec<Normals>,
    vertices: Vec<Parameters>,
}

impl Edges<'_> {
    /// The variance on the edge that leaves a vertex along an axis. It is NaN if the vertex is missing.
    #[inline]
    fn variance(&self, from: usize, axis: usize) -> f32 {
        if self.vertices[from][0].is_nan() {
            return f32::NAN;
        }
        let dims @ [nx, ny, _] = self.grid.dims();
        let to = from + [1, nx, nx * ny][axis];
        let leaves_grid = self.grid.voxel(from)[axis] + 1 == dims[axis];
        if leaves_grid || self.is_likely_above(from) == self.is_likely_above(to) {
            return UNCUT;
        }
        let variance = match self.correlated {
            Some(ensemble) => self.correlated_variance(ensemble, from, to),
            None => independent_variance(self.vertices[from], self.vertices[to], self.query),
        };
        variance as f32
    }

    fn is_likely_above(&self, vertex: usize) -> bool {
        median(self.vertices[vertex], self.query.model) >= self.query.isovalue
    }

    /// Draws both ends from their joint Gaussian.
    fn correlated_variance(&self, ensemble: &Ensemble, from: usize, to: usize) -> f64 {
        let isovalue = self.query.isovalue;
        let [mean_a, deviation_a] = self.vertices[from];
        let [mean_b, deviation_b] = self.vertices[to];
        let shared = self.correlation(ensemble, from, to);
        let unshared = (1.0 - shared * shared).sqrt();
        let words = self.normals.chunks_exact(2);
        let pairs = words.flat_map(|rows| rows[0].iter().zip(&rows[1]));
        let mut positions = Moments::default();
        for (&u, &v) in pairs.take(self.query.draws) {
            let a = mean_a + deviation_a * f64::from(u);
            let b = mean_b + deviation_b * (shared * f64::from(u) + unshared * f64::from(v));
            if (a >= isovalue) != (b >= isovalue) {
                positions.add((isovalue - a) / (b - a), 1.0);
            }
        }
        positions.variance()
    }

    /// The correlation of two vertices over the members, or 0 if either is constant.
    fn correlation(&self, ensemble: &Ensemble, from: usize, to: usize) -> f64 {
        let [mean_a, deviation_a] = self.vertices[from];
        let [mean_b, deviation_b] = self.vertices[to];
        let members = ensemble.members();
        let products: f64 = members
            .iter()
            .map(|member| (member.at(from) - mean_a) * (member.at(to) - mean_b))
            .sum();
        let correlation = products / ((members.len() - 1) as f64 * deviation_a * deviation_b);
        if correlation.is_finite() {
            correlation.clamp(-1.0, 1.0)
        } else {
            0.0
        }
    }
}

fn median([first, second]: Parameters, model: Model) -> f64 {
    match model {
        Model::Uniform => first.midpoint(second),
        Model::Gaussian | Model::Multivariate => first,
    }
}

pub(super) fn independent_variance(from: Parameters, to: Parameters, query: Query) -> f64 {
    let mut positions = Moments::default();
    for [from_side, to_side] in [[Side::Above, Side::Below], [Side::Below, Side::Above]] {
        let far_nodes = nodes(to, query, to_side);
        for near in nodes(from, query, from_side) {
            for far in &far_nodes {
                let position = near.distance / (near.distance + far.distance);
                positions.add(position, near.probability * far.probability);
            }
        }
    }
    positions.variance()
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Above,
    Below,
}

/// A distance from the isovalue that a vertex may have.
struct Node {
    distance: f64,
    probability: f64,
}

/// A quadrature of the part of a vertex's distribution that lies on one side of the isovalue.
fn nodes(vertex: Parameters, query: Query, side: Side) -> Vec<Node> {
    let is_uniform = query.model == Model::Uniform;
    let [first, second] = vertex;
    let reach = if is_uniform {
        (second - first) / 2.0
    } else {
        CERTAIN * second
    };
    let height = median(vertex, query.model) - query.isovalue;
    let centre = match side {
        Side::Above => height,
        Side::Below => -height,
    };
    if reach == 0.0 || centre + reach <= 0.0 {
        // The vertex is certain, or wholly on the other side. The isovalue itself counts as above.
        if centre > 0.0 || (centre == 0.0 && side == Side::Above) {
            return vec![Node {
                distance: centre,
                probability: 1.0,
            }];
        }
        return Vec::new();
    }
    let density = |distance: f64| {
        if is_uniform {
            0.5 / reach
        } else {
            libm::exp(-0.5 * ((distance - centre) / second).powi(2)) / second * NORMAL_PEAK
        }
    };
    let nearest = (centre - reach).max(0.0);
    let width = centre + reach - nearest;
    // Squaring crowds the nodes towards the isovalue, where the position changes fastest.
    let node = |index: usize| {
        let share = (index as f64 + 0.5) / NODES as f64;
        let distance = nearest + width * share * share;
        Node {
            distance,
            probability: density(distance) * 2.0 * share * width / NODES as f64,
        }
    };
    (0..NODES).map(node).collect()
}

/// Weighted sums of positions.
#[derive(Default)]
struct Moments {
    weight: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, position: f64, weight: f64) {
        self.weight += weight;
        self.sum += weight * position;
        self.squares += weight * position * position;
    }

    fn variance(&self) -> f64 {
        let mean = self.sum / self.weight;
        (self.squares / self.weight - mean.powi(2)).max(0.0)
    }
}
