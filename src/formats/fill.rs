//! Fills the views of an array with its loaded numbers, which gives volumes or tensors.

use super::array::{LUMINANCE, Parts, ScalarView, TensorView};
use crate::field::{Calibration, Ensemble, RUN, Samples, TensorDomain, TensorField, Volume};
use crate::{Error, Result};

impl TensorView {
    pub(super) fn filled(self, samples: Samples, calibration: Calibration) -> Result<TensorField> {
        let points = match &self.domain {
            TensorDomain::Grid(grid) => grid.len(),
            TensorDomain::Mesh { points, .. } => points.len(),
        };
        check_len(&samples, points * self.order.len())?;
        Ok(TensorField {
            domain: self.domain,
            samples,
            calibration,
            order: self.order,
            interleaved: self.interleaved,
            grid_from_components: self.grid_from_components,
        })
    }
}

impl ScalarView {
    /// Colours and vectors become one number a sample, and a notice says so.
    pub(super) fn filled(
        self,
        samples: &Samples,
        calibration: &Calibration,
        notices: &mut Vec<String>,
    ) -> Result<Ensemble> {
        let mut volumes = self.volume_per_part(samples, calibration)?;
        match self.parts {
            Parts::Colour if is_grey(&volumes) => volumes.truncate(1),
            Parts::Colour => {
                notices.push("Colour was turned to luminance (Rec. 709).".to_owned());
                volumes = vec![luminance(&volumes[..3])];
            }
            Parts::Vector if self.count > 1 => {
                notices.push(format!(
                    "Vectors of {} components are shown as their length.",
                    self.count
                ));
                volumes = vec![vector_length(&volumes).with_unit(&calibration.unit)];
            }
            Parts::Members | Parts::Vector => {}
        }
        Ok(Ensemble::new(volumes))
    }

    fn volume_per_part(&self, samples: &Samples, calibration: &Calibration) -> Result<Vec<Volume>> {
        let len = self.grid.len();
        check_len(samples, len * self.count)?;
        let planar = self.planar(samples);
        (0..self.count)
            .map(|part| planar.part(part * len..(part + 1) * len))
            .map(|part| Volume::from_samples(self.grid.clone(), part, calibration.clone()))
            .collect()
    }

    /// Reorders the numbers so that each part is one whole volume.
    fn planar(&self, samples: &Samples) -> Samples {
        let Self { count, apart, .. } = *self;
        if count == 1 || apart == self.grid.len() {
            return samples.clone();
        }
        let [nx, ny, nz] = self.grid.dims();
        let offset = |index: usize| index / apart * apart * count + index % apart;
        let columns = (0..nx).map(offset).collect();
        let rows = (0..ny * nz).map(|row| offset(row * nx)).collect();
        let parts = (0..count).map(|part| part * apart).collect();
        samples.gather(&[columns, rows, parts])
    }
}

fn check_len(samples: &Samples, expected: usize) -> Result<()> {
    if samples.len() != expected {
        return Err(Error::damaged(format!(
            "it has {} numbers where {expected} belong",
            samples.len()
        )));
    }
    Ok(())
}

/// Whether there is no colour: the channels are grey and opacity, or red, green and blue are equal.
fn is_grey(channels: &[Volume]) -> bool {
    let [red, green, blue, ..] = channels else {
        return true;
    };
    let equals_red = |other: &Volume| other.samples().bytes()[..] == red.samples().bytes()[..];
    equals_red(green) && equals_red(blue)
}

fn luminance(channels: &[Volume]) -> Volume {
    summed(channels, |part, value| LUMINANCE[part] * value, |sum| sum)
}

fn vector_length(components: &[Volume]) -> Volume {
    summed(components, |_, value| value * value, f64::sqrt)
}

/// At each sample, adds up `term(part, value)` over the parts, and applies `finish` to the sum.
fn summed(parts: &[Volume], term: fn(usize, f64) -> f64, finish: fn(f64) -> f64) -> Volume {
    Volume::from_runs(parts[0].grid().clone(), |start, out: &mut [f32]| {
        let mut sums = [0.0; RUN];
        let values = &mut [0.0; RUN][..out.len()];
        for (part, volume) in parts.iter().enumerate() {
            volume.read(start, values);
            for (sum, &value) in sums.iter_mut().zip(&*values) {
                *sum += term(part, value);
            }
        }
        for (out, sum) in out.iter_mut().zip(sums) {
            *out = finish(sum) as f32;
        }
    })
}
