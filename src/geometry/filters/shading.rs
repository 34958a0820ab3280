//! Uneven brightness: a background that is added, and a gain on what stands out from it.
//!
//! A scan is taken for `background + gain × structure`, with both smooth over the whole field.

use glam::DVec3;

use super::gaussian::gaussian;
use super::trend::{Terms, Trend, terms};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::field::voxel::unthinned;
use crate::field::{DEVIATIONS_PER_MEDIAN, Grid, Volume, position_of, quantile, spread};

const MOST_THINNED: usize = 1 << 18;
const BACKGROUND_SAMPLES: usize = 3000;
const GAIN_SAMPLES: usize = 3000;
const FEWEST_SAMPLES: usize = 50;
/// The background is the trend that passes closest to this share of the samples.
const TRIMMED_SHARE: f64 = 0.4;
const ROUNDS: usize = 8;
/// A sample further than this many deviations from a trend does not belong to it.
const OUTLIER: f64 = 3.0;
/// A structure has at least this share of the brightest ones' contrast.
const DIMMEST: f64 = 0.15;
/// A sample lies in a structure's core if it has this share of the highest one around it.
const CORE: f64 = 0.85;
/// Flattening is needed if the background changes by this share of the contrast, or the gain by
/// this factor, and the change is this many times what is left unexplained.
const NEEDED_SWING: f64 = 0.6;
const NEEDED_GAIN: f64 = 1.8;
const CLEAR_TREND: f64 = 8.0;
/// Any trend fits a few small structures.
const LEAST_CORE_SHARE: f64 = 0.01;
const MOST_SAMPLES: f64 = 0.9;

struct Sample {
    terms: Terms,
    value: f64,
}

/// A trend, with the values that it takes at its own samples.
#[derive(Default)]
struct Fit {
    trend: Trend,
    range: [f64; 2],
    middle: f64,
    /// The deviation of its samples from it.
    scatter: f64,
    /// The distance from it that most of all samples are within.
    most_miss: f64,
}

pub(crate) struct Shading {
    /// Values are fitted as shares of the analysed range, so that their unit does not matter.
    zero: f64,
    unit: f64,
    background: Fit,
    /// Of the logarithm of the structures' contrast. It is flat if there are none.
    log_gain: Fit,
    /// The share of the scan that lies in their cores.
    core_share: f64,
}

impl Shading {
    pub(crate) fn of(volume: &Volume, progress: &Progress) -> Result<Self> {
        let grid = volume.grid();
        let [zero, top] = volume.summary().range;
        let unit = (top - zero).max(f64::MIN_POSITIVE);
        let strides = grid.strides_within(&grid.whole(), MOST_THINNED);
        let thinned = volume
            .thinned(&grid.whole(), strides)
            .mapped(|value| ((value - zero) / unit).clamp(0.0, 1.0) as f32);
        let coarse = thinned.grid().clone();
        let values = gaussian(&thinned, 0.7, progress)?.to_f64();
        let place = Place::within(grid);
        let sample = |index: usize| Sample {
            terms: place.terms(unthinned(coarse.voxel(index), strides)),
            value: values[index],
        };
        let mut samples: Vec<Sample> = spread(values.len(), BACKGROUND_SAMPLES)
            .into_iter()
            .map(sample)
            .collect();
        samples.retain(|sample| !sample.value.is_nan());
        let background = Fit::robust(&samples);
        let residual = |index: usize| values[index] - background.trend.at(&sample(index).terms);
        let mut heights: Vec<f64> = (0..values.len()).map(residual).collect();
        // The structures are on the side with the long tail.
        let present = heights.iter().filter(|height| !height.is_nan());
        let side = present.map(|height| height.powi(3)).sum::<f64>().signum();
        for height in &mut heights {
            *height *= side;
        }
        let cores = cores(&heights, &coarse, OUTLIER * 2.0 * background.scatter);
        let in_core = |place: usize| Sample {
            value: heights[cores[place]].ln(),
            ..sample(cores[place])
        };
        let samples: Vec<Sample> = spread(cores.len(), GAIN_SAMPLES)
            .into_iter()
            .map(in_core)
            .collect();
        let core_share = cores.len() as f64 / values.len() as f64;
        Ok(Self {
            core_share,
            zero,
            unit,
            background,
            log_gain: Fit::robust(&samples),
        })
    }

    /// Whether no one isovalue can suit the whole scan, and these trends are the reason.
    pub(crate) fn is_needed(&self) -> bool {
        let has_structures = self.log_gain.middle != 0.0;
        let swings = self.background.swing() > NEEDED_SWING * self.log_gain.middle.exp();
        let fades = self.core_share > LEAST_CORE_SHARE && self.log_gain.swing() > NEEDED_GAIN.ln();
        has_structures
            && ((swings && self.background.swing() > CLEAR_TREND * self.background.scatter)
                || (fades && self.log_gain.swing() > CLEAR_TREND * self.log_gain.most_miss))
    }

    /// The volume with its median background and gain everywhere.
    pub(crate) fn removed_from(&self, volume: &Volume) -> Volume {
        let grid = volume.grid();
        let place = Place::within(grid);
        let [least, most] = self.log_gain.range;
        let flat = |voxel: [usize; 3]| {
            let terms = place.terms(voxel);
            let share = (volume.at(grid.index(voxel)) - self.zero) / self.unit;
            let contrast = share - self.background.trend.at(&terms);
            let gain =
                libm::exp(self.log_gain.trend.at(&terms).clamp(least, most) - self.log_gain.middle);
            self.zero + self.unit * (self.background.middle + contrast / gain)
        };
        let flattened = if volume.samples().kind().size() > size_of::<f32>() {
            Volume::generate(grid.clone(), flat)
        } else {
            Volume::generate(grid.clone(), |voxel| flat(voxel) as f32)
        };
        flattened.with_unit(volume.unit())
    }
}

/// Evens out a volume's brightness.
pub(crate) fn flatten(volume: &Volume, progress: &Progress) -> Result<Volume> {
    Ok(Shading::of(volume, progress)?.removed_from(volume))
}

/// Turns voxels into the terms of a trend.
struct Place {
    axes: Vec<usize>,
    half: DVec3,
}

impl Place {
    fn within(grid: &Grid) -> Self {
        Self {
            axes: grid.long_axes(),
            half: (position_of(grid.dims()) - 1.0) / 2.0,
        }
    }

    fn terms(&self, voxel: [usize; 3]) -> Terms {
        let mut place = DVec3::ZERO;
        for (index, &axis) in self.axes.iter().enumerate() {
            place[index] = voxel[axis] as f64 / self.half[axis] - 1.0;
        }
        terms(place, self.axes.len())
    }
}

/// The samples in the midst of structures, where no blur has dimmed them.
fn cores(heights: &[f64], grid: &Grid, noise_floor: f64) -> Vec<usize> {
    let mut standing_out: Vec<f64> = heights
        .iter()
        .copied()
        .filter(|&height| height > noise_floor)
        .collect();
    if standing_out.len() < FEWEST_SAMPLES {
        return Vec::new();
    }
    standing_out.sort_unstable_by(f64::total_cmp);
    let least = (DIMMEST * quantile(&standing_out, 0.95)).max(noise_floor);
    let is_core = |&index: &usize| {
        let voxel = grid.voxel(index);
        let is_topped = |axis: usize| {
            let stride = grid.strides()[axis];
            let before = index - stride * voxel[axis].min(2);
            let after = index + stride * (grid.dims()[axis] - 1 - voxel[axis]).min(2);
            CORE * heights[before].max(heights[after]) > heights[index]
        };
        heights[index] > least && !(0..3).any(is_topped)
    };
    (0..heights.len()).filter(is_core).collect()
}

impl Fit {
    /// Least trimmed squares (Rousseeuw and Van Driessen, 2006), and then least squares of all that agree.
    fn robust(samples: &[Sample]) -> Self {
        if samples.len() < FEWEST_SAMPLES {
            return Self::default();
        }
        let mut values: Vec<f64> = samples.iter().map(|sample| sample.value).collect();
        values.sort_unstable_by(f64::total_cmp);
        let [low, high] = [0.2, 0.8].map(|share| Trend::constant(quantile(&values, share)));
        let mut best = (f64::INFINITY, Trend::default());
        for mut trend in [low, high, refitted(samples, low, f64::INFINITY)] {
            for _ in 0..ROUNDS {
                trend = refitted(samples, trend, miss(samples, trend, TRIMMED_SHARE));
            }
            let left = miss(samples, trend, TRIMMED_SHARE);
            if left < best.0 {
                best = (left, trend);
            }
        }
        let (mut scatter, mut trend) = best;
        let mut own: Vec<&Sample> = Vec::new();
        for _ in 0..ROUNDS / 2 {
            trend = refitted(samples, trend, OUTLIER * scatter);
            own = samples
                .iter()
                .filter(|sample| sample.miss(trend) <= OUTLIER * scatter)
                .collect();
            scatter = DEVIATIONS_PER_MEDIAN
                * miss(
                    samples,
                    trend,
                    0.5 * own.len() as f64 / samples.len() as f64,
                );
        }
        let mut fitted: Vec<f64> = own.iter().map(|sample| trend.at(&sample.terms)).collect();
        fitted.push(trend.at(&own.first().unwrap_or(&&samples[0]).terms));
        fitted.sort_unstable_by(f64::total_cmp);
        Self {
            trend,
            range: [fitted[0], fitted[fitted.len() - 1]],
            middle: quantile(&fitted, 0.5),
            scatter,
            most_miss: miss(samples, trend, MOST_SAMPLES),
        }
    }

    fn swing(&self) -> f64 {
        self.range[1] - self.range[0]
    }
}

impl Sample {
    fn miss(&self, trend: Trend) -> f64 {
        (self.value - trend.at(&self.terms)).abs()
    }
}

/// The distance from a trend that a share of the samples are within.
fn miss(samples: &[Sample], trend: Trend, share: f64) -> f64 {
    let mut misses: Vec<f64> = samples.iter().map(|sample| sample.miss(trend)).collect();
    let rank = ((share * misses.len() as f64) as usize).min(misses.len() - 1);
    *misses.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// The trend through the samples that lie near another.
fn refitted(samples: &[Sample], trend: Trend, reach: f64) -> Trend {
    let mut near = samples
        .iter()
        .filter(|sample| sample.miss(trend) <= reach)
        .peekable();
    if near.peek().is_none() {
        return trend;
    }
    Trend::fitted(near.map(|sample| (&sample.terms, sample.value)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{blurred_step, from_fn, noisy};

    /// Nine discs of contrast 100 on a background of 50, under a background and a gain along x.
    fn discs(slope: f64, fading: f64) -> Volume {
        let image = from_fn([96, 96, 1], [1.0; 3], |[x, y, _]| {
            let away = (x % 32.0 - 16.0).hypot(y % 32.0 - 16.0);
            50.0 + slope * x + 100.0 * fading.powf(x / 96.0) * blurred_step(9.0 - away, 1.0)
        });
        noisy(&image, 1.0, 1)
    }

    #[test]
    fn discs_come_out_alike_under_a_slope_and_under_fading() {
        for image in [discs(2.0, 1.0), discs(0.0, 0.2)] {
            let shading = Shading::of(&image, &Progress::default()).unwrap();
            assert!(shading.is_needed());
            let flat = shading.removed_from(&image);
            let at = |x, y| flat.value([x, y, 0]).unwrap();
            let contrast = at(48, 48) - at(48, 32);
            assert!((at(16, 48) - at(80, 48)).abs() < 0.1 * contrast);
            assert!((at(1, 32) - at(94, 32)).abs() < 0.1 * contrast);
        }
    }

    #[test]
    fn an_even_image_needs_none() {
        assert!(
            !Shading::of(&discs(0.0, 1.0), &Progress::default())
                .unwrap()
                .is_needed()
        );
    }
}
