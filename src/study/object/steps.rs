//! An object's steps, with those that its suggestion or its click brings, and the values that they give.

use super::results::ObjectStudy;
use crate::analysis::suggest::MOST_FILTERED;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::field::voxel::{cropped, per_axis, uncropped};
use crate::field::{Inside, Region, Volume, position_of};
use crate::geometry::object::{Filters, Kept, Pieces, Rules, Shaping, Step, StepKind};
use crate::scene::{Object, ThresholdRule};
use crate::study::job::{Held, Job, Outcome};
use crate::study::reading::Holding;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Filter {
    volume: Held<Volume>,
    extent: Region,
    filters: Filters,
}

impl Job for Filter {
    type Output = Volume;
    const LABEL: &str = "Filtering";

    fn run(&self, progress: &Progress) -> Result<Volume> {
        self.filters
            .apply(&self.volume.cropped(&self.extent), progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct ConfineToObject {
    values: Held<Volume>,
    extent: Region,
    outer: Held<Pieces>,
    outer_extent: Region,
}

impl Job for ConfineToObject {
    type Output = Volume;
    const LABEL: &str = "Confining";

    fn run(&self, _: &Progress) -> Result<Volume> {
        let is_within = |voxel: [usize; 3]| {
            cropped(uncropped(voxel, &self.extent), &self.outer_extent).is_some_and(|voxel| {
                self.outer
                    .piece_at(self.outer.grid().index(voxel))
                    .is_some()
            })
        };
        Ok(self.values.confined(is_within))
    }
}

impl ObjectStudy<'_> {
    /// The steps that come with its threshold. An isovalue that only started from a suggestion keeps
    /// its specks hidden.
    pub(crate) fn inherited_steps(self) -> Outcome<Vec<Step>> {
        if let (ThresholdRule::At { voxel, .. }, Some(clicked)) =
            (self.object.threshold, self.clicked()?)
        {
            let mut steps = clicked.steps.clone();
            steps.push(Step::Keep(Kept::Holding(vec![voxel])));
            return Ok(steps);
        }
        let Some(suggestion) = self.suggestion()? else {
            return Ok(Vec::new());
        };
        if self.study.holding() == Holding::Reduced || self.study.is_mesh() {
            return Ok(Vec::new());
        }
        let is_small = self.study.samples()?.grid().len() <= MOST_FILTERED;
        let is_turned = self
            .object
            .threshold
            .side()
            .is_some_and(|side| side != suggestion.threshold.inside);
        let mut steps = suggestion.steps;
        steps.retain(|step| match step.kind() {
            StepKind::MinSize => is_small,
            StepKind::Enclosed => self.object.is_suggested() && !is_turned,
            _ => self.object.is_suggested(),
        });
        Ok(steps)
    }

    /// The object with the steps that it inherits as its own.
    pub(crate) fn with_all_steps(self) -> Outcome<Object> {
        let mut object = self.object.clone();
        for step in self.inherited_steps()? {
            if object.listed(step.kind()).is_none() {
                object.set_step(step);
            }
        }
        Ok(object)
    }

    /// The steps that run, in order.
    pub(crate) fn steps(self) -> Outcome<Vec<Step>> {
        Ok(self.with_all_steps()?.enabled_steps())
    }

    /// The same in the voxels that are held, which may be those of a reduction.
    fn held_steps(self) -> Outcome<Vec<Step>> {
        let steps = self.steps()?;
        if self.study.holding() != Holding::Reduced {
            return Ok(steps);
        }
        let (scan, region) = self.study.scan()?;
        let samples = self.study.samples()?;
        let held = samples.grid();
        let moved = |voxel| {
            uncropped(
                held.nearest_voxel(scan.world_from_voxel(position_of(voxel))),
                &region,
            )
        };
        Ok(steps
            .iter()
            .map(|step| step.on_other_grid(&scan, held, moved))
            .collect())
    }

    /// The part of the analysed volume that it is taken in. Its field and its pieces have that grid.
    pub(crate) fn extent(self) -> Outcome<Region> {
        match self.box_of_click()? {
            Some(extent) => Ok(extent),
            None => Ok(self.study.samples()?.grid().whole()),
        }
    }

    /// A clicked structure is taken in a box around it, which is quick. An edit that could make it leave that box
    /// gives it the whole volume.
    fn box_of_click(self) -> Outcome<Option<Region>> {
        let Some(clicked) = self.clicked()? else {
            return Ok(None);
        };
        for step in self.inherited_steps()? {
            let confines = matches!(step, Step::Split(_) | Step::Keep(_));
            let own = self.object.listed(step.kind());
            if confines && own.is_some_and(|own| !own.enabled || own.step != step) {
                return Ok(None);
            }
        }
        let isovalue = match self.object.threshold {
            ThresholdRule::At {
                level: Some(level), ..
            } => level,
            _ => clicked.threshold.isovalue,
        };
        let is_no_wider_than = |level: f64| match clicked.threshold.inside {
            Inside::Below => isovalue <= level,
            _ => isovalue >= level,
        };
        let has_room =
            is_no_wider_than(clicked.outermost) || is_no_wider_than(clicked.threshold.isovalue);
        let may_join = [StepKind::Merge, StepKind::Closing]
            .iter()
            .any(|&kind| self.object.step(kind).is_some());
        Ok((has_room && !may_join).then(|| clicked.extent.clone()))
    }

    /// The same part, in the voxels of the uncropped scan.
    pub(crate) fn region(self) -> Outcome<Region> {
        let (_, analysed) = self.study.scan()?;
        let Some(extent) = self.box_of_click()? else {
            return Ok(analysed);
        };
        Ok(per_axis(|axis| {
            analysed[axis].start + extent[axis].start..analysed[axis].start + extent[axis].end
        }))
    }

    /// The values that its threshold applies to.
    pub(crate) fn values(self) -> Outcome<Held<Volume>> {
        let volume = self.study.samples()?;
        let job = Filter {
            extent: self.extent()?,
            filters: Filters::of(&self.held_steps()?),
            volume,
        };
        let is_untouched =
            job.filters == Filters::default() && job.extent == job.volume.grid().whole();
        let values = if is_untouched {
            job.volume
        } else {
            self.study.jobs.ask(job)?
        };
        let Some(&Step::Within(index)) = self.object.step(StepKind::Within) else {
            return Ok(values);
        };
        let Some(outer) = self
            .study
            .scene
            .recipe
            .objects
            .get(index)
            .filter(|outer| outer.step(StepKind::Within).is_none())
        else {
            return Err(Error::new(
                "the object that it lies within is missing, or is confined itself",
                "Choose another",
            )
            .into());
        };
        let mut filled = outer.clone();
        filled.set_step(Step::Fill);
        let outer = self.study.object(&filled);
        self.study.jobs.ask(ConfineToObject {
            values,
            extent: self.extent()?,
            outer: outer.pieces()?,
            outer_extent: outer.extent()?,
        })
    }

    pub(super) fn shaping(self) -> Outcome<Shaping> {
        Ok(Shaping::of(
            &self.held_steps()?,
            self.region()?.map(|kept| kept.start),
        ))
    }

    pub(crate) fn rules(self) -> Outcome<Rules> {
        self.require_named_voxels()?;
        let region = self.region()?;
        Ok(Rules::of(&self.held_steps()?, |voxel| {
            cropped(voxel, &region)
        }))
    }

    pub(super) fn require_named_voxels(self) -> Outcome<()> {
        let (scan, _) = self.study.scan()?;
        for step in self.object.enabled_steps() {
            step.require_within(&scan)?;
        }
        Ok(())
    }

    /// The rank of its piece at a voxel of the analysed volume.
    pub(crate) fn piece_at(self, voxel: [usize; 3]) -> Option<usize> {
        let pieces = self.pieces().ok()?;
        pieces.piece_at(pieces.grid().index(cropped(voxel, &self.extent().ok()?)?))
    }
}
