//! The analysed range cut into levels, and the isovalues between them.

use super::{RUN, Volume};
use crate::simd::vectorised;
use crate::{Error, Result, text};

/// The level of a missing voxel. It is above every real one, so a cell's maximum shows whether a corner is missing.
pub(crate) const MISSING: u16 = u16::MAX;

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
            let cause = format!(
                "every value is {}, so there is no isosurface",
                text::number(summary.min)
            );
            return Err(Error::new(cause, "Choose another variable, member or file"));
        }
        let [mut low, mut high] = range.unwrap_or(summary.range);
        let intervals = (most - 1) as f64;
        let (mut step, mut count, mut nudge) = ((high - low) / intervals, most, 0.0);
        if summary.whole {
            let (pitch, origin) = (
                volume.calibration().slope.abs(),
                volume.calibration().intercept,
            );
            let [first, last] = [low, high].map(|value| ((value - origin) / pitch).round());
            let whole_step = ((last - first) / intervals).ceil();
            count = (((last - first) / whole_step + 0.5) as usize).clamp(1, most - 1) + 1;
            [low, high, step, nudge] = [
                first * pitch + origin,
                last * pitch + origin,
                whole_step * pitch,
                1e-9,
            ];
        }
        if !(step.is_normal() && step > 0.0 && (high - low).is_finite()) {
            let cause = format!(
                "the range {} to {} cannot be cut into levels",
                text::number(low),
                text::number(high)
            );
            return Err(Error::new(
                cause,
                "Give a range from a lower to a higher value of the data",
            ));
        }
        Ok(Self {
            low,
            high,
            step,
            count,
            nudge,
        })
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
        let level = (self.position(value) + 0.5 + self.nudge)
            .floor()
            .clamp(0.0, (self.count - 1) as f64);
        // Adding 2^52 moves a whole number into the low bits; unlike `as`, that vectorises.
        let level = (level + 4_503_599_627_370_496.0).to_bits() as u16;
        if value.is_nan() { MISSING } else { level }
    }

    /// A value with as many digits as these levels resolve.
    pub(crate) fn text(&self, value: f64) -> String {
        text::resolved(value, self.step)
    }
}

enum Method {
    /// Bytes whose level is the byte less this offset, clamped.
    Shift(u16),
    /// The level of every 8- or 16-bit pattern.
    Table(Vec<u16>),
    Divide,
}

/// Reads a volume as levels on the fly, so that no second copy of it is held.
pub(crate) struct Quantiser<'a> {
    volume: &'a Volume,
    levels: Levels,
    method: Method,
}

impl<'a> Quantiser<'a> {
    pub(crate) fn new(volume: &'a Volume, levels: Levels) -> Self {
        let method = volume.value_table().map_or(Method::Divide, |values| {
            let table: Vec<u16> = values.iter().map(|&value| levels.level(value)).collect();
            let (offset, last) = (
                table.iter().rposition(|&level| level == 0).unwrap_or(0) as u16,
                levels.count as u16 - 1,
            );
            let shifted = (0..256u16).map(|byte| byte.saturating_sub(offset).min(last));
            if table.iter().copied().eq(shifted) {
                Method::Shift(offset)
            } else {
                Method::Table(table)
            }
        });
        Self {
            volume,
            levels,
            method,
        }
    }

    /// Whether reading is about as quick as copying.
    pub(crate) fn is_trivial(&self) -> bool {
        matches!(self.method, Method::Shift(_))
    }

    /// The levels from sample `start` on.
    pub(crate) fn read(&self, start: usize, out: &mut [u16]) {
        let size = self.volume.samples().kind().size();
        let bytes = &self.volume.samples().bytes()[start * size..][..out.len() * size];
        match &self.method {
            &Method::Shift(offset) => {
                let last = self.levels.count as u16 - 1;
                vectorised!(for (out, &byte) in out.iter_mut().zip(bytes) {
                    *out = u16::from(byte).saturating_sub(offset).min(last);
                });
            }
            Method::Table(table) if size == 1 => {
                let table = &table[..1 << 8];
                out.iter_mut()
                    .zip(bytes)
                    .for_each(|(out, &byte)| *out = table[usize::from(byte)]);
            }
            Method::Table(table) => {
                let (table, words) = (&table[..1 << 16], bytes.as_chunks().0);
                out.iter_mut()
                    .zip(words)
                    .for_each(|(out, &word)| *out = table[usize::from(u16::from_le_bytes(word))]);
            }
            Method::Divide => {
                let (mut values, levels) = ([0.0; RUN], self.levels);
                for (out, start) in out.chunks_mut(RUN).zip((start..).step_by(RUN)) {
                    self.volume.read(start, &mut values[..out.len()]);
                    vectorised!(for (out, &value) in out.iter_mut().zip(&values) {
                        *out = levels.level(value);
                    });
                }
            }
        }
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
    use super::super::{Calibration, Grid, Samples, testing::from_fn};
    use super::*;

    #[test]
    fn whole_values_get_a_whole_step() {
        let levels = Levels::new(
            &from_fn([1001, 2, 1], [1.0; 3], |[x, ..]| x - 24.0),
            256,
            None,
        )
        .unwrap();
        assert_eq!(
            (levels.range(), levels.step(), levels.count()),
            ([-24.0, 976.0], 4.0, 251)
        );
        assert_eq!(
            [-99.0, -23.0, -22.0, 9999.0, f64::NAN].map(|value| levels.level(value)),
            [0, 0, 1, 250, MISSING]
        );
    }

    #[test]
    fn a_constant_volume_has_no_levels() {
        let error = Levels::new(&from_fn([4, 4, 4], [1.0; 3], |_| 7.0), 256, None).unwrap_err();
        assert!(error.to_string().contains("every value is 7"));
    }

    #[test]
    fn every_way_to_quantise_agrees_with_the_formula() {
        let bytes: Vec<u8> = (0..=255).collect();
        let stored: [Samples; 3] = [
            bytes.clone().into(),
            bytes
                .iter()
                .map(|&b| i16::from(b))
                .collect::<Vec<_>>()
                .into(),
            bytes
                .iter()
                .map(|&b| f32::from(b))
                .collect::<Vec<_>>()
                .into(),
        ];
        for (samples, slope, most) in stored
            .iter()
            .flat_map(|s| [(s, 1.0, 256), (s, -0.3, 100), (s, 0.1, 129)])
        {
            let calibration = Calibration {
                slope,
                intercept: 5.0,
                ..Default::default()
            };
            let grid = Grid::new([16, 16, 1], [1.0; 3]).unwrap();
            let volume = Volume::from_samples(grid, samples.clone(), calibration).unwrap();
            let (levels, mut found) = (Levels::new(&volume, most, None).unwrap(), [0; 256]);
            Quantiser::new(&volume, levels).read(0, &mut found);
            let step = 255usize.div_ceil(most - 1);
            let expected =
                (0..256).map(|k| (2 * if slope > 0.0 { k } else { 255 - k } + step) / (2 * step));
            assert!(
                found.iter().map(|&level| usize::from(level)).eq(expected),
                "{slope} {most}"
            );
        }
    }
}
