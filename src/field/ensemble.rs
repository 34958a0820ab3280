//! Several realisations of one field.

use super::{Grid, RUN, Region, Volume};
use crate::simd::vectorised;

/// One or more volumes on the same grid.
#[derive(Clone, Debug)]
pub(crate) struct Ensemble {
    members: Vec<Volume>,
}

impl Ensemble {
    /// The members, of which there must be one, are on one grid; the reader checks that, since it knows their names.
    pub(crate) fn new(members: Vec<Volume>) -> Self {
        assert!(members.iter().all(|member| member.grid().dims() == members[0].grid().dims()) && !members.is_empty());
        Self { members }
    }

    pub(crate) fn members(&self) -> &[Volume] {
        &self.members
    }

    pub(crate) fn grid(&self) -> &Grid {
        self.members[0].grid()
    }

    pub(crate) fn cropped(&self, region: &Region) -> Self {
        Self { members: self.members.iter().map(|member| member.cropped(region)).collect() }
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
        let (mut first, mut values, len) = ([0.0; RUN], [0.0; RUN], mean.len());
        let (first, values, deviation) = (&mut first[..len], &mut values[..len], &mut deviation[..len]);
        self.members[0].read(start, first);
        mean.fill(0.0);
        deviation.fill(0.0);
        for member in &self.members[1..] {
            member.read(start, values);
            vectorised!(for i in 0..len {
                let offset = values[i] - first[i];
                mean[i] += offset;
                deviation[i] += offset * offset;
            });
        }
        let [per_member, per_freedom] = [self.members.len(), self.members.len() - 1].map(|n| 1.0 / n.max(1) as f64);
        vectorised!(for i in 0..len {
            deviation[i] = ((deviation[i] - mean[i] * mean[i] * per_member).max(0.0) * per_freedom).sqrt();
            mean[i] = first[i] + mean[i] * per_member;
        });
    }

    /// The least and greatest member at each of at most [`RUN`] vertices.
    pub(crate) fn extent(&self, start: usize, low: &mut [f64], high: &mut [f64]) {
        let mut values = [0.0; RUN];
        self.members[0].read(start, low);
        high.copy_from_slice(low);
        for member in &self.members[1..] {
            member.read(start, &mut values[..low.len()]);
            vectorised!(for ((low, high), &value) in low.iter_mut().zip(&mut *high).zip(&values) {
                *low = if value < *low || value.is_nan() { value } else { *low };
                *high = if value > *high || value.is_nan() { value } else { *high };
            });
        }
    }
}
