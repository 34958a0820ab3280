//! Tells touching objects apart.

use std::collections::HashMap;

use super::Pieces;
use super::relief::{Relief, is_one_object};
use super::rules::Rules;
use super::steps::Kept;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::field::Volume;
use crate::geometry::topology::{NO_HILL, Runs};

impl Pieces {
    /// Splits at the necks if the rules ask for that, and in any case between the voxels that they keep
    /// and those that they drop.
    pub(super) fn split(
        &mut self,
        field: &Volume,
        rules: &Rules,
        progress: &Progress,
    ) -> Result<()> {
        let kept = match &rules.kept {
            Kept::Holding(voxels) => &voxels[..],
            _ => &[],
        };
        for side in &mut self.sides {
            // A nucleolus or a speck of noise would make a ring of hills around it.
            let filled = side.runs.with(&side.runs.cavities().0);
            let hills = Relief::new(field, side.threshold, filled.flags()).hills(progress)?;
            let hill_at = |&voxel: &[usize; 3]| {
                Some(hills.of_voxel[self.grid.index(self.grid.clamped(voxel))])
                    .filter(|&hill| hill != NO_HILL)
                    .map(|hill| hill as usize)
            };
            let mut is_kept: HashMap<usize, bool> = kept
                .iter()
                .filter_map(hill_at)
                .map(|hill| (hill, true))
                .collect();
            for hill in rules.dropped.iter().filter_map(hill_at) {
                if is_kept.insert(hill, false) == Some(true) {
                    return Err(Error::new(
                        "there is no weak place between what is kept and what is dropped",
                        "Choose voxels further apart, or cut by hand",
                    ));
                }
            }
            let mut summits = hills.joined(|meeting| {
                let [higher, lower] = meeting.summits.map(|summit| is_kept.get(&summit).copied());
                let are_opposed = higher
                    .zip(lower)
                    .is_some_and(|(higher, lower)| higher != lower);
                let joins = !are_opposed
                    && rules
                        .split
                        .is_none_or(|prominence| is_one_object(meeting, *prominence as f32));
                if joins && let Some(lower) = lower {
                    is_kept.insert(meeting.summits[0], lower);
                }
                joins
            });
            for [first, second] in &rules.merged {
                if let (Some(first), Some(second)) = (hill_at(first), hill_at(second)) {
                    let [stays, goes] = [summits[first], summits[second]];
                    for summit in summits.iter_mut().filter(|summit| **summit == goes) {
                        *summit = stays;
                    }
                }
            }
            let part_at = |index: usize| {
                summits
                    .get(hills.of_voxel[index] as usize)
                    .copied()
                    .unwrap_or(0)
            };
            side.runs = cut_between(&side.runs, &part_at);
            side.ranks = side
                .runs
                .spans()
                .map(|(_, span)| part_at(span.start))
                .collect();
        }
        self.is_split = true;
        self.rank_by_size();
        Ok(())
    }

    /// The share of the wanted pieces' surface that lies against a piece that is not wanted.
    pub(super) fn share_facing_others(&self, wanted: &[bool]) -> f64 {
        if !wanted.contains(&false) {
            return 0.0;
        }
        let grid = &self.grid;
        let axes = grid.long_axes();
        let faces = grid.spacing().map(|step| grid.finest_spacing() / step);
        let mut surface = 0.0;
        let mut facing = 0.0;
        for side in &self.sides {
            let kept = side.runs.filtered(|run| wanted[side.ranks[run] as usize]);
            let is_kept = kept.flags();
            for index in kept.spans().flat_map(|(_, span)| span) {
                for &axis in &axes {
                    for next in grid.neighbours(index, axis).into_iter().flatten() {
                        if is_kept[next] {
                            continue;
                        }
                        surface += faces[axis];
                        if side.runs.run_at(next).is_some() {
                            facing += faces[axis];
                        }
                    }
                }
            }
        }
        facing / f64::max(surface, f64::MIN_POSITIVE)
    }
}

/// The runs, cut wherever the part changes.
pub(super) fn cut_between(runs: &Runs, part_at: &(impl Fn(usize) -> u32 + Sync)) -> Runs {
    let [width, ..] = runs.dims();
    Runs::collect_apart(runs.dims(), |row, add| {
        for (_, span) in runs.spans_in(row..row + 1) {
            let mut start = span.start;
            for end in span.start + 1..=span.end {
                if end == span.end || part_at(end) != part_at(start) {
                    add(start - row * width..end - row * width);
                    start = end;
                }
            }
        }
    })
}
