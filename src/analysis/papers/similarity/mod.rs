//! Isosurface similarity maps: Bruckner and Möller (2010).
//!
//! Each isosurface becomes a distance field ([`surfaces`], [`distance`], [`binning`]), and two surfaces are as similar
//! as their fields' mutual information is high ([`information`]). Rankings and sliders are read from the finished map.

mod binning;
mod distance;
mod envelope;
mod information;
mod joint;
mod ranking;
mod slider;
pub(crate) mod steps;
mod surfaces;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

pub use ranking::Pick;
pub(crate) use ranking::{Ranked, Ranking, distinct};
pub(crate) use slider::{Mapping, Slider};

use crate::field::{Levels, Volume};
use crate::{Error, Progress, Result};

/// Isovalues that are worked on together, one to a SIMD lane.
const LANES: usize = 16;
pub(crate) const MOST_LEVELS: usize = 1024;
/// A bin number must fit in a byte.
const MOST_BINS: usize = 256;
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

/// How finely distance fields are compared.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SimilarityOptions {
    /// Each field has at most the cube of this many samples: 8 to 96, by default 64.
    pub samples: usize,
    /// The bins of each field's histogram: 8 to 256, by default 128.
    pub bins: usize,
}

crate::base::key::bitwise!(SimilarityOptions { samples, bins });

impl Default for SimilarityOptions {
    fn default() -> Self {
        Self {
            samples: 64,
            bins: 128,
        }
    }
}

/// The similarity, from 0 to 1, of every pair of isosurfaces.
#[derive(Clone, Debug, PartialEq)]
pub struct SimilarityMap {
    pub(crate) levels: Levels,
    values: Arc<[f32]>,
    /// The running sums of each row, from 0 to its total. The sum over any range is the difference of two.
    sums: Vec<f64>,
}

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
    let fields = distance::binned_fields(volume, levels, options, progress)?;
    let values = information::all_pairs(&fields, progress)?;
    Ok(SimilarityMap::new(levels, values))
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

impl SimilarityMap {
    pub(crate) fn new(levels: Levels, values: Vec<f32>) -> Self {
        let mut sums = Vec::new();
        for row in values.chunks(levels.count() - 1) {
            let mut sum = 0.0;
            sums.push(sum);
            for &value in row {
                sum += f64::from(value);
                sums.push(sum);
            }
        }
        Self {
            levels,
            values: values.into(),
            sums,
        }
    }

    /// The similarity of two isovalues, by their indices in [`Levels::isovalues`]; `None` beyond the last.
    pub fn get(&self, a: usize, b: usize) -> Option<f64> {
        (a.max(b) < self.len()).then(|| self.row(a)[b].into())
    }

    /// Per isovalue, its mean similarity to all (eq. 9).
    pub fn distribution(&self) -> Vec<f64> {
        self.distribution_within(0..self.len())
    }

    /// Up to `count` isovalues, each the one that best stands for what those before it leave uncovered.
    pub fn representatives(&self, count: usize) -> Vec<f64> {
        self.ranked(Ranking::Coverage, count)
            .iter()
            .map(|pick| pick.isovalue)
            .collect()
    }

    /// The number of isovalues.
    pub(crate) fn len(&self) -> usize {
        self.levels.count() - 1
    }

    pub(crate) fn values(&self) -> &Arc<[f32]> {
        &self.values
    }

    pub(crate) fn row(&self, index: usize) -> &[f32] {
        &self.values[index * self.len()..][..self.len()]
    }

    /// The mean similarity of each isovalue in a range to the others in it.
    pub(crate) fn distribution_within(&self, range: Range<usize>) -> Vec<f64> {
        let rows = self
            .sums
            .chunks(self.len() + 1)
            .take(range.end)
            .skip(range.start);
        rows.map(|sums| (sums[range.end] - sums[range.start]) / range.len() as f64)
            .collect()
    }

    /// The isovalue that is most like the others in a range (eq. 15).
    pub(crate) fn best_within(&self, range: Range<usize>) -> usize {
        range.start + ranking::best(&self.distribution_within(range))
    }
}

#[cfg(test)]
mod tests;
