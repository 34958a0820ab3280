//! How isosurfaces grow with resolution.

use super::{Areas, Counts};
use crate::base::footprint::footprint;
use crate::field::{Levels, Volume};
use crate::{Error, Progress, Result};

/// Thinning must leave this many samples along each axis.
const FEWEST_SAMPLES: usize = 8;
/// Logarithms that vary less than this are taken to be equal, and give no slope.
const LEAST_VARIANCE: f64 = 1e-12;

/// A power law `y = factor * x^exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    pub exponent: f64,
    pub factor: f64,
}

impl Fit {
    /// The least-squares line through the logarithms; NaN if a `y` is zero or there is only one `x`.
    pub(crate) fn new(x: &[f64], y: &[f64]) -> Self {
        let mean_x = mean_logarithm(x);
        let mean_y = mean_logarithm(y);
        let covariance: f64 = x
            .iter()
            .zip(y)
            .map(|(x, y)| (x.ln() - mean_x) * (y.ln() - mean_y))
            .sum();
        let variance: f64 = x.iter().map(|x| (x.ln() - mean_x).powi(2)).sum();
        let exponent = if variance > LEAST_VARIANCE {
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

fn mean_logarithm(values: &[f64]) -> f64 {
    values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64
}

/// Surface sizes at every 1st, 2nd, 4th and 8th sample (Duffy et al., section 8.3).
pub(crate) struct Growth {
    /// The number of cells at each resolution.
    pub cells: Vec<f64>,
    /// Per isovalue, the count at each resolution.
    pub active_cells: Vec<Vec<f64>>,
    pub triangles: Vec<Vec<f64>>,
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
        let strides = coarser_strides(volume);
        if strides.is_empty() {
            let size = volume.grid().size_text();
            return Err(Error::new(
                format!("a size of {size} is too small to be thinned out"),
                "Growth exponents need 15 samples along each axis",
            ));
        }
        let isovalues = levels.count() - 1;
        let mut growth = Self {
            cells: Vec::new(),
            active_cells: vec![Vec::new(); isovalues],
            triangles: vec![Vec::new(); isovalues],
        };
        growth.add_resolution(counts, areas);
        for stride in strides {
            let thinned = thinned_by(volume, stride);
            let counts = super::counts(&thinned, levels, progress)?;
            let areas = super::areas(&thinned, levels, progress)?;
            growth.add_resolution(&counts, &areas);
        }
        Ok(growth)
    }

    fn add_resolution(&mut self, counts: &Counts, areas: &Areas) {
        self.cells.push(counts.cells);
        for index in 0..self.active_cells.len() {
            self.active_cells[index].push(counts.active_cells[index]);
            self.triangles[index].push(areas.triangles[index]);
        }
    }

    /// Per isovalue; NaN where the surface vanishes at some resolution.
    pub(crate) fn exponents(&self, sizes: &[Vec<f64>]) -> Vec<f64> {
        sizes
            .iter()
            .map(|sizes| Fit::new(&self.cells, sizes).exponent)
            .collect()
    }
}

/// Those of the strides 2, 4 and 8 that the volume is large enough for.
pub(super) fn coarser_strides(volume: &Volume) -> Vec<usize> {
    let dims = volume.grid().dims();
    let leaves_enough = |&stride: &usize| {
        dims.iter()
            .all(|&n| n == 1 || n.div_ceil(stride) >= FEWEST_SAMPLES)
    };
    [2, 4, 8].into_iter().filter(leaves_enough).collect()
}

/// Every `stride`-th sample along each axis.
pub(super) fn thinned_by(volume: &Volume, stride: usize) -> Volume {
    volume.thinned(&volume.grid().whole(), [stride; 3])
}

footprint!(Growth {
    cells,
    active_cells,
    triangles
});

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::papers::statistics::{areas, counts};
    use crate::field::testing::{assert_close, ball, noise};

    fn middle_exponent(volume: &Volume) -> f64 {
        let progress = Progress::default();
        let levels = Levels::new(volume, 64, None).unwrap();
        let counts = counts(volume, levels, &progress).unwrap();
        let areas = areas(volume, levels, &progress).unwrap();
        let growth = Growth::measure(volume, levels, &counts, &areas, &progress).unwrap();
        growth.exponents(&growth.active_cells)[32]
    }

    #[test]
    fn smooth_surfaces_and_noise_have_their_exponents() {
        assert_close(middle_exponent(&ball([65; 3], [1.0; 3])), 2.0 / 3.0, 0.03);
        assert_close(middle_exponent(&ball([257, 257, 1], [1.0; 3])), 0.5, 0.03);
        assert_close(middle_exponent(&noise([65; 3], 64, 0.0, 1)), 1.0, 0.03);
    }
}
