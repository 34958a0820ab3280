//! What is asked of a source of uncertainty: a model, a field and an isovalue.

use crate::base::text::choices;

pub(crate) const MOST_DRAWS: usize = 100_000;
/// A Gaussian vertex further than this many deviations from the isovalue is certain.
pub(super) const CERTAIN: f64 = 6.0;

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
