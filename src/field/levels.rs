//! The analysed range cut into levels, and the isovalues between them.

use super::{Calibration, Volume};
use crate::{Error, Result, text};

/// The level of a missing voxel. It is above every real one, so a cell's maximum shows whether a corner is missing.
pub(crate) const MISSING: u16 = u16::MAX;

/// Far less than a level, and far more than the rounding of a slope and an intercept.
const NUDGE: f64 = 1e-9;
/// Adding 2^52 moves a whole number into a float's low bits. Unlike `as`, that vectorises.
const TO_LOW_BITS: f64 = 4_503_599_627_370_496.0;

/// Evenly spaced values that a volume is rounded to. Isovalue `j` lies halfway between levels `j` and `j + 1`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Levels {
    low: f64,
    high: f64,
    step: f64,
    count: usize,
    /// Keeps rounding from deciding the level of scaled whole numbers that lie exactly on an isovalue.
    nudge: f64,
}

impl Levels {
    pub(crate) const DEFAULT: usize = 256;
    pub(crate) const MOST: usize = 4096;

    /// At most `most` levels (2 to 4096) over `range`, or by default over the volume's values less padding and
    /// outliers. Whole-valued data gets a whole step.
    ///
    /// # Errors
    /// If the range is empty, as for a constant volume.
    pub fn new(volume: &Volume, most: usize, range: Option<[f64; 2]>) -> Result<Self> {
        let summary = volume.summary();
        if !(2..=Self::MOST).contains(&most) {
            return Err(Error::new(
                format!("{most} levels are not possible"),
                "Ask for 2 to 4096",
            ));
        }
        if summary.min.is_nan() {
            return Err(Error::new(
                "every value is missing",
                "Choose another variable, member or file",
            ));
        }
        if summary.min == summary.max {
            let value = text::number(summary.min);
            let cause = format!("every value is {value}, so there is no isosurface");
            return Err(Error::new(cause, "Choose another variable, member or file"));
        }
        let range = range.unwrap_or(summary.range);
        let levels = if summary.whole {
            Self::of_whole_numbers(range, most, volume.calibration())
        } else {
            Self::of_reals(range, most)
        };
        let Self {
            low, high, step, ..
        } = levels;
        if !(step.is_normal() && step > 0.0 && (high - low).is_finite()) {
            let [low, high] = levels.range().map(text::number);
            return Err(Error::new(
                format!("the range {low} to {high} cannot be cut into levels"),
                "Give a range from a lower to a higher value of the data",
            ));
        }
        Ok(levels)
    }

    fn of_reals([low, high]: [f64; 2], count: usize) -> Self {
        Self {
            low,
            high,
            step: (high - low) / (count - 1) as f64,
            count,
            nudge: 0.0,
        }
    }

    /// A step of whole stored numbers avoids the comb that uneven bins give.
    fn of_whole_numbers(range: [f64; 2], most: usize, calibration: &Calibration) -> Self {
        let pitch = calibration.slope.abs();
        let origin = calibration.intercept;
        let [first, last] = range.map(|value| ((value - origin) / pitch).round());
        let whole_step = ((last - first) / (most - 1) as f64).ceil();
        let last_level = ((last - first) / whole_step + 0.5) as usize;
        Self {
            low: first * pitch + origin,
            high: last * pitch + origin,
            step: whole_step * pitch,
            count: last_level.clamp(1, most - 1) + 1,
            nudge: NUDGE,
        }
    }

    /// The value of each level.
    pub fn values(&self) -> Vec<f64> {
        (0..self.count)
            .map(|level| self.value(level as f64))
            .collect()
    }

    /// The isovalues, one fewer than there are levels.
    pub fn isovalues(&self) -> Vec<f64> {
        (0..self.count - 1)
            .map(|index| self.isovalue(index))
            .collect()
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn step(&self) -> f64 {
        self.step
    }

    pub(crate) fn range(&self) -> [f64; 2] {
        [self.low, self.high]
    }

    /// The value at a possibly fractional level.
    pub(crate) fn value(&self, level: f64) -> f64 {
        self.low + level * self.step
    }

    /// The fractional level of a value.
    pub(crate) fn position(&self, value: f64) -> f64 {
        (value - self.low) / self.step
    }

    pub(crate) fn isovalue(&self, index: usize) -> f64 {
        self.value(index as f64 + 0.5)
    }

    pub(crate) fn nearest_isovalue(&self, value: f64) -> usize {
        (self.position(value) as usize).min(self.count - 2)
    }

    /// Interpolates a quantity given per isovalue.
    pub(crate) fn at_isovalue(&self, per_isovalue: &[f64], value: f64) -> f64 {
        let at = (self.position(value) - 0.5).clamp(0.0, (self.count - 2) as f64);
        per_isovalue[at as usize] * (1.0 - at.fract())
            + per_isovalue[at.ceil() as usize] * at.fract()
    }

    #[inline(always)]
    pub(crate) fn level(&self, value: f64) -> u16 {
        let nearest = (self.position(value) + 0.5 + self.nudge).floor();
        let clamped = nearest.clamp(0.0, (self.count - 1) as f64);
        let level = (clamped + TO_LOW_BITS).to_bits() as u16;
        if value.is_nan() { MISSING } else { level }
    }

    /// An isovalue that usually clears the background, for when nothing better is known yet: a fifth
    /// of the way from the mean to the top of the range.
    pub(crate) fn guessed_isovalue(&self, volume: &Volume) -> f64 {
        let guess = 0.8 * volume.summary().mean + 0.2 * self.high;
        self.isovalue(self.nearest_isovalue(guess))
    }

    /// A value with as many digits as these levels resolve.
    pub(crate) fn text(&self, value: f64) -> String {
        text::resolved(value, self.step)
    }
}

crate::key::bitwise!(Levels {
    low,
    high,
    step,
    count,
    nudge
});

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::from_fn;

    #[test]
    fn whole_values_get_a_whole_step() {
        let ramp = from_fn([1001, 2, 1], [1.0; 3], |[x, ..]| x - 24.0);
        let levels = Levels::new(&ramp, 256, None).unwrap();
        assert_eq!(levels.range(), [-24.0, 976.0]);
        assert_eq!(levels.step(), 4.0);
        assert_eq!(levels.count(), 251);
        let values = [-99.0, -23.0, -22.0, 9999.0, f64::NAN];
        assert_eq!(
            values.map(|value| levels.level(value)),
            [0, 0, 1, 250, MISSING]
        );
    }

    #[test]
    fn a_constant_volume_has_no_levels() {
        let error = Levels::new(&from_fn([4, 4, 4], [1.0; 3], |_| 7.0), 256, None).unwrap_err();
        assert!(error.to_string().contains("every value is 7"));
    }

    #[test]
    fn the_guess_lies_a_fifth_of_the_way_from_the_mean_to_the_top() {
        let ramp = from_fn([101, 2, 1], [1.0; 3], |[x, ..]| x);
        let levels = Levels::new(&ramp, 256, None).unwrap();
        assert_eq!(levels.guessed_isovalue(&ramp), 60.5);
    }
}
