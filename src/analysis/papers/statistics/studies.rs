//! The papers' experiments, on any volume.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::growth::{coarser_strides, thinned_by};
use super::{Counts, Fit, areas, counts};
use crate::base::footprint::footprint;
use crate::base::text;
use crate::field::{Levels, Volume};
use crate::{Error, Progress, Result};

/// An experiment thins the volume to about this many samples.
const MOST_SAMPLES: f64 = 2.2e6;
/// It thins no axis to fewer samples than this, which a growth exponent needs.
const SHORTEST_AXIS: usize = 15;
/// The deviations of the added noise, as shares of the range.
const DEVIATIONS: [f64; 7] = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0];
/// The levels at which noisy volumes are measured.
const NOISE_LEVELS: usize = 32;
const MOST_BITS: u32 = 8;

/// A histogram this close to the interval volume agrees with it. The limit is our choice, not the paper's.
const AGREEMENT: f64 = 0.02;
/// A larger share of homogeneous cells than this is worth a warning.
const MANY_HOMOGENEOUS: f64 = 0.1;

/// The counts of one sampling of a field.
pub(crate) struct Resolution {
    pub size: String,
    pub counts: Counts,
}

impl Resolution {
    pub(crate) fn new(volume: &Volume, levels: Levels, progress: &Progress) -> Result<Self> {
        Ok(Self {
            size: volume.grid().size_text(),
            counts: counts(volume, levels, progress)?,
        })
    }
}

/// Every 8th, 4th, 2nd and 1st sample, as far as the size allows.
pub(crate) fn by_resolution(
    volume: &Volume,
    levels: Levels,
    progress: &Progress,
) -> Result<Vec<Resolution>> {
    let mut resolutions = Vec::new();
    for stride in coarser_strides(volume).into_iter().rev() {
        let thinned = thinned_by(volume, stride);
        resolutions.push(Resolution::new(&thinned, levels, progress)?);
    }
    resolutions.push(Resolution::new(volume, levels, progress)?);
    Ok(resolutions)
}

/// The growth exponents of all isosurfaces together, at one setting of an experiment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trial {
    /// The deviation of the noise, or the number of bits.
    pub setting: f64,
    pub cell_exponent: f64,
    pub triangle_exponent: f64,
}

impl Trial {
    fn measure(setting: f64, volume: &Volume, levels: Levels, progress: &Progress) -> Result<Self> {
        let mut cells = Vec::new();
        let mut active_cells = Vec::new();
        let mut triangles = Vec::new();
        for stride in std::iter::once(1).chain(coarser_strides(volume)) {
            let thinned = thinned_by(volume, stride);
            let counts = counts(&thinned, levels, progress)?;
            let areas = areas(&thinned, levels, progress)?;
            cells.push(counts.cells);
            active_cells.push(counts.active_cells.iter().sum());
            triangles.push(areas.triangles.iter().sum());
        }
        if cells.len() < 2 {
            return Err(Error::new(
                "the data is too small to be thinned out",
                "Use 15 samples or more along each axis",
            ));
        }
        Ok(Self {
            setting,
            cell_exponent: Fit::new(&cells, &active_cells).exponent,
            triangle_exponent: Fit::new(&cells, &triangles).exponent,
        })
    }
}

/// Growth against the deviation of added Gaussian noise, as a share of the range (Duffy et al., figure 7).
pub(crate) fn noise_trials(
    volume: &Volume,
    levels: Levels,
    progress: &Progress,
) -> Result<Vec<Trial>> {
    let mut trials = Vec::new();
    for deviation in DEVIATIONS {
        let noisy = altered(volume, levels, |value, random| {
            value + deviation * random.sample::<f64, _>(rand_distr::StandardNormal)
        });
        let noisy_levels = Levels::new(&noisy, NOISE_LEVELS, None)?;
        trials.push(Trial::measure(deviation, &noisy, noisy_levels, progress)?);
    }
    Ok(trials)
}

/// Growth against the number of bits that the values are rounded to.
pub(crate) fn rounding_trials(
    volume: &Volume,
    levels: Levels,
    progress: &Progress,
) -> Result<Vec<Trial>> {
    let mut trials = Vec::new();
    for bits in 1..=MOST_BITS {
        let top = f64::from((1 << bits) - 1);
        let rounded = altered(volume, levels, |value, _| (value * top).round());
        let rounded_levels = Levels::new(&rounded, 1 << MOST_BITS, Some([0.0, top]))?;
        trials.push(Trial::measure(
            bits.into(),
            &rounded,
            rounded_levels,
            progress,
        )?);
    }
    Ok(trials)
}

/// A small copy of the volume, whose values are scaled to run from 0 to 1 and then passed through `change`.
fn altered(
    volume: &Volume,
    levels: Levels,
    change: impl Fn(f64, &mut Pcg64) -> f64 + Sync,
) -> Volume {
    let grid = volume.grid();
    let excess = grid.len() as f64 / MOST_SAMPLES;
    let stride = excess.powf(1.0 / grid.dimension() as f64).ceil() as usize;
    let strides = grid.dims().map(|n| stride.min(n / SHORTEST_AXIS).max(1));
    let small = volume.thinned(&grid.whole(), strides);
    let [low, high] = levels.range();
    Volume::from_runs(small.grid().clone(), |start, out: &mut [f64]| {
        // Each run has its own seed, so the noise is the same on any number of threads.
        let mut random = Pcg64::seed_from_u64(start as u64);
        small.read(start, out);
        for value in out {
            let scaled = ((*value - low) / (high - low)).clamp(0.0, 1.0);
            *value = change(scaled, &mut random);
        }
    })
}

/// Duffy et al.'s advice (section 11) for these counts.
pub(crate) fn recommendation(counts: &Counts) -> String {
    let distance = total_variation(&counts.histogram, &counts.interval_volume);
    let difference = text::percent(distance);
    let advice = if distance < AGREEMENT {
        format!("The histogram will do: it is within {difference} of the interval volume")
    } else {
        format!("Read the interval volume: the histogram differs from it by {difference}")
    };
    let homogeneous = text::percent(counts.homogeneous_fraction);
    let caution = if counts.homogeneous_fraction > MANY_HOMOGENEOUS {
        ", which surface statistics miss"
    } else {
        ""
    };
    format!("{advice}, and {homogeneous} of the cells are homogeneous{caution}.")
}

/// The share of one distribution that must move to make it the other.
fn total_variation(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0
}

footprint!(Trial {});

footprint!(Resolution { size, counts });

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, ball, from_fn};

    #[test]
    fn noise_takes_growth_from_two_thirds_to_one() {
        let volume = ball([49; 3], [1.0; 3]);
        let levels = Levels::new(&volume, 256, None).unwrap();
        let trials = noise_trials(&volume, levels, &Progress::default()).unwrap();
        assert_close(trials[0].cell_exponent, 2.0 / 3.0, 0.04);
        assert_close(trials[6].cell_exponent, 1.0, 0.02);
    }

    fn advice_for_ramp(slope: f64) -> String {
        let volume = from_fn([80, 3, 3], [1.0; 3], |[x, ..]| slope * x);
        let levels = Levels::new(&volume, 256, None).unwrap();
        recommendation(&counts(&volume, levels, &Progress::default()).unwrap())
    }

    #[test]
    fn a_histogram_with_gaps_is_advised_against() {
        assert!(advice_for_ramp(1.0).starts_with("The histogram will do"));
        assert!(advice_for_ramp(3.0).starts_with("Read the interval volume"));
    }
}
