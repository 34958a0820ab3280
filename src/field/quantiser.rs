//! Reads a volume as levels on the fly, so that no second copy of it is held.

use super::{Levels, RUN, Volume};
use crate::base::simd::vectorised;
use rayon::prelude::*;

enum Method {
    /// For bytes whose level is the byte less an offset, clamped.
    Shift {
        offset: u16,
    },
    /// The level of every 8- or 16-bit pattern.
    Table(Vec<u16>),
    Divide,
}

impl Method {
    fn quickest(volume: &Volume, levels: Levels) -> Self {
        let Some(values) = volume.value_table() else {
            return Self::Divide;
        };
        let table: Vec<u16> = values.iter().map(|&value| levels.level(value)).collect();
        let offset = table.iter().rposition(|&level| level == 0).unwrap_or(0) as u16;
        let last = levels.count() as u16 - 1;
        let shifted = (0..256u16).map(|byte| byte.saturating_sub(offset).min(last));
        if table.iter().copied().eq(shifted) {
            Self::Shift { offset }
        } else {
            Self::Table(table)
        }
    }
}

/// A volume seen as levels.
pub(crate) struct Quantiser<'a> {
    volume: &'a Volume,
    levels: Levels,
    method: Method,
}

impl<'a> Quantiser<'a> {
    pub(crate) fn new(volume: &'a Volume, levels: Levels) -> Self {
        Self {
            volume,
            levels,
            method: Method::quickest(volume, levels),
        }
    }

    /// Whether reading is about as quick as copying.
    pub(crate) fn is_trivial(&self) -> bool {
        matches!(self.method, Method::Shift { .. })
    }

    /// The level of every sample.
    pub(crate) fn all(&self) -> Vec<u16> {
        let mut levels = vec![0; self.volume.grid().len()];
        let runs = levels.par_chunks_mut(16 * RUN).enumerate();
        runs.for_each(|(run, out)| self.read(run * 16 * RUN, out));
        levels
    }

    /// The levels from sample `start` on.
    pub(crate) fn read(&self, start: usize, out: &mut [u16]) {
        let size = self.volume.samples().kind().size();
        let bytes = &self.volume.samples().bytes()[start * size..][..out.len() * size];
        match &self.method {
            &Method::Shift { offset } => {
                let last = self.levels.count() as u16 - 1;
                vectorised!(for (out, &byte) in out.iter_mut().zip(bytes) {
                    *out = u16::from(byte).saturating_sub(offset).min(last);
                });
            }
            // Giving the table its length spares a bounds check for each sample.
            Method::Table(table) if size == 1 => {
                let table = &table[..1 << 8];
                for (out, &byte) in out.iter_mut().zip(bytes) {
                    *out = table[usize::from(byte)];
                }
            }
            Method::Table(table) => {
                let table = &table[..1 << 16];
                for (out, &word) in out.iter_mut().zip(bytes.as_chunks().0) {
                    *out = table[usize::from(u16::from_le_bytes(word))];
                }
            }
            Method::Divide => self.divide(start, out),
        }
    }

    fn divide(&self, start: usize, out: &mut [u16]) {
        let levels = self.levels;
        let mut values = [0.0; RUN];
        for (run, out) in out.chunks_mut(RUN).enumerate() {
            self.volume
                .read(start + run * RUN, &mut values[..out.len()]);
            levels.scale().apply(&mut values[..out.len()]);
            vectorised!(for (out, &place) in out.iter_mut().zip(&values) {
                *out = levels.level_at(place);
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::{Calibration, Grid, Samples};

    fn assert_follows_the_formula(samples: &Samples, slope: f64, most: usize) {
        let calibration = Calibration {
            slope,
            intercept: 5.0,
            ..Default::default()
        };
        let grid = Grid::new([16, 16, 1], [1.0; 3]).unwrap();
        let volume = Volume::from_samples(grid, samples.clone(), calibration).unwrap();
        let levels = Levels::new(&volume, most, None).unwrap();
        let mut found = [0; 256];
        Quantiser::new(&volume, levels).read(0, &mut found);

        let step = 255usize.div_ceil(most - 1);
        for (stored, level) in found.into_iter().enumerate() {
            let above_lowest = if slope > 0.0 { stored } else { 255 - stored };
            let expected = (2 * above_lowest + step) / (2 * step);
            assert_eq!(usize::from(level), expected, "{slope} {most}");
        }
    }

    #[test]
    fn every_way_to_quantise_agrees_with_the_formula() {
        let bytes: Vec<u8> = (0..=255).collect();
        let words: Vec<i16> = (0..=255).collect();
        let floats: Vec<f32> = (0..=255u8).map(f32::from).collect();
        for samples in [Samples::from(bytes), words.into(), floats.into()] {
            assert_follows_the_formula(&samples, 1.0, 256);
            assert_follows_the_formula(&samples, -0.3, 100);
            assert_follows_the_formula(&samples, 0.1, 129);
        }
    }
}
