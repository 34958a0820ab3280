//! The similarity of every two isosurfaces.

use super::ranking::Ranking;
use crate::base::footprint::footprint;
use crate::field::Levels;
use std::ops::Range;
use std::sync::Arc;

/// Scores within this share of the highest tie with it.
pub(super) const TIE: f64 = 1e-6;

/// The similarity, from 0 to 1, of every pair of isosurfaces.
#[derive(Clone, Debug, PartialEq)]
pub struct SimilarityMap {
    pub(crate) levels: Levels,
    values: Arc<[f32]>,
    /// The running sums of each row, from 0 to its total. The sum over any range is the difference of two.
    sums: Vec<f64>,
}

impl SimilarityMap {
    /// The first and the last of the neighbouring isovalues that are at least so similar to one.
    pub(crate) fn block_around(&self, index: usize, least: f32) -> [usize; 2] {
        let row = self.row(index);
        let differs = |&other: &usize| row[other] < least;
        let first = (0..index).rev().find(differs).unwrap_or(0);
        [
            first,
            (index + 1..row.len())
                .find(differs)
                .unwrap_or(row.len() - 1),
        ]
    }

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
        range.start + best(&self.distribution_within(range))
    }
}

/// The index of the highest score; of several that tie, the middle one.
pub(super) fn best(scores: &[f64]) -> usize {
    let highest = scores.iter().copied().fold(0.0, f64::max);
    let tied: Vec<usize> = (0..scores.len())
        .filter(|&index| scores[index] >= highest * (1.0 - TIE))
        .collect();
    tied.get(tied.len() / 2).copied().unwrap_or(0)
}

footprint!(SimilarityMap { values, sums });
