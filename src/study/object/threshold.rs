//! The threshold that an object's rule gives in the data.

use super::results::ObjectStudy;
use crate::Progress;
use crate::analysis::suggest::{Clicked, Place, Suggestion};
use crate::base::error::Result;
use crate::base::key::Exact;
use crate::field::{Inside, Region, Stated, Threshold, Volume};
use crate::geometry::object::Pieces;
use crate::scene::{Isovalue, Object, Ranking, ThresholdRule};
use crate::study::{Held, Job, Outcome};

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

#[derive(Clone, PartialEq, Eq, Hash)]
struct FindPlace {
    pieces: Held<Pieces>,
    extent: Region,
    like: Exact<Place>,
}

impl Job for FindPlace {
    type Output = Option<Place>;
    const LABEL: &str = "Framing";

    fn run(&self, _: &Progress) -> Result<Option<Place>> {
        Ok(self.like.around(&self.pieces.run_ends(&self.extent)))
    }
}

impl ObjectStudy<'_> {
    /// The object's isovalue and side in the step in view.
    pub(crate) fn threshold(self) -> Outcome<Threshold> {
        if let Some(followed) = self.followed()? {
            return Ok(followed);
        }
        self.reference_threshold()
    }

    /// Its threshold in the reference step.
    pub(super) fn reference_threshold(self) -> Outcome<Threshold> {
        match self.object.threshold {
            ThresholdRule::Suggested { rank, side } => self.suggested(rank, side),
            ThresholdRule::Level { value, side } => self.on_side(self.resolved(value)?, side),
            ThresholdRule::Band { low, .. } => self.on_side(self.resolved(low)?, Inside::Band),
            ThresholdRule::At { voxel, level } => {
                let own = self.study.advice().structure_at(voxel)?.threshold;
                Ok(Threshold::new(level.unwrap_or(own.isovalue), own.inside))
            }
            ThresholdRule::Label(label) => Ok(Threshold::new(label, Inside::Equal)),
        }
    }

    /// While there is no best isovalue, a guess stands in for it.
    fn suggested(self, rank: usize, side: Option<Inside>) -> Outcome<Threshold> {
        let study = self.study;
        let mut threshold = match study.advice().offer(rank) {
            Ok(offer) => offer.threshold,
            Err(_) if rank == 0 => Threshold::above(
                study
                    .levels()?
                    .guessed_isovalue(&*study.reference_volume()?),
            ),
            Err(absent) => return Err(absent),
        };
        let Some(side) = side.filter(|&side| side != threshold.inside) else {
            return Ok(threshold);
        };
        // A label is no isovalue. The surface around it lies half a number away.
        if threshold.inside == Inside::Equal {
            threshold.isovalue -= 0.5;
        }
        self.on_side(threshold.isovalue, side)
    }

    fn on_side(self, isovalue: f64, side: Inside) -> Outcome<Threshold> {
        if side != Inside::Band {
            return Ok(Threshold::new(isovalue, side));
        }
        let top = match self.object.threshold.band_top() {
            Some(top) => top,
            None => self.study.reference_volume()?.summary().max,
        };
        Ok(Threshold::band([isovalue.min(top), isovalue.max(top)]))
    }

    fn resolved(self, isovalue: Isovalue) -> Outcome<f64> {
        match isovalue {
            Isovalue::Plain(value) => Ok(value),
            Isovalue::Stated(stated) => Ok(*self.study.jobs.ask(Resolve {
                volume: self.study.reference_volume()?,
                stated: Exact(stated),
            })?),
        }
    }

    pub(crate) fn isovalue(self) -> Outcome<f64> {
        Ok(self.threshold()?.isovalue)
    }

    /// The isovalue in standard deviations above the mean, as maps of density state it.
    pub(crate) fn isovalue_in_deviations(self) -> Outcome<f64> {
        let mean = self.study.reference_volume()?.summary().mean;
        let deviation = self.resolved(Isovalue::Stated(Stated::Sigma(1.0)))? - mean;
        Ok((self.isovalue()? - mean) / deviation)
    }

    /// Its side, without waiting for an isovalue if the side is given.
    pub(crate) fn inside(self) -> Outcome<Inside> {
        match self.object.threshold.side() {
            Some(side) => Ok(side),
            None => Ok(self.threshold()?.inside),
        }
    }

    /// The suggestion that it is or started from. The similarity map's rankings have none.
    pub(crate) fn suggestion(self) -> Outcome<Option<Suggestion>> {
        let is_suggested = self.study.scene.view.similarity.ranking == Ranking::Suggested;
        let Some(rank) = self.object.rank().filter(|_| is_suggested) else {
            return Ok(None);
        };
        Ok(self.study.advice().suggestions()?.all.get(rank).cloned())
    }

    /// The structure that it is, if it came from a click.
    pub(crate) fn clicked(self) -> Outcome<Option<Held<Clicked>>> {
        match self.object.threshold {
            ThresholdRule::At { voxel, .. } => self.study.advice().structure_at(voxel).map(Some),
            _ => Ok(None),
        }
    }

    /// Where its suggestion or its clicked structure lies. The views are arranged around that.
    pub(crate) fn place(self) -> Outcome<Option<Place>> {
        if let Some(clicked) = self.clicked()? {
            return Ok(Some(clicked.place.clone()));
        }
        Ok(self.suggestion()?.map(|suggestion| suggestion.place))
    }

    /// The same for the 3D view, which should hold all that is drawn.
    pub(crate) fn drawn_place(self) -> Outcome<Option<Place>> {
        let Some(place) = self.place()? else {
            return Ok(None);
        };
        if let Some(clicked) = self.clicked()?
            && self.extent()? != clicked.extent
        {
            // A click is framed by its box, before the edit and after it.
            let found = self.place_of_pieces(place)?;
            return Ok(found.map(|found| Place::of_box(found.bounds, found.centre, found.window)));
        }
        // A suggestion's place leaves out what is as thin as a speck, but a simulation has no specks.
        if let Some(rank) = self.object.rank().filter(|_| self.study.is_mesh()) {
            let mut suggested = Object::default();
            suggested.set_threshold(ThresholdRule::Suggested { rank, side: None });
            return self.study.object(&suggested).place_of_pieces(place);
        }
        Ok(Some(place))
    }

    /// A place like another, around the object's pieces.
    fn place_of_pieces(self, like: Place) -> Outcome<Option<Place>> {
        let found = self.study.jobs.ask(FindPlace {
            pieces: self.pieces()?,
            extent: self.extent()?,
            like: Exact(like),
        })?;
        Ok(Option::clone(&found))
    }

    /// The suggestion whose range holds its isovalue.
    pub(crate) fn structure(self) -> Option<Suggestion> {
        if matches!(self.object.threshold, ThresholdRule::At { .. }) {
            return None;
        }
        let threshold = self.threshold().ok()?;
        let suggestions = self.study.advice().suggestions().ok()?;
        suggestions
            .all
            .iter()
            .find(|one| one.covers(threshold))
            .cloned()
    }
}
