//! The object over all time steps, and the isovalue that follows it.

use super::reading::Read;
use super::{Held, Job, Outcome, Study};
use crate::analysis::series::{Follower, Series};
use crate::base::key::Exact;
use crate::field::{Threshold, Volume};
use crate::geometry::object::Rules;
use crate::io::formats::TimeAndChannel;
use crate::io::prepare::{self, PrepareOptions};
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
    rules: Rules,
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
            Ok((volume, threshold))
        };
        Series::measure(
            self.reading.recording.extent.steps(),
            read,
            &self.rules,
            progress,
        )
    }

    fn footprint(series: &Series) -> usize {
        size_of_val(&series.similarity[..]) + size_of_val(&series.rows[..])
    }
}

impl Study<'_> {
    /// The object's isovalue and side in the step in view.
    pub(crate) fn threshold(self) -> Outcome<Threshold> {
        if self.scene.time != self.scene.reference_time()
            && let Some(follower) = self.follower()?
        {
            return Ok(*self.jobs.ask(Follow {
                follower,
                volume: self.samples()?,
            })?);
        }
        self.chosen_threshold()
    }

    fn follower(self) -> Outcome<Option<Held<Follower>>> {
        if !self.scene.series.follow {
            return Ok(None);
        }
        let threshold = Exact(self.chosen_threshold()?);
        self.jobs
            .ask(StartFollowing {
                reference: self.reference_volume()?,
                threshold,
            })
            .map(Some)
    }

    pub(crate) fn series(self) -> Outcome<Held<Series>> {
        if self.recording()?.extent.steps() == 1 {
            return Err(Error::new(
                "it has no time axis",
                "Open a time series, or say which axis is time with --axis",
            )
            .into());
        }
        self.at_reference(|study| {
            // Measuring at a guess would only be thrown away.
            if study.scene.follows_the_best() {
                study.offers()?;
            }
            let threshold = study.threshold()?;
            study.jobs.ask_at_rest(MeasureSeries {
                reading: study.reading()?,
                steps: study.steps(),
                threshold: Exact(threshold),
                follower: study.follower()?,
                rules: study.rules_at(threshold)?,
            })
        })
    }
}
