//! A volume's extremes and mean, and the range of values worth analysing.

use std::collections::HashSet;

use rayon::prelude::*;

use super::{RUN, Volume};
use crate::simd::{tally, vectorised};

/// An empty stretch of more than this share of the full range sets padding and outliers apart.
const GAP: f64 = 0.15;
const OUTLIER_SHARE: f64 = 1e-4;
const FEWEST_VALUES_KEPT: usize = 64;
/// Narrower than [`GAP`], so that every gap lies between bins.
const BINS: usize = 16;
/// Samples per task. Fixed, so that sums do not depend on the number of threads.
const CHUNK: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    /// NaN, like `max` and `mean`, if every value is missing.
    pub min: f64,
    pub max: f64,
    pub mean: f64,
    pub missing: usize,
    /// Whether all stored numbers are whole.
    pub whole: bool,
    /// The full range less padding and outliers.
    pub range: [f64; 2],
    /// For 8- and 16-bit samples, each value that occurs with its count.
    pub value_counts: Option<Vec<(f64, usize)>>,
}

/// The values within some interval.
#[derive(Clone, Copy)]
struct Cluster {
    min: f64,
    max: f64,
    count: usize,
}

impl Cluster {
    const EMPTY: Self = Self {
        min: f64::INFINITY,
        max: f64::NEG_INFINITY,
        count: 0,
    };

    fn of(value: f64, count: usize) -> Self {
        Self {
            min: value,
            max: value,
            count,
        }
    }

    fn joined(self, other: Self) -> Self {
        let (min, max) = (lesser(other.min, self.min), greater(other.max, self.max));
        Self {
            min,
            max,
            count: self.count + other.count,
        }
    }
}

// Unlike `f64::min`, these are one instruction. Both give `b` if `a` is NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Summary {
    pub(super) fn of(volume: &Volume) -> Self {
        let value_counts = value_counts(volume);
        let (all, sum, whole) = match &value_counts {
            Some(counts) => (
                counts.iter().fold(Cluster::EMPTY, |all, &(value, count)| {
                    all.joined(Cluster::of(value, count))
                }),
                counts
                    .iter()
                    .map(|&(value, count)| value * count as f64)
                    .sum(),
                volume.samples().kind().letter() != 'f'
                    || counts.iter().all(|(value, _)| value.fract() == 0.0),
            ),
            None => scan(volume),
        };
        let [min, max] = if all.count > 0 {
            [all.min, all.max]
        } else {
            [f64::NAN; 2]
        };
        let (mean, missing) = (sum / all.count as f64, volume.grid().len() - all.count);
        let mut summary = Self {
            min,
            max,
            mean,
            missing,
            whole,
            range: [min, max],
            value_counts,
        };
        if min < max {
            let trimmed = without_stragglers(summary.clusters(volume), all.count);
            if trimmed != summary.range && summary.has_enough_values(volume, trimmed) {
                summary.range = trimmed;
            }
        }
        summary
    }

    pub(crate) fn is_trimmed(&self) -> bool {
        self.range[0] > self.min || self.range[1] < self.max
    }

    /// The values in ascending groups, parted by wide gaps.
    fn clusters(&self, volume: &Volume) -> Vec<Cluster> {
        let scale = BINS as f64 / (self.max - self.min);
        let add = |bins: &mut [Cluster; BINS], value: f64, count| {
            let bin = &mut bins[(((value - self.min) * scale) as usize).min(BINS - 1)];
            *bin = bin.joined(Cluster::of(value, count));
        };
        let mut bins = [Cluster::EMPTY; BINS];
        if let Some(counts) = &self.value_counts {
            counts
                .iter()
                .for_each(|&(value, count)| add(&mut bins, value, count));
        } else {
            let parts = fold_runs(volume, bins, |bins, start, run| {
                volume.read(start, run);
                run.iter()
                    .filter(|value| !value.is_nan())
                    .for_each(|&value| add(bins, value, 1));
            });
            parts
                .iter()
                .for_each(|part| bins = std::array::from_fn(|bin| bins[bin].joined(part[bin])));
        }
        let mut clusters: Vec<Cluster> = Vec::new();
        for bin in bins.into_iter().filter(|bin| bin.count > 0) {
            match clusters.last_mut() {
                Some(last) if bin.min - last.max <= GAP * (self.max - self.min) => {
                    *last = last.joined(bin)
                }
                _ => clusters.push(bin),
            }
        }
        clusters
    }

    fn has_enough_values(&self, volume: &Volume, [low, high]: [f64; 2]) -> bool {
        let mut seen = HashSet::new();
        let mut is_enough = |value: f64| {
            (low..=high).contains(&value)
                && seen.insert((value + 0.0).to_bits())
                && seen.len() >= FEWEST_VALUES_KEPT
        };
        if let Some(counts) = &self.value_counts {
            return counts.iter().any(|&(value, _)| is_enough(value));
        }
        let mut buffer = [0.0; RUN];
        low < high
            && (0..volume.grid().len()).step_by(RUN).any(|start| {
                let run = &mut buffer[..RUN.min(volume.grid().len() - start)];
                volume.read(start, run);
                run.chunk_by(|a, b| a == b).any(|equal| is_enough(equal[0]))
            })
    }
}

/// The range left when a lone lowest value and sparse clusters at either end are set aside.
fn without_stragglers(clusters: Vec<Cluster>, total: usize) -> [f64; 2] {
    let mut kept = &clusters[..];
    if kept.len() > 1 && kept[0].min == kept[0].max {
        kept = &kept[1..];
    }
    let allowed = ((total as f64 * OUTLIER_SHARE) as usize).max(1);
    let (mut below, mut above) = (0, 0);
    while kept.len() > 1 && above + kept[kept.len() - 1].count <= allowed {
        above += kept[kept.len() - 1].count;
        kept = &kept[..kept.len() - 1];
    }
    while kept.len() > 1 && below + kept[0].count <= allowed {
        below += kept[0].count;
        kept = &kept[1..];
    }
    [kept[0].min, kept[kept.len() - 1].max]
}

fn value_counts(volume: &Volume) -> Option<Vec<(f64, usize)>> {
    let table = volume.value_table()?;
    let count = |chunk: &[u8]| {
        // Bytes are counted in pairs, which halves the work.
        let (mut counts, mut keys, (words, odd)) =
            (vec![0u32; 1 << 16], [0; RUN], chunk.as_chunks::<2>());
        vectorised!(simd => for run in words.chunks(RUN) {
            keys.iter_mut().zip(run).for_each(|(key, &stored)| *key = u16::from_le_bytes(stored).into());
            tally(simd, &keys[..run.len()], &mut counts);
        });
        if table.len() == counts.len() {
            return counts.into_iter().map(|count| count as usize).collect();
        }
        let mut of_bytes = vec![0; table.len()];
        let pairs = (0..=u16::MAX)
            .zip(counts)
            .flat_map(|(pair, count)| pair.to_le_bytes().map(|byte| (byte, count)));
        pairs
            .chain(odd.iter().map(|&byte| (byte, 1)))
            .for_each(|(byte, count)| of_bytes[usize::from(byte)] += count as usize);
        of_bytes
    };
    let chunks = volume.samples().bytes().par_chunks(8 * CHUNK);
    let counts = chunks
        .map(count)
        .reduce_with(|a, b| a.iter().zip(b).map(|(a, b)| a + b).collect())?;
    Some(
        table
            .into_iter()
            .zip(counts)
            .filter(|(value, count)| *count > 0 && !value.is_nan())
            .collect(),
    )
}

/// Folds each chunk of the volume a run at a time; `step` gets the run's first index and a buffer of its length.
fn fold_runs<T: Copy + Send + Sync>(
    volume: &Volume,
    zero: T,
    step: impl Fn(&mut T, usize, &mut [f64]) + Sync,
) -> Vec<T> {
    let len = volume.grid().len();
    let fold = |chunk: usize| {
        let (mut state, mut buffer) = (zero, [0.0; RUN]);
        for start in (chunk * CHUNK..len.min((chunk + 1) * CHUNK)).step_by(RUN) {
            step(&mut state, start, &mut buffer[..RUN.min(len - start)]);
        }
        state
    };
    (0..len.div_ceil(CHUNK)).into_par_iter().map(fold).collect()
}

/// All values as one cluster, their sum, and whether the stored numbers are whole.
fn scan(volume: &Volume) -> (Cluster, f64, bool) {
    const LANES: usize = 8;
    let parts = fold_runs(
        volume,
        (Cluster::EMPTY, 0.0, true),
        |(all, total, whole), start, run| {
            volume.samples().read(start, run);
            vectorised!({
                let is_fill = |stored: &f64| volume.calibration().fill.contains(stored);
                *whole = *whole
                    && !run
                        .iter()
                        .any(|stored| stored.fract().abs() > 0.0 && !is_fill(stored));
                volume.calibration().apply(run);
                let (mut min, mut max, mut sum) =
                    ([all.min; LANES], [all.max; LANES], [0.0; LANES]);
                let (full, rest) = run.as_chunks::<LANES>();
                let last = std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(f64::NAN));
                for values in full.iter().chain([&last]) {
                    for lane in 0..LANES {
                        min[lane] = lesser(values[lane], min[lane]);
                        max[lane] = greater(values[lane], max[lane]);
                        sum[lane] += if values[lane].is_nan() {
                            0.0
                        } else {
                            values[lane]
                        };
                    }
                }
                all.min = min.into_iter().fold(all.min, lesser);
                all.max = max.into_iter().fold(all.max, greater);
                all.count += run.iter().filter(|value| !value.is_nan()).count();
                *total += sum.iter().sum::<f64>();
            });
        },
    );
    parts.into_iter().fold((Cluster::EMPTY, 0.0, true), |a, b| {
        (a.0.joined(b.0), a.1 + b.1, a.2 && b.2)
    })
}

#[cfg(test)]
mod tests {
    use super::super::{Calibration, Grid, Samples};
    use super::*;

    /// The automatic range of a ramp from 0 to 999 with some values replaced, which must not depend on the type.
    fn range_with(replaced: &[i16]) -> [f64; 2] {
        let values: Vec<i16> = (0..27_000)
            .map(|i| replaced.get(i).copied().unwrap_or((i % 1000) as i16))
            .collect();
        let wide: Vec<f32> = values.iter().map(|&value| value.into()).collect();
        let [narrow, wide] = [Samples::from(values), wide.into()].map(|samples| {
            let grid = Grid::new([30; 3], [1.0; 3]).unwrap();
            Volume::from_samples(grid, samples, Calibration::default())
                .unwrap()
                .summary()
                .range
        });
        assert_eq!(narrow, wide);
        narrow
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
        let mask: Vec<i16> = (0..27_000).map(|i| (i % 2 * 255) as i16).collect();
        assert_eq!(range_with(&mask), [0.0, 255.0]);
    }

    #[test]
    fn missing_values_are_counted_and_ignored() {
        let grid = Grid::new([3, 2, 1], [1.0; 3]).unwrap();
        let values = vec![1.0, f32::NAN, f32::INFINITY, -9.5, 2.0, 6.0];
        let calibration = Calibration {
            slope: 2.0,
            fill: vec![-9.5],
            ..Default::default()
        };
        let summary = Volume::from_samples(grid, values.into(), calibration)
            .unwrap()
            .summary()
            .clone();
        assert_eq!(
            (
                summary.min,
                summary.max,
                summary.mean,
                summary.missing,
                summary.whole
            ),
            (2.0, 12.0, 6.0, 3, true)
        );
    }
}
