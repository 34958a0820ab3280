//! Representative isovalues.

use std::cmp::{Ordering, Reverse};

use super::map::{SimilarityMap, best};
use crate::base::footprint::footprint;
use crate::base::text::choices;
use rayon::prelude::*;

/// A pick that adds less coverage than this is a variant of an earlier one.
const LEAST_DISTINCT_GAIN: f64 = 0.03;
/// The fewest isovalues that are worth a parallel task.
const FEWEST_PER_TASK: usize = 256;

choices! {
    pub(crate) enum Ranking {
        /// Each pick adds the most coverage
        Coverage = "Distinct",
        /// Bruckner and Möller's equations 15 and 16
        Paper = "Bruckner–Möller",
    }
}

/// An isovalue that is chosen to stand for others.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// Its place among the isovalues.
    pub index: usize,
    /// The isovalue.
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

/// The index of the highest priority; of several that tie, the first.
fn most_urgent(priorities: &[f64]) -> usize {
    (0..priorities.len())
        .rev()
        .max_by(|&a, &b| priorities[a].total_cmp(&priorities[b]))
        .unwrap_or(0)
}

fn total(similarities: &[f32]) -> f64 {
    similarities.iter().map(|&value| f64::from(value)).sum()
}

impl SimilarityMap {
    /// The first `count` picks of a ranking.
    pub(crate) fn ranked(&self, ranking: Ranking, count: usize) -> Vec<Pick> {
        // Per isovalue, its similarity to the nearest pick so far.
        let mut covered = vec![0.0; self.len()];
        // An isovalue that has been picked gets a negative priority.
        let mut priorities = self.priorities();
        let mut picks = Vec::new();
        for _ in 0..count.min(self.len()) {
            let index = match ranking {
                Ranking::Coverage => self.most_covering(&covered, &priorities),
                Ranking::Paper => most_urgent(&priorities),
            };
            let added = self.coverage_with(index, &covered) - total(&covered);
            picks.push(Pick {
                index,
                isovalue: self.levels.isovalue(index),
                gain: added / self.len() as f64,
            });
            priorities[index] = f64::NEG_INFINITY;
            for (other, &similarity) in self.row(index).iter().enumerate() {
                covered[other] = similarity.max(covered[other]);
                priorities[other] /= 1.0 + f64::from(similarity); // Eq. 16.
            }
        }
        picks
    }

    /// Of the isovalues not yet picked, the one that adds the most coverage.
    fn most_covering(&self, covered: &[f32], priorities: &[f64]) -> usize {
        let score = |index: usize| {
            let is_picked = priorities[index] < 0.0;
            if is_picked {
                -1.0
            } else {
                self.coverage_with(index, covered)
            }
        };
        let scores: Vec<f64> = (0..self.len())
            .into_par_iter()
            .with_min_len(FEWEST_PER_TASK)
            .map(score)
            .collect();
        best(&scores)
    }

    /// The sum that `covered` would have if this isovalue were picked too.
    fn coverage_with(&self, index: usize, covered: &[f32]) -> f64 {
        self.row(index)
            .iter()
            .zip(covered)
            .map(|(&own, &covered)| f64::from(own.max(covered)))
            .sum()
    }

    /// Eq. 15: the best isovalue of a range gets its summed similarity, and splits the range in two.
    fn priorities(&self) -> Vec<f64> {
        let mut priorities = vec![0.0; self.len()];
        let whole = 0..self.len();
        let mut ranges = vec![whole];
        while let Some(range) = ranges.pop() {
            if range.is_empty() {
                continue;
            }
            let best = self.best_within(range.clone());
            priorities[best] = total(&self.row(best)[range.clone()]);
            ranges.push(range.start..best);
            ranges.push(best + 1..range.end);
        }
        priorities
    }

    /// For each isovalue, which of the picks is most similar to it (figures 5 to 7).
    pub(crate) fn classes(&self, picks: &[Pick]) -> Vec<usize> {
        (0..self.len())
            .map(|index| self.class_of(index, picks))
            .collect()
    }

    /// Of picks that are equally similar to the isovalue, the nearest wins.
    fn class_of(&self, index: usize, picks: &[Pick]) -> usize {
        let fit = |class: usize| {
            let picked = picks[class].index;
            (self.row(picked)[index], Reverse(picked.abs_diff(index)))
        };
        (0..picks.len())
            .max_by(|&a, &b| fit(a).partial_cmp(&fit(b)).unwrap_or(Ordering::Equal))
            .unwrap_or(0)
    }
}

footprint!(Pick {});
