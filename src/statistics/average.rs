//! How isosurfaces grow with resolution, and how large the average one is.

use rand::{Rng, SeedableRng};

use super::{Areas, Counts, areas, counts};
use crate::field::{Levels, Volume};
use crate::{Error, Progress, Result};

/// A power law `y = factor * x^exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    pub exponent: f64,
    pub factor: f64,
}

impl Fit {
    /// The least-squares line through the logarithms; NaN if a `y` is zero or there is only one `x`.
    pub(crate) fn new(x: &[f64], y: &[f64]) -> Self {
        let mean = |values: &[f64]| {
            values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64
        };
        let (mean_x, mean_y) = (mean(x), mean(y));
        let covariance: f64 = x
            .iter()
            .zip(y)
            .map(|(x, y)| (x.ln() - mean_x) * (y.ln() - mean_y))
            .sum();
        let variance: f64 = x.iter().map(|x| (x.ln() - mean_x).powi(2)).sum();
        let exponent = if variance > 1e-12 {
            covariance / variance
        } else {
            f64::NAN
        };
        Self {
            exponent,
            factor: (mean_y - exponent * mean_x).exp(),
        }
    }
}

/// Surface sizes at every 1st, 2nd, 4th and 8th sample (Duffy et al., section 8.3).
pub(crate) struct Growth {
    pub cells: Vec<f64>,
    /// Per isovalue, the count at each resolution.
    pub active_cells: Vec<Vec<f64>>,
    pub triangles: Vec<Vec<f64>>,
}

impl Growth {
    /// Per isovalue; NaN where the surface vanishes at some resolution.
    pub(crate) fn exponents(&self, sizes: &[Vec<f64>]) -> Vec<f64> {
        sizes
            .iter()
            .map(|sizes| Fit::new(&self.cells, sizes).exponent)
            .collect()
    }
}

/// The strides from 2 to 8 that leave each long axis eight samples.
pub(super) fn coarser_strides(volume: &Volume) -> impl Iterator<Item = usize> {
    let dims = volume.grid().dims();
    [2, 4, 8]
        .into_iter()
        .filter(move |&stride| dims.iter().all(|&n| n == 1 || n.div_ceil(stride) >= 8))
}

impl Growth {
    /// `counts` and `areas` are those of the volume itself, which callers have at hand.
    pub(crate) fn measure(
        volume: &Volume,
        levels: Levels,
        counts: &Counts,
        areas: &Areas,
        progress: &Progress,
    ) -> Result<Self> {
        measure(volume, levels, (counts, areas), progress)
    }
}

#[deprecated(note = "use Growth::measure(volume, levels, counts, areas, progress)")]
pub(crate) fn growth(
    volume: &Volume,
    levels: Levels,
    full: (&Counts, &Areas),
    progress: &Progress,
) -> Result<Growth> {
    Growth::measure(volume, levels, full.0, full.1, progress)
}

fn measure(
    volume: &Volume,
    levels: Levels,
    full: (&Counts, &Areas),
    progress: &Progress,
) -> Result<Growth> {
    let mut rows = vec![(
        full.0.cells,
        full.0.active_cells.clone(),
        full.1.triangles.clone(),
    )];
    for stride in coarser_strides(volume) {
        let thinned = volume.thinned(&volume.grid().whole(), [stride; 3]);
        let counted = counts(&thinned, levels, progress)?;
        rows.push((
            counted.cells,
            counted.active_cells,
            areas(&thinned, levels, progress)?.triangles,
        ));
    }
    if rows.len() < 2 {
        let cause = format!(
            "a size of {} is too small to be thinned out",
            volume.grid().size_text()
        );
        return Err(Error::new(
            cause,
            "Growth exponents need 15 samples along each axis",
        ));
    }
    let isovalues = 0..levels.count() - 1;
    Ok(Growth {
        cells: rows.iter().map(|row| row.0).collect(),
        active_cells: isovalues
            .clone()
            .map(|index| rows.iter().map(|row| row.1[index]).collect())
            .collect(),
        triangles: isovalues
            .map(|index| rows.iter().map(|row| row.2[index]).collect())
            .collect(),
    })
}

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
    const QUANTILES: usize = 4096;
    let area = &areas.area;
    // A homogeneous cell lies on the surfaces beside its level as much as any other.
    let beside =
        |index: usize| (counts.interval_volume[index] + counts.interval_volume[index + 1]) / 2.0;
    let weights: Vec<f64> = (0..area.len()).map(beside).collect();
    let (mut level, mut below) = (0, 0.0);
    let at_quantile = |quantile: usize| {
        let share = (quantile as f64 + 0.5) / QUANTILES as f64;
        while level + 1 < levels.count() && below + counts.histogram[level] < share {
            below += counts.histogram[level];
            level += 1;
        }
        levels.at_isovalue(area, levels.value(level as f64))
    };
    AverageArea {
        naive: area.iter().sum::<f64>() / area.len() as f64,
        weighted: area
            .iter()
            .zip(&weights)
            .map(|(area, weight)| area * weight)
            .sum::<f64>()
            / weights.iter().sum::<f64>(),
        equalised: (0..QUANTILES).map(at_quantile).sum::<f64>() / QUANTILES as f64,
        sampled: at_random_points(volume, levels, area),
    }
}

/// The triangles of the isosurface through a random point (Scheidegger et al., figure 7).
pub(crate) fn average_triangles(volume: &Volume, levels: Levels, areas: &Areas) -> f64 {
    at_random_points(volume, levels, &areas.triangles)
}

fn at_random_points(volume: &Volume, levels: Levels, per_isovalue: &[f64]) -> f64 {
    let (mut random, dims) = (rand_pcg::Pcg64::seed_from_u64(15), volume.grid().dims());
    let values = (0..20_000)
        .map(|_| volume.interpolate(dims.map(|n| random.random::<f64>() * (n - 1) as f64).into()));
    let found: Vec<f64> = values
        .filter(|value| !value.is_nan())
        .map(|value| levels.at_isovalue(per_isovalue, value))
        .collect();
    found.iter().sum::<f64>() / found.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, ball, from_fn, noise};

    fn analysed(volume: &Volume) -> (Levels, Counts, Areas) {
        let (levels, progress) = (Levels::new(volume, 64, None).unwrap(), Progress::default());
        (
            levels,
            counts(volume, levels, &progress).unwrap(),
            areas(volume, levels, &progress).unwrap(),
        )
    }

    #[test]
    fn smooth_surfaces_and_noise_have_their_exponents() {
        let known = [
            (ball([65; 3], [1.0; 3]), 2.0 / 3.0),
            (ball([257, 257, 1], [1.0; 3]), 0.5),
            (noise([65; 3], 64, 0.0, 1), 1.0),
        ];
        for (volume, expected) in known {
            let (levels, counts, areas) = analysed(&volume);
            let growth = growth(&volume, levels, (&counts, &areas), &Progress::default()).unwrap();
            assert_close(growth.exponents(&growth.active_cells)[32], expected, 0.03);
        }
    }

    #[test]
    fn parallel_planes_average_to_the_area_of_one() {
        let volume = from_fn([40, 5, 4], [1.0; 3], |[x, ..]| (x / 30.0).exp());
        let (levels, counts, areas) = analysed(&volume);
        let average = average_area(&volume, levels, &counts, &areas);
        [
            average.naive,
            average.weighted,
            average.equalised,
            average.sampled,
        ]
        .into_iter()
        .for_each(|area| assert_close(area, 12.0, 1e-3));
    }
}
