//! The object in all samples, where only a reduction of them is held.

use super::results::ObjectStudy;
use crate::analysis::blocks::{Measured, Plan};
use crate::base::footprint::Footprint;
use crate::base::key::Exact;
use crate::field::{Region, Threshold};
use crate::geometry::object::Step;
use crate::study::reading::{Holding, Streaming};
use crate::study::{Absent, Held, Job, Outcome, Study};
use crate::{Progress, Result};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Settle {
    streaming: Streaming,
    threshold: Exact<Threshold>,
    steps: Exact<Vec<Step>>,
    region: Region,
}

impl Job for Settle {
    type Output = Plan;
    const LABEL: &str = "Finding the pieces in all samples";

    fn run(&self, progress: &Progress) -> Result<Plan> {
        let stream = self.streaming.stream();
        let whole = stream.grid();
        let plan = Plan::new(
            *self.threshold,
            self.steps.to_vec(),
            &whole,
            self.region.clone(),
        )?;
        plan.settled(&whole, &stream.source(progress))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct MeasureInFull {
    streaming: Streaming,
    plan: Held<Plan>,
    noise: Option<Exact<f64>>,
}

impl Job for MeasureInFull {
    type Output = Measured;
    const LABEL: &str = "Measuring all samples";

    fn run(&self, progress: &Progress) -> Result<Measured> {
        let stream = self.streaming.stream();
        let noise = self.noise.map(|noise| *noise);
        Plan::clone(&self.plan).measured(&stream.grid(), &stream.source(progress), noise)
    }
}

impl Footprint for Plan {
    fn footprint(&self) -> usize {
        self.decisions()
    }
}

impl ObjectStudy<'_> {
    /// How it is made of the blocks, if only a reduction is held.
    pub(crate) fn plan(self) -> Outcome<Option<Held<Plan>>> {
        if self.study.holding() != Holding::Reduced {
            return Ok(None);
        }
        let (scan, region) = self.study.scan()?;
        self.require_named_voxels()?;
        // A step that cannot be done is refused before anything is read.
        let steps = self.object.enabled_steps();
        Plan::new(
            Threshold::OF_MASK,
            steps.clone(),
            &scan.part(&region),
            region.clone(),
        )?;
        let Some(streaming) = self.study.streaming()? else {
            return Ok(None);
        };
        let threshold = Exact(self.threshold()?);
        let job = Settle {
            streaming,
            threshold,
            steps: Exact(steps),
            region,
        };
        self.study.jobs.ask_at_rest(job).map(Some)
    }

    /// There is none unless it was asked for and is needed. Nor is there while it is being worked out,
    /// so that the reduction's figures stay in view meanwhile.
    pub(super) fn in_full(self) -> Outcome<Option<Held<Measured>>> {
        // The suggestions' tiles ask about objects of their own, which are not worth a pass each.
        let scene = self.study.scene;
        if !scene.view.measures_in_full || !scene.recipe.objects.contains(self.object) {
            return Ok(None);
        }
        let measured = || {
            let (Some(plan), Some(streaming)) = (self.plan()?, self.study.streaming()?) else {
                return Ok(None);
            };
            let noise = self.study.scene.view.uncertainty.noise.map(Exact);
            self.study
                .jobs
                .ask_at_rest(MeasureInFull {
                    streaming,
                    plan,
                    noise,
                })
                .map(Some)
        };
        match measured() {
            Err(Absent::Pending) => Ok(None),
            outcome => outcome,
        }
    }
}

impl Study<'_> {
    /// Does some work with the scan's own figures, even if that takes a pass over data that is not held.
    pub(crate) fn with_full_measures<T>(self, work: impl FnOnce(Study) -> T) -> T {
        let mut scene = self.scene.clone();
        scene.view.measures_in_full = true;
        work(Study {
            scene: &scene,
            ..self
        })
    }
}
