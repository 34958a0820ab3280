//! A small copy of a volume, on which many isovalues can be tried.

use rayon::prelude::*;

use crate::field::voxel::per_axis;
use crate::field::{Grid, Inside, Levels, Region, Scale, Threshold, Volume, quantile, spread};
use crate::geometry::filters;
use crate::{Progress, Result};

const MOST_SAMPLES: usize = 3_000_000;
/// Margins are looked for in a copy of at most this many samples.
const MOST_MARGIN_SAMPLES: usize = 4_000_000;
/// Cutting margins leaves at least this many samples along an axis.
const FEWEST_KEPT: usize = 8;
const PROBES: usize = 1 << 18;
/// Blurring by a voxel leaves a fiftieth of white noise's variance, or in 2D a twelfth. A volume is
/// noise if it leaves no more than this many times that…
const NOISE_VARIANCE: f64 = 1.5;
/// …and nothing then stands out by more than this many deviations.
const NOISE_PEAK: f64 = 8.0;
const RIM: usize = 2;
/// With more of its variance in white noise than this, a survey is smoothed.
const MOST_WHITE_SHARE: f64 = 0.35;

/// Turns values into heights from 0 to 1, so that an object is what lies above a height.
#[derive(Clone, Copy)]
pub(super) struct Height {
    inside: Inside,
    scale: Scale,
    /// The places on the scale that have the heights 0 and 1.
    ends: [f64; 2],
}

impl Height {
    pub(super) fn new(inside: Inside, levels: Levels) -> Self {
        let [low, high] = levels.range();
        let ends = match inside {
            Inside::Below => [high, low],
            Inside::Both => [0.0, high.max(-low)],
            _ => [low, high],
        };
        let scale = levels.scale();
        Self {
            inside,
            scale,
            ends: ends.map(|end| scale.forward(end)),
        }
    }

    /// A missing value is in no object, so its height is 0.
    pub(super) fn of(self, value: f64) -> f32 {
        let value = if self.inside == Inside::Both {
            value.abs()
        } else {
            value
        };
        let height = (self.scale.forward(value) - self.ends[0]) / (self.ends[1] - self.ends[0]);
        if height > 0.0 {
            height.min(1.0) as f32
        } else {
            0.0
        }
    }

    pub(super) fn value(self, height: f32) -> f64 {
        self.scale
            .inverse(self.ends[0] + f64::from(height) * (self.ends[1] - self.ends[0]))
    }

    pub(super) fn threshold(self, isovalue: f64) -> Threshold {
        Threshold::new(isovalue, self.inside)
    }
}

pub(super) struct Survey {
    pub height: Height,
    pub grid: Grid,
    pub heights: Vec<f32>,
    /// The heights after a Gaussian blur of one sample.
    pub blurred: Vec<f32>,
    /// Some of the heights, in ascending order.
    pub sorted: Vec<f32>,
    /// The part of the volume that it covers, and the voxels from one sample to the next.
    pub region: Region,
    pub strides: [usize; 3],
    /// Whether the heights were blurred as well, because noise hid the structures.
    pub is_smoothed: bool,
}

impl Survey {
    /// There is none if the volume holds only noise.
    pub(super) fn new(
        volume: &Volume,
        height: Height,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let region = without_margins(volume, height);
        let strides = volume.grid().strides_within(&region, MOST_SAMPLES);
        let thinned = volume
            .thinned(&region, strides)
            .mapped(|value| height.of(value));
        let blurred = filters::gaussian(&thinned, 1.0, progress)?;
        let mut survey = Self {
            height,
            grid: thinned.grid().clone(),
            heights: thinned.to_f32(),
            blurred: blurred.to_f32(),
            sorted: sorted_probes(&thinned),
            region,
            strides,
            is_smoothed: false,
        };
        if survey.is_noise() {
            return Ok(None);
        }
        if height.inside != Inside::Both && survey.white_share() > MOST_WHITE_SHARE {
            let twice = filters::gaussian(&blurred, 1.0, progress)?.to_f32();
            survey.heights = std::mem::replace(&mut survey.blurred, twice);
            survey.sorted = sorted_probes(&blurred);
            survey.is_smoothed = true;
        }
        Ok(Some(survey))
    }

    /// The share of the variance that is white noise, judging by the usual step between neighbours.
    fn white_share(&self) -> f64 {
        let step = |index: usize| (self.heights[index] - self.heights[index + 1]).abs();
        let mut steps: Vec<f32> = spread(self.heights.len() - 1, PROBES / 16)
            .into_iter()
            .map(step)
            .collect();
        steps.sort_unstable_by(f32::total_cmp);
        // The median step between two samples of normal noise is 0.954 of its deviation.
        let deviation = f64::from(quantile(&steps, 0.5)) / 0.954;
        deviation * deviation / mean_and_variance(&self.heights)[1]
    }

    /// The share of the survey that lies at or above a height.
    pub(super) fn share_above(&self, height: f32) -> f64 {
        let below = self.sorted.partition_point(|&other| other < height);
        1.0 - below as f64 / self.sorted.len() as f64
    }

    /// Whether neighbouring samples have nothing in common.
    fn is_noise(&self) -> bool {
        let [mean, variance] = mean_and_variance(&self.heights);
        let [_, blurred_variance] = mean_and_variance(&self.blurred);
        let mut left_of_noise = 1.0;
        for axis in self.grid.long_axes() {
            let sigma = self.grid.finest_spacing() / self.grid.spacing()[axis];
            // The sum of a Gaussian's squared weights, with more for the mirrored ends of the axis.
            let left =
                0.5 / (sigma * std::f64::consts::PI.sqrt()) + 1.0 / self.grid.dims()[axis] as f64;
            left_of_noise *= left.min(1.0);
        }
        if blurred_variance > NOISE_VARIANCE * left_of_noise * variance {
            return false;
        }
        // The blur mirrors the border, and so leaves more noise there.
        let dims = self.grid.dims();
        let is_inner = |index: usize| {
            let voxel = self.grid.voxel(index);
            (0..3)
                .all(|axis| dims[axis] <= 2 * RIM || (RIM..dims[axis] - RIM).contains(&voxel[axis]))
        };
        let stands_out = |index: usize| {
            (f64::from(self.blurred[index]) - mean).abs() > NOISE_PEAK * blurred_variance.sqrt()
        };
        !(0..self.blurred.len()).any(|index| stands_out(index) && is_inner(index))
    }
}

fn sorted_probes(heights: &Volume) -> Vec<f32> {
    heights
        .probes(PROBES)
        .into_iter()
        .map(|probe| probe as f32)
        .collect()
}

fn mean_and_variance(heights: &[f32]) -> [f64; 2] {
    let count = heights.len() as f64;
    let mean = heights.iter().map(|&one| f64::from(one)).sum::<f64>() / count;
    let squares: f64 = heights
        .iter()
        .map(|&one| (f64::from(one) - mean).powi(2))
        .sum();
    [mean, squares / count]
}

/// The volume less the outer slices that only repeat the next. Padding must not change what is found.
fn without_margins(volume: &Volume, height: Height) -> Region {
    let grid = volume.grid();
    let strides = grid.strides_within(&grid.whole(), MOST_MARGIN_SAMPLES);
    let coarse = volume.thinned(&grid.whole(), strides);
    let heights = coarse.mapped_to_vec(|value| height.of(value));
    per_axis(|axis| {
        let count = coarse.grid().dims()[axis];
        let stride = coarse.grid().strides()[axis];
        let is_like_the_next = |slice: usize| {
            let same_in = |block: &[f32]| {
                block[slice * stride..][..stride] == block[(slice + 1) * stride..][..stride]
            };
            heights.par_chunks(stride * count).all(same_in)
        };
        let mut first = 0;
        let mut last = count - 1;
        while first + FEWEST_KEPT <= last && is_like_the_next(first) {
            first += 1;
        }
        while first + FEWEST_KEPT <= last && is_like_the_next(last - 1) {
            last -= 1;
        }
        let end = if last + 1 == count {
            grid.dims()[axis]
        } else {
            last * strides[axis] + 1
        };
        first * strides[axis]..end
    })
}
