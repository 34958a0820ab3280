//! How much the crossing's position on an edge varies: the paper's Ilerp uncertainty.
//!
//! The position is `t = (k − X₁) / (X₂ − X₁)`. Given a crossing, that is `a / (a + b)` for the ends' distances
//! from the isovalue `k`, which is integrated numerically.

use rayon::prelude::*;

use super::independent::CERTAIN;
use super::{Model, Query, Source, monte_carlo, per_cell};
use crate::field::{Ensemble, RUN};
use crate::{Progress, Result};

const NODES: usize = 24;

/// The weight, sum and sum of squares of positions.
#[derive(Default)]
struct Moments([f64; 3]);

impl Moments {
    fn add(&mut self, position: f64, weight: f64) {
        self.0 = [
            self.0[0] + weight,
            self.0[1] + weight * position,
            self.0[2] + weight * position * position,
        ];
    }

    fn variance(&self) -> f64 {
        let [weight, sum, squares] = self.0;
        (squares / weight - (sum / weight).powi(2)).max(0.0)
    }
}

/// Distances from the isovalue on one side (+1 or −1), each with its probability. `vertex` is as [`Source::read`] gives it.
fn nodes(vertex: [f64; 2], query: Query, side: f64) -> Vec<(f64, f64)> {
    let uniform = query.model == Model::Uniform;
    let (centre, reach) = if uniform {
        (vertex[0].midpoint(vertex[1]), (vertex[1] - vertex[0]) / 2.0)
    } else {
        (vertex[0], CERTAIN * vertex[1])
    };
    let centre = side * (centre - query.isovalue);
    if reach == 0.0 || centre + reach <= 0.0 {
        return if centre > 0.0 || (centre == 0.0 && side > 0.0) {
            vec![(centre, 1.0)]
        } else {
            Vec::new()
        };
    }
    let from = (centre - reach).max(0.0);
    let width = centre + reach - from;
    let density = |at: f64| {
        if uniform {
            0.5 / reach
        } else {
            libm::exp(-0.5 * ((at - centre) / vertex[1]).powi(2)) / vertex[1] * 0.398_942_280_4
        }
    };
    // Nodes crowd towards the isovalue, where the position changes fastest.
    let node = |share: f64| {
        (
            from + width * share * share,
            density(from + width * share * share) * 2.0 * share * width / NODES as f64,
        )
    };
    (0..NODES)
        .map(|index| node((index as f64 + 0.5) / NODES as f64))
        .collect()
}

pub(super) fn independent_variance(first: [f64; 2], second: [f64; 2], query: Query) -> f64 {
    let mut moments = Moments::default();
    for side in [1.0, -1.0] {
        let others = nodes(second, query, -side);
        for (a, weight) in nodes(first, query, side) {
            others
                .iter()
                .for_each(|(b, other)| moments.add(a / (a + b), weight * other));
        }
    }
    moments.variance()
}

/// Draws both ends from their joint Gaussian; `normals` holds two rows per 64 draws.
fn correlated_variance(
    ensemble: &Ensemble,
    ends: [usize; 2],
    moments: [[f64; 2]; 2],
    query: Query,
    normals: &[[f32; 64]],
) -> f64 {
    let ([[mean_a, spread_a], [mean_b, spread_b]], members) = (moments, ensemble.members());
    let products = members
        .iter()
        .map(|member| (member.at(ends[0]) - mean_a) * (member.at(ends[1]) - mean_b));
    let correlation = products.sum::<f64>() / ((members.len() - 1) as f64 * spread_a * spread_b);
    let correlation = if correlation.is_finite() {
        correlation.clamp(-1.0, 1.0)
    } else {
        0.0
    };
    let (mut found, rest) = (Moments::default(), (1.0 - correlation * correlation).sqrt());
    for (&u, &v) in normals
        .chunks_exact(2)
        .flat_map(|rows| rows[0].iter().zip(&rows[1]))
        .take(query.draws)
    {
        let a = mean_a + spread_a * f64::from(u);
        let b = mean_b + spread_b * (correlation * f64::from(u) + rest * f64::from(v));
        if (a >= query.isovalue) != (b >= query.isovalue) {
            found.add((query.isovalue - a) / (b - a), 1.0);
        }
    }
    found.variance()
}

/// Per cell, the mean variance over the edges that the most probable surface cuts; 0 if it cuts none.
pub(super) fn field(source: &Source, query: Query, progress: &Progress) -> Result<Vec<f32>> {
    let (grid, multivariate) = (
        source.grid().squeezed()?,
        query.model == Model::Multivariate,
    );
    let ensemble = multivariate.then(|| source.correlated()).transpose()?;
    let (normals, dims @ [nx, ny, _]) = (monte_carlo::normals(2, query)?, grid.dims());
    let mut vertices = vec![[0.0; 2]; grid.len()];
    vertices
        .par_chunks_mut(RUN)
        .enumerate()
        .for_each(|(run, out)| {
            let (first, second) = (&mut [0.0; RUN][..out.len()], &mut [0.0; RUN][..out.len()]);
            source.read(query.model, run * RUN, first, second);
            out.iter_mut()
                .zip(first.iter().zip(&*second))
                .for_each(|(out, (&first, &second))| *out = [first, second]);
        });
    let above = |[first, second]: [f64; 2]| if query.model == Model::Uniform { first.midpoint(second) } else { first } >= query.isovalue;
    // Negative on an edge that is not cut.
    let edge = |from: usize, axis: usize| {
        let to = from + [1, nx, nx * ny][axis];
        if vertices[from][0].is_nan() {
            return f32::NAN;
        }
        if grid.voxel(from)[axis] + 1 == dims[axis] || above(vertices[from]) == above(vertices[to])
        {
            return -1.0;
        }
        (match ensemble {
            Some(ensemble) => correlated_variance(
                ensemble,
                [from, to],
                [vertices[from], vertices[to]],
                query,
                &normals,
            ),
            None => independent_variance(vertices[from], vertices[to], query),
        }) as f32
    };
    let edges = (0..grid.len()).into_par_iter().map(|from| {
        progress
            .check()
            .map(|()| [0, 1, 2].map(|axis| edge(from, axis)))
    });
    per_cell(
        &grid,
        &edges.collect::<Result<Vec<_>>>()?,
        progress,
        |corners| {
            let edges = (0..24)
                .filter(|k| (k / 3) >> (k % 3) & 1 == 0)
                .map(|k| corners[k / 3][k % 3]);
            let (sum, count) = edges
                .filter(|&variance| variance >= 0.0)
                .fold((0.0, 0.0f32), |(sum, count), variance| {
                    (sum + variance, count + 1.0)
                });
            if corners.iter().any(|edges| edges[0].is_nan()) {
                f32::NAN
            } else {
                sum / count.max(1.0)
            }
        },
    )
}
