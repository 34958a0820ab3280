//! Isosurface statistics: Duffy, Carr and Möller (2013), and Scheidegger et al. (2008).

mod areas;
mod average;
mod batch;
mod counts;
mod gradient;
mod growth;
mod meter;
mod on_cells;
mod pieces;
mod studies;

pub(crate) use areas::{Areas, areas};
pub(crate) use average::{AverageArea, average_area, average_triangles};
pub(crate) use counts::samples_per_level;
pub use counts::{Counts, counts};
pub(crate) use gradient::{gradient_histogram, gradient_histogram_within};
pub(crate) use growth::{Fit, Growth};
pub(crate) use on_cells::on_cells;
pub(crate) use pieces::pieces;
pub(crate) use studies::{
    Resolution, Trial, by_resolution, noise_trials, recommendation, rounding_trials,
};

/// Parallel sums are cut into at most this many parts. The cuts depend on the data alone, so the rounding is the same
/// on any number of threads.
const MOST_PARTS: usize = 128;
