//! The normalised mutual information of every pair of distance fields (eq. 7).
//!
//! It follows from the joint entropy of each pair. The work is divided into walks: each holds a group of sixteen fields
//! fixed, and steps through a range of others while a [`Joint`] keeps their histograms up to date.

use std::cmp::Reverse;
use std::ops::Range;

use super::binning::Fields;
use super::joint::{Joint, Moves};
use super::options::LANES;
use crate::base::simd::vectorised;
use crate::{Progress, Result};
use rayon::prelude::*;

/// Sums of `c log c` are kept as whole numbers of this unit, so that their order cannot matter.
const UNIT: f64 = 1.0 / (1u64 << 32) as f64;
/// Each walk starts with a full count, so walks are only cut up for more cores to share. One core's may be this long.
const LONGEST_WALK: usize = 1024;
/// However many cores there are, walks of this length stay whole.
const SHORT_WALK: usize = 32;

/// The comparison of one group of fields with each of a range of fields in turn.
struct Walk {
    group: usize,
    others: Range<usize>,
}

/// The result of comparing a group with one other field.
struct Step {
    group: usize,
    other: usize,
    /// Per field of the group, the sum of `c log c` over the joint histogram.
    sums: [u64; LANES],
}

/// The similarity map, row by row.
pub(super) fn all_pairs(fields: &Fields, progress: &Progress) -> Result<Vec<f32>> {
    let count = fields.count();
    let entropies = joint_entropies(fields, progress)?;
    let entropy = |a: usize, b: usize| entropies[a * count + b];
    let mut similarities = Vec::with_capacity(count * count);
    for a in 0..count {
        for b in 0..count {
            let similarity = if a == b {
                1.0
            } else if fields.exists[a] && fields.exists[b] {
                // A field's joint entropy with itself is its own entropy.
                normalised_information(entropy(a, a) + entropy(b, b), entropy(a, b))
            } else {
                0.0
            };
            similarities.push(similarity);
        }
    }
    Ok(similarities)
}

/// The similarity of each field of the first kind, row by row, to each of the second.
pub(super) fn cross_pairs(
    first: &Fields,
    second: &Fields,
    progress: &Progress,
) -> Result<Vec<f32>> {
    let c_log_c = c_log_c_up_to(first.samples());
    let entropy_from = |sum: u64| c_log_c[first.samples()].saturating_sub(sum) as f64;
    let entropies_of = |fields: &Fields| -> Vec<f64> {
        let own = |index: usize| {
            let mut counts = vec![0; fields.bins];
            for bin in fields.field(index) {
                counts[usize::from(bin)] += 1;
            }
            entropy_from(counts.into_iter().map(|count: usize| c_log_c[count]).sum())
        };
        (0..fields.count()).into_par_iter().map(own).collect()
    };
    let own = [first, second].map(entropies_of);
    let moves = all_moves(second, progress)?;
    progress.begin(first.groups.len() * second.count());
    let walk = |group: usize| {
        Walk {
            group,
            others: 0..second.count(),
        }
        .run([first, second], &moves, &c_log_c, progress)
    };
    let walked: Vec<Vec<Step>> = (0..first.groups.len())
        .into_par_iter()
        .map(walk)
        .collect::<Result<_>>()?;
    let mut similarities = vec![0.0; first.count() * second.count()];
    for step in walked.iter().flatten() {
        for (field, sum) in members(first, step.group).zip(step.sums) {
            if first.exists[field] && second.exists[step.other] {
                similarities[field * second.count() + step.other] =
                    normalised_information(own[0][field] + own[1][step.other], entropy_from(sum));
            }
        }
    }
    Ok(similarities)
}

fn c_log_c_up_to(most: usize) -> Vec<u64> {
    (0..=most)
        .map(|c| (c as f64 * libm::log2(c.max(1) as f64) / UNIT) as u64)
        .collect()
}

/// Eq. 7, from the sum of two fields' own entropies and their joint entropy. Two constant fields are alike.
fn normalised_information(separate: f64, joint: f64) -> f32 {
    if separate == 0.0 {
        return 1.0;
    }
    (2.0 * (separate - joint) / separate).clamp(0.0, 1.0) as f32
}

/// The joint entropy of every pair, row by row, times a constant that cancels in eq. 7.
fn joint_entropies(fields: &Fields, progress: &Progress) -> Result<Vec<f64>> {
    let c_log_c = c_log_c_up_to(fields.samples());
    let moves = all_moves(fields, progress)?;
    let walks = plan_walks(fields, &moves);

    // The first half of the bar stands for the distance fields, which are done.
    let steps: usize = walks.iter().map(|walk| walk.others.len()).sum();
    progress.begin(2 * steps);
    progress.advance(steps)?;
    let walked: Vec<Vec<Step>> = walks
        .iter()
        .par_bridge()
        .map(|walk| walk.run([fields; 2], &moves, &c_log_c, progress))
        .collect::<Result<_>>()?;

    let count = fields.count();
    let mut entropies = vec![0.0; count * count];
    for step in walked.iter().flatten() {
        for (field, sum) in members(fields, step.group).zip(step.sums) {
            let entropy = c_log_c[fields.samples()].saturating_sub(sum) as f64;
            entropies[field * count + step.other] = entropy;
            entropies[step.other * count + field] = entropy;
        }
    }
    Ok(entropies)
}

/// The fields of a group.
fn members(fields: &Fields, group: usize) -> Range<usize> {
    group * LANES..fields.count().min((group + 1) * LANES)
}

/// Per field, the moves that lead to it from the one before. The first field has none.
fn all_moves(fields: &Fields, progress: &Progress) -> Result<Vec<Moves>> {
    let of_group = |group: usize| {
        let members = members(fields, group);
        let mut old = fields.field(members.start.saturating_sub(1));
        let mut moves = Vec::new();
        for index in members {
            progress.check()?;
            let new = fields.field(index);
            moves.push(Moves::between(&old, &new, fields.bins));
            old = new;
        }
        Ok(moves)
    };
    let groups = (0..fields.groups.len()).into_par_iter();
    let per_group: Vec<Vec<Moves>> = groups.map(of_group).collect::<Result<_>>()?;
    Ok(per_group.into_iter().flatten().collect())
}

/// Walks that cover every pair. The longest come first, so that all cores finish together.
fn plan_walks(fields: &Fields, moves: &[Moves]) -> Vec<Walk> {
    // Each pair is needed once: walk the side of the diagonal where the large moves are met less often.
    let count = fields.count();
    let mut cost_above = 0;
    let mut cost_below = 0;
    for (index, moves) in moves.iter().enumerate() {
        cost_above += index * moves.count();
        cost_below += (count - index) * moves.count();
    }

    let longest = (LONGEST_WALK / rayon::current_num_threads()).max(SHORT_WALK);
    let mut walks = Vec::new();
    for group in 0..fields.groups.len() {
        let members = members(fields, group);
        let whole = if cost_above < cost_below {
            members.start..count
        } else {
            0..members.end
        };
        let pieces = whole.len().div_ceil(longest);
        let length = whole.len().div_ceil(pieces);
        for start in whole.clone().step_by(length) {
            let others = start..whole.end.min(start + length);
            walks.push(Walk { group, others });
        }
    }
    walks.sort_by_key(|walk| Reverse(walk.others.len()));
    walks
}

impl Walk {
    /// The group is one of `grouped`, and the others are of `fields`.
    fn run(
        &self,
        [grouped, fields]: [&Fields; 2],
        moves: &[Moves],
        c_log_c: &[u64],
        progress: &Progress,
    ) -> Result<Vec<Step>> {
        let group = self.group;
        let first = self.others.start;
        let mut joint = Joint::new(&fields.field(first), &grouped.groups[group], fields.bins);
        let mut steps = Vec::with_capacity(self.others.len());
        for other in self.others.clone() {
            if other > first {
                vectorised!(simd => joint.apply(simd, &moves[other]));
            }
            progress.advance(1)?;
            let sums = vectorised!(simd => joint.sums(simd, c_log_c));
            steps.push(Step { group, other, sums });
        }
        Ok(steps)
    }
}
