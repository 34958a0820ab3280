//! A scan's own noise, from its flat parts.
//!
//! A plane is fitted to each of many small blocks. In a block without structure, what is left is
//! noise. Blocks are grouped by their mean, because noise often grows with the signal.

use super::block_fit::{Block, blocks_of};
use super::roughness::{Masked, masked_background};
use crate::base::key::bitwise;
use crate::field::{Region, Volume, is_label_map, quantile};

const GROUPS: usize = 16;
/// A scan is inverted if most of it lies above this share of its range.
const INVERTED_BACKGROUND: f64 = 0.75;
/// A group of blocks shows a material if it has this many flat ones, and they are this share of it.
const FEWEST_BLOCKS: usize = 8;
const LEAST_FLAT_SHARE: f64 = 0.25;
/// Noise is about as strong in every block: its quartiles differ by less than this factor in
/// variance. Anatomy varies more.
const MOST_SPREAD: f64 = 2.2;
/// The variance of noise does not fall with the signal, and grows at most in proportion to it. A
/// group that exceeds that by this factor, against the quiet blocks of another, shows anatomy.
const MOST_EXCESS: f64 = 4.0;
/// Noise has one grain throughout a scan. Anatomy is smoother than that by more than this correlation.
const MOST_EXTRA_GRAIN: f64 = 0.15;
/// Where nothing is flat, the noise is taken from this quantile of all blocks.
const QUIET_SHARE: f64 = 0.05;
/// Grainy noise is smoother than white noise. It is allowed this many times its roughness.
const MOST_ROUGHNESS_GAIN: f64 = 3.0;
/// Within a mask, what is far smoother still and varies by this share of its own brightness is structure.
const MOST_MASKED_SHARE: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Knot {
    value: f64,
    deviation: f64,
}

/// The standard deviation of the noise at each value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Noise {
    /// In ascending order. The variance is linear between them, and constant beyond.
    knots: Vec<Knot>,
    /// The value that the background was set to, if it was masked away.
    masked: Option<f64>,
    /// Whether the user stated it.
    pub is_given: bool,
}

bitwise!(Knot { value, deviation });
bitwise!(Noise {
    knots,
    masked,
    is_given
});

impl Noise {
    pub(crate) fn constant(deviation: f64) -> Self {
        Self {
            knots: vec![Knot {
                value: 0.0,
                deviation,
            }],
            masked: None,
            is_given: false,
        }
    }

    pub(crate) fn given(deviation: f64) -> Self {
        Self {
            is_given: true,
            ..Self::constant(deviation)
        }
    }

    pub(crate) fn of(volume: &Volume) -> Self {
        let [low, high] = volume.summary().range;
        if low >= high || low.is_nan() || is_label_map(volume) {
            return Self::constant(0.0);
        }
        let masked = masked_background(volume);
        Self {
            masked: masked.map(|masked| masked.value),
            ..Self::from_blocks(volume, masked)
        }
    }

    fn from_blocks(volume: &Volume, masked: Option<Masked>) -> Self {
        let [low, high] = volume.summary().range;
        let unit = high - low;
        let blocks = blocks_of(volume, &volume.grid().whole(), unit);
        let mut materials = materials(&blocks, low / unit);
        // Where the background was masked away, the blocks that are left may all be full of structure.
        if let Some(masked) = masked {
            materials.retain(|material| {
                let deviation = material.variance.sqrt() * unit;
                deviation < MOST_MASKED_SHARE * (material.mean * unit - masked.value).abs()
                    || deviation < MOST_ROUGHNESS_GAIN.powi(2) * masked.roughness
            });
        }
        let Some(quietest) = materials
            .iter()
            .copied()
            .min_by(|a, b| a.variance.total_cmp(&b.variance))
        else {
            let most = masked.map_or(f64::INFINITY, |masked| {
                MOST_ROUGHNESS_GAIN * masked.roughness
            });
            return Self::constant((quietest_deviation(&blocks) * unit).min(most));
        };
        materials.retain(|material| material.grain <= quietest.grain + MOST_EXTRA_GRAIN);
        let knot = |material: Block| Knot {
            value: material.mean * unit,
            deviation: material.variance.sqrt() * unit,
        };
        Self {
            knots: lower_hull(&materials).into_iter().map(knot).collect(),
            masked: None,
            is_given: false,
        }
    }

    /// A masked background has none: it would be the same in a second scan.
    pub(super) fn of_sample(&self, value: f64) -> f64 {
        if self.masked == Some(value) {
            return 0.0;
        }
        self.at(value)
    }

    pub(crate) fn at(&self, value: f64) -> f64 {
        let after = self.knots.partition_point(|knot| knot.value < value);
        let from = self.knots[after.saturating_sub(1)];
        let to = self.knots[after.min(self.knots.len() - 1)];
        if from == to {
            return from.deviation;
        }
        let share = (value - from.value) / (to.value - from.value);
        // Dividing first keeps the squares finite, whatever the data's unit.
        let largest = from.deviation.max(to.deviation).max(f64::MIN_POSITIVE);
        let variance = |knot: Knot| (knot.deviation / largest).powi(2);
        largest * (variance(from) + share * (variance(to) - variance(from))).sqrt()
    }
}

fn quietest_deviation(blocks: &[Block]) -> f64 {
    if blocks.is_empty() {
        return 0.0;
    }
    let mut unexplained: Vec<f64> = blocks.iter().map(|block| block.unexplained).collect();
    unexplained.sort_by(f64::total_cmp);
    quantile(&unexplained, QUIET_SHARE).sqrt()
}

/// The noise in a region that the user knows to be flat, unless it is constant or missing.
pub(crate) fn noise_in(volume: &Volume, region: &Region) -> Option<f64> {
    let summary = volume.summary();
    let unit = summary.max - summary.min;
    let mut variances: Vec<f64> = blocks_of(volume, region, unit)
        .iter()
        .map(|block| block.variance)
        .collect();
    variances.sort_by(f64::total_cmp);
    (!variances.is_empty()).then(|| quantile(&variances, 0.5).sqrt() * unit)
}

/// The median block of each group that looks like a noisy material, in ascending order.
fn materials(blocks: &[Block], low: f64) -> Vec<Block> {
    let mut groups = vec![Vec::new(); GROUPS];
    for block in blocks {
        groups[(((block.mean - low) * GROUPS as f64) as usize).min(GROUPS - 1)].push(block);
    }
    let mut materials = Vec::new();
    let mut quiet_blocks = Vec::new();
    for group in groups {
        let sorted = |part: fn(&Block) -> f64| {
            let mut parts: Vec<f64> = group
                .iter()
                .filter(|block| block.is_flat)
                .map(|block| part(block))
                .collect();
            parts.sort_by(f64::total_cmp);
            parts
        };
        let variances = sorted(|block| block.variance);
        if variances.len() < FEWEST_BLOCKS
            || (variances.len() as f64) < LEAST_FLAT_SHARE * group.len() as f64
        {
            continue;
        }
        let median = Block {
            mean: quantile(&sorted(|block| block.mean), 0.5),
            variance: quantile(&variances, 0.5),
            grain: quantile(&sorted(|block| block.grain), 0.5),
            ..*group[0]
        };
        let variance = quantile(&variances, 0.25);
        quiet_blocks.push(Block { variance, ..median });
        if quantile(&variances, 0.75) <= MOST_SPREAD * variance {
            materials.push(median);
        }
    }
    // The signal counts from the background's end of the range, which is the top if the contrast was inverted.
    let near_top = blocks
        .iter()
        .filter(|block| block.mean - low > INVERTED_BACKGROUND)
        .count();
    let dark = if 2 * near_top > blocks.len() {
        low + 1.0
    } else {
        low
    };
    for quiet in quiet_blocks {
        let growth = |material: &Block| {
            ((material.mean - dark) / (quiet.mean - dark))
                .abs()
                .max(1.0)
        };
        materials.retain(|material| {
            material.variance <= MOST_EXCESS * growth(material) * quiet.variance
        });
    }
    materials
}

/// Leaves out the materials whose variance lies above the line between two others. What passes for a
/// material between two real ones is their boundary.
fn lower_hull(materials: &[Block]) -> Vec<Block> {
    let mut hull: Vec<Block> = Vec::new();
    for &next in materials {
        while let [.., before, last] = hull[..]
            && (last.variance - before.variance) * (next.mean - before.mean)
                >= (next.variance - before.variance) * (last.mean - before.mean)
        {
            hull.pop();
        }
        hull.push(next);
    }
    hull
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Progress;
    use crate::field::testing::{assert_close, blurred_step, noisy, radial};

    /// A volume of `value(radius, noise)`, for noise with a deviation of 1 and a grain.
    fn scan(grain: f64, value: impl Fn(f64, f64) -> f64 + Sync) -> Volume {
        let radii = radial(60, |radius| radius);
        let mut noise = noisy(&radial(60, |_| 0.0), 1.0, 9);
        if grain > 0.0 {
            noise =
                crate::geometry::filters::gaussian(&noise, grain, &Progress::default()).unwrap();
        }
        let deviation = crate::field::Stated::Sigma(1.0).value_in(&noise);
        let grid = radii.grid();
        Volume::generate(grid.clone(), |voxel| {
            value(
                radii.at(grid.index(voxel)),
                noise.at(grid.index(voxel)) / deviation,
            )
        })
    }

    fn ball(radius: f64) -> f64 {
        blurred_step(20.0 - radius, 1.2)
    }

    #[test]
    fn white_and_grainy_noise_are_measured_beside_an_edge() {
        for grain in [0.0, 0.7, 1.0] {
            let volume = scan(grain, |radius, noise| 1000.0 * ball(radius) + 30.0 * noise);
            assert_close(Noise::of(&volume).at(500.0), 30.0, 4.0);
            assert_close(noise_in(&volume, &[0..24, 0..24, 2..3]).unwrap(), 30.0, 6.0);
        }
    }

    #[test]
    fn noise_that_grows_with_the_signal_is_followed() {
        let counts = scan(0.0, |radius, noise| {
            let mean = 20.0 + 380.0 * ball(radius);
            mean + mean.sqrt() * noise
        });
        for value in [20.0, 210.0, 400.0] {
            assert_close(Noise::of(&counts).at(value) / value.sqrt(), 1.0, 0.1);
        }
    }

    #[test]
    fn neither_a_mask_nor_a_smooth_field_passes_for_noise() {
        let masked = scan(0.0, |radius, noise| {
            if radius < 22.0 {
                200.0 + 30.0 * noise
            } else {
                0.0
            }
        });
        assert_close(Noise::of(&masked).at(100.0), 30.0, 3.0);
        assert_close(Noise::of(&masked).of_sample(100.0), 30.0, 3.0);
        assert_eq!(Noise::of(&masked).of_sample(0.0), 0.0);
        assert!(Noise::of(&radial(60, |radius| 1000.0 * (-radius / 12.0).exp())).at(200.0) < 0.5);
        assert_eq!(
            Noise::of(&radial(60, |radius| f64::from(radius < 20.0))).at(0.5),
            0.0
        );
    }

    #[test]
    fn thin_walls_do_not_pass_for_noise() {
        let walls = crate::field::testing::from_fn([60; 3], [1.0; 3], |[x, _, _]| {
            100.0 + 40.0 * (1.7 * x).sin()
        });
        assert!(Noise::of(&noisy(&walls, 0.5, 1)).at(100.0) < 1.0);
    }

    #[test]
    fn a_texture_does_not_pass_for_noise_beside_a_quiet_brighter_material() {
        let volume = scan(0.0, |radius, noise| {
            if radius < 24.0 {
                900.0 + 3.0 * noise
            } else {
                300.0 + 40.0 * noise
            }
        });
        assert_close(Noise::of(&volume).at(600.0), 3.0, 0.5);
    }
}
