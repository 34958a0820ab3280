//! Passes over all of a volume's samples: their extremes and sum, or how often each value occurs.

use rayon::prelude::*;

use super::values::ValueCount;
use super::{RUN, Volume};
use crate::base::simd::{tally, vectorised};

/// Samples per task. It is fixed, so that sums do not depend on the number of threads.
const CHUNK: usize = 1 << 20;
const LANES: usize = 8;

/// Some values, by their extremes and their number.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(super) struct Cluster {
    pub min: f64,
    pub max: f64,
    pub count: usize,
}

impl Cluster {
    pub(super) const EMPTY: Self = Self {
        min: f64::INFINITY,
        max: f64::NEG_INFINITY,
        count: 0,
    };

    pub(super) fn of(value: f64, count: usize) -> Self {
        Self {
            min: value,
            max: value,
            count,
        }
    }

    /// The number of values that [`Cluster::of_stretch`] takes.
    pub(super) const STRETCH: usize = 4 * LANES;

    /// Returns `None` unless there are just so many values, and none is missing.
    #[inline(always)]
    pub(super) fn of_stretch(values: &[f64]) -> Option<Self> {
        let values: &[f64; Self::STRETCH] = values.try_into().ok()?;
        let mut min = [f64::INFINITY; LANES];
        let mut max = [f64::NEG_INFINITY; LANES];
        let mut sum = [0.0; LANES];
        for values in values.as_chunks::<LANES>().0 {
            for lane in 0..LANES {
                min[lane] = lesser(values[lane], min[lane]);
                max[lane] = greater(values[lane], max[lane]);
                sum[lane] += values[lane];
            }
        }
        let mut width = LANES / 2;
        while width > 0 {
            for lane in 0..width {
                min[lane] = lesser(min[lane], min[lane + width]);
                max[lane] = greater(max[lane], max[lane + width]);
                sum[lane] += sum[lane + width];
            }
            width /= 2;
        }
        (!sum[0].is_nan()).then_some(Self {
            min: min[0],
            max: max[0],
            count: Self::STRETCH,
        })
    }

    pub(super) fn join(&mut self, other: Self) {
        self.min = lesser(other.min, self.min);
        self.max = greater(other.max, self.max);
        self.count += other.count;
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

/// What one pass learns of the values that are not missing.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(super) struct Totals {
    pub all: Cluster,
    pub sum: f64,
    /// Whether all stored numbers are whole.
    pub whole: bool,
}

impl Totals {
    const EMPTY: Self = Self {
        all: Cluster::EMPTY,
        sum: 0.0,
        whole: true,
    };

    pub(super) fn of_counts(volume: &Volume, counts: &[ValueCount]) -> Self {
        let is_float = volume.samples().kind().letter() == 'f';
        let mut totals = Self::EMPTY;
        for &ValueCount { value, count } in counts {
            totals.all.join(Cluster::of(value, count));
            totals.sum += value * count as f64;
            if is_float && value.fract() != 0.0 {
                totals.whole = false;
            }
        }
        totals
    }

    pub(super) fn of_samples(volume: &Volume) -> Self {
        let parts = fold_runs(volume, Self::EMPTY, |totals, start, run| {
            volume.samples().read(start, run);
            vectorised!(totals.add_stored(volume, run));
        });
        let mut totals = Self::EMPTY;
        for part in parts {
            totals.all.join(part.all);
            totals.sum += part.sum;
            totals.whole &= part.whole;
        }
        totals
    }

    #[inline(always)]
    fn add_stored(&mut self, volume: &Volume, run: &mut [f64]) {
        let calibration = volume.calibration();
        let is_fractional =
            |stored: &f64| stored.fract().abs() > 0.0 && !calibration.fill.contains(stored);
        self.whole = self.whole && !run.iter().any(is_fractional);
        calibration.apply(run);

        let mut min = [self.all.min; LANES];
        let mut max = [self.all.max; LANES];
        let mut sum = [0.0; LANES];
        let (full, rest) = run.as_chunks::<LANES>();
        let mut padded = [f64::NAN; LANES];
        padded[..rest.len()].copy_from_slice(rest);
        for values in full.iter().chain([&padded]) {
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
        self.all.min = min.into_iter().fold(self.all.min, lesser);
        self.all.max = max.into_iter().fold(self.all.max, greater);
        self.all.count += run.iter().filter(|value| !value.is_nan()).count();
        self.sum += sum.iter().sum::<f64>();
    }
}

/// For 8- and 16-bit samples, each value that occurs with its count.
pub(super) fn value_counts(volume: &Volume) -> Option<Vec<ValueCount>> {
    let table = volume.value_table()?;
    let chunks = volume.samples().bytes().par_chunks(8 * CHUNK);
    let counts = chunks
        .map(|chunk| match volume.samples().kind().size() {
            1 => count_bytes(chunk),
            _ => count_words(chunk),
        })
        .reduce_with(|a, b| a.iter().zip(b).map(|(a, b)| a + b).collect())?;
    let mut occurring = Vec::new();
    for (value, count) in table.into_iter().zip(counts) {
        if count > 0 && !value.is_nan() {
            occurring.push(ValueCount { value, count });
        }
    }
    Some(occurring)
}

fn count_words(bytes: &[u8]) -> Vec<usize> {
    let mut counts = vec![0u32; 1 << 16];
    let mut keys = [0; RUN];
    vectorised!(simd => for run in bytes.as_chunks::<2>().0.chunks(RUN) {
        for (key, &stored) in keys.iter_mut().zip(run) {
            *key = u16::from_le_bytes(stored).into();
        }
        tally(simd, &keys[..run.len()], &mut counts);
    });
    counts.into_iter().map(|count| count as usize).collect()
}

/// Bytes are counted in pairs, which halves the work.
fn count_bytes(bytes: &[u8]) -> Vec<usize> {
    let mut counts = vec![0; 1 << 8];
    for (pair, count) in (0..=u16::MAX).zip(count_words(bytes)) {
        for byte in pair.to_le_bytes() {
            counts[usize::from(byte)] += count;
        }
    }
    for &unpaired in bytes.as_chunks::<2>().1 {
        counts[usize::from(unpaired)] += 1;
    }
    counts
}

/// Folds each chunk of the volume a run at a time. `step` gets the run's first index and a buffer of
/// its length.
pub(super) fn fold_runs<T: Copy + Send + Sync>(
    volume: &Volume,
    zero: T,
    step: impl Fn(&mut T, usize, &mut [f64]) + Sync,
) -> Vec<T> {
    let len = volume.grid().len();
    let fold = |chunk: usize| {
        let mut state = zero;
        let mut buffer = [0.0; RUN];
        let end = len.min((chunk + 1) * CHUNK);
        for start in (chunk * CHUNK..end).step_by(RUN) {
            step(&mut state, start, &mut buffer[..RUN.min(len - start)]);
        }
        state
    };
    (0..len.div_ceil(CHUNK)).into_par_iter().map(fold).collect()
}

impl Volume {
    /// How many of the values pass a test.
    pub(crate) fn count(&self, test: impl Fn(f64) -> bool + Sync) -> usize {
        let parts = fold_runs(self, 0, |count, start, run| {
            self.read(start, run);
            *count += vectorised!(run.iter().filter(|&&value| test(value)).count());
        });
        parts.into_iter().sum()
    }
}
