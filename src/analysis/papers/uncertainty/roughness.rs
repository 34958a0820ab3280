//! The finest variation in a volume, which even thin structures hardly have unless it is noise.
//!
//! A second difference along each axis in turn cancels whatever is straight along any of them.

use rayon::prelude::*;

use crate::field::voxel::per_axis;
use crate::field::{DEVIATIONS_PER_MEDIAN, Grid, Volume, quantile, spread};

const PROBES: usize = 1 << 18;
const MASK_PROBES: usize = 10_000;
const LEAST_MASKED_SHARE: f64 = 1.0 / 3.0;
const SECOND_DIFFERENCE: [f64; 3] = [1.0, -2.0, 1.0];

/// The value that a volume's background was set to, and the roughness of the rest. Other volumes have none.
pub(crate) fn masked_background(volume: &Volume) -> Option<Masked> {
    let values = volume.probes(MASK_PROBES);
    let is_common = |end: &f64| {
        values.iter().filter(|&value| value == end).count() as f64
            > LEAST_MASKED_SHARE * values.len() as f64
    };
    let value = [*values.first()?, *values.last()?]
        .into_iter()
        .find(is_common)?;
    let grid = volume.grid();
    let voxels: Vec<[usize; 3]> = spread(grid.len(), PROBES)
        .into_iter()
        .map(|index| grid.voxel(index))
        .collect();
    Some(Masked {
        value,
        roughness: roughness_at(volume, &voxels)?,
    })
}

#[derive(Clone, Copy)]
pub(crate) struct Masked {
    pub value: f64,
    pub roughness: f64,
}

/// The deviation of the white noise that would be as rough around some voxels. Constant parts are left out.
pub(crate) fn roughness_at(volume: &Volume, voxels: &[[usize; 3]]) -> Option<f64> {
    let grid = volume.grid();
    let sides = grid.dims().map(|len| if len >= 3 { 3 } else { 1 });
    let mut taps = Vec::new();
    for index in 0..sides.iter().product() {
        let offset = Grid::voxel_within(sides, index);
        let axes = (0..3).filter(|&axis| sides[axis] > 1);
        let weight: f64 = axes.map(|axis| SECOND_DIFFERENCE[offset[axis]]).product();
        taps.push((grid.index(offset), weight));
    }
    let gain = taps
        .iter()
        .map(|(_, weight)| weight * weight)
        .sum::<f64>()
        .sqrt();
    let response = |voxel: &[usize; 3]| {
        let first = grid.index(per_axis(|axis| {
            voxel[axis]
                .saturating_sub(1)
                .min(grid.dims()[axis] - sides[axis])
        }));
        let mut sum = 0.0;
        let mut varies = false;
        for (step, weight) in &taps {
            let rise = volume.at(first + step) - volume.at(first);
            sum += weight / gain * rise;
            varies |= rise != 0.0;
        }
        (varies && sum.is_finite()).then_some(sum.abs())
    };

    let mut responses: Vec<f64> = voxels.par_iter().filter_map(response).collect();
    responses.sort_by(f64::total_cmp);
    (!responses.is_empty()).then(|| DEVIATIONS_PER_MEDIAN * quantile(&responses, 0.5))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::papers::uncertainty::Noise;
    use crate::field::testing::{assert_close, from_fn, noisy};

    #[test]
    fn white_noise_on_waves_has_its_deviation() {
        for dims in [[40, 40, 40], [200, 200, 1]] {
            let waves = from_fn(dims, [1.0; 3], |[x, y, _]| 90.0 * (x.sin() + y.sin()));
            let all: Vec<_> = (0..waves.grid().len())
                .map(|index| waves.grid().voxel(index))
                .collect();
            assert_close(
                roughness_at(&noisy(&waves, 2.0, 1), &all).unwrap(),
                2.0,
                0.1,
            );
        }
    }

    #[test]
    fn thin_vessels_in_a_masked_scan_do_not_pass_for_noise() {
        let vessels = from_fn([60; 3], [1.0; 3], |[x, y, z]| {
            let across = (0.9 * x + 0.3 * z).sin() + (0.8 * y + 0.4 * z).sin();
            let is_in_mask = x < 24.0;
            f64::from(is_in_mask) * 100.0 * (2.0 + across)
        });
        assert!(Noise::of(&vessels).at(200.0) < 5.0);
    }
}
