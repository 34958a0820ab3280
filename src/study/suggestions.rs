//! The suggested isovalues, and the threshold that follows from them.

use super::{Held, Job, Outcome, Pace, Scope, Study};
use crate::analysis::materials::Materials;
use crate::analysis::suggest::{self, Classical, Suggestion, Suggestions};
use crate::base::key::Exact;
use crate::field::Derived;
use crate::field::voxel::cropped;
use crate::field::{Levels, Scale, Threshold, Volume};
use crate::scene::{Curve, MOST_REPRESENTATIVES, Object, Range, Ranking, ThresholdRule};
use crate::study::suggestions::suggest::Clicked;
use crate::{Error, Progress, Result};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Suggest {
    volume: Held<Volume>,
    range: Exact<Option<[f64; 2]>>,
    scale: Exact<Scale>,
    is_q_criterion: bool,
}

impl Job for Suggest {
    type Output = Suggestions;
    const LABEL: &str = "Finding structures";

    fn run(&self, progress: &Progress) -> Result<Suggestions> {
        if self.is_q_criterion {
            return suggest::suggest_vortices(&self.volume, *self.range, *self.scale, progress);
        }
        suggest::suggest(&self.volume, *self.range, *self.scale, progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FollowClick {
    volume: Held<Volume>,
    voxel: [usize; 3],
}

impl Job for FollowClick {
    type Output = Clicked;
    const LABEL: &str = "Finding the structure";

    fn run(&self, progress: &Progress) -> Result<Clicked> {
        suggest::structure_at(&self.volume, self.voxel, progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FindClassical {
    histogram: Exact<Vec<f64>>,
    levels: Exact<Levels>,
}

impl Job for FindClassical {
    type Output = Classical;
    const LABEL: &str = "Classical thresholds";

    fn run(&self, _: &Progress) -> Result<Classical> {
        Ok(Classical::of(&self.histogram, *self.levels))
    }

    fn pace(&self) -> Pace {
        Pace::Passing
    }
}

/// One of the numbered isovalues, from whichever ranking is chosen.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Offer {
    pub threshold: Threshold,
    /// What more is known, if it is a suggestion.
    pub suggestion: Option<Suggestion>,
    /// Whether it adds little to those before it.
    pub is_variant: bool,
}

impl Offer {
    pub(crate) fn of(suggestion: &Suggestion) -> Self {
        Self {
            threshold: suggestion.threshold,
            suggestion: Some(suggestion.clone()),
            is_variant: false,
        }
    }

    /// The object that it stands for.
    pub(crate) fn object(&self, rank: usize) -> Object {
        let threshold = match self.suggestion {
            Some(_) => ThresholdRule::Suggested { rank, side: None },
            None => self.threshold.into(),
        };
        Object {
            threshold,
            ..Object::default()
        }
    }

    pub(crate) fn name(&self) -> Option<&str> {
        self.suggestion.as_ref()?.name.as_deref()
    }
}

/// The isovalues that a study suggests.
#[derive(Clone, Copy)]
pub(crate) struct SuggestionStudy<'a> {
    pub(super) study: Study<'a>,
}

impl SuggestionStudy<'_> {
    pub(crate) fn suggestions(self) -> Outcome<Held<Suggestions>> {
        let range = match self.study.scene.recipe.range {
            Range::Between(range) => Some(range),
            Range::Auto | Range::Full => None,
        };
        let job = Suggest {
            volume: self.study.reference_volume()?,
            range: Exact(range),
            scale: Exact(self.study.scale()?),
            is_q_criterion: self.study.scene.sources.data.reading.derive
                == Some(Derived::QCriterion),
        };
        self.study.disk_cached(
            job.volume.clone(),
            (job.range, job.scale, job.is_q_criterion),
            || self.study.jobs.ask(job),
        )
    }

    /// The one structure at a voxel of the uncropped scan.
    pub(crate) fn structure_at(self, voxel: [usize; 3]) -> Outcome<Held<Clicked>> {
        self.study.require_all("following a click")?;
        let (_, region) = self.study.scan()?;
        let Some(voxel) = cropped(voxel, &region) else {
            let [x, y, z] = voxel;
            let spans = region
                .map(|kept| format!("{} to {}", kept.start, kept.end - 1))
                .join(", ");
            return Err(Error::new(
                format!("voxel {x},{y},{z} is outside what is analysed"),
                format!("Give --at a voxel within {spans}"),
            )
            .into());
        };
        let volume = self.study.at_reference(|study| study.samples())?;
        self.study.jobs.ask(FollowClick { volume, voxel })
    }

    pub(crate) fn classical(self) -> Outcome<Classical> {
        let found = self.study.jobs.ask(FindClassical {
            histogram: Exact(
                self.study
                    .statistics()
                    .curve_in(Curve::Histogram, Scope::Whole)?,
            ),
            levels: Exact(self.study.levels()?),
        })?;
        Ok(*found)
    }

    /// Whether suggestions were looked for, and the volume turned out to hold nothing else.
    pub(crate) fn is_only_noise(self) -> bool {
        self.at_hand().is_some_and(|found| found.all.is_empty())
    }

    /// The suggestions, if they were looked for anyway.
    pub(crate) fn at_hand(self) -> Option<Held<Suggestions>> {
        let jobs = self.study.jobs;
        if jobs.has_asked_for::<Suggest>() || jobs.cache.is_some() {
            self.suggestions().ok()
        } else {
            None
        }
    }

    /// The numbered isovalues of the chosen ranking, the best first. There may be none.
    pub(crate) fn offers(self) -> Outcome<Vec<Offer>> {
        let settings = &self.study.scene.view.similarity;
        let mut offers = Vec::new();
        if settings.ranking != Ranking::Suggested {
            for pick in self.study.similarity().representatives()?.iter() {
                offers.push(Offer {
                    threshold: Threshold::above(pick.isovalue),
                    suggestion: None,
                    is_variant: pick.is_variant(),
                });
            }
            return Ok(offers);
        }
        let suggestions = self.suggestions()?;
        for suggestion in suggestions.all.iter().take(settings.representatives) {
            offers.push(Offer::of(suggestion));
        }
        Ok(offers)
    }

    /// The numbered isovalue of a rank, even one beyond those that are listed.
    pub(crate) fn offer(self, rank: usize) -> Outcome<Offer> {
        let offers = match self.study.scene.view.similarity.ranking {
            Ranking::Suggested => self.suggestions()?.all.iter().map(Offer::of).collect(),
            _ => self.offers()?,
        };
        let beyond = Error::new(
            format!(
                "it has no suggestion {}, but only {}",
                rank + 1,
                offers.len()
            ),
            "See them with isoscope suggest",
        );
        Ok(offers.into_iter().nth(rank).ok_or(beyond)?)
    }

    /// The rank of the offer that has this threshold.
    pub(crate) fn rank_of(self, threshold: Threshold) -> Option<usize> {
        if self.study.scene.view.similarity.ranking == Ranking::Suggested {
            let suggestions = self.suggestions().ok()?;
            return suggestions
                .all
                .iter()
                .position(|one| one.threshold == threshold);
        }
        self.offers()
            .ok()?
            .iter()
            .position(|offer| offer.threshold == threshold)
    }

    pub(super) fn structure_ranges(self) -> Outcome<Vec<[f64; 2]>> {
        let suggestions = self.suggestions()?;
        Ok(suggestions
            .all
            .iter()
            .take(MOST_REPRESENTATIVES)
            .map(|one| one.range)
            .collect())
    }

    /// The intervals between the suggestions, if those are the ranking and there are any.
    pub(crate) fn materials(self) -> Outcome<Option<Materials>> {
        if self.study.scene.view.similarity.ranking != Ranking::Suggested {
            return Ok(None);
        }
        Ok(Materials::between(
            &self.suggestions()?.all,
            self.study.scene.view.class_count,
        ))
    }
}
