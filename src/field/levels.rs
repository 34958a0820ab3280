//! The analysed range cut into levels, and the isovalues between them.
use super::values::Lattice;
use super::{Scale, Volume};
use crate::base::footprint::footprint;
use crate::base::text;
use crate::{Error, Result};

/// The level of a missing voxel. It is above every real one, so a cell's maximum shows whether a corner is missing.
pub(crate) const MISSING: u16 = u16::MAX;

/// Far less than a level, and far more than the rounding of a slope and an intercept.
const NUDGE: f64 = 1e-9;
/// Adding 2^52 moves a whole number into a float's low bits. Unlike `as`, that vectorises.
const TO_LOW_BITS: f64 = 4_503_599_627_370_496.0;

/// Evenly spaced values that a volume is rounded to. Isovalue `j` lies halfway between levels `j` and `j + 1`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Levels {
    low: f64,
    high: f64,
    scale: Scale,
    /// The place of level 0 on the scale.
    origin: f64,
    /// From one level to the next, on the scale.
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
        Self::on_scale(volume, most, range, Scale::Linear)
    }

    /// Levels that are evenly spaced on a scale.
    pub(crate) fn on_scale(
        volume: &Volume,
        most: usize,
        range: Option<[f64; 2]>,
        scale: Scale,
    ) -> Result<Self> {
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
        let range = scale.range_for(volume, range)?;
        let levels = match summary.lattice {
            Some(lattice) if scale == Scale::Linear => Self::of_whole_numbers(range, most, lattice),
            _ => Self::of_reals(range, most, scale),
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

    /// The levels 0, 1, 2 and so on.
    pub(crate) fn counted(count: usize) -> Self {
        Self::of_reals([0.0, (count - 1) as f64], count, Scale::Linear)
    }

    fn of_reals([low, high]: [f64; 2], count: usize, scale: Scale) -> Self {
        let origin = scale.forward(low);
        Self {
            low,
            high,
            scale,
            origin,
            step: (scale.forward(high) - origin) / (count - 1) as f64,
            count,
            nudge: 0.0,
        }
    }

    /// A step of whole stored numbers avoids the comb that uneven bins give.
    fn of_whole_numbers(range: [f64; 2], most: usize, lattice: Lattice) -> Self {
        let Lattice {
            origin,
            pitch,
            slack,
        } = lattice;
        let [first, last] = range.map(|value| ((value - origin) / pitch).round());
        let whole_step = ((last - first) / (most - 1) as f64).ceil();
        let last_level = ((last - first) / whole_step + 0.5) as usize;
        Self {
            low: first * pitch + origin,
            high: last * pitch + origin,
            scale: Scale::Linear,
            origin: first * pitch + origin,
            step: whole_step * pitch,
            count: last_level.clamp(1, most - 1) + 1,
            nudge: NUDGE + slack / whole_step,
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

    pub(crate) fn scale(&self) -> Scale {
        self.scale
    }

    /// How far apart the levels are around a value.
    pub(crate) fn step_near(&self, value: f64) -> f64 {
        if self.scale == Scale::Linear {
            return self.step;
        }
        let level = self.position(value).clamp(0.0, (self.count - 1) as f64);
        self.value(level + 0.5) - self.value(level - 0.5)
    }

    /// A zero and a unit that turn the values into small numbers. On a linear scale those are levels.
    pub(crate) fn zero_and_unit(&self) -> [f64; 2] {
        match self.scale {
            Scale::Linear => [self.low, self.step],
            _ => [0.0, self.step_near(0.0)],
        }
    }

    pub(crate) fn range(&self) -> [f64; 2] {
        [self.low, self.high]
    }

    /// The value at a possibly fractional level.
    pub(crate) fn value(&self, level: f64) -> f64 {
        self.scale.inverse(self.origin + level * self.step)
    }

    /// The fractional level of a value.
    pub(crate) fn position(&self, value: f64) -> f64 {
        (self.scale.forward(value) - self.origin) / self.step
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
        self.level_at(self.scale.forward(value))
    }

    /// The level of a place on the scale.
    #[inline(always)]
    pub(super) fn level_at(&self, place: f64) -> u16 {
        let nearest = ((place - self.origin) / self.step + 0.5 + self.nudge).floor();
        let clamped = nearest.clamp(0.0, (self.count - 1) as f64);
        let level = (clamped + TO_LOW_BITS).to_bits() as u16;
        if place.is_nan() { MISSING } else { level }
    }

    /// The isovalue that is nearest to a value.
    pub(crate) fn snapped(&self, value: f64) -> f64 {
        self.isovalue(self.nearest_isovalue(value))
    }

    /// An isovalue that usually clears the background, for when nothing better is known yet: a fifth
    /// of the way from the mean to the top of the range.
    pub(crate) fn guessed_isovalue(&self, volume: &Volume) -> f64 {
        let guess = 0.8 * volume.summary().mean + 0.2 * self.high;
        self.snapped(guess)
    }

    /// A value with as many digits as these levels resolve.
    pub(crate) fn text(&self, value: f64) -> String {
        text::resolved(value, self.step_near(value))
    }
}

crate::base::key::bitwise!(Levels {
    low,
    high,
    scale,
    origin,
    step,
    count,
    nudge
});

footprint!(Levels {});

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::from_fn;

    #[test]
    fn whole_values_get_a_whole_step() {
        let ramp = from_fn([1001, 2, 1], [1.0; 3], |[x, ..]| x - 24.0);
        let levels = Levels::new(&ramp, 256, None).unwrap();
        assert_eq!(levels.range(), [-24.0, 976.0]);
        assert_eq!(levels.step_near(0.0), 4.0);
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

    #[test]
    fn rescaled_whole_numbers_take_their_pitch_as_the_step() {
        for pitch in [16.0, 1.0 / 255.0] {
            let value = |[x, ..]: [f64; 3]| f64::from((x * pitch) as f32);
            let ramp = from_fn([100, 4, 4], [1.0; 3], value);
            let measured = Volume::new(ramp.grid().clone(), ramp.to_f32()).unwrap();
            let levels = Levels::new(&measured, 256, None).unwrap();
            assert_eq!(levels.count(), 100);
            assert!((0..100).all(|x| levels.level(value([x.into(); 3])) == x));
        }
    }

    #[test]
    fn log_levels_are_a_constant_factor_apart_and_put_zero_at_the_bottom() {
        let decades = from_fn([7, 2, 2], [1.0; 3], |[x, ..]| {
            x.min(1.0) * 10f64.powf(x - 3.0)
        });
        let levels = Levels::on_scale(&decades, 6, None, Scale::Log).unwrap();
        for (value, power) in levels.values().into_iter().zip(-2..) {
            assert!((value / 10f64.powi(power) - 1.0).abs() < 1e-12);
        }
        assert_eq!(
            [0.0, 0.03, 0.04, f64::NAN].map(|value| levels.level(value)),
            [0, 0, 1, MISSING]
        );
    }
}
