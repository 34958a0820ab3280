//! An object's solid, its pieces and their measures.

use super::isosurface::Isosurface;
use super::sampled::Sampled;
use super::shape::{
    CountTriangles, Edit, Measure, MeasureLabels, MeasureThickness, NumberPieces, Select, Shape,
    Solid,
};

use crate::base::colour::Rgb;
use crate::base::key::Exact;
use crate::field::Volume;
use crate::geometry::object::{Measures, Pieces, Rules, Shaping, Thickness, ThicknessMap};
use crate::geometry::surface::Border;
use crate::scene::Object;
use crate::study::{Absent, Held, Outcome, Study};

/// An object, and the study that computes its results. The files beside this one add its
/// threshold, its trust, its colours and its course over time.
#[derive(Clone, Copy)]
pub(crate) struct ObjectStudy<'a> {
    pub study: Study<'a>,
    pub object: &'a Object,
}

impl ObjectStudy<'_> {
    /// The object with all of its pieces.
    pub(crate) fn plain_solid(self) -> Outcome<Solid> {
        let solid = Solid::of(self.study.jobs, self.values()?, self.threshold()?)?;
        let shaping = self.shaping()?;
        if shaping == Shaping::default() {
            return Ok(solid);
        }
        let field = self.study.jobs.ask_at_rest(Shape {
            solid: Exact(solid.clone()),
            shaping,
        })?;
        Ok(Solid { field, ..solid })
    }

    /// What lies beyond its threshold in the untouched values.
    pub(crate) fn unfiltered_solid(self) -> Outcome<Solid> {
        Solid::of(self.study.jobs, self.study.samples()?, self.threshold()?)
    }

    /// The object after its steps.
    pub(crate) fn solid(self) -> Outcome<Solid> {
        let plain = self.plain_solid()?;
        if self.rules()? == Rules::default() {
            return Ok(plain);
        }
        let pieces = self.pieces()?;
        if !pieces.is_edited() {
            return Ok(plain);
        }
        let field = self.study.jobs.ask(Edit {
            solid: Exact(plain.clone()),
            pieces,
        })?;
        Ok(Solid { field, ..plain })
    }

    /// What the views show of the object. Until its pieces are known, that is all of them.
    pub(crate) fn shown_solid(self) -> Outcome<Solid> {
        match self.solid() {
            Err(Absent::Failed(error)) if self.study.jobs.is_blocking() => Err(error.into()),
            Err(_) => self.plain_solid().or_else(|_| self.unfiltered_solid()),
            kept => kept,
        }
    }

    pub(crate) fn pieces(self) -> Outcome<Held<Pieces>> {
        self.study.jobs.ask_at_rest(Select {
            solid: Exact(self.plain_solid()?),
            rules: self.rules()?,
        })
    }

    pub(crate) fn measures(self) -> Outcome<Sampled<Held<Measures>>> {
        if !self.takes_all_labels()? {
            return match self.in_full()? {
                Some(full) => Ok(Sampled::of_all(full.part(|full| &full.measures))),
                None => Sampled::of(self.study, self.held_measures()?),
            };
        }
        let job = MeasureLabels {
            labels: self.study.volume()?,
            listed: self.study.advice().suggestions()?,
            scratch: self.study.scratch(),
        };
        Sampled::of(self.study, self.study.jobs.ask(job)?)
    }

    /// How many pieces its surface has. On a mesh of cells, that is not the number in the grid that views it.
    pub(crate) fn surface_piece_count(self) -> Outcome<usize> {
        if self.solid()?.field.cells().is_some() && self.study.volume()?.grid().dimension() == 3 {
            return Ok(self.held_measures()?.pieces.len());
        }
        Ok(self.pieces()?.sizes.len())
    }

    /// How many pieces its steps leave out.
    pub(crate) fn hidden(self) -> Outcome<usize> {
        match self.in_full()? {
            Some(full) => Ok(full.hidden),
            None => Ok(self.pieces()?.hidden),
        }
    }

    pub(crate) fn thickness(self) -> Outcome<Held<ThicknessMap>> {
        self.study.require_all("measuring the thickness")?;
        self.study.jobs.ask_at_rest(MeasureThickness {
            solid: Exact(self.solid()?),
            is_of_rest: false,
        })
    }

    /// The thickness of the rest of the region.
    pub(crate) fn separation(self) -> Outcome<Thickness> {
        Ok(self
            .study
            .jobs
            .ask_at_rest(MeasureThickness {
                solid: Exact(self.solid()?),
                is_of_rest: true,
            })?
            .summary)
    }

    /// In each piece, the number of its colour from 1.
    pub(crate) fn colour_numbers(self) -> Outcome<Held<Volume>> {
        self.study.jobs.ask(NumberPieces(self.pieces()?))
    }

    pub(super) fn held_measures(self) -> Outcome<Held<Measures>> {
        self.study.jobs.ask_at_rest(Measure {
            pieces: self.pieces()?,
            edited: self.solid()?.field,
            values: self.study.volume()?,
            first: self.extent()?.map(|kept| kept.start),
            chosen: Exact(self.threshold()?),
            scratch: self.study.scratch(),
        })
    }

    /// The triangles of its surface, before any reduction.
    pub(crate) fn triangles(self, border: Border) -> Outcome<usize> {
        let solid = Exact(self.solid()?);
        Ok(*self.study.jobs.ask(CountTriangles { solid, border })?)
    }

    /// Its own name, or that of its suggestion.
    pub(crate) fn name(self) -> Option<String> {
        if self.object.name.is_empty() {
            self.object.rank().and_then(|_| self.structure()?.name)
        } else {
            Some(self.object.name.clone())
        }
    }

    /// Its own colour, or that of the numbered isovalue that it is or started from if no other object has it.
    pub(crate) fn colour(self) -> Rgb {
        if let Some(colour) = self.object.colour {
            return colour;
        }
        let mut rank = self.object.rank();
        if !self.object.is_suggested()
            && let Ok(threshold) = self.threshold()
        {
            rank = self.study.advice().rank_of(threshold).or(rank);
        }
        self.study.scene.recipe.free_colour(rank.unwrap_or(0))
    }

    pub(crate) fn isosurface(self) -> Outcome<Isosurface> {
        Ok(Isosurface::new(
            self.threshold()?,
            self.colour(),
            self.object.opacity,
        ))
    }

    /// Whether anything has needed its pieces so far.
    pub(crate) fn has_asked_for_pieces(self) -> bool {
        self.study.jobs.has_asked_for::<Select>()
    }
}
