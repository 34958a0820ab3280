//! The object over all time steps, and the isovalue that follows it.

use super::results::ObjectStudy;
use crate::analysis::series::{Follower, Series};
use crate::base::key::Exact;
use crate::base::scratch::Scratch;
use crate::field::{Region, Threshold, Volume};
use crate::geometry::object::{Filters, Rules, Shaping};
use crate::io::formats::TimeAndChannel;
use crate::io::prepare::{self, PrepareOptions};
use crate::study::reading::Read;
use crate::study::{Held, Job, Outcome};
use crate::{Error, Progress, Result};

#[derive(Clone, PartialEq, Eq, Hash)]
struct StartFollowing {
    reference: Held<Volume>,
    threshold: Exact<Threshold>,
}

impl Job for StartFollowing {
    type Output = Follower;
    const LABEL: &str = "Following";

    fn run(&self, _: &Progress) -> Result<Follower> {
        Ok(Follower::new(&self.reference, *self.threshold))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Follow {
    follower: Held<Follower>,
    volume: Held<Volume>,
}

impl Job for Follow {
    type Output = Threshold;
    const LABEL: &str = "Following";

    fn run(&self, _: &Progress) -> Result<Threshold> {
        Ok(self.follower.in_step(&self.volume))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct MeasureSeries {
    /// That of the reference step.
    reading: Read,
    steps: PrepareOptions,
    threshold: Exact<Threshold>,
    follower: Option<Held<Follower>>,
    extent: Region,
    filters: Filters,
    shaping: Shaping,
    rules: Rules,
    scratch: Scratch,
}

impl Job for MeasureSeries {
    type Output = Series;
    const LABEL: &str = "Measuring all steps";

    fn run(&self, progress: &Progress) -> Result<Series> {
        let read = |time: usize| {
            let quiet = &Progress::default();
            let reading = Read {
                step: TimeAndChannel {
                    time,
                    ..self.reading.step
                },
                ..self.reading.clone()
            };
            let volume = prepare::volume(&reading.run(quiet)?, self.steps, quiet)?;
            let follower = self
                .follower
                .as_ref()
                .filter(|_| time != self.reading.step.time);
            let threshold = follower.map_or(*self.threshold, |follower| follower.in_step(&volume));
            Ok((
                self.filters.apply(&volume.cropped(&self.extent), quiet)?,
                threshold,
            ))
        };
        Series::measure(
            self.reading.recording.extent.steps(),
            read,
            &self.shaping,
            &self.rules,
            self.scratch,
            progress,
        )
    }
}

impl ObjectStudy<'_> {
    /// The threshold that follows the object into the step in view, if that is not the reference step.
    pub(super) fn followed(self) -> Outcome<Option<Threshold>> {
        let scene = self.study.scene;
        if scene.sources.time == scene.reference_time() {
            return Ok(None);
        }
        let Some(follower) = self.follower()? else {
            return Ok(None);
        };
        let volume = self.study.samples()?;
        Ok(Some(*self.study.jobs.ask(Follow { follower, volume })?))
    }

    fn follower(self) -> Outcome<Option<Held<Follower>>> {
        if !self.study.scene.recipe.follow {
            return Ok(None);
        }
        let threshold = Exact(self.reference_threshold()?);
        self.study
            .jobs
            .ask(StartFollowing {
                reference: self.study.reference_volume()?,
                threshold,
            })
            .map(Some)
    }

    pub(crate) fn series(self) -> Outcome<Held<Series>> {
        if self.study.recording()?.extent.steps() == 1 {
            return Err(Error::new(
                "it has no time axis",
                "Open a time series, or say which axis is time with --axis",
            )
            .into());
        }
        self.study.at_reference(|study| {
            let object = study.object(self.object);
            // Measuring at a guess would only be thrown away.
            if self.object.is_suggested() {
                study.advice().offers()?;
            }
            let threshold = object.threshold()?;
            study.jobs.ask_at_rest(MeasureSeries {
                scratch: study.scratch(),
                reading: study.reading()?,
                steps: study.steps(),
                threshold: Exact(threshold),
                follower: object.follower()?,
                extent: object.extent()?,
                filters: Filters::of(&object.steps()?),
                shaping: object.shaping()?,
                rules: object.rules()?,
            })
        })
    }
}
