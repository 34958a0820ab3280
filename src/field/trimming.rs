//! The range of values worth analysing: the full range less padding and outliers.

use std::collections::HashSet;

use super::hounsfield::DENSEST_TISSUE;
use super::scan::{Cluster, fold_runs};
use super::values::ValueCount;
use super::{RUN, Volume, is_hounsfield, is_label_map};

/// An empty stretch of more than this share of the full range sets padding and outliers apart.
const GAP: f64 = 0.15;
/// At most this share of the samples are outliers, at each end.
const OUTLIER_SHARE: f64 = 1e-4;
/// Among this many different values, a wide gap is no accident.
const MANY_VALUES: usize = 64;
/// Fewer values than this are a mask, however they lie.
const FEWEST_VALUES: usize = 4;
/// Outliers can hide nearer outliers, so the search is repeated up to this many times.
const MOST_ROUNDS: usize = 3;
/// A CT scan holds metal if its values reach this many times the densest tissue.
const METAL_FACTOR: f64 = 2.0;
/// Bins are narrower than [`GAP`], so that every gap lies between bins.
const BINS: usize = 16;
const PROBES: usize = 1 << 13;

/// The range of `all` values without padding and outliers. `counts` spare passes over the samples.
pub(super) fn trimmed_range(
    volume: &Volume,
    all: Cluster,
    counts: Option<&[ValueCount]>,
) -> [f64; 2] {
    let full = [all.min, all.max];
    let [low, mut high] = without_gaps(volume, all, counts);
    if low < 0.0 && high > METAL_FACTOR * DENSEST_TISSUE && is_hounsfield(volume) {
        high = DENSEST_TISSUE;
    }
    let trimmed = [low, high];
    if trimmed == full {
        return full;
    }
    let needed = if is_far_narrower(trimmed, full) {
        FEWEST_VALUES
    } else {
        MANY_VALUES
    };
    if has_values(volume, counts, trimmed, needed) && !is_label_map(volume) {
        trimmed
    } else {
        full
    }
}

fn is_far_narrower([low, high]: [f64; 2], [min, max]: [f64; 2]) -> bool {
    high - low < (max - min) / 2.0
}

/// The range less what wide gaps set apart.
fn without_gaps(volume: &Volume, all: Cluster, counts: Option<&[ValueCount]>) -> [f64; 2] {
    let trim = |range: [f64; 2]| without_stragglers(&clusters(volume, range, counts), all.count);
    let mut wider = [all.min, all.max];
    let mut range = trim(wider);
    for _ in 1..MOST_ROUNDS {
        if range[0] == range[1] || !is_far_narrower(range, wider) {
            break;
        }
        wider = range;
        let again = trim(range);
        if again[0] < again[1] && is_far_narrower(again, range) {
            range = again;
        }
    }
    range
}

/// The values in ascending groups, parted by wide gaps.
fn clusters(volume: &Volume, range: [f64; 2], counts: Option<&[ValueCount]>) -> Vec<Cluster> {
    let widest_gap = GAP * (range[1] - range[0]);
    let mut bins = match counts {
        Some(counts) => binned_counts(range, counts),
        None => binned_samples(volume, range),
    };
    bins.retain(|bin| bin.count > 0);
    bins.sort_by(|a, b| a.min.total_cmp(&b.min));
    let mut clusters: Vec<Cluster> = Vec::new();
    for bin in bins {
        match clusters.last_mut() {
            Some(last) if bin.min - last.max <= widest_gap => last.join(bin),
            _ => clusters.push(bin),
        }
    }
    clusters
}

#[inline(always)]
fn bin_of(value: f64, [low, high]: [f64; 2]) -> usize {
    let scale = BINS as f64 / (high - low);
    (((value - low) * scale) as usize).min(BINS - 1)
}

fn binned_counts(range: [f64; 2], counts: &[ValueCount]) -> Vec<Cluster> {
    let mut bins = vec![Cluster::EMPTY; BINS];
    for &ValueCount { value, count } in counts {
        if (range[0]..=range[1]).contains(&value) {
            bins[bin_of(value, range)].join(Cluster::of(value, count));
        }
    }
    bins
}

/// One more bin takes whole stretches from the bulk of the values, which spares sorting them one by one.
fn binned_samples(volume: &Volume, range @ [low, high]: [f64; 2]) -> Vec<Cluster> {
    let bulk = bulk(volume, range);
    let mut bins = [Cluster::EMPTY; BINS + 1];
    bins[BINS] = Cluster { count: 0, ..bulk };
    let parts = fold_runs(volume, bins, |bins, start, run| {
        volume.read(start, run);
        crate::base::simd::vectorised!(for stretch in run.chunks(Cluster::STRETCH) {
            if let Some(all) = Cluster::of_stretch(stretch) {
                if bulk.min <= all.min && all.max <= bulk.max {
                    bins[BINS].count += all.count;
                    continue;
                }
                // Neighbours mostly share a bin, and are then taken together.
                if low <= all.min
                    && all.max <= high
                    && bin_of(all.min, range) == bin_of(all.max, range)
                {
                    bins[bin_of(all.min, range)].join(all);
                    continue;
                }
            }
            for &value in stretch.iter().filter(|value| (low..=high).contains(*value)) {
                bins[bin_of(value, range)].join(Cluster::of(value, 1));
            }
        });
    });
    for part in parts {
        for (bin, of_part) in bins.iter_mut().zip(part) {
            bin.join(of_part);
        }
    }
    bins.to_vec()
}

/// The largest group of some probes that no wide gap parts. Then none parts the values between its ends.
fn bulk(volume: &Volume, [low, high]: [f64; 2]) -> Cluster {
    let mut probes = volume.probes(PROBES);
    probes.retain(|value| (low..=high).contains(value));
    let groups = probes.chunk_by(|lower, higher| higher - lower <= GAP * (high - low));
    let Some(largest) = groups.max_by_key(|group| group.len()) else {
        return Cluster::EMPTY;
    };
    Cluster {
        min: largest[0],
        max: largest[largest.len() - 1],
        count: largest.len(),
    }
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

/// Whether a range holds at least `needed` different values.
fn has_values(
    volume: &Volume,
    counts: Option<&[ValueCount]>,
    [low, high]: [f64; 2],
    needed: usize,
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
        seen.len() >= needed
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
    use crate::field::testing::from_fn;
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

    #[test]
    fn a_dim_stack_loses_its_hot_voxels_and_a_label_map_keeps_its_rare_label() {
        let with_hot_voxels = |value: fn([f64; 3]) -> f64| {
            let volume = from_fn([30; 3], [1.0; 3], |at| match at {
                [3.0, 3.0, 3.0] => 65_535.0,
                [9.0, 9.0, 9.0] => 4000.0,
                _ => value(at),
            });
            volume.summary().range
        };
        assert_eq!(
            with_hot_voxels(|[x, y, _]| (7.0 * x + y) % 20.0),
            [0.0, 19.0]
        );
        assert_eq!(
            with_hot_voxels(|[x, ..]| (x / 6.0).floor()),
            [0.0, 65_535.0]
        );
    }

    #[test]
    fn metal_does_not_take_the_range_of_a_ct_scan() {
        let scan = from_fn([30; 3], [1.0; 3], |[x, y, z]| match x {
            ..15.0 => -1000.0 + (y + 3.0 * x) % 11.0,
            ..29.0 => 30.0 + (z + 3.0 * x) % 11.0,
            _ => 1000.0 * y,
        });
        assert_eq!(scan.summary().range, [-1000.0, 3071.0]);
    }
}
