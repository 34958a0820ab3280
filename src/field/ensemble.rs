//! Several realisations of one field.

use super::{Grid, RUN, Region, SampleType, Volume};
use crate::base::simd::vectorised;

/// The vertices whose sums are kept in registers at once.
const WIDTH: usize = 32;

/// Turns sums over the members into a mean and a deviation.
///
/// Sums are taken about the first member. That avoids cancellation, and leaves equal members exactly
/// certain.
#[derive(Clone, Copy)]
struct Averager {
    per_member: f64,
    per_freedom: f64,
}

impl Averager {
    fn new(members: usize) -> Self {
        Self {
            per_member: 1.0 / members as f64,
            per_freedom: 1.0 / (members - 1).max(1) as f64,
        }
    }

    #[inline(always)]
    fn mean(self, first: f64, sum: f64) -> f64 {
        if sum.is_finite() {
            first + sum * self.per_member
        } else {
            f64::NAN
        }
    }

    #[inline(always)]
    fn deviation(self, sum: f64, squares: f64) -> f64 {
        let about_mean = (squares - sum * sum * self.per_member).max(0.0);
        (about_mean * self.per_freedom).sqrt()
    }
}

/// One or more volumes on the same grid.
#[derive(Clone, Debug)]
pub(crate) struct Ensemble {
    members: Vec<Volume>,
}

impl Ensemble {
    /// The members, of which there must be one, are on one grid; the reader checks that, since it knows their names.
    pub(crate) fn new(members: Vec<Volume>) -> Self {
        assert!(!members.is_empty());
        let dims = members[0].grid().dims();
        assert!(members.iter().all(|member| member.grid().dims() == dims));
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
        let done = self.float_moments(start, mean, deviation);
        if done < deviation.len() {
            self.general_moments(start + done, &mut mean[done..], &mut deviation[done..]);
        }
    }

    fn general_moments(&self, start: usize, mean: &mut [f64], deviation: &mut [f64]) {
        let averager = Averager::new(self.members.len());
        let len = deviation.len();
        let first = &mut [0.0; RUN][..len];
        let values = &mut [0.0; RUN][..len];
        // The outputs hold the sums until the last step.
        let sums = &mut mean[..len];
        let squares = deviation;
        self.members[0].read(start, first);
        sums.fill(0.0);
        squares.fill(0.0);
        for member in &self.members {
            member.read(start, values);
            vectorised!(for i in 0..len {
                let offset = values[i] - first[i];
                sums[i] += offset;
                squares[i] += offset * offset;
            });
        }
        vectorised!(for i in 0..len {
            squares[i] = averager.deviation(sums[i], squares[i]);
            sums[i] = averager.mean(first[i], sums[i]);
        });
    }

    /// The same sums for plain `f32` members, as most are, kept in registers. Returns how many vertices it has done.
    fn float_moments(&self, start: usize, mean: &mut [f64], deviation: &mut [f64]) -> usize {
        let mut stored: Vec<&[[[u8; 4]; WIDTH]]> = Vec::new();
        for member in &self.members {
            let samples = member.samples();
            if samples.kind() != SampleType::Float32 || !member.calibration().is_identity() {
                return 0;
            }
            let floats = &samples.bytes().as_chunks().0[start..];
            stored.push(floats.as_chunks().0);
        }
        let averager = Averager::new(self.members.len());
        let means = mean.as_chunks_mut::<WIDTH>().0;
        let outputs = means.iter_mut().zip(deviation.as_chunks_mut::<WIDTH>().0);
        let done = outputs.len() * WIDTH;
        vectorised!(for (block, (mean, deviation)) in outputs.enumerate() {
            let mut first = [0.0; WIDTH];
            for (first, bytes) in first.iter_mut().zip(stored[0][block]) {
                *first = f64::from(f32::from_le_bytes(bytes));
            }
            let mut sums = [0.0; WIDTH];
            let mut squares = [0.0; WIDTH];
            for member in &stored {
                for (i, &bytes) in member[block].iter().enumerate() {
                    let offset = f64::from(f32::from_le_bytes(bytes)) - first[i];
                    sums[i] += offset;
                    squares[i] += offset * offset;
                }
            }
            for i in 0..WIDTH {
                mean[i] = averager.mean(first[i], sums[i]);
                deviation[i] = averager.deviation(sums[i], squares[i]);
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
        let moments = |members: Vec<Volume>| {
            let mut mean = [0.0; 67];
            let mut deviation = [0.0; 67];
            Ensemble::new(members).moments(3, &mut mean, &mut deviation);
            format!("{mean:?}{deviation:?}")
        };
        let doubled = |volume: &Volume| {
            let samples = volume.to_f64().into();
            Volume::from_samples(volume.grid().clone(), samples, Default::default()).unwrap()
        };
        let floats: Vec<Volume> = (0..5)
            .map(|seed| noise([70, 1, 1], 99, 0.02, seed))
            .collect();
        let from_doubles = moments(floats.iter().map(doubled).collect());
        assert!(from_doubles.contains("NaN"));
        assert_eq!(moments(floats), from_doubles);
    }
}
