//! The suggested isovalues, and the threshold that follows from them.

use super::{Held, Job, Outcome, Pace, Scope, Study};
use crate::analysis::materials::Materials;
use crate::analysis::suggest::{self, Classical, Place, Suggestion, Suggestions};
use crate::base::key::Exact;
use crate::field::{Inside, Levels, Scale, Stated, Threshold, Volume};
use crate::scene::{Curve, MOST_REPRESENTATIVES, Range, Ranking};
use crate::{Progress, Result};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Suggest {
    volume: Held<Volume>,
    range: Exact<Option<[f64; 2]>>,
    scale: Exact<Scale>,
}

impl Job for Suggest {
    type Output = Suggestions;
    const LABEL: &str = "Finding structures";

    fn run(&self, progress: &Progress) -> Result<Suggestions> {
        suggest::suggest(&self.volume, *self.range, *self.scale, progress)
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

    pub(crate) fn name(&self) -> Option<&str> {
        self.suggestion.as_ref()?.name.as_deref()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Resolve {
    volume: Held<Volume>,
    stated: Exact<Stated>,
}

impl Job for Resolve {
    type Output = f64;
    const LABEL: &str = "Finding the isovalue";

    fn run(&self, _: &Progress) -> Result<f64> {
        Ok(self.stated.value_in(&self.volume))
    }
}

impl Study<'_> {
    pub(crate) fn suggestions(self) -> Outcome<Held<Suggestions>> {
        let range = match self.scene.range {
            Range::Between(range) => Some(range),
            Range::Auto | Range::Full => None,
        };
        let job = Suggest {
            volume: self.reference_volume()?,
            range: Exact(range),
            scale: Exact(self.scale()?),
        };
        self.disk_cached(job.volume.clone(), (job.range, job.scale), || {
            self.jobs.ask(job)
        })
    }

    pub(crate) fn classical(self) -> Outcome<Classical> {
        let found = self.jobs.ask(FindClassical {
            histogram: Exact(self.curve_in(Curve::Histogram, Scope::Whole)?),
            levels: Exact(self.levels()?),
        })?;
        Ok(*found)
    }

    /// Whether suggestions were looked for, and the volume turned out to hold nothing else.
    pub(crate) fn is_only_noise(self) -> bool {
        (self.jobs.has_asked_for::<Suggest>() || self.jobs.cache.is_some())
            && self.suggestions().is_ok_and(|found| found.all.is_empty())
    }

    /// The numbered isovalues of the chosen ranking, the best first. There may be none.
    pub(crate) fn offers(self) -> Outcome<Vec<Offer>> {
        let settings = &self.scene.similarity;
        let mut offers = Vec::new();
        if settings.ranking != Ranking::Suggested {
            for pick in self.representatives()?.iter() {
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

    /// The rank of the offer that has this threshold.
    pub(crate) fn rank_of(self, threshold: Threshold) -> Option<usize> {
        if self.scene.similarity.ranking == Ranking::Suggested {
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

    /// The suggestion whose range holds the chosen isovalue, with its rank.
    pub(crate) fn structure(self) -> Option<(usize, Suggestion)> {
        let threshold = self.threshold().ok()?;
        let suggestions = self.suggestions().ok()?;
        let rank = suggestions
            .all
            .iter()
            .position(|one| one.covers(threshold))?;
        Some((rank, suggestions.all[rank].clone()))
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
        if self.scene.similarity.ranking != Ranking::Suggested {
            return Ok(None);
        }
        Ok(Materials::between(
            &self.suggestions()?.all,
            self.scene.view.class_count,
        ))
    }

    /// The chosen isovalue and side. Until one is chosen it is the best on offer, or a guess while
    /// there is none.
    pub(super) fn chosen_threshold(self) -> Outcome<Threshold> {
        let inside = self.scene.inside;
        let mut chosen = self.scene.isovalue;
        if let (None, Some(stated)) = (chosen, self.scene.stated) {
            chosen = Some(self.resolved(stated)?);
        }
        if let Some(chosen) = chosen {
            return self.on_side(chosen, inside.unwrap_or(Inside::Above));
        }
        let mut threshold = match self.offers().unwrap_or_default().first() {
            Some(best) => best.threshold,
            None => Threshold::above(self.levels()?.guessed_isovalue(&*self.reference_volume()?)),
        };
        // A label is no isovalue. The surface around it lies half a number away.
        if threshold.inside == Inside::Equal && inside.is_some_and(|inside| inside != Inside::Equal)
        {
            threshold.isovalue -= 0.5;
        }
        self.on_side(threshold.isovalue, inside.unwrap_or(threshold.inside))
    }

    fn on_side(self, isovalue: f64, inside: Inside) -> Outcome<Threshold> {
        if inside != Inside::Band {
            return Ok(Threshold::new(isovalue, inside));
        }
        let top = match self.scene.band_top {
            Some(top) => top,
            None => self.reference_volume()?.summary().max,
        };
        Ok(Threshold::band([isovalue.min(top), isovalue.max(top)]))
    }

    pub(crate) fn isovalue(self) -> Outcome<f64> {
        Ok(self.threshold()?.isovalue)
    }

    /// The isovalue in standard deviations above the mean, as maps of density state it.
    pub(crate) fn isovalue_in_deviations(self) -> Outcome<f64> {
        let mean = self.reference_volume()?.summary().mean;
        let deviation = self.resolved(Stated::Sigma(1.0))? - mean;
        Ok((self.isovalue()? - mean) / deviation)
    }

    fn resolved(self, stated: Stated) -> Outcome<f64> {
        Ok(*self.jobs.ask(Resolve {
            volume: self.reference_volume()?,
            stated: Exact(stated),
        })?)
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

    /// The chosen side, without waiting for an isovalue that is given.
    pub(crate) fn inside(self) -> Outcome<Inside> {
        match self.scene.inside {
            Some(inside) => Ok(inside),
            None if self.scene.follows_the_best() => Ok(self.threshold()?.inside),
            None => Ok(Inside::Above),
        }
    }

    /// The values that the slices show as black and white.
    pub(crate) fn grey_window(self) -> Outcome<[f64; 2]> {
        if let Some(chosen) = self.scene.slices.window {
            return Ok(chosen);
        }
        match self.place() {
            Ok(Some(place)) => Ok(place.window),
            _ => Ok(self.levels()?.range()),
        }
    }

    pub(crate) fn suggestion_in_view(self) -> Option<usize> {
        if self.scene.follows_the_best() {
            Some(0)
        } else {
            self.scene.suggestion
        }
    }

    /// The place of the suggestion that the views are arranged around. An isovalue that was given
    /// without one has none, and nor have the similarity map's rankings.
    pub(crate) fn place(self) -> Outcome<Option<Place>> {
        let rank = self.suggestion_in_view();
        let is_suggested = self.scene.similarity.ranking == Ranking::Suggested;
        let Some(rank) = rank.filter(|_| is_suggested) else {
            return Ok(None);
        };
        Ok(self
            .suggestions()?
            .all
            .get(rank)
            .map(|one| one.place.clone()))
    }
}
