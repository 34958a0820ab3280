//! Where the distribution at each vertex comes from.

use glam::DVec3;
use rayon::prelude::*;

use super::Model;
use crate::field::{Ensemble, Grid, RUN, Region, Volume};
use crate::{Error, Progress, Result, text};

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Members(Ensemble),
    /// A mean and a deviation, then the least and greatest value where those are known.
    Moments(Ensemble),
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

    /// Each whole block of `block` samples a side as one uncertain vertex.
    pub(crate) fn hixels(volume: &Volume, block: usize, progress: &Progress) -> Result<Self> {
        let fine = volume.grid();
        let size = fine.dims().map(|n| if n > 1 { block } else { 1 });
        if block < 2 || fine.dims().iter().any(|&n| n > 1 && n / block < 2) {
            let cause = format!(
                "a size of {} does not hold two blocks of {block} along each axis",
                text::product(fine.dims())
            );
            return Err(Error::new(
                cause,
                "Choose a block size from 2 to half the shortest axis",
            ));
        }
        let (dims, stride) = (
            [0, 1, 2].map(|axis| fine.dims()[axis] / size[axis]),
            DVec3::from(size.map(|n| n as f64)),
        );
        let (grid, samples) = (
            fine.resampled(dims, (stride - 1.0) / 2.0, stride),
            stride.element_product(),
        );
        let mut parts = [(); 4].map(|()| vec![0.0f64; grid.len()]);
        let [mean, deviation, low, high] =
            parts.each_mut().map(|part| part.par_chunks_mut(dims[0]));
        progress.begin(dims[1] * dims[2]);
        (mean, deviation, low, high)
            .into_par_iter()
            .enumerate()
            .try_for_each(|(row, (mean, deviation, low, high))| {
                // Sums are taken about each block's first sample, so that a constant block is exactly certain.
                let (mut values, mut first) = (vec![0.0; dims[0] * size[0]], Vec::new());
                for line in 0..size[1] * size[2] {
                    let (y, z) = (
                        row % dims[1] * size[1] + line % size[1],
                        row / dims[1] * size[2] + line / size[1],
                    );
                    volume.read(fine.index([0, y, z]), &mut values);
                    if line == 0 {
                        first.extend(values.iter().step_by(size[0]));
                    }
                    for (x, values) in values.chunks_exact(size[0]).enumerate() {
                        let mut sums = [mean[x], deviation[x], low[x], high[x]];
                        for offset in values.iter().map(|value| value - first[x]) {
                            let [sum, squares, low, high] = sums;
                            sums = [
                                sum + offset,
                                squares + offset * offset,
                                if offset < low { offset } else { low },
                                if offset > high { offset } else { high },
                            ];
                        }
                        [mean[x], deviation[x], low[x], high[x]] = sums;
                    }
                }
                for (x, first) in first.into_iter().enumerate() {
                    let (first, shift) = (
                        if mean[x].is_nan() { f64::NAN } else { first },
                        mean[x] / samples,
                    );
                    deviation[x] = (deviation[x] / samples - shift * shift).max(0.0).sqrt();
                    (mean[x], low[x], high[x]) = (first + shift, first + low[x], first + high[x]);
                }
                progress.advance(1)
            })?;
        let volumes = parts
            .into_iter()
            .map(|part| Volume::from_samples(grid.clone(), part.into(), Default::default()));
        Ok(Self::Moments(Ensemble::new(
            volumes.collect::<Result<_>>()?,
        )))
    }

    fn volumes(&self) -> &Ensemble {
        let (Self::Members(volumes) | Self::Moments(volumes)) = self;
        volumes
    }

    pub(crate) fn grid(&self) -> &Grid {
        self.volumes().grid()
    }

    /// The memory held beyond the dataset's own.
    pub(crate) fn footprint(&self) -> usize {
        if let Self::Moments(moments) = self {
            moments.members().iter().map(Volume::footprint).sum()
        } else {
            0
        }
    }

    pub(crate) fn cropped(&self, region: &Region) -> Self {
        match self {
            Self::Members(members) => Self::Members(members.cropped(region)),
            Self::Moments(moments) => Self::Moments(moments.cropped(region)),
        }
    }

    /// The members, which correlations need.
    pub(crate) fn correlated(&self) -> Result<&Ensemble> {
        match self {
            Self::Members(members) => Ok(members),
            Self::Moments(_) => Err(Error::new(
                "the multivariate model needs an ensemble's members",
                "Use the Gaussian or the uniform model",
            )),
        }
    }

    /// For at most [`RUN`] vertices: the mean and deviation, or under the uniform model the least and greatest value.
    pub(super) fn read(&self, model: Model, start: usize, first: &mut [f64], second: &mut [f64]) {
        match (self, model) {
            (Self::Members(members), Model::Uniform) => members.extent(start, first, second),
            (Self::Members(members), _) => members.moments(start, first, second),
            (Self::Moments(moments), _) => {
                let (volumes, uniform) = (moments.members(), model == Model::Uniform);
                let pair = &volumes[if uniform { volumes.len() - 2 } else { 0 }..];
                pair[0].read(start, first);
                pair[1].read(start, second);
                for (first, second) in first.iter_mut().zip(second) {
                    if second.is_nan() {
                        *first = f64::NAN;
                    } else if uniform && volumes.len() == 2 {
                        (*first, *second) = (
                            *first - 3f64.sqrt() * *second,
                            *first + 3f64.sqrt() * *second,
                        );
                    }
                }
            }
        }
    }

    /// Each vertex's median, whose isosurface has the most probable case in every cell (section 2.1).
    pub(crate) fn median(&self, model: Model) -> Volume {
        Volume::from_runs(self.grid().clone(), |start, out: &mut [f64]| {
            let second = &mut [0.0; RUN][..out.len()];
            self.read(model, start, out, second);
            if model == Model::Uniform {
                out.iter_mut()
                    .zip(second)
                    .for_each(|(low, high)| *low = low.midpoint(*high));
            }
        })
    }
}
