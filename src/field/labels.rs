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

/// A shorter line cannot show whether the values are flat.
const SHORTEST_LINE: usize = 8;

/// A place in a line where the value changes.
struct Change {
    from: i64,
    to: i64,
    /// Whether the line is flat on both sides of it.
    is_step: bool,
}

/// What the lines along one axis tell.
enum Evidence {
    Labels,
    Scan,
    /// They are flat, but step through the numbers in turn. So do labels that were numbered along them.
    Terraces,
}

/// Whether the values are whole numbers that name regions.
pub(crate) fn is_label_map(volume: &Volume) -> bool {
    let dims = volume.grid().dims();
    let shortest = SHORTEST_LINE
        .min(dims.into_iter().max().unwrap_or(0))
        .max(2);
    for axis in (0..3).filter(|&axis| dims[axis] >= shortest && volume.grid().dimension() > 1) {
        match evidence(volume, axis) {
            Evidence::Labels => return true,
            Evidence::Scan => return false,
            Evidence::Terraces => {}
        }
    }
    false
}

fn evidence(volume: &Volume, axis: usize) -> Evidence {
    let Some(changes) = enough_changes(volume, axis) else {
        return Evidence::Scan;
    };
    let values: BTreeSet<i64> = changes.iter().flat_map(|one| [one.from, one.to]).collect();
    // A mask may run from end to end of every row that it touches.
    if values.is_empty() {
        let summary = volume.summary();
        let is_between = |value| summary.min < value && value < summary.max;
        let is_mask = summary.min < summary.max && volume.count(is_between) == 0;
        return if is_mask {
            Evidence::Labels
        } else {
            Evidence::Scan
        };
    }
    let steps = changes.iter().filter(|change| change.is_step).count();
    if values.len() > 2 && 2 * steps < changes.len() {
        return Evidence::Scan;
    }
    if values.len() <= FEW_LABELS {
        return Evidence::Labels;
    }
    let ends = |change: &Change| [change.from.min(change.to), change.from.max(change.to)];
    let skips_a_value = |[low, high]: &[i64; 2]| values.range(low + 1..*high).next().is_some();
    let jumps = changes.iter().map(ends).filter(skips_a_value).count();
    let touching: BTreeSet<[i64; 2]> = changes.iter().map(ends).collect();
    if touching.len() > MOST_NEIGHBOURS * values.len() {
        Evidence::Scan
    } else if 2 * jumps < changes.len() {
        Evidence::Terraces
    } else {
        Evidence::Labels
    }
}

/// A volume that is nearly empty is looked at more closely.
fn enough_changes(volume: &Volume, axis: usize) -> Option<Vec<Change>> {
    let mut samples = FIRST_SAMPLES;
    loop {
        let found = changes(volume, axis, samples)?;
        if found.len() >= ENOUGH_CHANGES || samples >= volume.grid().len() {
            return Some(found);
        }
        samples *= 16;
    }
}

/// The changes in lines that hold about this many samples, or `None` if a value there is not whole.
fn changes(volume: &Volume, axis: usize, samples: usize) -> Option<Vec<Change>> {
    let grid = volume.grid();
    let width = grid.dims()[axis];
    let stride = grid.strides()[axis];
    let mut values = vec![0.0; width];
    let mut changes = Vec::new();
    for line in spread(grid.len() / width, samples.div_ceil(width)) {
        let start = line % stride + line / stride * stride * width;
        if stride == 1 {
            volume.read(start, &mut values);
        } else {
            for (step, value) in values.iter_mut().enumerate() {
                *value = volume.at(start + step * stride);
            }
        }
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

    #[test]
    fn tiles_numbered_along_the_rows_are_labels_and_a_narrow_slab_of_noise_is_not() {
        let tile = |at: [f64; 3]| at.map(|place| (place / 4.0).floor());
        assert!(is_labels(|at| tile(at)[0] + 30.0 * tile(at)[1]));
        assert!(!is_label_map(&noise([2, 40, 40], 9, 0.0, 1)));
    }
}
