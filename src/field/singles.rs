//! Reads a volume as `f32`s, for kernels that need no more digits than that.

use super::{Calibration, RUN, SampleType, Volume};
use crate::base::simd::vectorised;

/// Relative values are kept within this, so that their squares fit an `f32`.
const LARGEST_RELATIVE: f32 = 1e15;
/// A 16-bit number less a whole number up to this size is exact in an `f32`.
const LARGEST_OFFSET: f64 = (1 << 23) as f64;

impl Volume {
    /// Reads `(value - zero) / unit` from sample `start` on, NaN where missing.
    pub(crate) fn read_singles(&self, start: usize, zero: f64, unit: f64, out: &mut [f32]) {
        if let Some(shortcut) = Shortcut::of(self, zero, unit) {
            let kind = self.samples().kind();
            let bytes = &self.samples().bytes()[start * kind.size()..][..out.len() * kind.size()];
            vectorised!(shortcut.convert(kind, bytes, out));
            return;
        }
        let scale = unit.recip();
        let mut values = [0.0; RUN];
        for (run, out) in out.chunks_mut(RUN).enumerate() {
            self.read(start + run * RUN, &mut values[..out.len()]);
            vectorised!(for (out, value) in out.iter_mut().zip(&values) {
                *out = ((value - zero) * scale) as f32;
            });
        }
    }

    /// The same, limited to numbers that can be squared.
    pub(crate) fn read_relative(&self, start: usize, zero: f64, unit: f64, out: &mut [f32]) {
        self.read_singles(start, zero, unit, out);
        if Shortcut::of(self, zero, unit).is_none() {
            vectorised!(for out in out.iter_mut() {
                *out = out.clamp(-LARGEST_RELATIVE, LARGEST_RELATIVE);
            });
        }
    }
}

/// Takes small whole numbers straight to `(stored - offset) * factor`, without going through an `f64`.
#[derive(Clone, Copy)]
struct Shortcut {
    offset: f32,
    factor: f32,
}

impl Shortcut {
    /// There is one only if it loses no digits, and no sample can be missing or too large.
    fn of(volume: &Volume, zero: f64, unit: f64) -> Option<Self> {
        let kind = volume.samples().kind();
        let calibration = volume.calibration();
        let is_small_and_whole = kind.size() <= 2 && kind != SampleType::Float16;
        let can_be_missing =
            !calibration.fill.is_empty() || calibration.valid != Calibration::ALL_VALID;
        if !is_small_and_whole || can_be_missing {
            return None;
        }
        let offset = (zero - calibration.intercept) / calibration.slope;
        let factor = (calibration.slope / unit) as f32;
        let is_exact = offset.abs() <= LARGEST_OFFSET && offset == f64::from(offset as i32);
        let is_moderate =
            factor.is_normal() && factor.abs() < LARGEST_RELATIVE / (2.0 * LARGEST_OFFSET as f32);
        (is_exact && is_moderate).then_some(Self {
            offset: offset as f32,
            factor,
        })
    }

    #[inline(always)]
    fn convert(self, kind: SampleType, bytes: &[u8], out: &mut [f32]) {
        match kind {
            SampleType::Uint8 => self.convert_each(bytes, u8::from_le_bytes, out),
            SampleType::Int8 => self.convert_each(bytes, i8::from_le_bytes, out),
            SampleType::Uint16 => self.convert_each(bytes, u16::from_le_bytes, out),
            _ => self.convert_each(bytes, i16::from_le_bytes, out),
        }
    }

    #[inline(always)]
    fn convert_each<const SIZE: usize, T: Into<f32>>(
        self,
        bytes: &[u8],
        decode: impl Fn([u8; SIZE]) -> T,
        out: &mut [f32],
    ) {
        for (out, &stored) in out.iter_mut().zip(bytes.as_chunks().0) {
            *out = (decode(stored).into() - self.offset) * self.factor;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::{Grid, Samples};

    #[test]
    fn the_shortcut_gives_what_the_long_way_gives() {
        let bytes = Samples::from((0..=255u8).collect::<Vec<_>>());
        for kind in [
            SampleType::Uint8,
            SampleType::Int8,
            SampleType::Uint16,
            SampleType::Int16,
        ] {
            for (slope, intercept, fill) in [
                (1.0, 0.0, None),
                (-0.25, 1024.0, None),
                (0.3, 1e9, None),
                (1.0, 0.0, Some(7.0)),
            ] {
                let samples = Samples::little_endian(bytes.bytes().clone(), kind);
                let grid = Grid::new([samples.len() / 2, 2, 1], [1.0; 3]).unwrap();
                let fill = fill.into_iter().collect();
                let calibration = Calibration {
                    slope,
                    intercept,
                    fill,
                    ..Default::default()
                };
                let volume = Volume::from_samples(grid, samples, calibration).unwrap();
                let mut found = [0.0; 100];
                volume.read_relative(5, intercept + 3.0, 7.0, &mut found);
                for (found, value) in found.iter().zip(&volume.to_f64()[5..]) {
                    let expected = (value - intercept - 3.0) / 7.0;
                    assert_eq!(found.is_nan(), expected.is_nan());
                    let error = (f64::from(*found) - expected).abs();
                    assert!(found.is_nan() || error <= 1e-6 * (1.0 + expected.abs()));
                }
            }
        }
    }
}
