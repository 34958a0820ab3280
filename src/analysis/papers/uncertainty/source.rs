//! Where the distribution at each vertex comes from.

use super::query::Model;
use super::{Noise, hixels};
use crate::base::footprint::Footprint;
use crate::field::{Ensemble, Grid, RUN, Region, Volume};
use crate::{Error, Progress, Result};

#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// The members of an ensemble.
    Members(Ensemble),
    /// A mean and a deviation, then the least and greatest value where those are known.
    Moments(Ensemble),
    /// One scan, whose samples are the means, and its noise.
    Noisy(Box<Volume>, Noise),
}

impl Source {
    /// The mean and deviation are on one grid.
    pub(crate) fn with_deviation(mean: Volume, deviation: Volume) -> Result<Self> {
        if deviation.summary().min < 0.0 {
            return Err(Error::new(
                "it has negative values, so it is no standard deviation",
                "Give the deviation, not the mean",
            ));
        }
        Ok(Self::Moments(Ensemble::new(vec![mean, deviation])))
    }

    pub(crate) fn noisy(scan: Volume, noise: Noise) -> Self {
        Self::Noisy(Box::new(scan), noise)
    }

    /// Takes each whole block of `side` samples a side as one uncertain vertex.
    pub(crate) fn hixels(volume: &Volume, side: usize, progress: &Progress) -> Result<Self> {
        hixels::moments(volume, side, progress).map(Self::Moments)
    }

    pub(crate) fn grid(&self) -> &Grid {
        match self {
            Self::Members(volumes) | Self::Moments(volumes) => volumes.grid(),
            Self::Noisy(scan, _) => scan.grid(),
        }
    }

    pub(crate) fn cropped(&self, region: &Region) -> Self {
        match self {
            Self::Members(members) => Self::Members(members.cropped(region)),
            Self::Moments(moments) => Self::Moments(moments.cropped(region)),
            Self::Noisy(scan, noise) => Self::noisy(scan.cropped(region), noise.clone()),
        }
    }

    /// The members, which correlations need.
    pub(crate) fn correlated(&self) -> Result<&Ensemble> {
        match self {
            Self::Members(members) => Ok(members),
            Self::Moments(_) | Self::Noisy(..) => Err(Error::new(
                "the multivariate model needs an ensemble's members",
                "Use the Gaussian or the uniform model",
            )),
        }
    }

    /// Reads the two parameters of at most [`RUN`] vertices: the mean and deviation, or under the
    /// uniform model the least and greatest value. The first is NaN where a vertex is missing.
    pub(super) fn read(&self, model: Model, start: usize, first: &mut [f64], second: &mut [f64]) {
        match (self, model) {
            (Self::Noisy(scan, noise), _) => {
                scan.read(start, first);
                for (deviation, &value) in second.iter_mut().zip(&*first) {
                    *deviation = noise.of_sample(value);
                }
                if model == Model::Uniform {
                    uniform_from_moments(first, second);
                }
            }
            (Self::Members(members), Model::Uniform) => members.extent(start, first, second),
            (Self::Members(members), _) => members.moments(start, first, second),
            (Self::Moments(moments), Model::Uniform) => match moments.members() {
                [_, _, least, greatest] => read_pair([least, greatest], start, first, second),
                _ => {
                    self.read(Model::Gaussian, start, first, second);
                    uniform_from_moments(first, second);
                }
            },
            (Self::Moments(moments), _) => {
                let volumes = moments.members();
                read_pair([&volumes[0], &volumes[1]], start, first, second);
            }
        }
    }

    /// The standard deviation that moves a surface at the vertex with an index.
    pub(crate) fn deviation_at(&self, index: usize) -> f64 {
        // Beside a masked vertex, the noise of its neighbours still does.
        if let Self::Noisy(scan, noise) = self {
            return noise.at(scan.at(index));
        }
        let mut deviation = [0.0];
        self.read(Model::Gaussian, index, &mut [0.0], &mut deviation);
        deviation[0]
    }

    /// Each vertex's median, whose isosurface has the most probable case in every cell (section 2.1).
    pub(crate) fn median(&self, model: Model) -> Volume {
        Volume::from_runs(self.grid().clone(), |start, out: &mut [f64]| {
            let second = &mut [0.0; RUN][..out.len()];
            self.read(model, start, out, second);
            if model == Model::Uniform {
                for (low, high) in out.iter_mut().zip(second) {
                    *low = low.midpoint(*high);
                }
            }
        })
    }
}

/// Reads a run of two volumes, and marks the first as missing wherever the second is.
fn read_pair(volumes: [&Volume; 2], start: usize, first: &mut [f64], second: &mut [f64]) {
    volumes[0].read(start, first);
    volumes[1].read(start, second);
    for (first, second) in first.iter_mut().zip(second) {
        if second.is_nan() {
            *first = f64::NAN;
        }
    }
}

/// Replaces each mean and deviation by the ends of the uniform distribution that has them.
fn uniform_from_moments(first: &mut [f64], second: &mut [f64]) {
    for (first, second) in first.iter_mut().zip(second) {
        let mean = *first;
        let reach = 3f64.sqrt() * *second;
        *first = mean - reach;
        *second = mean + reach;
    }
}

impl Footprint for Source {
    /// The memory held beyond the dataset's own.
    fn footprint(&self) -> usize {
        match self {
            Self::Members(_) | Self::Noisy(..) => 0,
            Self::Moments(moments) => moments.members().iter().map(Volume::footprint).sum(),
        }
    }
}
