//! The even spacing that a volume's values lie on, if they do.

use super::Volume;
use super::values::{Lattice, ValueCount};

const PROBES: usize = 1 << 15;
/// Fewer values than this may be a mask or labels, and lie evenly by chance.
const FEWEST_VALUES: usize = 16;
/// Among the probes, each value of a lattice comes at least this often on average.
const LEAST_REPEATS: usize = 4;
/// How far rounding may have moved a value off its lattice, in pitches.
const ROUNDING: f64 = 0.02;

impl Lattice {
    /// The values that whole stored numbers have.
    pub(super) fn of_stored_numbers(volume: &Volume) -> Self {
        let calibration = volume.calibration();
        Self {
            origin: calibration.intercept,
            pitch: calibration.slope.abs(),
            slack: 0.0,
        }
    }

    /// The lattice of the values within a range: twelve bits times 16, say, or bytes over 255.
    pub(super) fn found_in(
        volume: &Volume,
        occurring: Option<&[ValueCount]>,
        [low, high]: [f64; 2],
    ) -> Option<Self> {
        if volume.is_computed {
            return None;
        }
        let mut values = match occurring {
            Some(counts) => counts.iter().map(|found| found.value).collect(),
            None => repeated_probes(volume)?,
        };
        values.retain(|value| (low..=high).contains(value));
        values.extend([low, high]);
        values.sort_by(f64::total_cmp);
        values.dedup();
        if values.len() < FEWEST_VALUES {
            return None;
        }
        let gaps = || values.windows(2).map(|pair| pair[1] - pair[0]);
        let least_gap = gaps().fold(f64::MAX, f64::min);
        let steps: f64 = gaps().map(|gap| (gap / least_gap).round()).sum();
        let pitch = (high - low) / steps;
        let is_on_it = |value: &f64| {
            let place = (value - low) / pitch;
            (place - place.round()).abs() <= ROUNDING
        };
        // Any values lie on a lattice that is fine enough, so a good part of it must be in use.
        let is_in_use = steps <= (FEWEST_VALUES * values.len()) as f64;
        (is_in_use && values.iter().all(is_on_it)).then_some(Self {
            origin: low,
            pitch,
            slack: ROUNDING,
        })
    }
}

/// The different values among the probes, if they come again and again.
fn repeated_probes(volume: &Volume) -> Option<Vec<f64>> {
    let mut values = volume.probes(PROBES);
    let probed = values.len();
    values.dedup();
    (LEAST_REPEATS * values.len() <= probed).then_some(values)
}
