//! The object that the chosen threshold and the rules for its pieces give.

use super::{Absent, Held, Job, Outcome, Study};
use crate::base::key::{Exact, bitwise};
use crate::base::text;
use crate::field::voxel::cropped;
use crate::field::{Inside, Threshold, Volume};
use crate::geometry::object::{Kept, Measures, Pieces, Rules};
use crate::geometry::surface::{Border, TriangleMesh};
use crate::scene::{Keep, Ranking};
use crate::{Progress, Result};

/// Specks start hidden only up to this many samples, since hiding them takes a copy of the volume.
const MOST_SAMPLES_CLEANED: usize = 1 << 27;

/// An object as the values of a field that lie above an isovalue, below it, or on both sides.
#[derive(Clone, Debug)]
pub(crate) struct Solid {
    pub field: Held<Volume>,
    pub threshold: Threshold,
    /// Whether the field is a mask, in place of the data's values.
    pub is_mask: bool,
}

bitwise!(Solid {
    field,
    threshold,
    is_mask
});

#[derive(Clone, PartialEq, Eq, Hash)]
struct MakeMask {
    volume: Held<Volume>,
    threshold: Exact<Threshold>,
}

impl Job for MakeMask {
    type Output = Volume;
    const LABEL: &str = "Finding the object";

    fn run(&self, _: &Progress) -> Result<Volume> {
        Ok(self.threshold.mask(&self.volume))
    }

    fn footprint(mask: &Volume) -> usize {
        mask.footprint()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Select {
    solid: Exact<Solid>,
    rules: Rules,
}

impl Job for Select {
    type Output = Pieces;
    const LABEL: &str = "Finding pieces";

    fn run(&self, progress: &Progress) -> Result<Pieces> {
        Pieces::select(
            &self.solid.field,
            self.solid.threshold,
            &self.rules,
            progress,
        )
    }

    fn footprint(object: &Pieces) -> usize {
        object.footprint()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Edit {
    solid: Exact<Solid>,
    object: Held<Pieces>,
}

impl Job for Edit {
    type Output = Volume;
    const LABEL: &str = "Hiding pieces";

    fn run(&self, _: &Progress) -> Result<Volume> {
        Ok(self.object.edited(&self.solid.field, self.solid.threshold))
    }

    fn footprint(field: &Volume) -> usize {
        field.footprint()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Measure {
    object: Held<Pieces>,
    edited: Held<Volume>,
    values: Held<Volume>,
    inside: Inside,
}

impl Job for Measure {
    type Output = Measures;
    const LABEL: &str = "Measuring";

    fn run(&self, progress: &Progress) -> Result<Measures> {
        self.object
            .measure(&self.edited, &self.values, self.inside, progress)
    }

    fn footprint(measures: &Measures) -> usize {
        size_of_val(&measures.pieces[..])
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct CountTriangles {
    solid: Exact<Solid>,
    border: Border,
}

impl Job for CountTriangles {
    type Output = usize;
    const LABEL: &str = "Counting triangles";

    fn run(&self, progress: &Progress) -> Result<usize> {
        let mut count = 0;
        for part in self.solid.threshold.parts() {
            count += TriangleMesh::extract(&self.solid.field, part, self.border, progress)?
                .triangles
                .len();
        }
        Ok(count)
    }
}

impl Study<'_> {
    /// The object, with only the pieces that are kept.
    pub(crate) fn solid(self) -> Outcome<Solid> {
        self.kept_of(self.threshold()?)
    }

    /// The same rules, applied at any threshold.
    pub(crate) fn kept_of(self, threshold: Threshold) -> Outcome<Solid> {
        let plain = self.solid_in(self.samples()?, threshold)?;
        if self.rules_at(threshold)? == Rules::default() {
            return Ok(plain);
        }
        let object = self.object_at(threshold)?;
        if !object.is_edited() {
            return Ok(plain);
        }
        let field = self.jobs.ask(Edit {
            solid: Exact(plain.clone()),
            object,
        })?;
        Ok(Solid { field, ..plain })
    }

    /// What the views show of the object. Until its pieces are known, that is all of them.
    pub(crate) fn shown_solid(self) -> Outcome<Solid> {
        match self.solid() {
            Err(Absent::Failed(error)) if self.jobs.is_blocking() => Err(error.into()),
            Err(_) => self.plain_solid(),
            kept => kept,
        }
    }

    /// The object with all of its pieces.
    pub(crate) fn plain_solid(self) -> Outcome<Solid> {
        self.solid_in(self.samples()?, self.threshold()?)
    }

    /// A band or a label becomes a mask.
    pub(crate) fn solid_in(self, volume: Held<Volume>, threshold: Threshold) -> Outcome<Solid> {
        if threshold.needs_mask() {
            return self.mask_of(volume, threshold);
        }
        Ok(Solid {
            field: volume,
            threshold,
            is_mask: false,
        })
    }

    pub(crate) fn mask_of(self, volume: Held<Volume>, threshold: Threshold) -> Outcome<Solid> {
        let field = self.jobs.ask_at_rest(MakeMask {
            volume,
            threshold: Exact(threshold),
        })?;
        Ok(Solid {
            field,
            threshold: Threshold::OF_MASK,
            is_mask: true,
        })
    }

    pub(crate) fn object(self) -> Outcome<Held<Pieces>> {
        self.object_at(self.threshold()?)
    }

    pub(crate) fn object_at(self, threshold: Threshold) -> Outcome<Held<Pieces>> {
        let solid = Exact(self.solid_in(self.samples()?, threshold)?);
        self.jobs.ask_at_rest(Select {
            solid,
            rules: self.rules_at(threshold)?,
        })
    }

    /// Clicks belong to the chosen object. Any other keeps all of its pieces.
    pub(crate) fn rules_at(self, threshold: Threshold) -> Outcome<Rules> {
        let settings = &self.scene.object;
        let kept = match settings.keep {
            Keep::Largest => Kept::Largest,
            Keep::Clicked if !settings.clicked.is_empty() && threshold == self.threshold()? => {
                let (_, region) = self.scan()?;

                let in_crop = |voxel: &[usize; 3]| cropped(*voxel, &region);
                Kept::Holding(settings.clicked.iter().filter_map(in_crop).collect())
            }
            Keep::All | Keep::Clicked => Kept::All,
        };
        let min_size = self.min_size()?;
        Ok(Rules {
            kept,
            min_size: if min_size > 1 { min_size } else { 0 },
            fill: settings.fill,
        })
    }

    /// The size under which pieces are hidden: the user's, or that of the suggestion in view.
    pub(crate) fn min_size(self) -> Outcome<usize> {
        if let Some(size) = self.scene.object.min_size {
            return Ok(size);
        }
        let is_suggested = self.scene.similarity.ranking == Ranking::Suggested;
        let rank = self.suggestion_in_view().filter(|_| is_suggested);
        let Some(rank) = rank.filter(|_| {
            matches!(self.grid(), Ok(Some(grid)) if grid.len() <= MOST_SAMPLES_CLEANED)
                && self.holding() != super::Holding::Reduced
        }) else {
            return Ok(0);
        };
        Ok(self
            .suggestions()?
            .all
            .get(rank)
            .map_or(0, |one| one.speck_size))
    }

    pub(crate) fn measures(self) -> Outcome<Held<Measures>> {
        self.measures_at(self.threshold()?)
    }

    pub(crate) fn measures_at(self, threshold: Threshold) -> Outcome<Held<Measures>> {
        self.jobs.ask_at_rest(Measure {
            object: self.object_at(threshold)?,
            edited: self.kept_of(threshold)?.field,
            values: self.volume()?,
            inside: threshold.inside,
        })
    }

    /// The triangles of the surface at a threshold, before any reduction.
    pub(crate) fn triangles_at(self, threshold: Threshold, border: Border) -> Outcome<usize> {
        let solid = Exact(self.kept_of(threshold)?);
        Ok(*self.jobs.ask(CountTriangles { solid, border })?)
    }

    /// What a command should tell about the object, if it used one. The window's card says the same.
    pub(crate) fn object_notices(self) -> Vec<String> {
        let mut notices = Vec::new();
        if !self.jobs.has_asked_for::<Select>() {
            return notices;
        }
        let Ok(object) = self.object() else {
            return notices;
        };
        if object.hidden > 0 {
            notices.push(format!(
                "{} left out.",
                text::counted(object.hidden, "piece")
            ));
        }
        if matches!(self.inside(), Ok(Inside::Above)) && object.is_the_box() {
            notices.push("The object is the whole box with a hollow in it. For the hollow itself, add --inside below.".to_owned());
        }
        if self.scene.view.is_clipped() {
            notices.push(
                "The clip box only hides part of the view. To leave that out here too, use --crop."
                    .to_owned(),
            );
        }
        notices
    }
}
