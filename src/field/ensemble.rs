//! Several realisations of one field.

use super::{Grid, RUN, Region, SampleType, Volume};
use crate::simd::vectorised;

/// One or more volumes on the same grid.
#[derive(Clone, Debug)]
pub(crate) struct Ensemble {
    members: Vec<Volume>,
}

impl Ensemble {
    /// The members, of which there must be one, are on one grid; the reader checks that, since it knows their names.
    pub(crate) fn new(members: Vec<Volume>) -> Self {
        assert!(
            members
                .iter()
                .all(|member| member.grid().dims() == members[0].grid().dims())
                && !members.is_empty()
        );
        Self { members }
    }

    pub(crate) fn members(&self) -> &[Volume] {
        &self.members
    }

    pub(crate) fn grid(&self) -> &Grid {
        self.members[0].grid()
    }

    pub(crate) fn cropped(&self, region: &Region) -> Self {
        Self {
            members: self
                .members
                .iter()
                .map(|member| member.cropped(region))
                .collect(),
        }
    }

    pub(crate) fn mean(&self) -> Volume {
        let mean = Volume::from_runs(self.grid().clone(), |start, out: &mut [f64]| {
            self.moments(start, out, &mut [0.0; RUN][..out.len()]);
        });
        mean.with_unit(self.members[0].unit())
    }

    /// Mean and sample deviation of at most [`RUN`] vertices. A vertex missing in any member is missing.
    pub(crate) fn moments(&self, start: usize, mean: &mut [f64], deviation: &mut [f64]) {
        // Sums are taken about the first member, which avoids cancellation and leaves equal members exactly certain.
        let [per_member, per_freedom] =
            [self.members.len(), self.members.len() - 1].map(|n| 1.0 / n.max(1) as f64);
        let finish = move |first: f64, sum: f64, squares: f64| {
            let mean = if sum.is_finite() {
                first + sum * per_member
            } else {
                f64::NAN
            };
            (
                mean,
                ((squares - sum * sum * per_member).max(0.0) * per_freedom).sqrt(),
            )
        };
        let done = self.float_moments(start, mean, deviation, finish);
        let (start, mean, len) = (start + done, &mut mean[done..], deviation.len() - done);
        if len == 0 {
            return;
        }
        let (mut first, mut values) = ([0.0; RUN], [0.0; RUN]);
        let (first, values, deviation, mean) = (
            &mut first[..len],
            &mut values[..len],
            &mut deviation[done..][..len],
            &mut mean[..len],
        );
        self.members[0].read(start, first);
        mean.fill(0.0);
        deviation.fill(0.0);
        for member in &self.members {
            member.read(start, values);
            vectorised!(for i in 0..len {
                let offset = values[i] - first[i];
                mean[i] += offset;
                deviation[i] += offset * offset;
            });
        }
        vectorised!(for i in 0..len {
            (mean[i], deviation[i]) = finish(first[i], mean[i], deviation[i]);
        });
    }

    /// The same sums for plain `f32` members, as most are, kept in registers. Returns how many vertices it has done.
    fn float_moments(
        &self,
        start: usize,
        mean: &mut [f64],
        deviation: &mut [f64],
        finish: impl Fn(f64, f64, f64) -> (f64, f64),
    ) -> usize {
        const WIDTH: usize = 32;
        let is_plain = |member: &Volume| {
            member.samples().kind() == SampleType::Float32 && member.calibration().is_identity()
        };
        if !self.members.iter().all(is_plain) {
            return 0;
        }
        let stored: Vec<&[[[u8; 4]; WIDTH]]> = self
            .members
            .iter()
            .map(|member| {
                member.samples().bytes().as_chunks().0[start..]
                    .as_chunks()
                    .0
            })
            .collect();
        let outputs = mean
            .as_chunks_mut::<WIDTH>()
            .0
            .iter_mut()
            .zip(deviation.as_chunks_mut::<WIDTH>().0);
        let done = outputs.len() * WIDTH;
        vectorised!(for (block, (mean, deviation)) in outputs.enumerate() {
            let (mut first, mut sums, mut squares) = ([0.0; WIDTH], [0.0; WIDTH], [0.0; WIDTH]);
            first
                .iter_mut()
                .zip(stored[0][block])
                .for_each(|(first, bytes)| *first = f64::from(f32::from_le_bytes(bytes)));
            for member in &stored {
                for (i, &bytes) in member[block].iter().enumerate() {
                    let offset = f64::from(f32::from_le_bytes(bytes)) - first[i];
                    sums[i] += offset;
                    squares[i] += offset * offset;
                }
            }
            for i in 0..WIDTH {
                (mean[i], deviation[i]) = finish(first[i], sums[i], squares[i]);
            }
        });
        done
    }

    /// The least and greatest member at each of at most [`RUN`] vertices.
    pub(crate) fn extent(&self, start: usize, low: &mut [f64], high: &mut [f64]) {
        let mut values = [0.0; RUN];
        self.members[0].read(start, low);
        high.copy_from_slice(low);
        for member in &self.members[1..] {
            member.read(start, &mut values[..low.len()]);
            vectorised!(
                for ((low, high), &value) in low.iter_mut().zip(&mut *high).zip(&values) {
                    *low = if value < *low || value.is_nan() {
                        value
                    } else {
                        *low
                    };
                    *high = if value > *high || value.is_nan() {
                        value
                    } else {
                        *high
                    };
                }
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::noise;

    #[test]
    fn floats_and_doubles_give_the_same_moments() {
        let floats: Vec<Volume> = (0..5)
            .map(|seed| noise([70, 1, 1], 99, 0.02, seed))
            .collect();
        let doubled = |volume: &Volume| {
            Volume::from_samples(
                volume.grid().clone(),
                volume.to_f64().into(),
                Default::default(),
            )
            .unwrap()
        };
        let [from_doubles, from_floats] =
            [floats.iter().map(doubled).collect(), floats].map(|members| {
                let (mut mean, mut deviation) = ([0.0; 67], [0.0; 67]);
                Ensemble::new(members).moments(3, &mut mean, &mut deviation);
                format!("{mean:?}{deviation:?}")
            });
        assert!(from_floats == from_doubles && from_floats.contains("NaN"));
    }
}
