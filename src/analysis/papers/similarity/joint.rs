//! Joint histograms of distance fields, updated from one isovalue to the next.
//!
//! Few samples change bin from one isovalue to the next. So the joint histogram of `(a, b + 1)` is made from that of
//! `(a, b)` by moving those samples alone, for sixteen `a` at once. Samples that make the same move are counted
//! first and moved together, which halves the scattered writes.

use fearless_simd::prelude::*;
use fearless_simd::{u8x64, u32x16};

use super::options::{LANES, MOST_BINS};
use crate::base::simd::{ones, prefetch, vectorised};

/// Samples lie scattered, so each is fetched this many ahead.
const LOOKAHEAD: usize = 24;
/// The samples of two fields that are compared at once.
const VECTOR: usize = 64;
/// The padding keeps the rows of [`Joint::moving`] from sharing cache sets.
const PADDED_BINS: usize = MOST_BINS + LANES;

/// The samples that change bin from one field to the next.
pub(super) struct Moves {
    /// The samples of one run after another.
    samples: Vec<u32>,
    runs: Vec<Run>,
}

/// How many samples go from one bin to another.
struct Run {
    from: usize,
    to: usize,
    count: usize,
}

impl Moves {
    /// Finds the samples that change, and groups them by their old and new bin with a counting sort.
    pub(super) fn between(old: &[u8], new: &[u8], bins: usize) -> Self {
        let changed = vectorised!(simd => changed_samples(simd, old, new));
        let key = |sample: u32| {
            usize::from(old[sample as usize]) * bins + usize::from(new[sample as usize])
        };
        // Each key's entry first counts its samples, and then says where the next of them goes.
        let mut places = vec![0; bins * bins];
        for &sample in &changed {
            places[key(sample)] += 1;
        }
        let mut runs = Vec::new();
        let mut next = 0;
        for (key, place) in places.iter_mut().enumerate() {
            let count = *place;
            if count > 0 {
                runs.push(Run {
                    from: key / bins,
                    to: key % bins,
                    count,
                });
                *place = next;
                next += count;
            }
        }
        let mut samples = vec![0; changed.len()];
        for &sample in &changed {
            let place = &mut places[key(sample)];
            samples[*place] = sample;
            *place += 1;
        }
        Self { samples, runs }
    }

    /// The number of samples that move.
    pub(super) fn count(&self) -> usize {
        self.samples.len()
    }

    /// The bins in `group` of the sample at a place in the list. It also starts fetching those of a later sample.
    #[inline(always)]
    fn bins_at<'g>(&self, place: usize, group: &'g [[u8; LANES]]) -> &'g [u8; LANES] {
        let later = self.samples.get(place + LOOKAHEAD);
        prefetch(later.and_then(|&sample| group.get(sample as usize)));
        &group[self.samples[place] as usize]
    }
}

#[inline(always)]
fn changed_samples<S: Simd>(simd: S, old: &[u8], new: &[u8]) -> Vec<u32> {
    let mut changed = Vec::new();
    let in_vectors = old.len() / VECTOR * VECTOR;
    for start in (0..in_vectors).step_by(VECTOR) {
        let old = u8x64::from_slice(simd, &old[start..start + VECTOR]);
        let new = u8x64::from_slice(simd, &new[start..start + VECTOR]);
        for place in ones(!old.simd_eq(new).to_bitmask()) {
            changed.push((start + place) as u32);
        }
    }
    for sample in in_vectors..old.len() {
        if old[sample] != new[sample] {
            changed.push(sample as u32);
        }
    }
    changed
}

/// The joint histograms of one field with each of a group.
pub(super) struct Joint<'a> {
    group: &'a [[u8; LANES]],
    /// Bins, rounded up to whole vectors.
    width: usize,
    /// Indexed by the one field's bin, the lane, and that lane's bin.
    counts: Vec<u32>,
    /// Per lane, the histogram of the run that is being moved. It is all zero between runs.
    moving: Box<[[u32; PADDED_BINS]; LANES]>,
}

impl<'a> Joint<'a> {
    /// Counts every sample.
    pub(super) fn new(field: &[u8], group: &'a [[u8; LANES]], bins: usize) -> Self {
        let width = bins.next_multiple_of(LANES);
        let mut counts = vec![0; bins * LANES * width];
        for (&bin, others) in field.iter().zip(group) {
            let rows = &mut counts[usize::from(bin) * LANES * width..];
            for lane in 0..LANES {
                rows[lane * width + usize::from(others[lane])] += 1;
            }
        }
        Self {
            group,
            width,
            counts,
            moving: Box::new([[0; PADDED_BINS]; LANES]),
        }
    }

    /// Replaces the one field by the next.
    #[inline(always)]
    pub(super) fn apply<S: Simd>(&mut self, _: S, moves: &Moves) {
        // A short run is quicker moved sample by sample than by adding whole rows. Wide vectors make rows cheaper.
        let fewest_together = if S::u32s::LEN == LANES { 16 } else { 56 };
        let width = self.width;
        let group = self.group;
        let rows_of = |bin: usize| bin * LANES * width..(bin + 1) * LANES * width;
        let mut done = 0;
        for run in &moves.runs {
            let places = done..done + run.count;
            done += run.count;
            let rows = [rows_of(run.from), rows_of(run.to)];
            let Ok([old, new]) = self.counts.get_disjoint_mut(rows) else {
                continue;
            };
            if run.count < fewest_together {
                for place in places {
                    for (lane, &bin) in moves.bins_at(place, group).iter().enumerate() {
                        old[lane * width + usize::from(bin)] -= 1;
                        new[lane * width + usize::from(bin)] += 1;
                    }
                }
                continue;
            }
            for place in places {
                let bins = moves.bins_at(place, group);
                for (moving, &bin) in self.moving.iter_mut().zip(bins) {
                    moving[usize::from(bin)] += 1;
                }
            }
            let rows = old.chunks_exact_mut(width).zip(new.chunks_exact_mut(width));
            for ((old, new), moving) in rows.zip(&mut *self.moving) {
                transfer(moving, old, new);
            }
        }
    }

    /// Per lane, the sum of `c log c` over the counts `c` of its histogram.
    #[inline(always)]
    pub(super) fn sums<S: Simd>(&self, simd: S, c_log_c: &[u64]) -> [u64; LANES] {
        let mut sums = [0; LANES];
        // Counts of 0 and 1 add nothing. Packing the others together first avoids a branch on each.
        let mut packed = vec![0; self.counts.len() / LANES + LANES];
        let one = u32x16::splat(simd, 1);
        for (lane, sum) in sums.iter_mut().enumerate() {
            let mut len = 0;
            for rows in self.counts.chunks_exact(LANES * self.width) {
                for counts in rows[lane * self.width..][..self.width].chunks_exact(LANES) {
                    let counts = u32x16::from_slice(simd, counts);
                    let kept = counts.simd_gt(one);
                    let room = &mut packed[len..len + LANES];
                    counts.compress(kept).store_slice(room);
                    len += kept.to_bitmask().count_ones() as usize;
                }
            }
            let terms = packed[..len].iter().map(|&count| c_log_c[count as usize]);
            *sum = terms.sum();
        }
        sums
    }
}

/// Takes the counts in `moving` from the row `old`, adds them to the row `new`, and clears them.
#[inline(always)]
fn transfer(moving: &mut [u32; PADDED_BINS], old: &mut [u32], new: &mut [u32]) {
    let (moving, _) = moving.as_chunks_mut::<LANES>();
    let (old, _) = old.as_chunks_mut::<LANES>();
    let (new, _) = new.as_chunks_mut::<LANES>();
    for ((old, new), moving) in old.iter_mut().zip(new).zip(moving) {
        let moved = std::mem::take(moving);
        *old = std::array::from_fn(|bin| old[bin] - moved[bin]);
        *new = std::array::from_fn(|bin| new[bin] + moved[bin]);
    }
}
