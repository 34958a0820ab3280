//! The normalised mutual information of every pair of distance fields (eq. 7).
//!
//! Few samples change bin from one isovalue to the next. So the joint histogram of `(a, b + 1)` is made from that of
//! `(a, b)` by moving those samples alone, for sixteen `a` at once. Samples that make the same move are counted
//! first and moved together, which halves the scattered writes.

use std::ops::Range;

use fearless_simd::{prelude::*, u8x64, u32x16};
use rayon::prelude::*;

use super::LANES;
use super::distance::Fields;
use crate::simd::{ones, prefetch, vectorised};
use crate::{Progress, Result};

/// Samples lie scattered, so each is fetched this many ahead.
const LOOKAHEAD: usize = 24;
/// Sums of `c log c` are kept as whole numbers of this unit, so that their order cannot matter.
const UNIT: f64 = 1.0 / (1u64 << 32) as f64;

/// The samples that change bin from one field to the next, sorted by their old and new bin.
#[derive(Default)]
struct Moves {
    samples: Vec<u32>,
    /// The old bin, the new bin, and how many samples go that way.
    runs: Vec<(usize, usize, usize)>,
}

impl Moves {
    fn between(old: &[u8], new: &[u8], bins: usize) -> Self {
        let (mut changed, whole) = (Vec::new(), old.len() / 64 * 64);
        vectorised!(simd => for start in (0..whole).step_by(64) {
            let same = u8x64::from_slice(simd, &old[start..start + 64]).simd_eq(u8x64::from_slice(simd, &new[start..start + 64]));
            ones(!same.to_bitmask()).for_each(|place| changed.push((start + place) as u32));
        });
        changed.extend(
            (whole..old.len())
                .filter(|&sample| old[sample] != new[sample])
                .map(|sample| sample as u32),
        );
        let key = |sample: u32| {
            usize::from(old[sample as usize]) * bins + usize::from(new[sample as usize])
        };
        let (mut places, mut moves) = (
            vec![0; bins * bins],
            Self {
                samples: vec![0; changed.len()],
                runs: Vec::new(),
            },
        );
        changed.iter().for_each(|&sample| places[key(sample)] += 1);
        let mut next = 0;
        for (key, place) in places
            .iter_mut()
            .enumerate()
            .filter(|(_, count)| **count > 0)
        {
            moves.runs.push((key / bins, key % bins, *place));
            (*place, next) = (next, next + *place);
        }
        for &sample in &changed {
            moves.samples[places[key(sample)]] = sample;
            places[key(sample)] += 1;
        }
        moves
    }
}

/// The joint histograms of one field with each of a group.
struct Joint<'a> {
    group: &'a [[u8; LANES]],
    /// Bins, rounded up to whole vectors.
    width: usize,
    /// Indexed by the one field's bin, the lane, and that lane's bin.
    counts: Vec<u32>,
    /// Rows are padded so that they do not share cache sets.
    moving: Box<[[u32; 256 + LANES]; LANES]>,
}

impl Joint<'_> {
    fn add(&mut self, field: &[u8]) {
        for (&bin, others) in field.iter().zip(self.group) {
            let rows = &mut self.counts[usize::from(bin) * LANES * self.width..];
            (0..LANES).for_each(|lane| rows[lane * self.width + usize::from(others[lane])] += 1);
        }
    }

    #[inline(always)]
    fn apply<S: Simd>(&mut self, _: S, moves: &Moves) {
        // Fewer samples are quicker moved one by one than their rows are added.
        let fewest_together = if S::u32s::LEN == LANES { 16 } else { 56 };
        let (mut done, width, group) = (0, self.width, self.group);
        let bins_of = |place: usize| {
            prefetch(
                moves
                    .samples
                    .get(place + LOOKAHEAD)
                    .and_then(|&later| group.get(later as usize)),
            );
            &group[moves.samples[place] as usize]
        };
        for &(old, new, count) in &moves.runs {
            let places = done..done + count;
            done += count;
            let rows = [old, new].map(|bin| bin * LANES * width..(bin + 1) * LANES * width);
            let Ok([old, new]) = self.counts.get_disjoint_mut(rows) else {
                continue;
            };
            if count < fewest_together {
                for bins in places.map(bins_of) {
                    for (lane, &bin) in bins.iter().enumerate() {
                        old[lane * width + usize::from(bin)] -= 1;
                        new[lane * width + usize::from(bin)] += 1;
                    }
                }
                continue;
            }
            for bins in places.map(bins_of) {
                (0..LANES).for_each(|lane| self.moving[lane][usize::from(bins[lane])] += 1);
            }
            for ((old, new), moving) in old
                .chunks_exact_mut(width)
                .zip(new.chunks_exact_mut(width))
                .zip(&mut *self.moving)
            {
                let vectors = old
                    .as_chunks_mut::<LANES>()
                    .0
                    .iter_mut()
                    .zip(new.as_chunks_mut::<LANES>().0);
                for ((old, new), moving) in vectors.zip(moving.as_chunks_mut::<LANES>().0) {
                    let moved = std::mem::take(moving);
                    *old = std::array::from_fn(|bin| old[bin] - moved[bin]);
                    *new = std::array::from_fn(|bin| new[bin] + moved[bin]);
                }
            }
        }
    }

    /// Per lane, the sum of `c log c` over its histogram.
    #[inline(always)]
    fn sums<S: Simd>(&self, simd: S, c_log_c: &[u64]) -> [u64; LANES] {
        // Counts of 0 and 1 add nothing. Packing the others together first avoids a branch on each.
        let (mut sums, mut packed, one) = (
            [0; LANES],
            vec![0; self.counts.len() / LANES + LANES],
            u32x16::splat(simd, 1),
        );
        for (lane, sum) in sums.iter_mut().enumerate() {
            let mut len = 0;
            for rows in self.counts.chunks_exact(LANES * self.width) {
                for counts in rows[lane * self.width..][..self.width].chunks_exact(LANES) {
                    let counts = u32x16::from_slice(simd, counts);
                    counts
                        .compress(counts.simd_gt(one))
                        .store_slice(&mut packed[len..len + LANES]);
                    len += counts.simd_gt(one).to_bitmask().count_ones() as usize;
                }
            }
            *sum = packed[..len]
                .iter()
                .map(|&count| c_log_c[count as usize])
                .sum();
        }
        sums
    }
}

/// The similarity map, row by row.
pub(super) fn all_pairs(fields: &Fields, progress: &Progress) -> Result<Vec<f32>> {
    let (count, samples) = (fields.exists.len(), fields.groups[0].len());
    let field = |index: usize| {
        fields.groups[index / LANES]
            .iter()
            .map(|bins| bins[index % LANES])
            .collect::<Vec<u8>>()
    };
    let c_log_c: Vec<u64> = (0..=samples)
        .map(|c| (c as f64 * libm::log2(c.max(1) as f64) / UNIT) as u64)
        .collect();
    let moves_into = |group: usize| {
        let mut old = field((group * LANES).saturating_sub(1));
        let next = |index: usize| {
            let before = std::mem::replace(&mut old, field(index));
            progress
                .check()
                .map(|()| Moves::between(&before, &old, fields.bins))
        };
        (group * LANES..count.min((group + 1) * LANES))
            .map(next)
            .collect::<Vec<_>>()
    };
    let moves: Vec<Moves> = (0..fields.groups.len())
        .into_par_iter()
        .flat_map_iter(moves_into)
        .collect::<Result<_>>()?;

    // Each pair is needed once: walk the side of the diagonal where the large moves are met less often.
    let cost = |uses: &dyn Fn(usize) -> usize| {
        moves
            .iter()
            .enumerate()
            .map(|(b, moves)| uses(b) * moves.samples.len())
            .sum::<usize>()
    };
    let upper = cost(&|b| b) < cost(&|b| count - b);
    let walks = |group: usize| {
        let whole = if upper {
            group * LANES..count
        } else {
            0..count.min((group + 1) * LANES)
        };
        // Each walk starts with a full count, so they are only cut up for more cores to share.
        let length = whole.len().div_ceil(
            whole
                .len()
                .div_ceil((1024 / rayon::current_num_threads()).max(32)),
        );
        whole
            .clone()
            .step_by(length)
            .map(move |start| (group, start..whole.end.min(start + length)))
    };
    let mut tasks: Vec<(usize, Range<usize>)> = (0..fields.groups.len()).flat_map(walks).collect();
    // Longest first, so that all cores finish together.
    tasks.sort_by_key(|(_, walk)| std::cmp::Reverse(walk.len()));
    let steps: usize = tasks.iter().map(|(_, walk)| walk.len()).sum();
    progress.begin(2 * steps);
    progress.advance(steps)?;
    let walk = |(group, walk): &(usize, Range<usize>)| {
        let width = fields.bins.next_multiple_of(LANES);
        let (counts, moving) = (
            vec![0; fields.bins * LANES * width],
            Box::new([[0; 256 + LANES]; LANES]),
        );
        let mut joint = Joint {
            group: &fields.groups[*group],
            width,
            counts,
            moving,
        };
        joint.add(&field(walk.start));
        let step = |b: usize| {
            if b > walk.start {
                vectorised!(simd => joint.apply(simd, &moves[b]));
            }
            progress.advance(1).map(|()| {
                (
                    group * LANES,
                    b,
                    vectorised!(simd => joint.sums(simd, &c_log_c)),
                )
            })
        };
        walk.clone().map(step).collect::<Result<Vec<_>>>()
    };
    // Entropies times the number of samples. A field's joint entropy with itself is its own.
    let mut entropies = vec![0.0; count * count];
    for (first, b, sums) in tasks
        .iter()
        .par_bridge()
        .map(walk)
        .collect::<Result<Vec<_>>>()?
        .concat()
    {
        for (a, sum) in (first..count).zip(sums) {
            entropies[a * count + b] = c_log_c[samples].saturating_sub(sum) as f64;
            entropies[b * count + a] = entropies[a * count + b];
        }
    }
    let similarity =
        |(a, b): (usize, usize)| match entropies[a * count + a] + entropies[b * count + b] {
            _ if a == b => 1.0,
            _ if !fields.exists[a] || !fields.exists[b] => 0.0,
            0.0 => 1.0,
            both => (2.0 * (both - entropies[a * count + b]) / both).clamp(0.0, 1.0) as f32,
        };
    Ok((0..count * count)
        .map(|index| similarity((index / count, index % count)))
        .collect())
}
