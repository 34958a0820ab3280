//! The quartiles and whiskers of an entropy field.
//!
//! Positive floats sort like their bits. So the values are counted in buckets by their top bits,
//! and only the few buckets that hold a quartile are sorted.

use rayon::prelude::*;

use crate::base::simd::vectorised;
use crate::field::Volume;

/// How many values a thread takes at a time.
const CHUNK: usize = 1 << 18;
/// Values that differ only in this many low bits share a bucket.
const BITS_WITHIN_BUCKET: u32 = 16;
/// How far a whisker may reach from the box, in interquartile ranges.
const WHISKER_REACH: f64 = 1.5;

/// An `f32` as the volume stores it.
type Stored = [u8; 4];

/// The entropies of the uncertain cells, as a box plot draws them (figure 3).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BoxPlot {
    pub cells: usize,
    /// NaN, like the whiskers, if no cell is uncertain.
    pub quartiles: [f64; 3],
    /// The extremes within one and a half interquartile ranges of the box.
    pub whiskers: [f64; 2],
}

impl BoxPlot {
    pub(crate) fn new(entropy: &Volume) -> Self {
        let (values, _) = entropy.samples().bytes().as_chunks();
        let buckets = Buckets::new(values);
        if buckets.total == 0 {
            return Self {
                cells: 0,
                quartiles: [f64::NAN; 3],
                whiskers: [f64::NAN; 2],
            };
        }
        let quartiles = quartiles(values, &buckets);
        Self {
            cells: buckets.total,
            quartiles,
            whiskers: whiskers(values, quartiles),
        }
    }
}

/// The entropies that are neither zero nor missing.
fn uncertain(values: &[Stored]) -> impl Iterator<Item = f32> {
    let entropies = values.iter().map(|&stored| f32::from_le_bytes(stored));
    entropies.filter(|&entropy| entropy > 0.0)
}

fn bucket_of(value: f32) -> usize {
    (value.to_bits() >> BITS_WITHIN_BUCKET) as usize
}

/// Where each bucket would start if the uncertain values were sorted.
struct Buckets {
    first_ranks: Vec<usize>,
    total: usize,
}

impl Buckets {
    fn new(values: &[Stored]) -> Self {
        let counts = values
            .par_chunks(CHUNK)
            .map(count_by_bucket)
            .reduce_with(|a, b| a.iter().zip(b).map(|(a, b)| a + b).collect())
            .unwrap_or_default();
        let mut first_ranks = Vec::with_capacity(counts.len());
        let mut total = 0;
        for count in counts {
            first_ranks.push(total);
            total += count;
        }
        Self { first_ranks, total }
    }

    fn holding(&self, rank: usize) -> usize {
        self.first_ranks.partition_point(|&first| first <= rank) - 1
    }
}

fn count_by_bucket(values: &[Stored]) -> Vec<usize> {
    let mut counts = vec![0; bucket_of(f32::INFINITY) + 1];
    for value in uncertain(values) {
        counts[bucket_of(value)] += 1;
    }
    counts
}

/// Each quartile is interpolated between the values of the two nearest ranks.
fn quartiles(values: &[Stored], buckets: &Buckets) -> [f64; 3] {
    let places = [0.25, 0.5, 0.75].map(|share| share * (buckets.total - 1) as f64);
    let mut wanted = vec![false; buckets.first_ranks.len()];
    for place in places {
        wanted[buckets.holding(place.floor() as usize)] = true;
        wanted[buckets.holding(place.ceil() as usize)] = true;
    }
    let mut sorted: Vec<f32> = values
        .par_chunks(CHUNK)
        .flat_map_iter(|chunk| uncertain(chunk).filter(|&value| wanted[bucket_of(value)]))
        .collect();
    sorted.par_sort_unstable_by_key(|value| value.to_bits());

    let value_at = |rank: usize| {
        let bucket = buckets.holding(rank);
        let start = sorted.partition_point(|&value| bucket_of(value) < bucket);
        f64::from(sorted[start + rank - buckets.first_ranks[bucket]])
    };
    places.map(|place| {
        let below = value_at(place.floor() as usize);
        let above = value_at(place.ceil() as usize);
        below * (1.0 - place.fract()) + above * place.fract()
    })
}

/// Values are compared by their bits, which vectorises and leaves out NaN.
fn whiskers(values: &[Stored], [lower, _, upper]: [f64; 3]) -> [f64; 2] {
    let reach = WHISKER_REACH * (upper - lower);
    // The least positive number keeps the certain cells outside the fences.
    let positive_bits = |value: f64| (value as f32).max(f32::from_bits(1)).to_bits();
    let box_ends = [lower, upper].map(positive_bits);
    let low_fence = positive_bits(lower - reach);
    let high_fence = positive_bits(upper + reach);
    let extent = move |stored: &Stored| {
        let bits = u32::from_le_bytes(*stored);
        let is_within = (low_fence <= bits) & (bits <= high_fence);
        if is_within { [bits; 2] } else { box_ends }
    };
    let ends = values
        .par_chunks(CHUNK)
        .map(|chunk| vectorised!(chunk.iter().map(extent).fold(box_ends, hull)))
        .reduce(|| box_ends, hull);
    ends.map(|bits| f32::from_bits(bits).into())
}

#[inline(always)]
fn hull([low, high]: [u32; 2], [other_low, other_high]: [u32; 2]) -> [u32; 2] {
    [low.min(other_low), high.max(other_high)]
}
