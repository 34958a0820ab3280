//! Where the uncertainty of a scene's data comes from: members, hixels or a deviation volume.

use std::path::PathBuf;

use super::{Held, Job, Outcome, Pace, Study};
use crate::field::Volume;
use crate::formats::{Dataset, ReadOptions};
use crate::key::Exact;
use crate::prepare::{self, Crop, Steps};
use crate::uncertainty::{self, Source};
use crate::{Error, Progress, Result};

#[derive(Clone, PartialEq, Eq, Hash)]
struct GatherMembers {
    dataset: Held<Dataset>,
    steps: Steps,
}

impl Job for GatherMembers {
    type Output = Source;
    const LABEL: &str = "Members";

    fn run(&self, progress: &Progress) -> Result<Source> {
        let ensemble = prepare::ensemble(&self.dataset, self.steps, progress)?;
        let single = || Error::new("it has only one member", "Use hixels instead");
        Ok(Source::Members(ensemble.ok_or_else(single)?))
    }

    fn pace(&self) -> Pace {
        if self.steps == Steps::default() {
            Pace::Quick
        } else {
            Pace::Slow
        }
    }

    fn footprint(source: &Source) -> usize {
        source.footprint()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct MakeHixels {
    volume: Held<Volume>,
    side: usize,
}

impl Job for MakeHixels {
    type Output = Source;
    const LABEL: &str = "Hixels";

    fn run(&self, progress: &Progress) -> Result<Source> {
        Source::hixels(&self.volume, self.side, progress)
    }

    fn footprint(source: &Source) -> usize {
        source.footprint()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct ReadDeviation {
    dataset: Held<Dataset>,
    mean: Held<Volume>,
    path: PathBuf,
    crop: Option<Crop>,
    reading: Exact<ReadOptions>,
}

impl Job for ReadDeviation {
    type Output = Source;
    const LABEL: &str = "Reading the deviations";

    fn run(&self, progress: &Progress) -> Result<Source> {
        let inputs = std::slice::from_ref(&self.path);
        // The deviations' file may not have the variable that was chosen for the mean.
        let any_variable = ReadOptions {
            variable: None,
            ..self.reading.0.clone()
        };
        let other = Dataset::open(inputs, &self.reading, progress)
            .or_else(|_| Dataset::open(inputs, &any_variable, progress))?;
        self.dataset.require_same_grid(&other)?;
        let first_member = Steps {
            member: Some(0),
            crop: self.crop,
            ..Steps::default()
        };
        let deviation = prepare::volume(&other, first_member, progress)?;
        Source::with_deviation(Volume::clone(&self.mean), deviation)
            .map_err(|error| error.in_file(&self.path))
    }

    fn footprint(source: &Source) -> usize {
        source.footprint()
    }
}

impl Study<'_> {
    /// The side of a hixel, if those are the source.
    pub(crate) fn hixel(self) -> Outcome<Option<usize>> {
        let settings = &self.scene.uncertainty;
        let volume = self.volume()?;
        if settings.deviation.is_some() || self.source_is_members()? {
            return Ok(None);
        }
        let fitting = uncertainty::fitting_hixel(volume.grid());
        Ok(Some(settings.hixel.unwrap_or(fitting)))
    }

    fn source_is_members(self) -> Outcome<bool> {
        let settings = &self.scene.uncertainty;
        let is_ensemble = prepare::is_ensemble(&*self.dataset()?, self.steps());
        Ok(is_ensemble && settings.hixel.is_none() && settings.deviation.is_none())
    }

    pub(crate) fn source(self) -> Outcome<Held<Source>> {
        let dataset = self.dataset()?;
        if self.source_is_members()? {
            return self.jobs.ask(GatherMembers {
                dataset,
                steps: Steps {
                    member: None,
                    ..self.steps()
                },
            });
        }
        let volume = self.volume()?;
        if let Some(path) = &self.scene.uncertainty.deviation {
            return self.jobs.ask(ReadDeviation {
                dataset,
                mean: volume,
                path: path.clone(),
                crop: self.scene.prepare.crop,
                reading: Exact(self.scene.data.reading.clone()),
            });
        }
        let fitting = uncertainty::fitting_hixel(volume.grid());
        let side = self.scene.uncertainty.hixel.unwrap_or(fitting);
        self.jobs.ask(MakeHixels { volume, side })
    }
}
