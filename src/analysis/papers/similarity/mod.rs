//! Isosurface similarity maps: Bruckner and Möller (2010).
//!
//! Each isosurface becomes a distance field ([`surfaces`], [`distance`], [`binning`]), and two surfaces are as similar
//! as their fields' mutual information is high ([`information`]). Rankings and sliders are read from the finished map.

mod binning;
mod distance;
mod envelope;
mod information;
mod joint;
mod map;
mod options;
mod ranking;
mod slider;
pub(crate) mod steps;
mod surfaces;

use options::MOST_BINS;
use std::ops::RangeInclusive;

pub use ranking::Pick;
pub(crate) use ranking::{Ranked, Ranking, distinct};
pub(crate) use slider::{Mapping, Slider};

use crate::field::{Levels, Volume};
use crate::{Error, Progress, Result};
pub use map::SimilarityMap;
pub use options::SimilarityOptions;

pub(crate) const MOST_LEVELS: usize = 1024;
const ALLOWED_BINS: RangeInclusive<usize> = 8..=MOST_BINS;
const ALLOWED_SAMPLES: RangeInclusive<usize> = 8..=96;

/// A preview thins the volume to about this many voxels.
const PREVIEW_VOXELS: f64 = 0.7e6;
/// A preview thins no axis to fewer voxels than this.
const PREVIEW_SHORTEST_AXIS: usize = 16;
const PREVIEW_OPTIONS: SimilarityOptions = SimilarityOptions {
    samples: 22,
    bins: 32,
};

/// Compares the isosurfaces between all levels by the mutual information of their distance fields.
///
/// # Errors
/// If there are over 1024 levels, an option is out of range, the grid has no cells, or on cancellation.
pub fn similarity(
    volume: &Volume,
    levels: Levels,
    options: SimilarityOptions,
    progress: &Progress,
) -> Result<SimilarityMap> {
    check(levels, options)?;
    let fields = distance::binned_fields(volume, levels, options, progress)?;
    let values = information::all_pairs(&fields, progress)?;
    Ok(SimilarityMap::new(levels, values))
}

fn check(levels: Levels, options: SimilarityOptions) -> Result<()> {
    let count = levels.count();
    if count > MOST_LEVELS {
        return Err(Error::new(
            format!("{count} levels are too many for a similarity map"),
            "Ask for 1024 or fewer",
        ));
    }
    if !ALLOWED_SAMPLES.contains(&options.samples) || !ALLOWED_BINS.contains(&options.bins) {
        return Err(Error::new(
            "the similarity map's samples or bins are out of range",
            "Use 8 to 96 samples and 8 to 256 bins",
        ));
    }
    Ok(())
}

/// Eq. 7 between the isosurfaces of two volumes on one grid, with a row for each isovalue of the first.
pub(crate) fn cross_similarity(
    volumes: [&Volume; 2],
    levels: [Levels; 2],
    options: SimilarityOptions,
    progress: &Progress,
) -> Result<Vec<f32>> {
    let fields_of = |which: usize| {
        check(levels[which], options)?;
        distance::binned_fields(volumes[which], levels[which], options, progress)
    };
    information::cross_pairs(&fields_of(0)?, &fields_of(1)?, progress)
}

/// A quick preview of the map, from a thinned volume and fewer samples.
pub(crate) fn coarse_similarity(
    volume: &Volume,
    levels: Levels,
    progress: &Progress,
) -> Result<SimilarityMap> {
    let grid = volume.grid();
    let stride = (grid.len() as f64 / PREVIEW_VOXELS).cbrt().ceil() as usize;
    let strides = grid
        .dims()
        .map(|n| stride.min(n / PREVIEW_SHORTEST_AXIS).max(1));
    let thinned = volume.thinned(&grid.whole(), strides);
    similarity(&thinned, levels, PREVIEW_OPTIONS, progress)
}

#[cfg(test)]
mod tests;
