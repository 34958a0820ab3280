//! Goes through the passes of a plan, and decides between them for all blocks at once.

use std::collections::HashMap;
use std::ops::Range;

use super::components::Joined;
use super::plan::{Pass, Plan};
use super::samples::Samples;
use super::survey::Survey;
use crate::field::{Grid, Volume};
use crate::geometry::object::{Kept, Rules, Shaping, VoxelSums, usual_slope};
use crate::{Error, Result};

/// Data that is held in blocks, here or elsewhere.
pub trait Source {
    /// [`Plan::survey`] of every block, in any order. The blocks are the same at each call.
    ///
    /// # Errors
    /// If a block cannot be read or surveyed.
    fn survey(&self, plan: &Plan) -> Result<Vec<Survey>>;

    /// The samples in a few small boxes.
    ///
    /// # Errors
    /// If they cannot be read.
    fn read(&self, boxes: &[[Range<usize>; 3]]) -> Result<Vec<Volume>>;
}

impl Plan {
    /// Decides which pieces stay and which cavities are filled. Each of those takes a pass.
    ///
    /// # Errors
    /// If the source fails, or a voxel that is to be kept or dropped lies in no piece.
    pub fn settled(mut self, whole: &Grid, source: &impl Source) -> Result<Self> {
        if self.shaping() != Shaping::default() {
            let surveys = self.pass(Pass::Sound, source)?;
            if let Some(samples) = Samples::at_spots(&self, &surveys, whole, source)? {
                self.slope = usual_slope(
                    &self.field_of(&samples.values),
                    self.field_threshold().parts()[0],
                );
            }
        }
        let rules = self.rules();
        if rules.enclosed {
            self.hidden += self.decide(Pass::Enclose, source, |pieces, _| {
                Ok(pieces
                    .iter()
                    .map(|piece| !Rules::is_enclosed(piece.axes_touched(whole), whole))
                    .collect())
            })?;
        }
        if rules.min_size > 0
            || rules.drop_border
            || !rules.dropped.is_empty()
            || rules.kept != Kept::All
        {
            self.hidden += self.decide(Pass::Choose, source, |pieces, named| {
                let piece_at = |voxel| named.get(&voxel).copied();
                rules.require_a_dropped_piece(piece_at)?;
                let sizes: Vec<usize> = pieces.iter().map(|piece| piece.voxels).collect();
                let axes_touched = || {
                    pieces
                        .iter()
                        .map(|piece| piece.axes_touched(whole))
                        .collect()
                };
                let wanted = rules.wanted(&sizes, axes_touched, piece_at)?;
                Ok(wanted.into_iter().map(|is_wanted| !is_wanted).collect())
            })?;
        }
        if rules.fill {
            for part in 0..self.field_threshold().parts().len() {
                self.filled += self.decide(Pass::Fill(part), source, |hollows, _| {
                    Ok(hollows
                        .iter()
                        .map(|hollow| hollow.axes_touched(whole) == 0)
                        .collect())
                })?;
            }
        }
        Ok(self)
    }

    /// The surveys come in the order of the blocks, so that sums do not depend on who was fastest.
    pub(super) fn pass(&mut self, pass: Pass, source: &impl Source) -> Result<Vec<Survey>> {
        if self.region[..2].iter().any(|range| range.len() == 1) {
            return Err(Error::new(
                "pieces are not found in blocks of a plane that is not across z",
                "Leave out its axis of one sample",
            ));
        }
        self.passes.push(pass);
        let mut surveys = source.survey(self)?;
        self.passes.retain(|&made| made != Pass::Sound);
        surveys.sort_by_key(|survey| [survey.first[2], survey.first[1], survey.first[0]]);
        Ok(surveys)
    }

    /// `changing` is given the components and the ranks at the named voxels, and says which change sides.
    /// Returns how many do.
    fn decide(
        &mut self,
        pass: Pass,
        source: &impl Source,
        changing: impl FnOnce(&[VoxelSums], &HashMap<[usize; 3], usize>) -> Result<Vec<bool>>,
    ) -> Result<usize> {
        let surveys = self.pass(pass, source)?;
        let joined = Joined::of(&Vec::from_iter(
            surveys.iter().map(|survey| &survey.components),
        ));
        let mut named = HashMap::new();
        for (survey, ranks) in surveys.iter().zip(&joined.ranks) {
            named.extend(
                survey
                    .named
                    .iter()
                    .map(|&(voxel, label)| (voxel, ranks[label] as usize)),
            );
        }
        let changes = changing(joined.present(), &named)?;
        for (survey, ranks) in surveys.iter().zip(&joined.ranks) {
            let own = ranks
                .iter()
                .map(|&rank| changes.get(rank as usize) == Some(&true));
            self.changes
                .entry(survey.first)
                .or_default()
                .push(own.collect());
        }
        Ok(changes.into_iter().filter(|&changes| changes).count())
    }
}
