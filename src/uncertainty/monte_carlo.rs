//! Cells whose corners are jointly Gaussian, by sampling.
//!
//! `mean + Σ zₘ (memberₘ − mean) / √(n − 1)` with standard normal `z` has exactly the sample covariance, singular or
//! not, so nothing is factorised. With the same `z` everywhere, a vertex is drawn once for all its cells, and kept as
//! one bit per draw.

use fearless_simd::{f32x16, mask8x64, prelude::*, u8x64};
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use super::independent::CERTAIN;
use super::{Field, MOST_DRAWS, Query};
use crate::field::{CellBlock, Ensemble, RUN};
use crate::simd::vectorised;
use crate::{Error, Progress, Result};

/// The first word of a vertex; its draws follow.
const SETTLED: u64 = 0;
const UNSETTLED: u64 = 1;
const MISSING: u64 = 2;

/// Standard normal numbers: per 64 draws, for each member.
pub(super) fn normals(members: usize, query: Query) -> Result<Vec<[f32; 64]>> {
    if !(1..=MOST_DRAWS).contains(&query.draws) {
        return Err(Error::new(
            format!("{} draws are not possible", query.draws),
            format!("Ask for 1 to {MOST_DRAWS}"),
        ));
    }
    let mut random = rand_pcg::Pcg64::seed_from_u64(query.seed);
    Ok((0..query.draws.div_ceil(64) * members)
        .map(|_| [(); 64].map(|()| random.sample(rand_distr::StandardNormal)))
        .collect())
}

fn draw_vertices(
    ensemble: &Ensemble,
    query: Query,
    normals: &[[f32; 64]],
    start: usize,
    out: &mut [u64],
) {
    let (members, width) = (ensemble.members(), query.draws.div_ceil(64) + 1);
    let (mut spreads, mut values) = (vec![0.0f32; RUN * members.len()], [0.0; RUN]);
    for (start, out) in (start..).step_by(RUN).zip(out.chunks_mut(RUN * width)) {
        let len = out.len() / width;
        let (mean, deviation) = (&mut [0.0; RUN][..len], &mut [0.0; RUN][..len]);
        ensemble.moments(start, mean, deviation);
        let scales: Vec<f64> = deviation
            .iter()
            .map(|deviation| 1.0 / (deviation * ((members.len() - 1) as f64).sqrt()))
            .collect();
        for (index, member) in members.iter().enumerate() {
            member.read(start, &mut values[..len]);
            (0..len).for_each(|i| {
                spreads[i * members.len() + index] = ((values[i] - mean[i]) * scales[i]) as f32
            });
        }
        vectorised!(simd => for (i, (out, spreads)) in out.chunks_mut(width).zip(spreads.chunks(members.len())).enumerate() {
            let needed = (query.isovalue - mean[i]) / deviation[i];
            if needed.is_nan() || needed.abs() > CERTAIN {
                out.fill(if mean[i] >= query.isovalue { u64::MAX } else { 0 });
                out[0] = if mean[i].is_nan() { MISSING } else { SETTLED };
                continue;
            }
            out[0] = UNSETTLED;
            for (bits, normals) in out[1..].iter_mut().zip(normals.chunks_exact(members.len())) {
                let mut sums = [f32x16::splat(simd, 0.0); 4];
                for (normals, &spread) in normals.iter().zip(spreads) {
                    for part in 0..4 {
                        sums[part] += f32x16::from_slice(simd, &normals[16 * part..][..16]) * spread;
                    }
                }
                *bits = 0;
                for (part, sum) in sums.into_iter().enumerate() {
                    *bits |= sum.simd_ge(f32x16::splat(simd, needed as f32)).to_bitmask() << (16 * part);
                }
            }
        });
    }
}

/// How often each case is drawn in one cell.
#[inline(always)]
fn tally_cases<S: Simd>(simd: S, corners: &[&[u64]], draws: usize, counts: &mut [u32; 256]) {
    let mut cases = [0u8; 64];
    for word in 0..draws.div_ceil(64) {
        let mut found = u8x64::splat(simd, 0);
        for (corner, bits) in corners.iter().enumerate() {
            found = mask8x64::from_bitmask(simd, bits[word + 1])
                .select(found | u8x64::splat(simd, 1 << corner), found);
        }
        found.store_slice(&mut cases);
        // Near a certain cell most draws give the same case, and increments of one counter wait for each other.
        let (valid, usual) = (u64::MAX >> (64 - (draws - 64 * word).min(64)), cases[0]);
        let mut others = !found.simd_eq(u8x64::splat(simd, usual)).to_bitmask() & valid;
        if others.count_ones() > 40 && valid == u64::MAX {
            cases
                .iter()
                .for_each(|&case| counts[usize::from(case)] += 1);
            continue;
        }
        counts[usize::from(usual)] += (valid & !others).count_ones();
        while others != 0 {
            counts[usize::from(cases[others.trailing_zeros() as usize % 64])] += 1;
            others &= others - 1;
        }
    }
}

/// Applies `measure` to the case counts of each cell; `None` stands for a missing corner.
fn per_cell<T: Clone + Send + Sync>(
    ensemble: &Ensemble,
    query: Query,
    progress: &Progress,
    measure: impl Fn(Option<&[u32; 256]>) -> T + Sync,
) -> Result<Vec<T>> {
    let grid = ensemble.grid().squeezed()?;
    let (normals, [nx, ny, _], width) = (
        normals(ensemble.members().len(), query)?,
        grid.dims(),
        query.draws.div_ceil(64) + 1,
    );
    let certain: Vec<T> = (0..256)
        .map(|case| {
            measure(Some(&std::array::from_fn(|c| {
                if c == case { query.draws as u32 } else { 0 }
            })))
        })
        .collect();
    let (blocks, corners) = (CellBlock::with_rows(&grid, 12), 1 << grid.dimension());
    progress.begin(blocks.len());
    let block = |block: &CellBlock| {
        let mut layers = Vec::new();
        let read = |start, out: &mut [u64]| {
            progress.check().map_or((), |()| {
                draw_vertices(ensemble, query, &normals, start, out)
            })
        };
        block.for_each_layer(width, read, |start, below, above| {
            let mut out = Vec::with_capacity(block.rows() * (nx - 1));
            vectorised!(simd => for at in (0..block.rows() * nx).filter(|at| at % nx + 1 < nx) {
                let vertex = |c: usize| &[below, above][c >> 2][(at + (c & 1) + (c >> 1 & 1) * nx) * width..][..width];
                let cell = &[vertex(0), vertex(1), vertex(2), vertex(3), vertex(4), vertex(5), vertex(6), vertex(7)][..corners];
                out.push(match cell.iter().fold(SETTLED, |state, vertex| state | vertex[0]) {
                    SETTLED => certain[(0..corners).map(|c| (cell[c][1] as usize & 1) << c).sum::<usize>()].clone(),
                    UNSETTLED => {
                        let mut counts = [0; 256];
                        tally_cases(simd, cell, query.draws, &mut counts);
                        measure(Some(&counts))
                    }
                    _ => measure(None),
                });
            });
            layers.push(((start / (nx * ny), start), out));
        });
        progress.advance(1).map(|()| layers)
    };
    let mut layers: Vec<_> = blocks
        .par_iter()
        .with_max_len(1)
        .map(block)
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
        .collect();
    layers.sort_by_key(|(place, _)| *place);
    Ok(layers.into_iter().flat_map(|(_, values)| values).collect())
}

pub(super) fn field(
    ensemble: &Ensemble,
    query: Query,
    field: Field,
    progress: &Progress,
) -> Result<Vec<f32>> {
    let (draws, last) = (
        query.draws as f64,
        (1 << (1 << ensemble.grid().dimension())) - 1,
    );
    let surprise =
        |count: usize| (count as f64 / draws * libm::log2(draws / count.max(1) as f64)) as f32;
    let surprises: Vec<f32> = (0..=query.draws.min(MOST_DRAWS)).map(surprise).collect();
    per_cell(ensemble, query, progress, |counts| match (counts, field) {
        (None, _) => f32::NAN,
        (Some(counts), Field::Entropy) => {
            let add = |sums: [f32; 8], counts: &[u32; 8]| {
                std::array::from_fn(|lane| sums[lane] + surprises[counts[lane] as usize])
            };
            counts[..=last]
                .as_chunks()
                .0
                .iter()
                .fold([0.0; 8], add)
                .iter()
                .sum()
        }
        (Some(counts), Field::Crossing) => {
            (1.0 - f64::from(counts[0] + counts[last]) / draws) as f32
        }
        (Some(counts), Field::LikeliestCase) => {
            (0..=last).max_by_key(|&case| counts[case]).unwrap_or(0) as f32
        }
        (Some(counts), _) => counts
            .iter()
            .filter(|&&count| f64::from(count) / draws > query.threshold)
            .count() as f32,
    })
}

/// The case probabilities of an ensemble that is one cell.
pub(super) fn cases(cell: &Ensemble, query: Query) -> Result<Vec<f64>> {
    let share = |counts: Option<&[u32; 256]>, case: usize| {
        counts.map_or(f64::NAN, |counts| {
            f64::from(counts[case]) / query.draws as f64
        })
    };
    let shares = |counts: Option<&[u32; 256]>| {
        (0..1 << cell.grid().len())
            .map(|case| share(counts, case))
            .collect::<Vec<_>>()
    };
    Ok(per_cell(cell, query, &Progress::default(), shares)?.concat())
}
