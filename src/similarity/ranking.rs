//! Representative isovalues.

use rayon::prelude::*;

use super::SimilarityMap;
use crate::text::choices;

/// A pick that adds less coverage than this is a variant of an earlier one.
const LEAST_DISTINCT_GAIN: f64 = 0.03;

choices! {
    pub(crate) enum Ranking {
        /// Each pick adds the most coverage
        Coverage = "Distinct",
        /// Bruckner and Möller's equations 15 and 16
        Paper = "Bruckner–Möller",
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pick {
    pub index: usize,
    pub isovalue: f64,
    /// How much it raises the mean similarity of all isovalues to their nearest pick.
    pub gain: f64,
}

impl Pick {
    pub(crate) fn is_variant(&self) -> bool {
        self.gain < LEAST_DISTINCT_GAIN
    }
}

/// A pick and its place in the ranking, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ranked {
    pub rank: usize,
    pub pick: Pick,
}

/// The picks that stand for a structure of their own: the first, and all that are not variants.
pub(crate) fn distinct(picks: &[Pick]) -> Vec<Ranked> {
    picks
        .iter()
        .enumerate()
        .map(|(rank, &pick)| Ranked { rank, pick })
        .filter(|ranked| ranked.rank == 0 || !ranked.pick.is_variant())
        .collect()
}

/// The index of the highest score; of several that tie, the middle one.
pub(super) fn best(scores: &[f64]) -> usize {
    let highest = scores.iter().copied().fold(0.0, f64::max);
    let tied: Vec<usize> = (0..scores.len())
        .filter(|&index| scores[index] >= highest * (1.0 - 1e-6))
        .collect();
    tied.get(tied.len() / 2).copied().unwrap_or(0)
}

impl SimilarityMap {
    /// The first `count` picks of a ranking.
    pub(crate) fn ranked(&self, ranking: Ranking, count: usize) -> Vec<Pick> {
        let (mut covered, mut picks) = (vec![0.0f32; self.len()], Vec::<Pick>::new());
        let mut priorities = self.priorities();
        let coverage_with = |index: usize, covered: &[f32]| -> f64 {
            self.row(index)
                .iter()
                .zip(covered)
                .map(|(&own, &covered)| f64::from(own.max(covered)))
                .sum()
        };
        for _ in 0..count.min(self.len()) {
            let index = match ranking {
                Ranking::Coverage => {
                    let score = |index: usize| {
                        if priorities[index] < 0.0 {
                            -1.0
                        } else {
                            coverage_with(index, &covered)
                        }
                    };
                    best(
                        &(0..self.len())
                            .into_par_iter()
                            .with_min_len(256)
                            .map(score)
                            .collect::<Vec<_>>(),
                    )
                }
                Ranking::Paper => (0..self.len())
                    .rev()
                    .max_by(|&a, &b| priorities[a].total_cmp(&priorities[b]))
                    .unwrap_or(0),
            };
            let gain = (coverage_with(index, &covered)
                - covered.iter().map(|&value| f64::from(value)).sum::<f64>())
                / self.len() as f64;
            picks.push(Pick {
                index,
                isovalue: self.levels.isovalue(index),
                gain,
            });
            priorities[index] = f64::NEG_INFINITY;
            for ((covered, priority), &similarity) in
                covered.iter_mut().zip(&mut priorities).zip(self.row(index))
            {
                *covered = covered.max(similarity);
                *priority /= 1.0 + f64::from(similarity); // Eq. 16.
            }
        }
        picks
    }

    /// Eq. 15: the best isovalue of a range gets its summed similarity, and parts the range in two.
    fn priorities(&self) -> Vec<f64> {
        let (mut priorities, mut ranges) = (vec![0.0; self.len()], vec![(0, self.len())]);
        while let Some((start, end)) = ranges.pop() {
            if start < end {
                let best = self.best_within(start..end);
                priorities[best] = self.row(best)[start..end]
                    .iter()
                    .map(|&value| f64::from(value))
                    .sum();
                ranges.extend([(start, best), (best + 1, end)]);
            }
        }
        priorities
    }

    /// For each isovalue, which of the picks is most similar to it (figures 5 to 7).
    pub(crate) fn classes(&self, picks: &[Pick]) -> Vec<usize> {
        let class = |index: usize| {
            let fit = |&class: &usize| {
                (
                    self.row(picks[class].index)[index],
                    std::cmp::Reverse(picks[class].index.abs_diff(index)),
                )
            };
            (0..picks.len())
                .max_by(|a, b| {
                    fit(a)
                        .partial_cmp(&fit(b))
                        .unwrap_or(std::cmp::Ordering::Equal)
                })
                .unwrap_or(0)
        };
        (0..self.len()).map(class).collect()
    }
}
