//! What is left of a small block of samples once a plane or a quadratic is taken off.

use rayon::prelude::*;

use crate::field::voxel::per_axis;
use crate::field::{Grid, Region, Volume, spread};

const MOST_BLOCKS: usize = 10_000;
/// The side of a block in a volume, and in an image.
const SIDE: usize = 6;
const FLAT_SIDE: usize = 12;
/// A block is padding, masked or clipped if this share of it has its least or its greatest value.
const PADDING_SHARE: f64 = 1.0 / 3.0;
/// A block is flat if a quadratic explains less than this share of its variance.
const MOST_EXPLAINED: f64 = 0.7;
/// Noise varies along every axis. A wall does not: its squared steps along one axis are under this
/// share of their mean along all.
const WALL_SHARE: f64 = 0.03;
/// A plane takes up some of a grainy noise. This much times the squared correlation makes up for it.
const GRAIN_LOSS: f64 = 0.7;
const MOST_GRAIN: f64 = 0.8;
/// The variance of noise is at most this many times its mean squared step along any axis.
const MOST_STEP_GAIN: f64 = 0.5 / (1.0 - MOST_GRAIN);

/// What one block shows, or the median block of a material. Values are in units of the range.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub mean: f64,
    /// That of the noise, if the block is flat.
    pub variance: f64,
    /// The correlation of neighbours, once the plane is taken off.
    pub grain: f64,
    /// The variance that neither a quadratic nor a wall explains.
    pub unexplained: f64,
    pub is_flat: bool,
}

pub(super) fn blocks_of(volume: &Volume, region: &Region, unit: f64) -> Vec<Block> {
    let is_flat = region.iter().any(|range| range.len() == 1);
    let dims = region
        .each_ref()
        .map(|range| range.len().min(if is_flat { FLAT_SIDE } else { SIDE }));
    let counts = per_axis(|axis| region[axis].len() / dims[axis]);
    let fit = Fit::new(dims);
    let block = |number: usize| {
        let place = Grid::voxel_within(counts, number);
        let [x, y, z] = per_axis(|axis| region[axis].start + place[axis] * dims[axis]);
        let mut values = vec![0.0; dims.iter().product()];
        for (row, out) in values.chunks_mut(dims[0]).enumerate() {
            volume.read(
                volume
                    .grid()
                    .index([x, y + row % dims[1], z + row / dims[1]]),
                out,
            );
        }
        fit.block(values, unit)
    };
    spread(counts.iter().product(), MOST_BLOCKS)
        .into_par_iter()
        .filter_map(block)
        .collect()
}

/// The terms of a quadratic over a block. They are orthogonal, and each has a length of 1.
struct Fit {
    dims: [usize; 3],
    slopes: Vec<Vec<f64>>,
    bends: Vec<Vec<f64>>,
}

impl Fit {
    fn new(dims: [usize; 3]) -> Self {
        let term = |value: &dyn Fn([f64; 3]) -> f64| {
            let centred = |index| {
                let voxel = Grid::voxel_within(dims, index);
                value(per_axis(|axis| {
                    voxel[axis] as f64 - (dims[axis] - 1) as f64 / 2.0
                }))
            };
            let mut term: Vec<f64> = (0..dims.iter().product()).map(centred).collect();
            take_off_mean(&mut term);
            let length = dot(&term, &term).sqrt();
            (length > 1e-9).then(|| term.iter().map(|value| value / length).collect())
        };
        let slopes = (0..3).filter_map(|axis| term(&|at| at[axis])).collect();
        let pairs = [[0, 0], [1, 1], [2, 2], [0, 1], [1, 2], [0, 2]];
        let bends = pairs
            .into_iter()
            .filter_map(|[a, b]| term(&|at| at[a] * at[b]))
            .collect();
        Self {
            dims,
            slopes,
            bends,
        }
    }

    /// There is none for padding, or where a value is missing.
    fn block(&self, mut values: Vec<f64>, unit: f64) -> Option<Block> {
        let count = values.len() as f64;
        let extremes = [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick));
        let is_padding = |extreme: &f64| {
            values.iter().filter(|&value| value == extreme).count() as f64 > PADDING_SHARE * count
        };
        if values.iter().any(|value| value.is_nan()) || extremes.iter().any(is_padding) {
            return None;
        }
        for value in &mut values {
            *value /= unit;
        }
        let mean = take_off_mean(&mut values);
        let total = dot(&values, &values);
        for slope in &self.slopes {
            let amount = dot(&values, slope);
            for (value, term) in values.iter_mut().zip(slope) {
                *value -= amount * term;
            }
        }
        let residual = dot(&values, &values);
        let unexplained = (residual
            - self
                .bends
                .iter()
                .map(|bend| dot(&values, bend).powi(2))
                .sum::<f64>())
        .max(0.0);
        let variance = residual / (count - 1.0 - self.slopes.len() as f64).max(1.0);
        let steps = self.mean_squared_steps(&values);
        let mean_step = steps.iter().sum::<f64>() / steps.len().max(1) as f64;
        let is_wall = steps.iter().any(|&step| step < WALL_SHARE * mean_step);
        let grain = 1.0 - mean_step / (2.0 * variance).max(f64::MIN_POSITIVE);
        Some(Block {
            mean,
            variance: variance * (1.0 + GRAIN_LOSS * grain.clamp(0.0, MOST_GRAIN).powi(2)),
            grain,
            unexplained: steps.iter().fold(unexplained / count, |least, step| {
                least.min(MOST_STEP_GAIN * step)
            }),
            is_flat: !is_wall && unexplained > (1.0 - MOST_EXPLAINED) * total,
        })
    }

    /// One for each axis along which a block has neighbours.
    fn mean_squared_steps(&self, values: &[f64]) -> Vec<f64> {
        let mut means = Vec::new();
        let mut stride = 1;
        for len in self.dims.into_iter().filter(|&len| len > 1) {
            let mut sum = 0.0;
            for slab in values.chunks(stride * len) {
                let pairs = slab.iter().zip(&slab[stride..]);
                sum += pairs.map(|(a, b)| (a - b).powi(2)).sum::<f64>();
            }
            means.push(sum / (values.len() / len * (len - 1)) as f64);
            stride *= len;
        }
        means
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Returns the mean.
fn take_off_mean(values: &mut [f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    for value in values {
        *value -= mean;
    }
    mean
}
