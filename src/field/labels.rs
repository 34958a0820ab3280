//! Tells masks and label maps from measurements.
//!
//! A label map is flat, and goes from one number to another in a single step. A scan has noise and
//! blurred edges. A smooth field that was rounded is flat too, but steps through every number in turn.

use std::collections::BTreeSet;

use super::{Volume, spread};

/// About this many samples are looked at first.
const FIRST_SAMPLES: usize = 1 << 18;
const ENOUGH_CHANGES: usize = 500;
/// With no more values than this, flat regions are labels even if each touches only the next.
const FEW_LABELS: usize = 12;
/// A label touches about this many others at most. A value in an enlarged scan touches far more.
const MOST_NEIGHBOURS: usize = 12;

/// A place in a row where the value changes.
struct Change {
    from: i64,
    to: i64,
    /// Whether the row is flat on both sides of it.
    is_step: bool,
}

/// Whether the values are whole numbers that name regions.
pub(crate) fn is_label_map(volume: &Volume) -> bool {
    let Some(changes) = enough_changes(volume) else {
        return false;
    };
    let values: BTreeSet<i64> = changes.iter().flat_map(|one| [one.from, one.to]).collect();
    // A mask may run from end to end of every row that it touches.
    if values.is_empty() {
        let summary = volume.summary();
        return summary.min < summary.max
            && volume.count(|value| summary.min < value && value < summary.max) == 0;
    }
    if values.len() <= 2 {
        return values.len() == 2;
    }
    let steps = changes.iter().filter(|change| change.is_step).count();
    if 2 * steps < changes.len() {
        return false;
    }
    if values.len() <= FEW_LABELS {
        return true;
    }
    let ends = |change: &Change| [change.from.min(change.to), change.from.max(change.to)];
    let skips_a_value = |[low, high]: &[i64; 2]| values.range(low + 1..*high).next().is_some();
    let jumps = changes.iter().map(ends).filter(skips_a_value).count();
    let touching: BTreeSet<[i64; 2]> = changes.iter().map(ends).collect();
    2 * jumps >= changes.len() && touching.len() <= MOST_NEIGHBOURS * values.len()
}

/// A volume that is nearly empty is looked at more closely.
fn enough_changes(volume: &Volume) -> Option<Vec<Change>> {
    let mut samples = FIRST_SAMPLES;
    loop {
        let found = changes(volume, samples)?;
        if found.len() >= ENOUGH_CHANGES || samples >= volume.grid().len() {
            return Some(found);
        }
        samples *= 16;
    }
}

/// The changes in rows that hold about this many samples, or `None` if a value there is not whole.
fn changes(volume: &Volume, samples: usize) -> Option<Vec<Change>> {
    let grid = volume.grid().squeezed().ok()?;
    let width = grid.dims()[0];
    let rows = grid.len() / width;
    let mut values = vec![0.0; width];
    let mut changes = Vec::new();
    for row in spread(rows, samples.div_ceil(width)) {
        volume.read(row * width, &mut values);
        // Beyond 2^53 every float is whole.
        let is_no_label = |value: &f64| value.fract().abs() > 0.0 || value.abs() > 1e15;
        if values.iter().any(is_no_label) {
            return None;
        }
        for x in 1..width {
            let [from, to] = [values[x - 1], values[x]];
            if (from - to).abs() > 0.0 {
                changes.push(Change {
                    from: from as i64,
                    to: to as i64,
                    is_step: values[x.saturating_sub(2)] == from
                        && values[(x + 1).min(width - 1)] == to,
                });
            }
        }
    }
    Some(changes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{from_fn, noise};

    fn is_labels(value: impl Fn([f64; 3]) -> f64 + Sync) -> bool {
        is_label_map(&from_fn([120, 24, 8], [1.0; 3], value))
    }

    #[test]
    fn masks_and_atlases_are_label_maps() {
        assert!(is_labels(|[x, y, _]| f64::from(x > y) * 255.0));
        assert!(is_labels(|[x, ..]| (x / 30.0).floor()));
        assert!(is_labels(
            |[x, y, _]| (x / 6.0).floor() * 7.0 % 20.0 + 100.0 * (y / 8.0).floor()
        ));
    }

    #[test]
    fn noise_blurred_edges_and_rounded_ramps_are_not() {
        assert!(!is_label_map(&noise([40, 20, 8], 5, 0.0, 1)));
        assert!(!is_labels(
            |[x, ..]| (100.0 * ((x - 60.0) / 2.0).tanh()).round()
        ));
        assert!(!is_labels(|[x, ..]| (x / 4.0).floor()));
        assert!(!is_labels(|[x, y, _]| f64::from(x > y) * 0.5));
    }
}
