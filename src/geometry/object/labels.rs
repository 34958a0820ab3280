//! A label map as pieces, one for each label, whether they touch or not.

use std::collections::BTreeMap;

use super::split::cut_between;
use super::{Pieces, Rules};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::field::{Threshold, Volume};

impl Pieces {
    /// `mask` is 1 wherever `labels` is not the background.
    pub(crate) fn of_labels(labels: &Volume, mask: &Volume, progress: &Progress) -> Result<Self> {
        let mut pieces = Self::select(mask, Threshold::OF_MASK, &Rules::default(), progress)?;
        let side = &mut pieces.sides[0];
        side.runs = cut_between(&side.runs, &|index| labels.at(index) as i64 as u32);
        let mut numbers: BTreeMap<i64, u32> = BTreeMap::new();
        side.ranks.clear();
        for (_, span) in side.runs.spans() {
            let next = numbers.len() as u32;
            side.ranks
                .push(*numbers.entry(labels.at(span.start) as i64).or_insert(next));
        }
        pieces.rank_by_size();
        pieces.is_split = true;
        pieces.labels = vec![0.0; pieces.sizes.len()];
        let side = &pieces.sides[0];
        for (run, span) in side.runs.spans() {
            pieces.labels[side.ranks[run] as usize] = labels.at(span.start);
        }
        Ok(pieces)
    }
}
