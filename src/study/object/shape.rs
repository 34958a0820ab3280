//! The jobs that turn a threshold and some steps into a solid, and measure that.

use std::collections::HashSet;

use crate::analysis::suggest::Suggestions;
use crate::base::key::{Exact, bitwise};
use crate::base::scratch::Scratch;
use crate::field::{Inside, Threshold, Volume};
use crate::geometry::cells;
use crate::geometry::object::{Measures, Pieces, Rules, Shaping, ThicknessMap, thickness};
use crate::geometry::surface::{Border, MARGIN, TriangleMesh};
use crate::study::{Held, Job, Jobs, Outcome};
use crate::{Progress, Result};

/// An object as the values of a field that lie above an isovalue, below it, or on both sides.
#[derive(Clone, Debug)]
pub(crate) struct Solid {
    pub field: Held<Volume>,
    pub threshold: Threshold,
    /// Whether the field is a mask, in place of the data's values.
    pub is_mask: bool,
}

impl Solid {
    /// All that a threshold takes in. A band or a label becomes a mask.
    pub(crate) fn of(jobs: &Jobs, volume: Held<Volume>, threshold: Threshold) -> Outcome<Self> {
        if threshold.needs_mask() {
            return Self::masked(jobs, volume, threshold);
        }
        Ok(Self {
            field: volume,
            threshold,
            is_mask: false,
        })
    }

    /// The mesh of one part of its threshold. It is exact on a simulation's cells, if the field still has them.
    pub(crate) fn mesh(
        &self,
        part: Threshold,
        border: Border,
        margin: f64,
        progress: &Progress,
    ) -> Result<TriangleMesh> {
        match self
            .field
            .cells()
            .filter(|field| field.mesh.flat_axis.is_none())
        {
            Some(field) => cells::surface(field, self.field.grid(), part, border, margin, progress),
            None => TriangleMesh::with_margin(&self.field, part, border, margin, progress),
        }
    }

    pub(crate) fn masked(jobs: &Jobs, volume: Held<Volume>, threshold: Threshold) -> Outcome<Self> {
        let field = jobs.ask_at_rest(MakeMask {
            volume,
            threshold: Exact(threshold),
        })?;
        Ok(Self {
            field,
            threshold: Threshold::OF_MASK,
            is_mask: true,
        })
    }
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
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Select {
    pub solid: Exact<Solid>,
    pub rules: Rules,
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
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Edit {
    pub solid: Exact<Solid>,
    pub pieces: Held<Pieces>,
}

impl Job for Edit {
    type Output = Volume;
    const LABEL: &str = "Hiding pieces";

    fn run(&self, _: &Progress) -> Result<Volume> {
        Ok(self.pieces.edited(&self.solid.field, self.solid.threshold))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Measure {
    pub pieces: Held<Pieces>,
    pub edited: Held<Volume>,
    pub values: Held<Volume>,
    /// The voxel of those at which the pieces' grid starts.
    pub first: [usize; 3],
    pub chosen: Exact<Threshold>,
    pub scratch: Scratch,
}

impl Job for Measure {
    type Output = Measures;
    const LABEL: &str = "Measuring";

    fn run(&self, progress: &Progress) -> Result<Measures> {
        let on_grid = self.pieces.measure(
            &self.edited,
            &self.values,
            self.first,
            *self.chosen,
            self.scratch,
            progress,
        )?;
        Ok(
            match self.edited.cells().filter(|_| !self.pieces.is_split) {
                Some(field) => cells::measured(field, self.edited.grid(), *self.chosen, on_grid),
                None => on_grid,
            },
        )
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct CountTriangles {
    pub solid: Exact<Solid>,
    pub border: Border,
}

impl Job for CountTriangles {
    type Output = usize;
    const LABEL: &str = "Counting triangles";

    fn run(&self, progress: &Progress) -> Result<usize> {
        let mut count = 0;
        for part in self.solid.threshold.parts() {
            count += self
                .solid
                .mesh(part, self.border, MARGIN, progress)?
                .triangles
                .len();
        }
        Ok(count)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub solid: Exact<Solid>,
    pub shaping: Shaping,
}

impl Job for Shape {
    type Output = Volume;
    const LABEL: &str = "Shaping";

    fn run(&self, progress: &Progress) -> Result<Volume> {
        self.shaping
            .apply(&self.solid.field, self.solid.threshold, progress)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct MeasureThickness {
    pub solid: Exact<Solid>,
    /// Whether it is that of all but the object, which is the object's separation.
    pub is_of_rest: bool,
}

impl Job for MeasureThickness {
    type Output = ThicknessMap;
    const LABEL: &str = "Measuring the thickness";

    fn run(&self, progress: &Progress) -> Result<ThicknessMap> {
        let Solid {
            field, threshold, ..
        } = &*self.solid;
        let [low, high] = field.summary().range;
        let unit = (high - low).max(f64::MIN_POSITIVE);
        let clearance = |value: f64| {
            let beyond = if threshold.inside == Inside::Both {
                value.abs() - threshold.isovalue.abs()
            } else {
                value - threshold.isovalue
            };
            let size = (beyond.abs() / unit) as f32 + f32::MIN_POSITIVE;
            if threshold.contains(value) == self.is_of_rest {
                -size
            } else {
                size
            }
        };
        thickness(
            &field.grid().squeezed()?,
            &field.mapped_to_vec(clearance),
            progress,
        )
        .map(|map| ThicknessMap {
            volume: map.volume.with_grid(field.grid().clone()),
            ..map
        })
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct MeasureLabels {
    pub labels: Held<Volume>,
    pub listed: Held<Suggestions>,
    pub scratch: Scratch,
}

impl Job for MeasureLabels {
    type Output = Measures;
    const LABEL: &str = "Measuring the labels";

    fn run(&self, progress: &Progress) -> Result<Measures> {
        let listed: HashSet<i64> = self
            .listed
            .all
            .iter()
            .map(|one| one.threshold.isovalue as i64)
            .collect();
        let mask = self
            .labels
            .mapped(|value| u8::from(!value.is_nan() && listed.contains(&(value as i64))));
        let any_label = Threshold::new(0.0, Inside::Equal);
        Pieces::of_labels(&self.labels, &mask, progress)?.measure(
            &mask,
            &self.labels,
            [0; 3],
            any_label,
            self.scratch,
            progress,
        )
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct NumberPieces(pub Held<Pieces>);

impl Job for NumberPieces {
    type Output = Volume;
    const LABEL: &str = "Colouring the pieces";

    fn run(&self, _: &Progress) -> Result<Volume> {
        Ok(self.0.painted(self.0.grid(), [0; 3], |rank| {
            (rank % PIECE_COLOURS as u32) as u8 + 1
        }))
    }
}

/// The colours that the pieces take in turn.
pub(crate) const PIECE_COLOURS: usize = 9;
