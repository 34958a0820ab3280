//! The papers' experiments, on any volume.

use rand::{Rng, SeedableRng};

use super::complexity::coarser_strides;
use super::{Counts, Fit, areas, counts};
use crate::field::{Levels, Volume};
use crate::{Error, Progress, Result, text};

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
    let thinned =
        coarser_strides(volume).map(|stride| volume.thinned(&volume.grid().whole(), [stride; 3]));
    let volumes: Vec<Volume> = std::iter::once(volume.clone()).chain(thinned).collect();
    volumes
        .iter()
        .rev()
        .map(|volume| Resolution::new(volume, levels, progress))
        .collect()
}

/// The growth exponents of the active cells and the triangles of all isosurfaces together.
fn overall_growth(volume: &Volume, levels: Levels, progress: &Progress) -> Result<[f64; 2]> {
    let (mut cells, mut active, mut triangles) = (Vec::new(), Vec::new(), Vec::new());
    for stride in std::iter::once(1).chain(coarser_strides(volume)) {
        let thinned = volume.thinned(&volume.grid().whole(), [stride; 3]);
        let counted = counts(&thinned, levels, progress)?;
        cells.push(counted.cells);
        active.push(counted.active_cells.iter().sum());
        triangles.push(areas(&thinned, levels, progress)?.triangles.iter().sum());
    }
    if cells.len() < 2 {
        return Err(Error::new(
            "the data is too small to be thinned out",
            "Use 15 samples or more along each axis",
        ));
    }
    Ok([active, triangles].map(|sizes: Vec<f64>| Fit::new(&cells, &sizes).exponent))
}

/// At most about two million samples, scaled to run from 0 to 1 and then changed.
fn altered(
    volume: &Volume,
    levels: Levels,
    change: impl Fn(f64, &mut rand_pcg::Pcg64) -> f64 + Sync,
) -> Volume {
    let grid = volume.grid();
    let stride = (grid.len() as f64 / 2.2e6)
        .powf(1.0 / grid.dimension() as f64)
        .ceil() as usize;
    let (small, [low, high]) = (
        volume.thinned(
            &grid.whole(),
            grid.dims().map(|n| stride.min(n / 15).max(1)),
        ),
        levels.range(),
    );
    Volume::from_runs(small.grid().clone(), |start, out: &mut [f64]| {
        let mut random = rand_pcg::Pcg64::seed_from_u64(start as u64);
        small.read(start, out);
        out.iter_mut().for_each(|value| {
            *value = change(((*value - low) / (high - low)).clamp(0.0, 1.0), &mut random)
        });
    })
}

#[deprecated(note = "use noise_trials, whose Trial has named fields")]
/// Overall growth against the deviation of added Gaussian noise, as a share of the range (Duffy et al., figure 7).
pub(crate) fn growth_by_noise(
    volume: &Volume,
    levels: Levels,
    progress: &Progress,
) -> Result<Vec<(f64, [f64; 2])>> {
    let with_noise = |deviation: f64| {
        let noisy = altered(volume, levels, |value, random| {
            value + deviation * random.sample::<f64, _>(rand_distr::StandardNormal)
        });
        Ok((
            deviation,
            overall_growth(&noisy, Levels::new(&noisy, 32, None)?, progress)?,
        ))
    };
    [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0]
        .into_iter()
        .map(with_noise)
        .collect()
}

#[deprecated(note = "use rounding_trials, whose Trial has named fields")]
/// Overall growth against the bits that the values are rounded to.
pub(crate) fn growth_by_bits(
    volume: &Volume,
    levels: Levels,
    progress: &Progress,
) -> Result<Vec<(f64, [f64; 2])>> {
    let with_bits = |bits: u32| {
        let top = f64::from((1 << bits) - 1);
        let rounded = altered(volume, levels, |value, _| (value * top).round());
        Ok((
            f64::from(bits),
            overall_growth(
                &rounded,
                Levels::new(&rounded, 256, Some([0.0, top]))?,
                progress,
            )?,
        ))
    };
    (1..=8).map(with_bits).collect()
}

/// The growth exponents of all isosurfaces together, at one setting of an experiment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trial {
    /// The deviation of the noise, or the number of bits.
    pub setting: f64,
    pub cell_exponent: f64,
    pub triangle_exponent: f64,
}

fn trial((setting, [cell_exponent, triangle_exponent]): (f64, [f64; 2])) -> Trial {
    Trial {
        setting,
        cell_exponent,
        triangle_exponent,
    }
}

pub(crate) fn noise_trials(
    volume: &Volume,
    levels: Levels,
    progress: &Progress,
) -> Result<Vec<Trial>> {
    Ok(growth_by_noise(volume, levels, progress)?
        .into_iter()
        .map(trial)
        .collect())
}

pub(crate) fn rounding_trials(
    volume: &Volume,
    levels: Levels,
    progress: &Progress,
) -> Result<Vec<Trial>> {
    Ok(growth_by_bits(volume, levels, progress)?
        .into_iter()
        .map(trial)
        .collect())
}

/// Duffy et al.'s advice (section 11) for these counts. The 2 % that counts as agreement is our choice.
pub(crate) fn recommendation(counts: &Counts) -> String {
    let apart = counts
        .histogram
        .iter()
        .zip(&counts.interval_volume)
        .map(|(a, b)| (a - b).abs())
        .sum::<f64>()
        / 2.0;
    let (difference, flat) = (
        text::percent(apart),
        text::percent(counts.homogeneous_fraction),
    );
    let advice = if apart < 0.02 {
        format!("The histogram will do: it is within {difference} of the interval volume")
    } else {
        format!("Read the interval volume: the histogram differs from it by {difference}")
    };
    let caution = if counts.homogeneous_fraction > 0.1 {
        ", which surface statistics miss"
    } else {
        ""
    };
    format!("{advice}, and {flat} of the cells are homogeneous{caution}.")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, ball, from_fn};

    #[test]
    fn noise_takes_growth_from_two_thirds_to_one() {
        let volume = ball([49; 3], [1.0; 3]);
        let found = growth_by_noise(
            &volume,
            Levels::new(&volume, 256, None).unwrap(),
            &Progress::default(),
        )
        .unwrap();
        assert_close(found[0].1[0], 2.0 / 3.0, 0.04);
        assert_close(found[6].1[0], 1.0, 0.02);
    }

    #[test]
    fn a_combed_histogram_is_advised_against() {
        for (slope, advice) in [
            (1.0, "The histogram will do"),
            (3.0, "Read the interval volume"),
        ] {
            let volume = from_fn([80, 3, 3], [1.0; 3], |[x, ..]| slope * x);
            let counts = counts(
                &volume,
                Levels::new(&volume, 256, None).unwrap(),
                &Progress::default(),
            )
            .unwrap();
            assert!(recommendation(&counts).starts_with(advice));
        }
    }
}
