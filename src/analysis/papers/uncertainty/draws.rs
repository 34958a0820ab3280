//! Random draws from the joint Gaussian of an ensemble.
//!
//! With standard normal `z`, `mean + Σ zₘ (memberₘ − mean) / √(n − 1)` has exactly the sample
//! covariance, singular or not, so nothing is factorised. With the same `z` everywhere, a vertex is
//! drawn once for all its cells.
//!
//! A drawn vertex is a slice of words. The first is its state. The others have a bit for each draw,
//! which is set if the draw is above the isovalue.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use rand::{Rng, SeedableRng};

use super::query::{CERTAIN, MOST_DRAWS, Query};
use crate::base::simd::vectorised;
use crate::field::{Ensemble, RUN};
use crate::{Error, Result};

pub(super) const DRAWS_PER_WORD: usize = 64;

/// The state of a vertex whose draws all agree. The bitwise or of a cell's corners is its state.
pub(super) const SETTLED: u64 = 0;
/// The state of a vertex that can lie on either side of the isovalue.
pub(super) const UNSETTLED: u64 = 1;
const MISSING: u64 = 2;

/// Standard normal numbers for one variable and one word of draws.
pub(super) type Normals = [f32; DRAWS_PER_WORD];

/// For each word of draws, the numbers of each variable.
pub(super) fn normals(variables: usize, query: Query) -> Result<Vec<Normals>> {
    if !(1..=MOST_DRAWS).contains(&query.draws) {
        return Err(Error::new(
            format!("{} draws are not possible", query.draws),
            format!("Ask for 1 to {MOST_DRAWS}"),
        ));
    }
    let mut random = rand_pcg::Pcg64::seed_from_u64(query.seed);
    let rows = query.draws.div_ceil(DRAWS_PER_WORD) * variables;
    let row = |_| std::array::from_fn(|_| random.sample(rand_distr::StandardNormal));
    Ok((0..rows).map(row).collect())
}

/// Draws any of an ensemble's vertices, always with the same random numbers.
pub(super) struct Sampler<'a> {
    ensemble: &'a Ensemble,
    isovalue: f64,
    normals: Vec<Normals>,
    pub words_per_vertex: usize,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(ensemble: &'a Ensemble, query: Query) -> Result<Self> {
        Ok(Self {
            ensemble,
            isovalue: query.isovalue,
            normals: normals(ensemble.members().len(), query)?,
            words_per_vertex: 1 + query.draws.div_ceil(DRAWS_PER_WORD),
        })
    }

    /// Fills `out` with the vertices from `start` on.
    pub(super) fn draw(&self, start: usize, out: &mut [u64]) {
        let members = self.ensemble.members().len();
        let width = self.words_per_vertex;
        let mut weights = vec![0.0; RUN * members];
        for (start, out) in (start..).step_by(RUN).zip(out.chunks_mut(RUN * width)) {
            let len = out.len() / width;
            let means = &mut [0.0; RUN][..len];
            let deviations = &mut [0.0; RUN][..len];
            self.ensemble.moments(start, means, deviations);
            self.weigh_members(start, means, deviations, &mut weights);
            let vertices = out.chunks_mut(width).zip(weights.chunks(members));
            vectorised!(simd => for (index, (out, weights)) in vertices.enumerate() {
                self.draw_vertex(simd, means[index], deviations[index], weights, out);
            });
        }
    }

    /// For each vertex of a run, the factor of each member's `z`, in deviations of that vertex.
    fn weigh_members(&self, start: usize, means: &[f64], deviations: &[f64], out: &mut [f32]) {
        let members = self.ensemble.members();
        let root = ((members.len() - 1) as f64).sqrt();
        let scale = |deviation: &f64| 1.0 / (deviation * root);
        let scales: Vec<f64> = deviations.iter().map(scale).collect();
        let values = &mut [0.0; RUN][..means.len()];
        for (index, member) in members.iter().enumerate() {
            member.read(start, values);
            for vertex in 0..means.len() {
                let weight = (values[vertex] - means[vertex]) * scales[vertex];
                out[vertex * members.len() + index] = weight as f32;
            }
        }
    }

    #[inline(always)]
    fn draw_vertex<S: Simd>(
        &self,
        simd: S,
        mean: f64,
        deviation: f64,
        weights: &[f32],
        out: &mut [u64],
    ) {
        let needed = (self.isovalue - mean) / deviation;
        if needed.is_nan() || needed.abs() > CERTAIN {
            out.fill(if mean >= self.isovalue { u64::MAX } else { 0 });
            out[0] = if mean.is_nan() { MISSING } else { SETTLED };
            return;
        }
        out[0] = UNSETTLED;
        let needed = f32x16::splat(simd, needed as f32);
        for (word, normals) in out[1..]
            .iter_mut()
            .zip(self.normals.chunks_exact(weights.len()))
        {
            let mut sums = [f32x16::splat(simd, 0.0); 4];
            for (normals, &weight) in normals.iter().zip(weights) {
                for part in 0..4 {
                    sums[part] += f32x16::from_slice(simd, &normals[16 * part..][..16]) * weight;
                }
            }
            *word = 0;
            for (part, sum) in sums.into_iter().enumerate() {
                *word |= sum.simd_ge(needed).to_bitmask() << (16 * part);
            }
        }
    }
}
