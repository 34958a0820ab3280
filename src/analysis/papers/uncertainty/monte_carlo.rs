//! Cells whose corners are jointly Gaussian. Every field follows from how often each case is drawn.

use fearless_simd::prelude::*;
use fearless_simd::{mask8x64, u8x64};
use rayon::prelude::*;

use super::draws::{DRAWS_PER_WORD, SETTLED, Sampler, UNSETTLED};
use super::query::{Field, MOST_DRAWS, Query};
use crate::base::simd::vectorised;
use crate::field::{CellBlock, Ensemble};
use crate::{Progress, Result};

const CASES: usize = 256;
/// A drawn vertex is large, so a block has few rows.
const ROWS_PER_BLOCK: usize = 12;
/// If more of a word's draws differ from its first, counting them all is faster than seeking them.
const MOST_UNUSUAL: u32 = 40;

/// How often each case was drawn in a cell.
type CaseCounts = [u32; CASES];

pub(super) fn field(
    ensemble: &Ensemble,
    query: Query,
    field: Field,
    progress: &Progress,
) -> Result<Vec<f32>> {
    let draws = query.draws as f64;
    let corner_count = 1 << ensemble.grid().dimension();
    let last_case = (1 << corner_count) - 1;
    let terms = entropy_terms(query.draws);
    let is_counted = |&&count: &&u32| f64::from(count) / draws > query.threshold;
    per_cell(ensemble, query, progress, f32::NAN, |counts| match field {
        Field::Entropy => entropy(&counts[..=last_case], &terms),
        Field::Crossing => (1.0 - f64::from(counts[0] + counts[last_case]) / draws) as f32,
        Field::LikeliestCase => {
            let likeliest = (0..=last_case).max_by_key(|&case| counts[case]);
            likeliest.unwrap_or(0) as f32
        }
        _ => counts.iter().filter(is_counted).count() as f32,
    })
}

/// The case probabilities of an ensemble that is one cell.
pub(super) fn cases(cell: &Ensemble, query: Query) -> Result<Vec<f64>> {
    let case_count = 1 << cell.grid().len();
    let share = |&count: &u32| f64::from(count) / query.draws as f64;
    let shares = |counts: &CaseCounts| counts[..case_count].iter().map(share).collect();
    let missing = vec![f64::NAN; case_count];
    Ok(per_cell(cell, query, &Progress::default(), missing, shares)?.concat())
}

/// What a case adds to the entropy, by the number of times that it was drawn.
fn entropy_terms(draws: usize) -> Vec<f32> {
    let total = draws as f64;
    let term = |count: usize| count as f64 / total * libm::log2(total / count.max(1) as f64);
    let counts = 0..=draws.min(MOST_DRAWS);
    counts.map(|count| term(count) as f32).collect()
}

#[inline(always)]
fn entropy(counts: &[u32], terms: &[f32]) -> f32 {
    // Eight separate sums need not wait for each other.
    let mut sums = [0.0; 8];
    for counts in counts.as_chunks::<8>().0 {
        for lane in 0..8 {
            sums[lane] += terms[counts[lane] as usize];
        }
    }
    sums.iter().sum()
}

/// Applies `measure` to the case counts of each cell. A cell with a missing corner gets `missing`.
fn per_cell<T: Clone + Send + Sync>(
    ensemble: &Ensemble,
    query: Query,
    progress: &Progress,
    missing: T,
    measure: impl Fn(&CaseCounts) -> T + Sync,
) -> Result<Vec<T>> {
    let grid = ensemble.grid().squeezed()?;
    let sampler = Sampler::new(ensemble, query)?;
    let when_certain = |case| {
        let mut counts = [0; CASES];
        counts[case] = query.draws as u32;
        measure(&counts)
    };
    let survey = Survey {
        sampler,
        dims: grid.dims(),
        corner_count: 1 << grid.dimension(),
        draws: query.draws,
        certain: (0..CASES).map(when_certain).collect(),
        missing,
        measure,
    };
    let blocks = CellBlock::with_rows(&grid, ROWS_PER_BLOCK);
    progress.begin(blocks.len());
    let measured: Vec<Vec<Strip<T>>> = blocks
        .par_iter()
        .with_max_len(1)
        .map(|block| survey.block(block, progress))
        .collect::<Result<_>>()?;
    let mut strips: Vec<_> = measured.into_iter().flatten().collect();
    strips.sort_by_key(|strip| strip.first_vertex);
    Ok(strips.into_iter().flat_map(|strip| strip.values).collect())
}

/// The values of some successive rows of cells.
struct Strip<T> {
    first_vertex: usize,
    values: Vec<T>,
}

/// Everything that it takes to measure a block of cells.
struct Survey<'a, T, Measure> {
    sampler: Sampler<'a>,
    dims: [usize; 3],
    corner_count: usize,
    draws: usize,
    /// By case, the value of a cell that has this case in every draw.
    certain: Vec<T>,
    missing: T,
    measure: Measure,
}

impl<T: Clone, Measure: Fn(&CaseCounts) -> T> Survey<'_, T, Measure> {
    fn block(&self, block: &CellBlock, progress: &Progress) -> Result<Vec<Strip<T>>> {
        let draw = |start, out: &mut [u64]| {
            if progress.check().is_ok() {
                self.sampler.draw(start, out);
            }
        };
        let mut strips = Vec::new();
        let width = self.sampler.words_per_vertex;
        block.for_each_layer(width, draw, |first_vertex, below, above| {
            let values = vectorised!(simd => self.rows(simd, block.rows(), [below, above]));
            strips.push(Strip {
                first_vertex,
                values,
            });
        });
        progress.advance(1)?;
        Ok(strips)
    }

    /// Measures the cells between two planes of drawn vertices.
    #[inline(always)]
    fn rows<S: Simd>(&self, simd: S, rows: usize, planes: [&[u64]; 2]) -> Vec<T> {
        let nx = self.dims[0];
        let width = self.sampler.words_per_vertex;
        let mut values = Vec::with_capacity(rows * (nx - 1));
        for first in (0..rows * nx).filter(|first| first % nx + 1 < nx) {
            let vertex =
                |plane: usize, step: usize| &planes[plane][(first + step) * width..][..width];
            let corners = [
                vertex(0, 0),
                vertex(0, 1),
                vertex(0, nx),
                vertex(0, nx + 1),
                vertex(1, 0),
                vertex(1, 1),
                vertex(1, nx),
                vertex(1, nx + 1),
            ];
            values.push(self.cell(simd, &corners[..self.corner_count]));
        }
        values
    }

    #[inline(always)]
    fn cell<S: Simd>(&self, simd: S, corners: &[&[u64]]) -> T {
        let state = corners
            .iter()
            .fold(SETTLED, |state, corner| state | corner[0]);
        match state {
            SETTLED => self.certain[first_case(corners)].clone(),
            UNSETTLED => {
                let mut counts = [0; CASES];
                tally_cases(simd, corners, self.draws, &mut counts);
                (self.measure)(&counts)
            }
            _ => self.missing.clone(),
        }
    }
}

/// A cell's case in the first draw.
#[inline(always)]
fn first_case(corners: &[&[u64]]) -> usize {
    let mut case = 0;
    for (bit, corner) in corners.iter().enumerate() {
        case |= (corner[1] as usize & 1) << bit;
    }
    case
}

/// Counts how often each case is drawn in one cell.
#[inline(always)]
fn tally_cases<S: Simd>(simd: S, corners: &[&[u64]], draws: usize, counts: &mut CaseCounts) {
    let mut cases = [0u8; DRAWS_PER_WORD];
    for word in 0..draws.div_ceil(DRAWS_PER_WORD) {
        let mut found = u8x64::splat(simd, 0);
        for (bit, corner) in corners.iter().enumerate() {
            let is_above = mask8x64::from_bitmask(simd, corner[word + 1]);
            found = is_above.select(found | u8x64::splat(simd, 1 << bit), found);
        }
        found.store_slice(&mut cases);

        let in_word = (draws - DRAWS_PER_WORD * word).min(DRAWS_PER_WORD);
        let valid = u64::MAX >> (DRAWS_PER_WORD - in_word);
        // In a nearly certain cell most draws give the same case. Increments of one counter wait
        // for each other, so those draws are added in one go.
        let usual = cases[0];
        let mut unusual = !found.simd_eq(u8x64::splat(simd, usual)).to_bitmask() & valid;
        if unusual.count_ones() > MOST_UNUSUAL && valid == u64::MAX {
            for &case in &cases {
                counts[usize::from(case)] += 1;
            }
            continue;
        }
        counts[usize::from(usual)] += (valid & !unusual).count_ones();
        while unusual != 0 {
            // The remainder spares a bounds check.
            let draw = unusual.trailing_zeros() as usize % DRAWS_PER_WORD;
            counts[usize::from(cases[draw])] += 1;
            unusual &= unusual - 1;
        }
    }
}
