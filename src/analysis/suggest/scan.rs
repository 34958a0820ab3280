//! A volume, and the steps that were taken to make its structures plain.

use super::glance::Glance;
use crate::analysis::papers::uncertainty::Noise;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::field::{Levels, Scale, Volume, quantile};
use crate::geometry::filters::{Artefacts, Shading};
use crate::geometry::object::{Filters, Step};

/// Each step takes a copy of the volume, so none is proposed for one of more samples than this.
pub(crate) const MOST_FILTERED: usize = 1 << 27;

pub(super) struct Scan {
    pub volume: Volume,
    pub glance: Glance,
    pub steps: Vec<Step>,
}

impl Scan {
    pub(super) fn can_be_filtered(&self) -> bool {
        self.volume.cells().is_none()
            && self.volume.grid().len() <= MOST_FILTERED
            && self.glance.levels.scale() == Scale::Linear
    }

    /// Without its frame and its shading, if it has any. `range` is the one that the user gave.
    pub(super) fn tidied(mut self, range: Option<[f64; 2]>, progress: &Progress) -> Result<Self> {
        if !self.can_be_filtered() {
            return Ok(self);
        }
        if Artefacts::of(&self.volume).is_some() {
            self = self.with_step(Step::Unframe, progress)?.with_range(range);
        }
        // The slow changes of a computed field are its structure.
        if Shading::of(&self.volume, progress)?.is_needed() && self.is_measured() {
            self = self.with_step(Step::Flatten, progress)?.with_range(range);
        }
        Ok(self)
    }

    pub(super) fn with_step(mut self, step: Step, progress: &Progress) -> Result<Self> {
        self.volume = Filters::of(std::slice::from_ref(&step)).apply(&self.volume, progress)?;
        self.glance = Glance::of(&self.volume, self.glance.levels);
        self.steps.push(step);
        Ok(self)
    }

    pub(super) fn is_smoothed(&self) -> bool {
        self.steps
            .iter()
            .any(|step| matches!(step, Step::Smooth(_)))
    }

    fn with_range(mut self, range: Option<[f64; 2]>) -> Self {
        if let Ok(levels) = Levels::new(&self.volume, Levels::DEFAULT, range) {
            self.glance.levels = levels;
        }
        self
    }

    /// Whether it has a scanner's noise.
    fn is_measured(&self) -> bool {
        let noise = Noise::of(&self.volume).at(quantile(&self.glance.values, 0.5));
        noise > 0.0
    }
}
