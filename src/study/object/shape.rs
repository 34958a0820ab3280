//! The jobs that turn a threshold and some steps into a solid, and measure that.

use crate::base::key::{Exact, bitwise};
use crate::field::{Inside, Threshold, Volume};
use crate::geometry::object::{Measures, Pieces, Rules};
use crate::geometry::surface::{Border, TriangleMesh};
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
    pub inside: Inside,
}

impl Job for Measure {
    type Output = Measures;
    const LABEL: &str = "Measuring";

    fn run(&self, progress: &Progress) -> Result<Measures> {
        self.pieces.measure(
            &self.edited,
            &self.values,
            self.first,
            self.inside,
            progress,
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
            count += TriangleMesh::extract(&self.solid.field, part, self.border, progress)?
                .triangles
                .len();
        }
        Ok(count)
    }
}
