//! The uncertainty of marching-cubes topology: Athawale, Sane and Johnson (2021).

mod box_plot;
mod cells;
mod draws;
mod hixels;
mod hotspot;
mod independent;
mod monte_carlo;
mod noise;
mod position;
mod roughness;
mod rules;
mod source;

pub(crate) use box_plot::BoxPlot;
pub(crate) use hotspot::{cell_at, most_uncertain_voxel};
pub(crate) use noise::{Noise, noise_in};
pub(crate) use rules::{box_plot_isovalues, fitting_hixel};
pub(crate) use source::Source;

use crate::base::text::choices;
use crate::field::{Grid, Region, Volume};
use crate::{Error, Progress, Result};

pub(crate) const MOST_DRAWS: usize = 100_000;
/// A Gaussian vertex further than this many deviations from the isovalue is certain.
const CERTAIN: f64 = 6.0;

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

/// What a field depends on, besides its source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Query {
    pub isovalue: f64,
    pub model: Model,
    /// The probability that a case must exceed to be counted.
    pub threshold: f64,
    pub draws: usize,
    pub seed: u64,
}

crate::base::key::bitwise!(Query {
    isovalue,
    model,
    threshold,
    draws,
    seed
});

/// One value per cell, on the grid of their centres. A cell is missing if one of its corners is.
pub(crate) fn field(
    source: &Source,
    query: Query,
    field: Field,
    progress: &Progress,
) -> Result<Volume> {
    let values = if field == Field::PositionVariance {
        position::field(source, query, progress)?
    } else if query.model == Model::Multivariate {
        monte_carlo::field(source.correlated()?, query, field, progress)?
    } else {
        independent::field(source, query, field, progress)?
    };
    Volume::new(source.grid().cell_centres(), values)
}

/// Per cell, the greatest value of a field under any of some queries. There must be one.
pub(crate) fn field_of_all(
    source: &Source,
    queries: &[Query],
    measure: Field,
    progress: &Progress,
) -> Result<Volume> {
    let mut greatest = field(source, queries[0], measure, progress)?;
    for &query in &queries[1..] {
        let mut values = field(source, query, measure, progress)?.to_f32();
        for (value, earlier) in values.iter_mut().zip(greatest.to_f32()) {
            *value = value.max(earlier);
        }
        greatest = Volume::new(greatest.grid().clone(), values)?;
    }
    Ok(greatest)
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
    let region = cell.map(|index| index..index + 1);
    let corners = source.cropped(&corners_of(source.grid(), &region));
    let probabilities = match query.model {
        Model::Multivariate => monte_carlo::cases(corners.correlated()?, query)?,
        Model::Gaussian | Model::Uniform => independent::cases(&corners, query),
    };
    if probabilities.iter().any(|probability| probability.is_nan()) {
        return Err(Error::new(
            "a corner of this cell is missing",
            "Click another cell",
        ));
    }
    Ok(probabilities)
}

#[cfg(test)]
mod tests;
