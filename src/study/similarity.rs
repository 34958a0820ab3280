//! The similarity map, and the isovalue and slider that follow from it.

use std::ops::Range;

use super::{Absent, Held, Job, Outcome, Pace, Study};
use crate::analysis::materials;
use crate::analysis::papers::similarity::{
    self, Mapping, Pick, Ranked, Ranking, SimilarityMap, SimilarityOptions, Slider,
};
use crate::base::key::Exact;
use crate::field::{Levels, Volume};
use crate::scene::{Curve, Knot, MOST_REPRESENTATIVES, Track, Workspace};
use crate::{Error, Progress, Result, scene};

/// The similarity map, or its preview while that is being computed.
pub(crate) struct Map {
    pub map: Held<SimilarityMap>,
    pub exact: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct ExactMap {
    volume: Held<Volume>,
    levels: Exact<Levels>,
    options: Exact<SimilarityOptions>,
}

impl Job for ExactMap {
    type Output = SimilarityMap;
    const LABEL: &str = "Similarity map";

    fn run(&self, progress: &Progress) -> Result<SimilarityMap> {
        similarity::similarity(&self.volume, *self.levels, *self.options, progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CoarseMap {
    volume: Held<Volume>,
    levels: Exact<Levels>,
}

impl Job for CoarseMap {
    type Output = SimilarityMap;
    const LABEL: &str = "Coarse similarity map";

    fn run(&self, progress: &Progress) -> Result<SimilarityMap> {
        similarity::coarse_similarity(&self.volume, *self.levels, progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Rank {
    map: Held<SimilarityMap>,
    ranking: Ranking,
    count: usize,
}

impl Job for Rank {
    type Output = Vec<Pick>;
    const LABEL: &str = "Ranking";

    fn run(&self, _: &Progress) -> Result<Vec<Pick>> {
        Ok(self.map.ranked(self.ranking, self.count))
    }

    fn pace(&self) -> Pace {
        if self.count <= MOST_REPRESENTATIVES {
            Pace::Quick
        } else {
            Pace::Slow
        }
    }
}

/// A study's similarity map, and what follows from it.
#[derive(Clone, Copy)]
pub(crate) struct SimilarityStudy<'a> {
    pub(super) study: Study<'a>,
}

impl SimilarityStudy<'_> {
    pub(crate) fn exact_map(self) -> Outcome<Held<SimilarityMap>> {
        let job = ExactMap {
            volume: self.study.reference_volume()?,
            levels: Exact(self.study.levels_up_to(similarity::MOST_LEVELS)?),
            options: Exact(self.study.scene.view.similarity.options),
        };
        self.study
            .disk_cached(job.volume.clone(), (job.levels, job.options), || {
                self.study.jobs.ask(job)
            })
    }

    pub(crate) fn coarse_map(self) -> Outcome<Held<SimilarityMap>> {
        let job = CoarseMap {
            volume: self.study.reference_volume()?,
            levels: Exact(self.study.levels_up_to(similarity::MOST_LEVELS)?),
        };
        self.study
            .disk_cached(job.volume.clone(), job.levels, || self.study.jobs.ask(job))
    }

    pub(crate) fn map(self) -> Outcome<Map> {
        if self.study.jobs.is_blocking() {
            return Ok(Map {
                map: self.exact_map()?,
                exact: true,
            });
        }
        // The preview goes first, so that it has the cores to itself.
        let coarse = self.coarse_map()?;
        match self.exact_map() {
            Ok(map) => Ok(Map { map, exact: true }),
            Err(Absent::Pending | Absent::Failed(Error::Cancelled)) => Ok(Map {
                map: coarse,
                exact: false,
            }),
            Err(failed) => Err(failed),
        }
    }

    /// The first picks of the chosen ranking.
    pub(crate) fn ranked(self, count: usize) -> Outcome<Held<Vec<Pick>>> {
        self.ranked_by(self.study.scene.view.similarity.ranking, count)
    }

    pub(crate) fn ranked_by(
        self,
        ranking: scene::Ranking,
        count: usize,
    ) -> Outcome<Held<Vec<Pick>>> {
        self.study.jobs.ask(Rank {
            map: self.map()?.map,
            ranking: ranking.of_map(),
            count,
        })
    }

    pub(crate) fn representatives(self) -> Outcome<Held<Vec<Pick>>> {
        self.ranked(self.study.scene.view.similarity.representatives)
    }

    /// The representatives that stand for structures: `count` of them, or else the distinct ones.
    pub(crate) fn ranked_structures(self, count: Option<usize>) -> Outcome<Vec<Ranked>> {
        let wanted = count.unwrap_or(self.study.scene.view.similarity.representatives);
        let picks = self.ranked(wanted.clamp(1, MOST_REPRESENTATIVES))?;
        if count.is_none() {
            return Ok(similarity::distinct(&picks));
        }
        let numbered = picks.iter().enumerate();
        Ok(numbered
            .map(|(rank, &pick)| Ranked { rank, pick })
            .collect())
    }

    pub(crate) fn slider(self) -> Outcome<Slider> {
        if self.study.scene.view.workspace == Workspace::Tensors {
            return Ok(Slider::root(self.study.tensors().plane()?.largest));
        }
        let levels = self
            .study
            .spread()
            .reach()
            .or_else(|_| self.study.levels())?;
        let of_map = |mapping| self.map().map(|found| Slider::new(&found.map, mapping));
        let mapped = match self.study.scene.view.similarity.mapping {
            Track::Structures => self
                .study
                .advice()
                .structure_ranges()
                .map(|ranges| Slider::favouring(levels, &ranges)),
            // The map knows nothing of the isovalues that only some members reach.
            _ if levels != self.study.levels()?
                && self.study.scene.view.workspace == Workspace::Uncertainty =>
            {
                Ok(Slider::linear(levels))
            }
            Track::Even => of_map(Mapping::Even),
            Track::Paper => of_map(Mapping::Paper),
            Track::Linear => Ok(Slider::linear(levels)),
        };
        Ok(mapped.unwrap_or_else(|_| Slider::linear(levels)))
    }

    /// The isovalues of the map that are selected.
    pub(crate) fn selected(self, map: &SimilarityMap) -> Option<Selection> {
        let [first, last] = self
            .study
            .scene
            .view
            .selection?
            .map(|value| map.levels.nearest_isovalue(value));
        if first >= last {
            return None;
        }
        let indices = first..last + 1;
        let best = map.levels.isovalue(map.best_within(indices.clone()));
        Some(Selection { indices, best })
    }

    /// The value of what surrounds the structures.
    pub(crate) fn background(self) -> Outcome<f64> {
        let shares = self
            .study
            .statistics()
            .curve_in(Curve::IntervalVolume, super::Scope::Whole)?;
        Ok(materials::background(&shares, self.study.levels()?))
    }

    /// The user's transfer function, or else the proposed one.
    pub(crate) fn transfer_function(self) -> Outcome<Vec<Knot>> {
        if let Some(knots) = &self.study.scene.view.transfer {
            return Ok(knots.clone());
        }
        if let Some(materials) = self.study.advice().materials()? {
            return Ok(materials.transfer());
        }
        let range = self.study.levels()?.range();
        let structures = self.ranked_structures(None)?;
        Ok(materials::proposed_transfer(
            &structures,
            self.background()?,
            range,
        ))
    }
}

/// A stretch of the map's isovalues.
pub(crate) struct Selection {
    pub indices: Range<usize>,
    /// The isovalue that stands best for them.
    pub best: f64,
}
