//! Where the uncertainty of a scene's data comes from: members, noise, hixels or a deviation volume.

use std::path::PathBuf;

use super::{Held, Job, Outcome, Pace, Study};
use crate::analysis::papers::uncertainty::{self, Noise, Source};
use crate::base::key::Exact;
use crate::field::{Levels, Volume};
use crate::io::formats::{Dataset, ReadOptions};
use crate::io::prepare::{self, Crop, PrepareOptions};
use crate::scene::{Range, Single};
use crate::{Error, Progress, Result};

#[derive(Clone, PartialEq, Eq, Hash)]
struct GatherMembers {
    dataset: Held<Dataset>,
    steps: PrepareOptions,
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
        if self.steps == PrepareOptions::default() {
            Pace::Quick
        } else {
            Pace::Slow
        }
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
        let first_member = PrepareOptions {
            member: Some(0),
            crop: self.crop,
            ..PrepareOptions::default()
        };
        let deviation = prepare::volume(&other, first_member, progress)?;
        Source::with_deviation(Volume::clone(&self.mean), deviation)
            .map_err(|error| error.in_file(&self.path))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FindNoise {
    scan: Held<Volume>,
    given: Exact<Option<f64>>,
}

impl Job for FindNoise {
    type Output = Source;
    const LABEL: &str = "Estimating the noise";

    fn run(&self, _: &Progress) -> Result<Source> {
        let noise = self
            .given
            .map_or_else(|| Noise::of(&self.scan), Noise::given);
        Ok(Source::noisy(Volume::clone(&self.scan), noise))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct SpanMembers {
    source: Held<Source>,
}

impl Job for SpanMembers {
    type Output = [f64; 2];
    const LABEL: &str = "Reading the members";

    fn run(&self, _: &Progress) -> Result<[f64; 2]> {
        let ranges = self
            .source
            .correlated()?
            .members()
            .iter()
            .map(|member| member.summary().range);
        Ok(ranges.fold([f64::NAN; 2], |[low, high], [from, to]| {
            [low.min(from), high.max(to)]
        }))
    }
}

/// Where the uncertainty of a study's values comes from.
#[derive(Clone, Copy)]
pub(crate) struct SourceStudy<'a> {
    pub(super) study: Study<'a>,
}

impl SourceStudy<'_> {
    /// The side of a hixel, if those are the source.
    pub(crate) fn hixel(self) -> Outcome<Option<usize>> {
        let settings = &self.study.scene.view.uncertainty;
        let volume = self.study.volume()?;
        if settings.deviation.is_some() || self.source_is_members()? || self.source_is_noise()? {
            return Ok(None);
        }
        let fitting = uncertainty::fitting_hixel(volume.grid());
        Ok(Some(settings.hixel.unwrap_or(fitting)))
    }

    pub(crate) fn source_is_noise(self) -> Outcome<bool> {
        let settings = &self.study.scene.view.uncertainty;
        let is_other =
            settings.hixel.is_some() || settings.deviation.is_some() || self.source_is_members()?;
        Ok(settings.single == Single::Noise && !is_other)
    }

    /// The analysed volume with its own noise.
    pub(crate) fn noisy(self) -> Outcome<Held<Source>> {
        self.noise_of(self.study.volume()?)
    }

    pub(super) fn noise_of(self, scan: Held<Volume>) -> Outcome<Held<Source>> {
        self.study.jobs.ask(FindNoise {
            scan,
            given: Exact(self.study.scene.view.uncertainty.noise),
        })
    }

    /// What a surface's trust follows from: the spread around a mean, or else the noise. Hixels are no
    /// measure of that.
    pub(crate) fn for_trust(self) -> Outcome<Held<Source>> {
        let is_mean = self.study.scene.sources.member.is_none() && self.source_is_members()?;
        if is_mean || self.study.scene.view.uncertainty.deviation.is_some() {
            self.source()
        } else {
            self.noisy()
        }
    }

    /// The levels that the slider and the box plots span. An ensemble's reach as far as any member.
    pub(crate) fn reach(self) -> Outcome<Levels> {
        let levels = self.study.levels()?;
        if !self.source_is_members()? || matches!(self.study.scene.recipe.range, Range::Between(_))
        {
            return Ok(levels);
        }
        let span = *self.study.jobs.ask(SpanMembers {
            source: self.source()?,
        })?;
        self.study
            .cut_levels(self.study.scene.recipe.levels, Some(span))
    }

    pub(crate) fn source_is_members(self) -> Outcome<bool> {
        let settings = &self.study.scene.view.uncertainty;
        let is_ensemble = prepare::is_ensemble(&*self.study.dataset()?, self.study.steps());
        Ok(is_ensemble && settings.hixel.is_none() && settings.deviation.is_none())
    }

    pub(crate) fn source(self) -> Outcome<Held<Source>> {
        let dataset = self.study.dataset()?;
        if self.source_is_members()? {
            return self.study.jobs.ask(GatherMembers {
                dataset,
                steps: PrepareOptions {
                    member: None,
                    ..self.study.steps()
                },
            });
        }
        let volume = self.study.volume()?;
        if let Some(path) = &self.study.scene.view.uncertainty.deviation {
            return self.study.jobs.ask(ReadDeviation {
                dataset,
                mean: volume,
                path: path.clone(),
                crop: self.study.steps().crop,
                reading: Exact(self.study.scene.sources.data.reading.clone()),
            });
        }
        if self.source_is_noise()? {
            // It is the chosen object's surface that is in doubt, and that lies in its filtered values.
            let filtered = self
                .study
                .chosen()
                .values()
                .ok()
                .filter(|values| values.grid().dims() == volume.grid().dims());
            return self.noise_of(filtered.unwrap_or(volume));
        }
        let fitting = uncertainty::fitting_hixel(volume.grid());
        let side = self.study.scene.view.uncertainty.hixel.unwrap_or(fitting);
        self.study.jobs.ask(MakeHixels { volume, side })
    }
}
