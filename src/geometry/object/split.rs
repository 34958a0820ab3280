//! Tells touching objects apart.

use super::Pieces;
use super::relief::{Relief, is_one_object};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::field::Volume;
use crate::geometry::topology::{NO_HILL, Runs};

impl Pieces {
    pub(super) fn split(
        &mut self,
        field: &Volume,
        prominence: f32,
        progress: &Progress,
    ) -> Result<()> {
        for side in &mut self.sides {
            // A nucleolus or a speck of noise would make a ring of hills around it.
            let filled = side.runs.with(&side.runs.cavities().0);
            let hills = Relief::new(field, side.threshold, filled.flags()).hills(progress)?;
            let summits = hills.joined(|meeting| is_one_object(meeting, prominence));
            let part_at = |index: usize| match hills.of_voxel[index] {
                NO_HILL => 0,
                hill => summits[hill as usize],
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
}

/// The runs, cut wherever the part changes.
fn cut_between(runs: &Runs, part_at: &(impl Fn(usize) -> u32 + Sync)) -> Runs {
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
