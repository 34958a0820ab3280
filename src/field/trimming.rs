//! The range of values worth analysing: the full range less padding and outliers.

use std::collections::HashSet;

use super::scan::{Cluster, ValueCount, fold_runs};
use super::{RUN, Volume};

/// An empty stretch of more than this share of the full range sets padding and outliers apart.
const GAP: f64 = 0.15;
/// At most this share of the samples are outliers, at each end.
const OUTLIER_SHARE: f64 = 1e-4;
/// Data with fewer different values may be a mask, and is not trimmed.
const FEWEST_VALUES_KEPT: usize = 64;
/// Bins are narrower than [`GAP`], so that every gap lies between bins.
const BINS: usize = 16;

/// The range of `all` values without padding and outliers. `counts` spare passes over the samples.
pub(super) fn trimmed_range(
    volume: &Volume,
    all: Cluster,
    counts: Option<&[ValueCount]>,
) -> [f64; 2] {
    let full = [all.min, all.max];
    let trimmed = without_stragglers(&clusters(volume, all, counts), all.count);
    if trimmed != full && has_enough_values(volume, counts, trimmed) {
        trimmed
    } else {
        full
    }
}

/// The values in ascending groups, parted by wide gaps.
fn clusters(volume: &Volume, all: Cluster, counts: Option<&[ValueCount]>) -> Vec<Cluster> {
    let widest_gap = GAP * (all.max - all.min);
    let mut clusters: Vec<Cluster> = Vec::new();
    for bin in binned(volume, all, counts) {
        if bin.count == 0 {
            continue;
        }
        match clusters.last_mut() {
            Some(last) if bin.min - last.max <= widest_gap => last.join(bin),
            _ => clusters.push(bin),
        }
    }
    clusters
}

fn binned(volume: &Volume, all: Cluster, counts: Option<&[ValueCount]>) -> [Cluster; BINS] {
    let scale = BINS as f64 / (all.max - all.min);
    let bin_of = |value: f64| (((value - all.min) * scale) as usize).min(BINS - 1);
    let mut bins = [Cluster::EMPTY; BINS];
    if let Some(counts) = counts {
        for &ValueCount { value, count } in counts {
            bins[bin_of(value)].join(Cluster::of(value, count));
        }
        return bins;
    }
    let parts = fold_runs(volume, bins, |bins, start, run| {
        volume.read(start, run);
        for &mut value in run {
            if !value.is_nan() {
                bins[bin_of(value)].join(Cluster::of(value, 1));
            }
        }
    });
    for part in parts {
        for (bin, of_part) in bins.iter_mut().zip(part) {
            bin.join(of_part);
        }
    }
    bins
}

/// The range left when a lone lowest value and sparse clusters at either end are set aside.
fn without_stragglers(clusters: &[Cluster], total: usize) -> [f64; 2] {
    let mut first = 0;
    let mut last = clusters.len() - 1;
    let is_padding = clusters[0].min == clusters[0].max;
    if is_padding && first < last {
        first += 1;
    }
    let allowed = ((total as f64 * OUTLIER_SHARE) as usize).max(1);
    let mut above = 0;
    while first < last && above + clusters[last].count <= allowed {
        above += clusters[last].count;
        last -= 1;
    }
    let mut below = 0;
    while first < last && below + clusters[first].count <= allowed {
        below += clusters[first].count;
        first += 1;
    }
    [clusters[first].min, clusters[last].max]
}

fn has_enough_values(
    volume: &Volume,
    counts: Option<&[ValueCount]>,
    [low, high]: [f64; 2],
) -> bool {
    if low == high {
        return false;
    }
    let mut seen = HashSet::new();
    let mut is_enough_with = |value: f64| {
        if (low..=high).contains(&value) {
            // Adding zero turns −0 into 0.
            seen.insert((value + 0.0).to_bits());
        }
        seen.len() >= FEWEST_VALUES_KEPT
    };
    if let Some(counts) = counts {
        return counts.iter().any(|found| is_enough_with(found.value));
    }
    let len = volume.grid().len();
    let mut buffer = [0.0; RUN];
    for start in (0..len).step_by(RUN) {
        let run = &mut buffer[..RUN.min(len - start)];
        volume.read(start, run);
        if run
            .chunk_by(|a, b| a == b)
            .any(|equal| is_enough_with(equal[0]))
        {
            return true;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use crate::field::{Calibration, Grid, Samples, Volume};

    /// The automatic range of a ramp from 0 to 999 whose first values are replaced. It must not depend
    /// on the type.
    fn range_with(replaced: &[i16]) -> [f64; 2] {
        let range_of = |samples: Samples| {
            let grid = Grid::new([30; 3], [1.0; 3]).unwrap();
            let volume = Volume::from_samples(grid, samples, Calibration::default()).unwrap();
            volume.summary().range
        };
        let mut words: Vec<i16> = (0..27_000).map(|i| i % 1000).collect();
        words[..replaced.len()].copy_from_slice(replaced);
        let floats: Vec<f32> = words.iter().map(|&value| value.into()).collect();
        let range = range_of(words.into());
        assert_eq!(range, range_of(floats.into()));
        range
    }

    #[test]
    fn padding_and_outliers_are_left_out_of_the_range() {
        assert_eq!(range_with(&[-2000; 5000]), [0.0, 999.0]);
        assert_eq!(range_with(&[30_000, 29_000, -9000, -9001]), [0.0, 999.0]);
    }

    #[test]
    fn real_clusters_and_masks_are_kept() {
        assert_eq!(range_with(&[5000; 3]), [0.0, 5000.0]);
        assert_eq!(range_with(&[-100; 5000]), [-100.0, 999.0]);
        let mask: Vec<i16> = (0..27_000).map(|i| i % 2 * 255).collect();
        assert_eq!(range_with(&mask), [0.0, 255.0]);
    }
}
