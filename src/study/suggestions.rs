//! The suggested isovalues, and the threshold that follows from them.

use super::{Held, Job, Outcome, Study};
use crate::field::{Inside, Threshold, Volume};
use crate::key::Exact;
use crate::scene::{Range, Ranking};
use crate::suggest::{self, Place, Suggestions};
use crate::{Progress, Result};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Suggest {
    volume: Held<Volume>,
    range: Exact<Option<[f64; 2]>>,
}

impl Job for Suggest {
    type Output = Suggestions;
    const LABEL: &str = "Finding structures";

    fn run(&self, progress: &Progress) -> Result<Suggestions> {
        suggest::suggest(&self.volume, *self.range, progress)
    }
}

/// One of the numbered isovalues, from whichever ranking is chosen.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Offer {
    pub threshold: Threshold,
    pub name: Option<String>,
    /// The isovalues that give the same structure, if it is a suggestion.
    pub range: Option<[f64; 2]>,
    /// Whether it adds little to those before it.
    pub is_variant: bool,
}

impl Study<'_> {
    pub(crate) fn suggestions(self) -> Outcome<Held<Suggestions>> {
        let range = match self.scene.range {
            Range::Between(range) => Some(range),
            Range::Auto | Range::Full => None,
        };
        self.jobs.ask(Suggest {
            volume: self.volume()?,
            range: Exact(range),
        })
    }

    /// The numbered isovalues of the chosen ranking, the best first. There may be none.
    pub(crate) fn offers(self) -> Outcome<Vec<Offer>> {
        let mut offers = Vec::new();
        if self.scene.similarity.ranking != Ranking::Suggested {
            for pick in self.representatives()?.iter() {
                offers.push(Offer {
                    threshold: Threshold::above(pick.isovalue),
                    name: None,
                    range: None,
                    is_variant: pick.is_variant(),
                });
            }
            return Ok(offers);
        }
        let suggestions = self.suggestions()?;
        for suggestion in suggestions
            .all
            .iter()
            .take(self.scene.similarity.representatives)
        {
            offers.push(Offer {
                threshold: suggestion.threshold,
                name: suggestion.name.clone(),
                range: Some(suggestion.range),
                is_variant: false,
            });
        }
        Ok(offers)
    }

    /// The chosen isovalue and side. Until one is chosen it is the best on offer, or a guess while
    /// there is none.
    pub(crate) fn threshold(self) -> Outcome<Threshold> {
        let inside = self.scene.inside;
        if let Some(chosen) = self.scene.isovalue {
            return Ok(Threshold::new(chosen, inside.unwrap_or(Inside::Above)));
        }
        let mut threshold = match self.offers().unwrap_or_default().first() {
            Some(best) => best.threshold,
            None => Threshold::above(self.levels()?.guessed_isovalue(&*self.volume()?)),
        };
        threshold.inside = inside.unwrap_or(threshold.inside);
        Ok(threshold)
    }

    pub(crate) fn isovalue(self) -> Outcome<f64> {
        Ok(self.threshold()?.isovalue)
    }

    /// The place of the suggestion that the views are arranged around. An isovalue that was given
    /// without one has none, and nor have the similarity map's rankings.
    pub(crate) fn place(self) -> Outcome<Option<Place>> {
        let rank = match self.scene.isovalue {
            Some(_) => self.scene.suggestion,
            None => Some(0),
        };
        let is_suggested = self.scene.similarity.ranking == Ranking::Suggested;
        let Some(rank) = rank.filter(|_| is_suggested) else {
            return Ok(None);
        };
        Ok(self.suggestions()?.all.get(rank).map(|one| one.place))
    }
}
