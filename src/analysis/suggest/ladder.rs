//! The candidate isovalues, and how much each looks like the surface of a structure.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::glance::log_odds;
use super::survey::Survey;
use crate::analysis::papers::similarity::{SimilarityMap, coarse_similarity};
use crate::field::{Levels, Volume, quantile};
use crate::geometry::topology::Sweep;
use crate::{Progress, Result};

/// Rungs are this far apart in the log-odds of the share that they enclose, which no monotone
/// change of the values can move. They run from a 2000th of the volume to 95 % of it.
const ODDS_STEP: f64 = 0.15;
const ODDS_STEPS: RangeInclusive<i32> = -50..=20;
/// A sharp edge holds few samples but many values, so this many rungs are spaced evenly as well.
const EVEN_RUNGS: u16 = 32;
/// A piece of fewer voxels than this is a speck. A survey needs this many of its own samples too.
pub(super) const SPECK_VOXELS: usize = 100;
const SPECK_SAMPLES: usize = 40;
/// In a small volume, a piece is no speck if it has this share of the samples.
const SPECK_SHARE: f64 = 0.002;
/// The log-odds of an object of a tenth of the volume, which is about what people frame.
const USUAL_ODDS: f64 = -2.3;
/// How far objects commonly are from that, as a deviation.
const ODDS_DEVIATION: f64 = 2.0;
/// An object of more than this share of the volume is the box itself.
pub(super) const MOST_SHARE: f64 = 0.8;
/// Less solid than this is dust, and a surface of which less survives a blur is noise.
const LEAST_SOLIDITY: f64 = 0.7;
const LEAST_SURVIVAL: f64 = 0.35;
/// A surface runs through a material if there are surfaces on both sides of it that are this many times as steep.
const STEEPER_EDGE: f64 = 2.0;
const NEARLY_BEST: f64 = 0.8;
/// The top of a boundary is where it has this share of its greatest steepness.
const TOP_STEEPNESS: f64 = 0.9;
/// Two surfaces are one structure if they are this similar, and their odds differ by less than this factor.
const SAME_SIMILARITY: f32 = 0.5;
const SAME_ODDS: f64 = 2.5;

pub(super) struct Rung {
    pub height: f32,
    /// The share of the survey that lies above it.
    pub share: f64,
    /// The variance between what is above and what is below it (Otsu, 1979).
    pub separation: f64,
    /// The share of its area that is left after a blur. Noise loses its area, and a real surface keeps it.
    pub survival: f64,
    /// The mean change of height from one side of it to the other.
    pub steepness: f64,
    /// The share of what is above it that is not in specks.
    pub solidity: f64,
}

impl Rung {
    pub(super) fn is_surface(&self) -> bool {
        self.solidity >= LEAST_SOLIDITY && self.survival >= LEAST_SURVIVAL
    }

    pub(super) fn score(&self) -> f64 {
        let unusual = (log_odds(self.share) - USUAL_ODDS) / ODDS_DEVIATION;
        let cleanness = self.survival * self.solidity.powi(2);
        // Separation already grows with the square of the contrast, so steepness only tips the balance.
        self.separation * cleanness * self.steepness.cbrt() * (-unusual * unusual / 2.0).exp()
    }
}

pub(super) struct Ladder {
    /// In ascending order. There is at least one.
    pub rungs: Vec<Rung>,
    /// Compares the rungs' surfaces.
    map: SimilarityMap,
}

impl Ladder {
    pub(super) fn new(survey: &Survey, progress: &Progress) -> Result<Self> {
        let heights = rung_heights(&survey.sorted);
        let count = heights.len() + 1;
        let levels = rungs_passed(&survey.heights, &heights);
        let large = smallest_real_piece(survey);
        let (sweep, map) = rayon::join(
            || Sweep::of(&levels, count, &survey.grid, large, &Progress::default()),
            || map_of(survey, &levels, count, progress),
        );
        let sweep = sweep?;
        let (areas, blurred_areas) = rayon::join(
            || faces(survey, &survey.heights, &levels, count),
            || {
                faces(
                    survey,
                    &survey.blurred,
                    &rungs_passed(&survey.blurred, &heights),
                    count,
                )
            },
        );
        let totals = totals_above(&survey.heights, &levels, count);
        let all = totals[0];
        let rung = |index: usize| {
            let above = totals[index + 1];
            let share = above.count / all.count;
            let contrast = above.sum / above.count.max(1.0)
                - (all.sum - above.sum) / (all.count - above.count).max(1.0);
            Rung {
                height: heights[index],
                share,
                separation: share * (1.0 - share) * contrast * contrast,
                survival: (blurred_areas[index].count / areas[index].count.max(1.0)).min(1.0),
                steepness: areas[index].sum / areas[index].count.max(1.0),
                solidity: sweep.in_large_pieces[index] as f64 / above.count.max(1.0),
            }
        };
        Ok(Self {
            rungs: (0..heights.len()).map(rung).collect(),
            map: map?,
        })
    }

    /// The middle of the highest hill of the scores. Its very top would jump between rungs that nearly tie.
    pub(super) fn best(&self) -> &Rung {
        let scores: Vec<f64> = self.rungs.iter().map(Rung::score).collect();
        let top = (0..scores.len())
            .max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
            .unwrap_or(0);
        let foot = NEARLY_BEST * scores[top];
        let first = (0..top)
            .rev()
            .find(|&index| scores[index] <= foot)
            .map_or(0, |index| index + 1);
        let mut weights = 0.0;
        let mut odds = 0.0;
        for index in (first..scores.len()).take_while(|&index| scores[index] > foot) {
            let [below, above] = [index.saturating_sub(1), (index + 1).min(scores.len() - 1)]
                .map(|index| log_odds(self.rungs[index].share));
            let weight = (scores[index] - foot) * (below - above);
            weights += weight;
            odds += weight * log_odds(self.rungs[index].share);
        }
        if weights <= 0.0 {
            return &self.rungs[top];
        }
        let distance = |rung: &&Rung| (log_odds(rung.share) - odds / weights).abs();
        self.rungs
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(&self.rungs[top])
    }

    /// Whether a rung only cuts one material in two, where that material's values happen to vary.
    pub(super) fn is_within_a_material(&self, index: usize) -> bool {
        let least = STEEPER_EDGE * self.rungs[index].steepness;
        let has_edge = |rungs: &[Rung]| {
            rungs
                .iter()
                .any(|rung| rung.is_surface() && rung.steepness > least)
        };
        has_edge(&self.rungs[..index]) && has_edge(&self.rungs[index..])
    }

    /// The rungs around a height that lie between the same two materials.
    pub(super) fn boundary(&self, height: f32) -> &[Rung] {
        let index = self.nearest(height);
        let is_end = |&other: &usize| self.is_within_a_material(other);
        let first = (0..index).rev().find(is_end).map_or(0, |end| end + 1);
        let end = (index + 1..self.rungs.len())
            .find(is_end)
            .unwrap_or(self.rungs.len());
        &self.rungs[first..end]
    }

    pub(super) fn nearest(&self, height: f32) -> usize {
        let distance = |index: &usize| (self.rungs[*index].height - height).abs();
        let nearest = (0..self.rungs.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.unwrap_or(0)
    }

    /// The heights between which the surface stays the structure that it is at `height`.
    pub(super) fn same_structure(&self, height: f32) -> [f32; 2] {
        let own = self.nearest(height);
        let odds = |index: usize| log_odds(self.rungs[index].share);
        let differs = |&other: &usize| {
            self.map.row(own)[other] < SAME_SIMILARITY
                || (odds(other) - odds(own)).abs() > SAME_ODDS.ln()
        };
        let first = (0..own).rev().find(differs).map_or(0, |other| other + 1);
        let last = (own + 1..self.rungs.len())
            .find(differs)
            .unwrap_or(self.rungs.len())
            - 1;
        // A range of one rung still reaches some of the way to the next.
        let below = self
            .rungs
            .iter()
            .rfind(|rung| rung.height < height)
            .map_or(0.0, |rung| rung.height);
        let above = self
            .rungs
            .iter()
            .find(|rung| rung.height > height)
            .map_or(1.0, |rung| rung.height);
        [
            self.rungs[first].height.min(below.midpoint(height)),
            self.rungs[last].height.max(above.midpoint(height)),
        ]
    }
}

/// The surface in the middle of a boundary's steepest part, with the better rungs counting for more.
pub(super) fn top_of(boundary: &[Rung]) -> Option<&Rung> {
    let mut top: Vec<&Rung> = boundary.iter().filter(|rung| rung.is_surface()).collect();
    let steepest = top.iter().map(|rung| rung.steepness).fold(0.0, f64::max);
    top.retain(|rung| rung.steepness >= TOP_STEEPNESS * steepest);
    let total: f64 = top.iter().map(|rung| rung.score()).sum();
    let middle: f64 = top
        .iter()
        .map(|rung| f64::from(rung.height) * rung.score() / total)
        .sum();
    let distance = |rung: &Rung| (f64::from(rung.height) - middle).abs();
    top.into_iter()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

fn rung_heights(sorted: &[f32]) -> Vec<f32> {
    let mut heights = Vec::new();
    for step in ODDS_STEPS {
        let share_below = 1.0 / (1.0 + (f64::from(step) * ODDS_STEP).exp());
        let sample = quantile(sorted, share_below);
        // A rung lies between two values, so that rounding cannot decide what it encloses.
        if let Some(next) = sorted.get(sorted.partition_point(|&other| other <= sample)) {
            heights.push(sample.midpoint(*next));
        }
    }
    for step in 0..EVEN_RUNGS {
        let even = (f32::from(step) + 0.5) / f32::from(EVEN_RUNGS);
        match sorted.partition_point(|&other| other < even) {
            next if next > 0 && next < sorted.len() => {
                heights.push(sorted[next - 1].midpoint(sorted[next]));
            }
            // The few samples out there may have escaped the probes.
            _ => heights.push(even),
        }
    }
    heights.sort_by(f32::total_cmp);
    heights.dedup();
    heights
}

fn smallest_real_piece(survey: &Survey) -> usize {
    let voxels_per_sample: usize = survey.strides.iter().product();
    let samples = (SPECK_VOXELS / voxels_per_sample).max(SPECK_SAMPLES);
    samples
        .min((SPECK_SHARE * survey.heights.len() as f64) as usize)
        .max(2)
}

/// For each sample, how many rungs it reaches.
fn rungs_passed(samples: &[f32], rungs: &[f32]) -> Vec<u16> {
    let passed = |&sample: &f32| rungs.partition_point(|&rung| rung <= sample) as u16;
    samples.par_iter().map(passed).collect()
}

fn map_of(
    survey: &Survey,
    levels: &[u16],
    count: usize,
    progress: &Progress,
) -> Result<SimilarityMap> {
    let volume = Volume::from_samples(
        survey.grid.clone(),
        levels.to_vec().into(),
        Default::default(),
    )?;
    coarse_similarity(&volume, Levels::counted(count), progress)
}

/// Per rung, the faces between a sample above it and one below, with the summed changes of height
/// across them. Their number stands for its area.
fn faces(survey: &Survey, heights: &[f32], levels: &[u16], count: usize) -> Vec<Total> {
    // A face is added at the first rung that it crosses, and taken away after the last.
    let mut totals = vec![Total::default(); count];
    for axis in survey.grid.long_axes() {
        let stride = survey.grid.strides()[axis];
        let block = stride * survey.grid.dims()[axis];
        for (levels, heights) in levels.chunks(block).zip(heights.chunks(block)) {
            for (index, (&own, &next)) in levels.iter().zip(&levels[stride..]).enumerate() {
                if own != next {
                    let change = f64::from((heights[index] - heights[index + stride]).abs());
                    totals[usize::from(own.min(next))].add(1.0, change);
                    totals[usize::from(own.max(next))].add(-1.0, -change);
                }
            }
        }
    }
    for index in 1..count {
        let Total { count, sum } = totals[index - 1];
        totals[index].add(count, sum);
    }
    totals
}

#[derive(Clone, Copy, Default)]
struct Total {
    count: f64,
    sum: f64,
}

impl Total {
    fn add(&mut self, count: f64, sum: f64) {
        self.count += count;
        self.sum += sum;
    }
}

/// Per level, the number and the summed height of the samples that reach it.
fn totals_above(heights: &[f32], levels: &[u16], count: usize) -> Vec<Total> {
    let mut totals = vec![Total::default(); count];
    for (&height, &level) in heights.iter().zip(levels) {
        totals[usize::from(level)].add(1.0, height.into());
    }
    for level in (1..count).rev() {
        let Total { count, sum } = totals[level];
        totals[level - 1].add(count, sum);
    }
    totals
}
