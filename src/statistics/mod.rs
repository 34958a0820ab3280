//! Isosurface statistics: Duffy, Carr and Möller (2013), and Scheidegger et al. (2008).

mod areas;
mod complexity;
mod counts;
mod gradient;
mod studies;

pub(crate) use areas::{Areas, areas};
pub(crate) use complexity::{AverageArea, Fit, Growth, average_area, average_triangles, growth};
pub use counts::{Counts, counts};
pub(crate) use gradient::gradient_histogram;
pub(crate) use studies::{
    Resolution, Trial, by_resolution, growth_by_bits, growth_by_noise, noise_trials,
    recommendation, rounding_trials,
};

/// The most partial results that are summed. Their number depends on the data alone, and so does the sum's rounding.
const MOST_PARTS: usize = 128;
