//! The object that the chosen threshold gives.

use super::{Held, Job, Outcome, Study};
use crate::field::{Inside, Threshold, Volume};
use crate::key::Exact;
use crate::{Progress, Result};

/// An object as the values of a field that lie above an isovalue, below it, or on both sides.
#[derive(Clone, Debug)]
pub(crate) struct Solid {
    pub field: Held<Volume>,
    pub threshold: Threshold,
    /// Whether the field is 1 inside and 0 outside, in place of the data's values.
    pub is_mask: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct MakeMask {
    volume: Held<Volume>,
    threshold: Exact<Threshold>,
}

impl Job for MakeMask {
    type Output = Volume;
    const LABEL: &str = "Finding the label";

    fn run(&self, _: &Progress) -> Result<Volume> {
        Ok(self.threshold.mask(&self.volume))
    }

    fn footprint(mask: &Volume) -> usize {
        mask.footprint()
    }
}

impl Study<'_> {
    pub(crate) fn solid(self) -> Outcome<Solid> {
        self.solid_in(self.samples()?, self.threshold()?)
    }

    pub(crate) fn mask_of(
        self,
        volume: Held<Volume>,
        threshold: Threshold,
    ) -> Outcome<Held<Volume>> {
        self.jobs.ask(MakeMask {
            volume,
            threshold: Exact(threshold),
        })
    }

    /// A label becomes a mask, since the numbers between two labels mean nothing.
    pub(crate) fn solid_in(self, volume: Held<Volume>, threshold: Threshold) -> Outcome<Solid> {
        if threshold.inside != Inside::Equal {
            return Ok(Solid {
                field: volume,
                threshold,
                is_mask: false,
            });
        }
        let field = self.mask_of(volume, threshold)?;
        Ok(Solid {
            field,
            threshold: Threshold::OF_MASK,
            is_mask: true,
        })
    }
}
