//! An object's threshold and steps, as far as they have been worked out, and what they make of a block.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::components::Labelled;
use crate::analysis::blocks::Block;
use crate::base::text::Choice;
use crate::field::voxel::cropped;
use crate::field::{Grid, Region, Threshold, Volume};
use crate::geometry::filters;
use crate::geometry::object::{Kept, Rules, STAIR_REACH, Shaping, Step, StepKind, runs_within};
use crate::geometry::topology::{Contact, Runs};
use crate::{Error, Progress, Result};

/// Labels are found this far beyond a block, since a mask's area takes a blur. It is the same in every
/// pass, so that the labels are too.
const LABELLED_HALO: usize = 1 + STAIR_REACH;

/// One pass over all blocks.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Pass {
    /// Finds places on the surface, at which its slope is taken.
    Sound,
    /// These three each decide which components change sides.
    Enclose,
    Choose,
    /// Of one part of the threshold.
    Fill(usize),
    Measure,
}

/// How an object is made of data that comes in blocks. It can be sent to wherever a block is.
#[derive(Clone, Serialize, Deserialize)]
pub struct Plan {
    pub(super) threshold: Threshold,
    /// The filters that the blocks' samples still need.
    pub(crate) median: bool,
    pub(crate) smooth: f64,
    steps: Vec<Step>,
    /// The part of the uncropped scan that the blocks cover. The steps' voxels count in that scan.
    pub(super) region: Region,
    spacing: [f64; 3],
    /// The usual change of the values in a voxel across the surface, which all blocks must agree on.
    pub(super) slope: f64,
    /// Whether the voxels are the truth, as in a label map.
    pub(super) is_mask: bool,
    /// The passes that were made, and the one to make now.
    pub(super) passes: Vec<Pass>,
    /// By a block's first own voxel: for each pass that decided, whether each of its labels changes sides.
    pub(super) changes: BTreeMap<[usize; 3], Vec<Vec<bool>>>,
    /// How many pieces were left out, and how many cavities filled.
    pub(crate) hidden: usize,
    pub(super) filled: usize,
}

/// A block after the steps, with the halo that labelling needs.
pub(super) struct Worked {
    /// Its samples are a field whose plain isosurface is the object's.
    pub field: Block,
    /// What the object's mean is taken of.
    pub values: Volume,
}

impl Plan {
    /// `whole` is the grid of a region of the scan. The steps that need all samples at once are refused.
    pub(crate) fn new(
        threshold: Threshold,
        steps: Vec<Step>,
        whole: &Grid,
        region: Region,
    ) -> Result<Self> {
        let plan = Self {
            threshold,
            median: false,
            smooth: 0.0,
            steps,
            region,
            spacing: whole.spacing(),
            slope: 1.0,
            is_mask: false,
            passes: Vec::new(),
            changes: BTreeMap::new(),
            hidden: 0,
            filled: 0,
        };
        let is_global = |step: &&Step| {
            use StepKind::{Flatten, Merge, Split, Unframe, Within};
            matches!(step.kind(), Unframe | Flatten | Within | Split | Merge)
        };
        let rules = plan.rules();
        let obstacle = if let Some(step) = plan.steps.iter().find(is_global) {
            format!("the step \"{}\"", step.kind().label())
        } else if !rules.dropped.is_empty() && matches!(rules.kept, Kept::Holding(_)) {
            "cutting between what is kept and what is dropped".to_owned()
        } else if whole.is_periodic {
            "a periodic cell".to_owned()
        } else {
            return Ok(plan);
        };
        Err(Error::new(
            format!("{obstacle} needs all samples at once, and cannot be done in blocks"),
            "Leave it out, or take a part or a coarser level that fits in memory",
        ))
    }

    /// The samples that each block must have beyond its own along x, y and z, where the data has any.
    pub fn halo(&self) -> [usize; 3] {
        let reach = self.reach();
        [0, 1, 2].map(|axis| reach[axis] + LABELLED_HALO)
    }

    /// How far the filters and the balls look.
    pub(super) fn reach(&self) -> [usize; 3] {
        let Ok(grid) = Grid::spaced(
            self.region.each_ref().map(ExactSizeIterator::len),
            self.spacing,
        ) else {
            return [0; 3];
        };
        let reaches = [
            [usize::from(self.median); 3],
            filters::reach(&grid, self.smooth),
            filters::reach(&grid, self.own_smoothing()),
            self.shaping().reach(&grid),
        ];
        [0, 1, 2].map(|axis| reaches.iter().map(|reach| reach[axis]).sum())
    }

    /// The part of the plan that the block with this first own voxel needs.
    pub fn for_block(&self, first: [usize; 3]) -> Self {
        let own = self.changes.get_key_value(&first);
        Self {
            changes: own
                .map(|(&first, changes)| (first, changes.clone()))
                .into_iter()
                .collect(),
            steps: self.steps.clone(),
            region: self.region.clone(),
            passes: self.passes.clone(),
            ..*self
        }
    }

    /// The block with samples whose plain isosurface is the object's, and the threshold that gives that.
    ///
    /// # Errors
    /// If its halo is too thin, or it is not one of those that the plan was settled on.
    pub fn applied_to(&self, block: &Block) -> Result<(Block, Threshold)> {
        Ok((self.worked(block)?.field, self.field_threshold()))
    }

    /// One for each label of each block, in each pass.
    pub(crate) fn decisions(&self) -> usize {
        self.changes.values().flatten().map(Vec::len).sum()
    }

    pub(super) fn rules(&self) -> Rules {
        Rules::of(&self.steps, |voxel| cropped(voxel, &self.region))
    }

    pub(super) fn shaping(&self) -> Shaping {
        Shaping::of(&self.steps, self.region.each_ref().map(|range| range.start))
    }

    fn own_smoothing(&self) -> f64 {
        let sigma = self.steps.iter().find_map(|step| match step {
            Step::Smooth(sigma) => Some(*sigma),
            _ => None,
        });
        sigma.unwrap_or(0.0)
    }

    /// A band or a label is found in a mask.
    pub(super) fn field_threshold(&self) -> Threshold {
        if self.threshold.needs_mask() {
            Threshold::OF_MASK
        } else {
            self.threshold
        }
    }

    /// The values of the analysed volume, and those that the threshold applies to.
    pub(super) fn filtered(&self, samples: &Volume) -> Result<[Volume; 2]> {
        let quiet = &Progress::default();
        let blurred = |volume: &Volume, sigma: f64| {
            if sigma > 0.0 {
                filters::gaussian(volume, sigma, quiet)
            } else {
                Ok(volume.clone())
            }
        };
        let cleaned = if self.median {
            &filters::median(samples, quiet)?
        } else {
            samples
        };
        let values = blurred(cleaned, self.smooth)?;
        let own = blurred(&values, self.own_smoothing())?;
        Ok([values, own])
    }

    pub(super) fn field_of(&self, values: &Volume) -> Volume {
        if self.threshold.needs_mask() {
            self.threshold.mask(values)
        } else {
            values.clone()
        }
    }

    pub(super) fn worked(&self, block: &Block) -> Result<Worked> {
        let block = block.with_halo(self.halo())?;
        let [values, own] = self.filtered(&block.samples)?;
        let mut field = self.field_of(&own);
        if self.shaping() != Shaping::default() && self.passes.last() != Some(&Pass::Sound) {
            let shaping = self.shaping().moved_by(block.first);
            field = shaping.apply_with(
                &field,
                self.field_threshold(),
                |_| self.slope,
                &Progress::default(),
            )?;
        }
        let halo = [LABELLED_HALO; 3];
        let mut field = block.with_samples(field).with_halo(halo)?;
        let own_changes = self.changes.get(&block.first_own());
        let deciding = self
            .passes
            .iter()
            .filter(|pass| !matches!(pass, Pass::Sound | Pass::Measure));
        for (&pass, changes) in deciding.zip(own_changes.into_iter().flatten()) {
            if changes.contains(&true) {
                field.samples = self.changed(&field.samples, pass, changes)?;
            }
        }
        if own_changes.is_none() && !self.changes.is_empty() {
            return Err(other_blocks());
        }
        let values = block.with_samples(values).with_halo(halo)?.samples;
        Ok(Worked { field, values })
    }

    pub(super) fn pieces_in(&self, field: &Volume) -> Result<Labelled> {
        let of_part = |part| runs_within(field, part, &Progress::default());
        let parts = self.field_threshold().parts().into_iter().map(of_part);
        Ok(Labelled::new(parts.collect::<Result<_>>()?, Contact::Faces))
    }

    /// What a pass decides about: the pieces, or the hollows of one part.
    pub(super) fn labelled_for(&self, pass: Pass, field: &Volume) -> Result<Labelled> {
        let Pass::Fill(part) = pass else {
            return self.pieces_in(field);
        };
        let part = self.field_threshold().parts()[part];
        Ok(hollows_of(&runs_within(field, part, &Progress::default())?))
    }

    /// No face of what stays touches what changes sides, so any value on the other side will do.
    fn changed(&self, field: &Volume, pass: Pass, changes: &[bool]) -> Result<Volume> {
        let labelled = self.labelled_for(pass, field)?;
        if labelled.count != changes.len() {
            return Err(other_blocks());
        }
        let whole = self.field_threshold();
        let is_wanted = |value: &f64| match pass {
            Pass::Fill(part) => whole.parts()[part].contains(*value),
            _ => !whole.contains(*value),
        };
        let candidates = [0.0, f32::MAX.into(), f32::MIN.into()];
        let new_value = candidates.into_iter().find(is_wanted).unwrap_or(f64::NAN);
        let mut values = field.to_f64();
        for (_, label, span) in labelled.spans() {
            if changes[label] {
                values[span].fill(new_value);
            }
        }
        Ok(Volume::of_values(field.grid().clone(), values))
    }
}

pub(super) fn hollows_of(runs: &Runs) -> Labelled {
    Labelled::new(vec![runs.complement()], Contact::FacesOrEdges)
}

fn other_blocks() -> Error {
    Error::new(
        "the blocks are not those of the pass before",
        "Keep the data and its chunks the same while it is analysed",
    )
}
