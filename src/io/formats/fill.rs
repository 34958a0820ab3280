//! Fills the views of an array with its loaded numbers, which gives volumes or tensors.

use super::array::{LUMINANCE, ScalarView, TensorView};
use super::axes::{Axes, Axis, Meaning};
use super::loader::{Span, check_len, offsets};
use crate::Result;
use crate::field::{
    Calibration, Derived, Ensemble, RUN, SampleType, Samples, TensorDomain, TensorField, Volume,
};

impl TensorView {
    pub(super) fn filled(self, samples: Samples, calibration: Calibration) -> Result<TensorField> {
        let points = match &self.domain {
            TensorDomain::Grid(grid) => grid.len(),
            TensorDomain::Mesh { points, .. } => points.len(),
            TensorDomain::Cells(mesh, _) => mesh.points.len(),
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

impl Axes {
    /// The spans of a box in space, at one time step and in one channel, with all members and components.
    pub(super) fn spans(
        &self,
        space: &[Span; 3],
        mut time: usize,
        mut channel: usize,
    ) -> Vec<Span> {
        let take_digit = |number: &mut usize, axis: &Axis| {
            let digit = *number % axis.size;
            *number /= axis.size;
            Span::one(digit)
        };
        let span = |axis: &Axis| match axis.meaning {
            Meaning::Time => take_digit(&mut time, axis),
            Meaning::Channel => take_digit(&mut channel, axis),
            meaning
                if axis.size > 1
                    && let Some(index) = meaning.in_space() =>
            {
                space[index].clone()
            }
            _ => Span::all(axis.size),
        };
        self.0.iter().map(span).collect()
    }

    /// The axes of what those spans give.
    pub(super) fn within(&self, spans: &[Span]) -> Self {
        Self(
            self.0
                .iter()
                .zip(spans)
                .map(|(&axis, span)| Axis {
                    size: span.len(),
                    ..axis
                })
                .collect(),
        )
    }

    /// The places of all samples along the axes with a meaning, at the start of all others.
    fn offsets_along(&self, meanings: &[Meaning]) -> Vec<usize> {
        let span = |axis: &Axis| {
            Span::all(if meanings.contains(&axis.meaning) {
                axis.size
            } else {
                1
            })
        };
        offsets(&self.sizes(), &self.0.iter().map(span).collect::<Vec<_>>())
    }
}

impl ScalarView {
    /// The view has one time step and one channel. Colours and vectors become one number a sample,
    /// and a notice says so.
    pub(super) fn filled(
        &self,
        samples: &Samples,
        calibration: &Calibration,
        derived: Option<Derived>,
        notices: &mut Vec<String>,
    ) -> Result<Ensemble> {
        check_len(samples, self.axes.sizes().iter().product())?;
        let is_colour = self.axes.count(Meaning::Colour) > 1;
        let part_starts = self.axes.offsets_along(&[Meaning::Colour, Meaning::Vector]);
        let mut members = Vec::new();
        let mut notice = None;
        for start in self.axes.offsets_along(&[Meaning::Member]) {
            let mut parts = Vec::new();
            for part_start in &part_starts {
                let part = self.volume_from(&samples.part(start + part_start..samples.len()));
                parts.push(Volume::from_samples(
                    self.grid.clone(),
                    part,
                    calibration.clone(),
                )?);
            }
            if let Some(volume) = derived
                .map(|derived| derived.on_grid(&parts))
                .transpose()?
                .flatten()
            {
                members.push(volume);
            } else if parts.len() == 1 || (is_colour && is_grey(&parts)) {
                members.push(parts.swap_remove(0));
            } else if is_colour {
                notice = Some("Colour was turned to luminance (Rec. 709).".to_owned());
                members.push(luminance(&parts[..3]));
            } else {
                notice = Some(format!(
                    "Vectors of {} components are shown as their length.",
                    parts.len()
                ));
                members.push(vector_length(&parts).with_unit(&calibration.unit));
            }
        }
        notices.extend(notice);
        Ok(Ensemble::new(members))
    }

    /// The volume that starts with the first sample, with x fastest. It is copied only if it must be.
    fn volume_from(&self, samples: &Samples) -> Samples {
        let along = Meaning::SPACE.map(|meaning| self.axes.offsets_along(&[meaning]));
        let is_in_order = along
            .iter()
            .zip(self.grid.strides())
            .all(|(offsets, stride)| offsets.get(1).is_none_or(|&second| second == stride));
        if is_in_order {
            samples.part(0..self.grid.len())
        } else {
            samples.gather(&along)
        }
    }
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

/// Rounds or wraps an attribute's value as a sample would be, so that the two compare equal.
pub(super) fn as_stored(value: f64, kind: SampleType) -> f64 {
    if kind == SampleType::Float32 {
        f64::from(value as f32)
    } else if kind.letter() == 'u' && value < 0.0 {
        value + 256f64.powi(kind.size() as i32)
    } else {
        value
    }
}
