//! One typed request for each result. The commands and the library ask through these, so they
//! cannot disagree.

use crate::base::error::Result;
use crate::field::Inside;
use crate::io::formats::AxisUse;
use crate::output::answers;
use crate::output::plots::{self, Plot};
use crate::scene::{Defaults, Scene, Single, Workspace};
use crate::study::Study;

pub(crate) trait Request: Sync {
    type Answer: Send;

    /// What holds unless the user says otherwise.
    const DEFAULTS: Defaults = Defaults::Commands;

    /// Makes the user's scene suit the request.
    fn adapt(&self, _scene: &mut Scene, _axis: FourthAxis) {}

    fn answer(&self, study: Study) -> Result<Self::Answer>;
}

/// Whether the user has settled what an axis beyond space means, by a time step or a scene file.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FourthAxis {
    Open,
    Settled,
}

pub(crate) struct Info {
    pub probes: Vec<[usize; 3]>,
}

impl Request for Info {
    type Answer = answers::Info;
    const DEFAULTS: Defaults = Defaults::PerLevel;

    fn answer(&self, study: Study) -> Result<Self::Answer> {
        answers::Info::of(study, &self.probes)
    }
}

pub(crate) struct Suggest {
    pub top: Option<usize>,
}

impl Request for Suggest {
    type Answer = answers::Suggest;

    fn answer(&self, study: Study) -> Result<Self::Answer> {
        answers::Suggest::of(study, self.top)
    }
}

pub(crate) struct Stats {
    /// The names of the statistics. None means all.
    pub only: Vec<String>,
}

impl Request for Stats {
    type Answer = answers::Stats;
    const DEFAULTS: Defaults = Defaults::PerLevel;

    /// The enclosed volume needs a side, which is not worth waiting for the suggestions.
    fn adapt(&self, scene: &mut Scene, _: FourthAxis) {
        let rule = &mut scene.chosen_mut().threshold;
        *rule = rule.on_side(rule.side().unwrap_or(Inside::Above));
    }

    fn answer(&self, study: Study) -> Result<Self::Answer> {
        answers::Stats::of(study, &self.only)
    }
}

pub(crate) struct Complexity;

impl Request for Complexity {
    type Answer = answers::Complexity;
    const DEFAULTS: Defaults = Defaults::PerLevel;

    fn answer(&self, study: Study) -> Result<Self::Answer> {
        answers::Complexity::of(study)
    }
}

pub(crate) struct Similarity {
    pub top: usize,
}

impl Request for Similarity {
    type Answer = answers::Similarity;
    const DEFAULTS: Defaults = Defaults::PerLevel;

    fn answer(&self, study: Study) -> Result<Self::Answer> {
        answers::Similarity::of(study, self.top)
    }
}

pub(crate) struct Measure;

impl Request for Measure {
    type Answer = answers::Measure;

    fn answer(&self, study: Study) -> Result<Self::Answer> {
        answers::Measure::of(study)
    }
}

pub(crate) struct Series;

impl Request for Series {
    type Answer = answers::Series;

    fn adapt(&self, scene: &mut Scene, _: FourthAxis) {
        let axis = &mut scene.sources.data.reading.axis;
        if matches!(axis, None | Some(AxisUse::DepthOrMembers)) {
            *axis = Some(AxisUse::Time);
        }
    }

    fn answer(&self, study: Study) -> Result<Self::Answer> {
        study.require_all("measuring")?;
        answers::Series::of(study)
    }
}

pub(crate) struct Uncertainty;

impl Request for Uncertainty {
    type Answer = answers::Uncertainty;

    /// A fourth axis of any meaning counts the members, unless the noise is the source.
    fn adapt(&self, scene: &mut Scene, axis: FourthAxis) {
        if axis == FourthAxis::Open && scene.view.uncertainty.single != Single::Noise {
            scene
                .sources
                .data
                .reading
                .axis
                .get_or_insert(AxisUse::DepthOrMembers);
        }
    }

    fn answer(&self, study: Study) -> Result<Self::Answer> {
        answers::Uncertainty::of(study)
    }
}

pub(crate) struct Anisotropy;

impl Request for Anisotropy {
    type Answer = answers::Anisotropy;

    fn adapt(&self, scene: &mut Scene, _: FourthAxis) {
        scene.sources.data.reading.prefer_tensors = true;
    }

    fn answer(&self, study: Study) -> Result<Self::Answer> {
        answers::Anisotropy::of(study)
    }
}

pub(crate) struct Figure {
    pub plot: Plot,
}

impl Request for Figure {
    type Answer = crate::output::figure::Figure;
    const DEFAULTS: Defaults = Defaults::PerLevel;

    fn adapt(&self, scene: &mut Scene, axis: FourthAxis) {
        if self.plot.is_of_tensors() {
            Anisotropy.adapt(scene, axis);
        }
        // There the crosshair starts in the most uncertain cell.
        if self.plot == Plot::Cases {
            scene.view.workspace = Workspace::Uncertainty;
        }
        if matches!(self.plot, Plot::EntropyBoxplot | Plot::Cases) {
            Uncertainty.adapt(scene, axis);
        }
    }

    fn answer(&self, study: Study) -> Result<Self::Answer> {
        Ok(plots::printed(study, self.plot)?)
    }
}
