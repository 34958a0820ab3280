//! From the scene's inputs to the volume and levels that everything else starts from.

use super::region::Confine;
use super::{Held, Holding, Job, Outcome, Pace, Study};
use crate::base::key::Exact;
use crate::field::{Frame, Grid, Levels, Scale, Volume};
use crate::io::formats::Dataset;
use crate::io::prepare::{self, PrepareOptions};
use crate::scene::{Object, Range, Scaling, Workspace};
use crate::study::ObjectStudy;
use crate::{Progress, Result, Threshold};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Prepare {
    pub dataset: Held<Dataset>,
    pub steps: PrepareOptions,
}

impl Job for Prepare {
    type Output = Volume;
    const LABEL: &str = "Reading values";

    fn run(&self, progress: &Progress) -> Result<Volume> {
        prepare::volume(&self.dataset, self.steps, progress)
    }
}

/// The pass over all samples that finds their range. The volume remembers its result.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Summarise {
    samples: Held<Volume>,
}

impl Job for Summarise {
    type Output = ();
    const LABEL: &str = "Reading values";

    fn run(&self, _: &Progress) -> Result<()> {
        self.samples.summary();
        Ok(())
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct ChooseScale {
    volume: Held<Volume>,
    scaling: Scaling,
}

impl Job for ChooseScale {
    type Output = Scale;
    const LABEL: &str = "Choosing a scale";

    fn run(&self, _: &Progress) -> Result<Scale> {
        Ok(match self.scaling {
            Scaling::Auto => Scale::suited_to(&self.volume),
            Scaling::Linear => Scale::Linear,
            Scaling::Log => Scale::Log,
            Scaling::SignedLog => Scale::signed_log_for(&self.volume),
        })
    }

    fn pace(&self) -> Pace {
        Pace::Quick
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct RecogniseHounsfield(Held<Volume>);

impl Job for RecogniseHounsfield {
    type Output = bool;
    const LABEL: &str = "Telling the unit";

    fn run(&self, _: &Progress) -> Result<bool> {
        Ok(crate::field::is_hounsfield(&self.0))
    }

    fn pace(&self) -> Pace {
        Pace::Quick
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CutLevels {
    volume: Held<Volume>,
    most: usize,
    range: Exact<Option<[f64; 2]>>,
    scale: Exact<Scale>,
}

impl Job for CutLevels {
    type Output = Levels;
    const LABEL: &str = "Levels";

    fn run(&self, _: &Progress) -> Result<Levels> {
        Levels::on_scale(&self.volume, self.most, *self.range, *self.scale)
    }

    fn pace(&self) -> Pace {
        Pace::Quick
    }
}

impl Study<'_> {
    pub(super) fn steps(self) -> PrepareOptions {
        let settings = &self.scene.recipe.preparation;
        PrepareOptions {
            member: self.scene.sources.member,
            invariant: self.scene.sources.invariant,
            // Data that does not fit is cropped as it is read.
            crop: settings.crop.filter(|_| self.holding() == Holding::All),
            median: settings.median,
            flatten: settings.flatten,
            smooth: self.smoothing(
                self.reduction()
                    .map_or(1.0, |factors| factors.into_iter().fold(1.0, f64::max)),
            ),
        }
    }

    /// The grid of the analysed volume, known as soon as the data has opened. A mesh has none.
    pub(crate) fn grid(self) -> Outcome<Option<Grid>> {
        Ok(prepare::grid(&*self.dataset()?, self.steps())?)
    }

    /// The analysed volume, for work that does not need its range.
    pub(crate) fn samples(self) -> Outcome<Held<Volume>> {
        let volume = self.jobs.ask(Prepare {
            dataset: self.dataset()?,
            steps: self.steps(),
        })?;
        let Some(within) = self.scene.recipe.preparation.within.clone() else {
            return Ok(volume);
        };
        self.require_all("confining it to a region")?;
        let (scan, region) = self.scan()?;
        self.jobs.ask(Confine {
            volume,
            within,
            scan_dims: scan.dims(),
            is_numbered_backwards: self.recording()?.about.native.is_numbered_backwards(),
            first: region.map(|kept| kept.start),
        })
    }

    /// The analysed volume, with its summary at hand.
    pub(crate) fn volume(self) -> Outcome<Held<Volume>> {
        let samples = self.samples()?;
        self.jobs.ask(Summarise {
            samples: samples.clone(),
        })?;
        Ok(samples)
    }

    /// The volume of the step that the levels and the suggestions come from.
    pub(super) fn reference_volume(self) -> Outcome<Held<Volume>> {
        self.at_reference(|study| study.volume())
    }

    /// Asks something of that step.
    pub(crate) fn at_reference<T>(self, ask: impl FnOnce(Study) -> T) -> T {
        match self.scene.reference_time() {
            time if time == self.scene.sources.time => ask(self),
            time => ask(Study {
                scene: &self.scene.at_time(time),
                ..self
            }),
        }
    }

    /// Whether the values are known to be those of a medical CT scan.
    pub(crate) fn is_hounsfield(self) -> bool {
        let Ok(volume) = self.volume() else {
            return false;
        };
        self.jobs
            .ask(RecogniseHounsfield(volume))
            .is_ok_and(|found| *found)
    }

    pub(crate) fn scale(self) -> Outcome<Scale> {
        let scale = self.jobs.ask(ChooseScale {
            volume: self.reference_volume()?,
            scaling: self.scene.recipe.scale,
        })?;
        Ok(*scale)
    }

    pub(crate) fn levels(self) -> Outcome<Levels> {
        self.levels_up_to(usize::MAX)
    }

    pub(super) fn levels_up_to(self, most: usize) -> Outcome<Levels> {
        let volume = self.reference_volume()?;
        let range = match self.scene.recipe.range {
            Range::Auto => None,
            Range::Full => Some([volume.summary().min, volume.summary().max]),
            Range::Between(range) => Some(range),
        };
        self.cut_levels(self.scene.recipe.levels.min(most), range)
    }

    pub(super) fn cut_levels(self, most: usize, range: Option<[f64; 2]>) -> Outcome<Levels> {
        let levels = self.jobs.ask(CutLevels {
            volume: self.reference_volume()?,
            most,
            range: Exact(range),
            scale: Exact(self.scale()?),
        })?;
        Ok(*levels)
    }

    /// The scene's workspace if that can show the data, and otherwise one that can.
    pub(crate) fn suited_workspace(self) -> Outcome<Workspace> {
        let dataset = self.dataset()?;
        if self.scene.view.workspace == Workspace::Tensors && dataset.tensors.is_none() {
            return Ok(Workspace::Isovalues);
        }
        if self.scene.view.workspace == Workspace::Time
            && self.step_count() == 1
            && dataset.scalars.is_some()
        {
            return Ok(Workspace::Isovalues);
        }
        if !prepare::is_scalar(&dataset, self.steps()) {
            return Ok(Workspace::Tensors);
        }
        Ok(self.scene.view.workspace)
    }

    /// A threshold as users read it, with the data's unit.
    pub(crate) fn threshold_text(self, threshold: Threshold) -> Outcome<String> {
        let levels = self.levels()?;
        let volume = self.volume()?;
        let number = |value: f64| {
            format!("{} {}", levels.text(value), volume.unit())
                .trim()
                .to_owned()
        };
        Ok(threshold.text(number).replace('-', "−").replace("e−", "e-"))
    }

    /// The scale on which the slices' greys are even. Counts and activities are read on a linear one, even
    /// where they span decades: a logarithm would drown a hot spot in its surroundings.
    pub(crate) fn grey_scale(self) -> Outcome<Scale> {
        let volume = self.reference_volume()?;
        let is_scan = volume.summary().lattice.is_some()
            || (volume.grid().frame == Frame::Patient && volume.grid().unit == "mm");
        if is_scan && self.scene.recipe.scale == Scaling::Auto {
            return Ok(Scale::Linear);
        }
        self.scale()
    }

    /// The values that the slices show as black and white.
    pub(crate) fn grey_window(self) -> Outcome<[f64; 2]> {
        if let Some(chosen) = self.scene.view.slices.window {
            return Ok(chosen);
        }
        match self.chosen().place() {
            Ok(Some(place)) => Ok(place.window),
            _ => Ok(self.levels()?.range()),
        }
    }

    /// The chosen voxel. Until one is chosen it is in the suggested object, or in Uncertainty the
    /// least certain.
    pub(crate) fn crosshair(self) -> Outcome<[usize; 3]> {
        let volume = self.volume()?;
        let mut chosen = self.scene.view.crosshair;
        if chosen.is_none() && self.scene.view.workspace == Workspace::Uncertainty {
            chosen = self.uncertainty().most_uncertain().ok();
        }
        if chosen.is_none()
            && let Ok(Some(place)) = self.chosen().place()
        {
            chosen = Some(place.centre);
        }
        Ok(match chosen {
            Some(voxel) => volume.grid().clamped(voxel),
            None => volume.grid().middle(),
        })
    }
}

impl<'a> Study<'a> {
    pub(crate) fn object(self, object: &'a Object) -> ObjectStudy<'a> {
        ObjectStudy {
            study: self,
            object,
        }
    }

    /// The object that the panels show and that commands measure.
    pub(crate) fn chosen(self) -> ObjectStudy<'a> {
        self.object(self.scene.chosen())
    }

    /// The other objects that are in view, each with its place in the recipe.
    pub(crate) fn others(self) -> impl Iterator<Item = (usize, ObjectStudy<'a>)> {
        let objects = self.scene.recipe.objects.iter().enumerate();
        objects
            .filter(move |&(index, object)| object.visible && index != self.scene.view.chosen)
            .map(move |(index, object)| (index, self.object(object)))
    }
}
