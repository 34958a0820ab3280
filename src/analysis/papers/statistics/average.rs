//! How large the average isosurface is.

use glam::DVec3;
use rand::{Rng, SeedableRng};

use super::{Areas, Counts};
use crate::base::footprint::footprint;
use crate::field::{Levels, Volume};

/// The isovalues that the equalised estimate averages over.
const QUANTILES: usize = 4096;
/// The points that the sampled estimate averages over. A fixed seed makes it repeatable.
const RANDOM_POINTS: usize = 20_000;
const SEED: u64 = 15;

/// Scheidegger et al.'s estimates of the mean isosurface area. All but the first ignore a monotone change of values.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct AverageArea {
    /// Eq. 8: every isovalue counts alike.
    pub naive: f64,
    /// Eq. 10 and 13: each counts by its area weighted with the inverse gradient.
    pub weighted: f64,
    /// Eq. 14: isovalues evenly spaced after histogram equalisation.
    pub equalised: f64,
    /// Eq. 15: the isovalues of random points.
    pub sampled: f64,
}

impl AverageArea {
    /// Each estimate after its name, as the rows of a table.
    pub(crate) fn named(self) -> [(&'static str, f64); 4] {
        [
            ("naive", self.naive),
            ("weighted", self.weighted),
            ("equalised", self.equalised),
            ("sampled", self.sampled),
        ]
    }
}

pub(crate) fn average_area(
    volume: &Volume,
    levels: Levels,
    counts: &Counts,
    areas: &Areas,
) -> AverageArea {
    let area = &areas.area;
    AverageArea {
        naive: mean(area),
        weighted: weighted_by_volume(counts, area),
        equalised: at_quantiles(counts, levels, area),
        sampled: at_random_points(volume, levels, area),
    }
}

/// The triangles of the isosurface through a random point (Scheidegger et al., figure 7).
pub(crate) fn average_triangles(volume: &Volume, levels: Levels, areas: &Areas) -> f64 {
    at_random_points(volume, levels, &areas.triangles)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The mean of a curve, with each isovalue weighted by the share of the domain in the two levels beside it.
fn weighted_by_volume(counts: &Counts, per_isovalue: &[f64]) -> f64 {
    // Interval volume includes the homogeneous cells, which belong to the surfaces beside their level like any other.
    let beside = counts.interval_volume.windows(2);
    let weights: Vec<f64> = beside.map(|pair| (pair[0] + pair[1]) / 2.0).collect();
    let weighted = per_isovalue.iter().zip(&weights);
    let total: f64 = weighted.map(|(value, weight)| value * weight).sum();
    total / weights.iter().sum::<f64>()
}

/// The mean of a curve at evenly spaced quantiles of the samples.
fn at_quantiles(counts: &Counts, levels: Levels, per_isovalue: &[f64]) -> f64 {
    let mut found = Vec::with_capacity(QUANTILES);
    let mut level = 0;
    let mut share_below = 0.0;
    for quantile in 0..QUANTILES {
        let share = (quantile as f64 + 0.5) / QUANTILES as f64;
        while level + 1 < levels.count() && share_below + counts.histogram[level] < share {
            share_below += counts.histogram[level];
            level += 1;
        }
        found.push(levels.at_isovalue(per_isovalue, levels.value(level as f64)));
    }
    mean(&found)
}

/// The mean of a curve at the values of random points in the volume.
fn at_random_points(volume: &Volume, levels: Levels, per_isovalue: &[f64]) -> f64 {
    let mut random = rand_pcg::Pcg64::seed_from_u64(SEED);
    let dims = volume.grid().dims();
    let mut found = Vec::new();
    for _ in 0..RANDOM_POINTS {
        let point = DVec3::from(dims.map(|n| random.random::<f64>() * (n - 1) as f64));
        let value = volume.interpolate(point);
        if !value.is_nan() {
            found.push(levels.at_isovalue(per_isovalue, value));
        }
    }
    mean(&found)
}

footprint!(AverageArea {});

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Progress;
    use crate::analysis::papers::statistics::{areas, counts};
    use crate::field::testing::{assert_close, from_fn};

    #[test]
    fn parallel_planes_average_to_the_area_of_one() {
        let volume = from_fn([40, 5, 4], [1.0; 3], |[x, ..]| (x / 30.0).exp());
        let progress = Progress::default();
        let levels = Levels::new(&volume, 64, None).unwrap();
        let counts = counts(&volume, levels, &progress).unwrap();
        let areas = areas(&volume, levels, &progress).unwrap();
        let average = average_area(&volume, levels, &counts, &areas);
        assert_close(average.naive, 12.0, 1e-3);
        assert_close(average.weighted, 12.0, 1e-3);
        assert_close(average.equalised, 12.0, 1e-3);
        assert_close(average.sampled, 12.0, 1e-3);
    }
}
