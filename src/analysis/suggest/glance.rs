//! What a few samples tell about a volume's values and its border.

use super::classical::otsu;
use crate::field::{
    DEVIATIONS_PER_MEDIAN, Grid, Inside, Levels, Threshold, Volume, quantile, spread,
};

const PROBES: usize = 1 << 18;
const PROBES_PER_FACE: usize = 1 << 12;
/// The object is dark if the bright class holds this share of the border, and most of the volume.
const SURROUNDING_SHARE: f64 = 0.85;

const NEARLY_ALL: f64 = 0.95;
const ABOUT_ZERO: std::ops::Range<f64> = 0.2..0.8;
/// A tail is long from this skewness on.
const LEAST_SKEWNESS: f64 = 0.2;
/// Dark values surround the object if their log-odds are this much greater on the border.
const SURROUNDING_ODDS: f64 = 0.6;

pub(super) struct Glance {
    pub levels: Levels,
    /// In ascending order. There is at least one.
    pub values: Vec<f64>,
    pub border: Vec<f64>,
    pub mean: f64,
    pub deviation: f64,
}

impl Glance {
    pub(super) fn of(volume: &Volume, levels: Levels) -> Self {
        let mut values = volume.probes(PROBES);
        if values.is_empty() {
            values.extend(levels.range());
        }
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        Self {
            levels,
            deviation: deviation_about(mean, &values),
            mean,
            values,
            border: border_of(volume),
        }
    }

    /// The share of the samples that a threshold takes in.
    pub(super) fn share(&self, threshold: Threshold) -> f64 {
        share_of(&self.values, |value| threshold.contains(value))
    }

    /// The magnitudes in ascending order, without the zeros of a mask.
    pub(super) fn magnitudes(&self) -> Vec<f64> {
        let mut magnitudes: Vec<f64> = self.values.iter().map(|value| value.abs()).collect();
        magnitudes.retain(|&magnitude| magnitude > 0.0);
        magnitudes.sort_unstable_by(f64::total_cmp);
        magnitudes
    }

    /// The deviation about zero of the bulk of the values, which peaks do not move.
    pub(super) fn bulk_deviation(&self) -> f64 {
        match &self.magnitudes()[..] {
            [] => 0.0,
            magnitudes => DEVIATIONS_PER_MEDIAN * quantile(magnitudes, 0.5),
        }
    }

    /// The share of the summed squares that the negative values have.
    pub(super) fn negative_weight(&self) -> f64 {
        let square = |value: f64| (value / self.deviation).powi(2);
        let negative: f64 = self
            .values
            .iter()
            .map(|&value| square(value.min(0.0)))
            .sum();
        negative / self.values.iter().map(|&value| square(value)).sum::<f64>()
    }

    /// How much the border varies about a value, as a share of the whole's deviation.
    pub(super) fn border_activity(&self, about: f64) -> f64 {
        deviation_about(about, &self.border) / self.deviation
    }

    /// The side that the object is on. What is much commoner on the border than within surrounds it.
    /// If nothing is, the object is where the values have their long tail.
    pub(super) fn side(&self) -> Inside {
        let mut histogram = vec![0.0; self.levels.count()];
        for &value in &self.values {
            histogram[usize::from(self.levels.level(value))] += 1.0;
        }
        let split = self.levels.isovalue(otsu(&histogram));
        let is_bright = |value: f64| value >= split;
        let within = share_of(&self.values, is_bright);
        let around = share_of(&self.border, is_bright);
        let brighter_around = log_odds(around) - log_odds(within);
        // Where zero is the background, as in a map of density, what matters is positive.
        if ABOUT_ZERO.contains(&share_of(&self.values, |value| value < 0.0))
            && self.mean.abs() < self.deviation / 2.0
            && around < NEARLY_ALL
        {
            return Inside::Above;
        }
        let surrounds = within > 0.5 && around >= SURROUNDING_SHARE && brighter_around > 0.0;
        let has_dark_tail =
            self.skewness() < -LEAST_SKEWNESS && brighter_around > -SURROUNDING_ODDS;
        if surrounds || has_dark_tail {
            Inside::Below
        } else {
            Inside::Above
        }
    }

    pub(super) fn skewness(&self) -> f64 {
        let [low, high] = self.levels.range();
        let cube = |value: &f64| ((value.clamp(low, high) - self.mean) / self.deviation).powi(3);
        self.values.iter().map(cube).sum::<f64>() / self.values.len() as f64
    }
}

pub(super) fn share_of(values: &[f64], test: impl Fn(f64) -> bool) -> f64 {
    values.iter().filter(|&&value| test(value)).count() as f64 / values.len().max(1) as f64
}

fn deviation_about(centre: f64, values: &[f64]) -> f64 {
    // Scaling first keeps the squares finite, whatever the data's unit.
    let farthest = values.iter().fold(f64::MIN_POSITIVE, |most, value| {
        most.max((value - centre).abs())
    });
    let squares: f64 = values
        .iter()
        .map(|value| ((value - centre) / farthest).powi(2))
        .sum();
    farthest * (squares / values.len().max(1) as f64).sqrt()
}

/// Samples from each face of the volume, or from each side of an image.
fn border_of(volume: &Volume) -> Vec<f64> {
    let grid = volume.grid();
    let mut values = Vec::new();
    for axis in grid.long_axes() {
        let mut face = grid.dims();
        face[axis] = 1;
        for index in spread(face.iter().product(), PROBES_PER_FACE) {
            let mut voxel = Grid::voxel_within(face, index);
            // Behind a frame that is missing, the border is the first sample that is there.
            let count = grid.dims()[axis];
            let mut value_at = |depth: usize| {
                voxel[axis] = depth;
                volume.value(voxel)
            };
            values.extend((0..count / 2 + 1).find_map(&mut value_at));
            values.extend((count / 2..count).rev().find_map(value_at));
        }
    }
    values
}

pub(super) fn log_odds(share: f64) -> f64 {
    let share = share.clamp(1e-9, 1.0 - 1e-9);
    (share / (1.0 - share)).ln()
}
