//! The uncertainty of marching-cubes topology: Athawale, Sane and Johnson (2021).

mod hotspot;
mod independent;
mod monte_carlo;
mod position;
mod rules;
mod source;

pub(crate) use hotspot::{cell_at, most_uncertain_voxel};
use rayon::prelude::*;
pub(crate) use rules::{box_plot_isovalues, fitting_hixel};
pub(crate) use source::Source;

use crate::field::{Grid, Region, Volume};
use crate::simd::vectorised;
use crate::text::choices;
use crate::{Error, Progress, Result};

pub(crate) const MOST_DRAWS: usize = 100_000;

choices! {
    /// The distribution of the values at a cell's corners.
    pub(crate) enum Model {
        /// Independent Gaussians
        Gaussian = "Gaussian",
        /// Independent uniform distributions
        Uniform = "Uniform",
        /// Correlated Gaussians, by Monte Carlo; needs an ensemble
        Multivariate = "Multivariate",
    }
}

choices! {
    /// What is measured in each cell.
    pub(crate) enum Field {
        /// Entropy of the marching-cubes case, in bits
        Entropy = "Topology entropy",
        /// Number of cases more probable than the threshold
        CaseCount = "Case count",
        /// Probability that the surface crosses the cell
        Crossing = "Crossing probability",
        /// Mean variance of the crossing's position on the edges that the most probable surface cuts
        PositionVariance = "Position variance",
        /// Number of the most probable case
        LikeliestCase = "Most probable case",
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Query {
    pub isovalue: f64,
    pub model: Model,
    /// The probability that a case must exceed to be counted.
    pub threshold: f64,
    pub draws: usize,
    pub seed: u64,
}

/// One value per cell, on the grid of their centres; missing where a corner is.
pub(crate) fn field(
    source: &Source,
    query: Query,
    field: Field,
    progress: &Progress,
) -> Result<Volume> {
    let values = match (field, query.model) {
        (Field::PositionVariance, _) => position::field(source, query, progress)?,
        (_, Model::Multivariate) => {
            monte_carlo::field(source.correlated()?, query, field, progress)?
        }
        _ => independent::field(source, query, field, progress)?,
    };
    Volume::new(source.grid().cell_centres(), values)
}

/// The samples at the corners of a region of cells.
pub(crate) fn corners_of(grid: &Grid, cells: &Region) -> Region {
    [0, 1, 2].map(|axis| cells[axis].start..grid.dims()[axis].min(cells[axis].end + 1))
}

/// The probability of each of the 16 or 256 cases of one cell.
pub(crate) fn case_probabilities(
    source: &Source,
    query: Query,
    cell: [usize; 3],
) -> Result<Vec<f64>> {
    let source = source.cropped(&corners_of(
        source.grid(),
        &cell.map(|index| index..index + 1),
    ));
    let probabilities = match query.model {
        Model::Multivariate => monte_carlo::cases(source.correlated()?, query)?,
        _ => independent::cases(&source, query),
    };
    if probabilities.iter().any(|probability| probability.is_nan()) {
        return Err(Error::new(
            "a corner of this cell is missing",
            "Click another cell",
        ));
    }
    Ok(probabilities)
}

/// The entropies of the uncertain cells, as a box plot draws them (figure 3).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BoxPlot {
    pub cells: usize,
    /// NaN, like the whiskers, if no cell is uncertain.
    pub quartiles: [f64; 3],
    /// The extremes within one and a half interquartile ranges of the box.
    pub whiskers: [f64; 2],
}

impl BoxPlot {
    pub(crate) fn new(entropy: &Volume) -> Self {
        // Positive floats sort like their bits, so the top bits find the few values around each rank without a sort.
        const SHIFT: u32 = 16;
        let chunks = || {
            entropy
                .samples()
                .bytes()
                .as_chunks::<4>()
                .0
                .par_chunks(1 << 18)
        };
        let uncertain =
            |stored: &[u8; 4]| Some(f32::from_le_bytes(*stored)).filter(|&value| value > 0.0);
        let bucket = |value: f32| (value.to_bits() >> SHIFT) as usize;
        let count = |chunk: &[[u8; 4]]| {
            let mut counts = vec![0usize; bucket(f32::INFINITY) + 1];
            chunk
                .iter()
                .filter_map(uncertain)
                .for_each(|value| counts[bucket(value)] += 1);
            counts
        };
        let mut before = chunks()
            .map(count)
            .reduce_with(|a, b| a.iter().zip(b).map(|(a, b)| a + b).collect())
            .unwrap_or_default();
        let cells = before
            .iter_mut()
            .fold(0, |total, count| total + std::mem::replace(count, total));
        if cells == 0 {
            return Self {
                cells,
                quartiles: [f64::NAN; 3],
                whiskers: [f64::NAN; 2],
            };
        }
        let places = [0.25, 0.5, 0.75].map(|share| share * (cells - 1) as f64);
        let bucket_of = |rank: f64| before.partition_point(|&count| count <= rank as usize) - 1;
        let mut wanted = vec![false; before.len()];
        places
            .iter()
            .flat_map(|place| [place.floor(), place.ceil()])
            .for_each(|rank| wanted[bucket_of(rank)] = true);
        let near = chunks().flat_map_iter(|chunk| {
            chunk
                .iter()
                .filter_map(uncertain)
                .filter(|&value| wanted[bucket(value)])
        });
        let mut near: Vec<f32> = near.collect();
        near.par_sort_unstable_by_key(|value| value.to_bits());
        let ranked = |rank: f64| {
            let first = near.partition_point(|&value| bucket(value) < bucket_of(rank));
            f64::from(near[first + rank as usize - before[bucket_of(rank)]])
        };
        let quartiles = places.map(|place| {
            ranked(place.floor()) * (1.0 - place.fract()) + ranked(place.ceil()) * place.fract()
        });
        let reach = 1.5 * (quartiles[2] - quartiles[0]);
        let bits = |value: f64| (value as f32).max(f32::from_bits(1)).to_bits();
        let (inner, fences) = (
            [quartiles[0], quartiles[2]].map(bits),
            [quartiles[0] - reach, quartiles[2] + reach].map(bits),
        );
        let widened = |[low, high]: [u32; 2], [other_low, other_high]: [u32; 2]| {
            [low.min(other_low), high.max(other_high)]
        };
        let within = move |stored: &[u8; 4]| match u32::from_le_bytes(*stored) {
            value if (fences[0] <= value) & (value <= fences[1]) => [value; 2],
            _ => inner,
        };
        let whiskers = chunks()
            .map(|chunk| vectorised!(chunk.iter().map(within).fold(inner, widened)))
            .reduce(|| inner, widened);
        Self {
            cells,
            quartiles,
            whiskers: whiskers.map(|bits| f32::from_bits(bits).into()),
        }
    }
}

/// Combines the values at the corners of every cell, given per sample. In 2D, corners 4 to 7 repeat 0 to 3.
#[inline(always)]
fn per_cell<T: Copy + Sync>(
    grid: &Grid,
    values: &[T],
    progress: &Progress,
    combine: impl Fn([T; 8]) -> f32 + Copy + Sync,
) -> Result<Vec<f32>> {
    let [nx, ny, nz] = grid.squeezed()?.dims();
    let (mut out, up) = (
        vec![0.0; (nx - 1) * (ny - 1) * (nz - 1).max(1)],
        if nz > 1 { nx * ny } else { 0 },
    );
    progress.begin(out.len() / (nx - 1));
    out.par_chunks_mut(nx - 1)
        .enumerate()
        .with_min_len(16)
        .try_for_each(|(row, out)| {
            let first = (row / (ny - 1) * ny + row % (ny - 1)) * nx;
            let [a, b, c, d, e, f, g, h] = [0, 1, nx, nx + 1, up, up + 1, up + nx, up + nx + 1]
                .map(|offset| &values[first + offset..][..out.len()]);
            // A copy of its own cannot overlap `out`, which lets the loop vectorise.
            let own = combine;
            for x in 0..out.len() {
                out[x] = own([a[x], b[x], c[x], d[x], e[x], f[x], g[x], h[x]]);
            }
            if row % 16 == 0 {
                progress.advance(16)
            } else {
                Ok(())
            }
        })?;
    Ok(out)
}

#[cfg(test)]
mod tests;

crate::key::bitwise!(Query {
    isovalue,
    model,
    threshold,
    draws,
    seed
});
