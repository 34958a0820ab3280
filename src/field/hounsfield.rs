//! Tells a medical CT scan by its values, since most files do not name their unit.

use std::ops::RangeInclusive;

use super::Volume;

/// The top of the twelve bits that scanners use for tissue. Only metal is brighter.
pub(super) const DENSEST_TISSUE: f64 = 3071.0;
/// Air, and the lungs.
const AIR: RangeInclusive<f64> = -1100.0..=-750.0;
/// Only the flanks of edges lie between air and fat. This is as wide as [`AIR`].
const VALLEY: RangeInclusive<f64> = -600.0..=-250.0;
const SOFT_TISSUE: RangeInclusive<f64> = -150.0..=200.0;
/// Air and soft tissue each hold at least this share of a scan, and this many times the valley.
const LEAST_SHARE: f64 = 0.02;
const LEAST_PEAK: usize = 2;
const PROBES: usize = 1 << 14;

/// The values that are shown as black and white to see bone, and its marrow beside muscle.
pub(crate) const BONE_WINDOW: [f64; 2] = [-200.0, 700.0];

/// Whether the unit is HU, or the values have the peaks of air at −1000 and of water at 0.
pub(crate) fn is_hounsfield(volume: &Volume) -> bool {
    if !volume.unit().is_empty() {
        return volume.unit() == "HU";
    }
    let probes = volume.probes(PROBES);
    let count =
        |range: RangeInclusive<f64>| probes.iter().filter(|one| range.contains(one)).count();
    let lesser_peak = count(AIR).min(count(SOFT_TISSUE));
    lesser_peak as f64 >= LEAST_SHARE * probes.len() as f64
        && lesser_peak > LEAST_PEAK * count(VALLEY)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::from_fn;

    #[test]
    fn air_beside_water_is_hounsfield_and_a_ramp_through_both_is_not() {
        let body = from_fn(
            [20; 3],
            [1.0; 3],
            |[x, ..]| if x < 9.0 { -1000.0 } else { 40.0 },
        );
        let ramp = from_fn([200, 5, 5], [1.0; 3], |[x, ..]| 10.0 * x - 1200.0);
        assert!(is_hounsfield(&body));
        assert!(!is_hounsfield(&body.with_unit("mV")));
        assert!(!is_hounsfield(&ramp));
    }
}
