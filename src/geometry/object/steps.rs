//! The steps that turn a scan and a threshold into an object.

use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::key::{Bitwise, Exact};
use crate::base::progress::Progress;
use crate::base::text::{self, choices};
use crate::field::Volume;
use crate::field::{Grid, voxel::per_axis};
use crate::geometry::filters::{self, Artefacts};

/// Touching objects are told apart where the lesser stands this share above the neck between them.
pub(crate) const USUAL_PROMINENCE: f64 = 0.12;

/// Which pieces are kept.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kept {
    #[default]
    All,
    Largest,
    /// Those that hold one of these voxels.
    Holding(Vec<[usize; 3]>),
}

/// What the user drew, in the voxels of the uncropped scan.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stroke {
    /// Takes out a ball of so many voxels of the finest spacing, all along a path.
    Eraser {
        path: Vec<[usize; 3]>,
        radius: usize,
    },
    /// Takes out what lies within an outline, in all slices across an axis.
    Scissors {
        outline: Vec<[usize; 3]>,
        across: usize,
    },
}

/// One step. An object has at most one of each kind, and they run in the order of this list.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Step {
    /// Leaves out frames, caption bars, padding and blank slices.
    Unframe,
    /// Evens out the brightness.
    Flatten,
    /// A Gaussian of so many voxels of the finest spacing.
    Smooth(f64),
    /// Leaves out what is not within the object at this place in the recipe's list.
    Within(usize),
    /// By a ball of so many voxels of the finest spacing.
    Closing(f64),
    Opening(f64),
    Erase(Vec<Stroke>),
    /// Leaves out the pieces that surround the specimen.
    Enclosed,
    /// Hides the pieces of fewer voxels.
    MinSize(usize),
    /// Fills the cavities.
    Fill,
    /// Tells touching objects apart, at this prominence.
    Split(f64),
    /// Joins the parts that hold both voxels of a pair again. These and all other voxels are counted in
    /// the uncropped scan.
    Merge(Vec<[[usize; 3]; 2]>),
    /// Leaves out the pieces that the border cuts.
    DropBorder,
    /// Leaves out the pieces at these voxels. One that is joined to a kept voxel is first cut from it.
    Drop(Vec<[usize; 3]>),
    Keep(Kept),
}

choices! {
    /// A step without its setting.
    pub(crate) enum StepKind {
        /// Frames, caption bars, padding and blank slices are no part of the object
        Unframe = "Leave out the frame",
        /// Evens out a sloping background, fading and cupping
        Flatten = "Flatten",
        /// A Gaussian blur, against noise
        Smooth = "Smooth",
        /// Leaves out what is not within another object and its cavities
        Within = "Within",
        /// Seals the gaps that a ball cannot enter
        Closing = "Close",
        /// Removes what a ball does not fit into
        Opening = "Open",
        /// Takes out what is drawn in the slices
        Erase = "Erase",
        /// Leaves out what surrounds the specimen
        Enclosed = "Enclosed pieces only",
        /// Leaves out the small pieces
        MinSize = "Hide specks",
        /// Adds the hollows that do not reach the border
        Fill = "Fill cavities",
        /// Tells touching objects apart at their necks
        Split = "Split",
        /// Joins two parts of a split again
        Merge = "Merge",
        /// Leaves out the pieces that the border cuts
        DropBorder = "Drop those at the border",
        /// Leaves out clicked pieces, and cuts them from the kept ones where they are weakest
        Drop = "Drop",
        /// Keeps the largest piece, or those that are clicked
        Keep = "Keep",
    }
}

impl Step {
    pub(crate) fn kind(&self) -> StepKind {
        match self {
            Self::Unframe => StepKind::Unframe,
            Self::Smooth(_) => StepKind::Smooth,
            Self::Flatten => StepKind::Flatten,
            Self::Enclosed => StepKind::Enclosed,
            Self::MinSize(_) => StepKind::MinSize,
            Self::Fill => StepKind::Fill,
            Self::Split(_) => StepKind::Split,
            Self::Keep(_) => StepKind::Keep,
            Self::Within(_) => StepKind::Within,
            Self::Closing(_) => StepKind::Closing,
            Self::Opening(_) => StepKind::Opening,
            Self::Erase(_) => StepKind::Erase,
            Self::Merge(_) => StepKind::Merge,
            Self::DropBorder => StepKind::DropBorder,
            Self::Drop(_) => StepKind::Drop,
        }
    }

    /// The voxels that it names.
    pub(crate) fn voxels(&self) -> Vec<[usize; 3]> {
        let points_of = |stroke: &Stroke| match stroke {
            Stroke::Eraser { path, .. } => path.clone(),
            Stroke::Scissors { outline, .. } => outline.clone(),
        };
        match self {
            Self::Drop(voxels) | Self::Keep(Kept::Holding(voxels)) => voxels.clone(),
            Self::Merge(pairs) => pairs.concat(),
            Self::Erase(strokes) => strokes.iter().flat_map(points_of).collect(),
            _ => Vec::new(),
        }
    }

    /// Refuses a step that names a voxel outside the scan.
    pub(crate) fn require_within(&self, scan: &Grid) -> Result<()> {
        let Some(voxel) = self
            .voxels()
            .into_iter()
            .find(|&voxel| scan.clamped(voxel) != voxel)
        else {
            return Ok(());
        };
        let cause = format!(
            "a step names the voxel {voxel:?}, and no piece of this scan of {} holds it",
            scan.size_text()
        );
        Err(Error::new(
            cause,
            "Remove that step, or choose a voxel of this scan",
        ))
    }

    pub(crate) fn in_words(steps: &[Self]) -> String {
        steps.iter().map(Self::words).collect::<Vec<_>>().join(", ")
    }

    /// One word, for the steps that a suggestion's small picture must mention.
    pub(crate) fn word(&self) -> Option<&'static str> {
        match self {
            Self::Unframe => Some("unframed"),
            Self::Flatten => Some("flattened"),
            Self::Smooth(_) => Some("smoothed"),
            Self::Enclosed => Some("enclosed"),
            _ => None,
        }
    }

    /// What it has done to the object, in a few words.
    pub(crate) fn words(&self) -> String {
        match self {
            Self::Unframe => "frame left out".to_owned(),
            Self::Smooth(sigma) => format!("smoothed by {}", text::rounded(*sigma, 2)),
            Self::Flatten => "flattened".to_owned(),
            Self::Enclosed => "enclosed only".to_owned(),
            Self::MinSize(_) => "specks hidden".to_owned(),
            Self::Within(index) => format!("confined to object {}", index + 1),
            Self::Closing(radius) => {
                format!("closed by a ball of radius {}", text::rounded(*radius, 2))
            }
            Self::Opening(radius) => {
                format!("opened by a ball of radius {}", text::rounded(*radius, 2))
            }
            Self::Erase(strokes) => format!("edited by {}", text::counted(strokes.len(), "stroke")),
            Self::Merge(pairs) => format!("merged at {}", text::counted(pairs.len(), "place")),
            Self::DropBorder => "cleared of pieces at the border".to_owned(),
            Self::Drop(voxels) => format!(
                "cleared of {}",
                text::counted(voxels.len(), "clicked piece")
            ),
            Self::Fill => "filled".to_owned(),
            Self::Split(_) => "split".to_owned(),
            Self::Keep(Kept::All) => "all pieces".to_owned(),
            Self::Keep(Kept::Largest) => "largest piece".to_owned(),
            Self::Keep(Kept::Holding(_)) => "clicked pieces".to_owned(),
        }
    }
}

impl Step {
    /// The step that does the same on a coarser grid. `moved` finds a voxel in that.
    pub(crate) fn on_other_grid(
        &self,
        own: &Grid,
        other: &Grid,
        moved: impl Fn([usize; 3]) -> [usize; 3],
    ) -> Self {
        let scale = own.finest_spacing() / other.finest_spacing();
        let all_moved = |voxels: &[[usize; 3]]| voxels.iter().copied().map(&moved).collect();
        let stroke = |stroke: &Stroke| match stroke {
            Stroke::Eraser { path, radius } => Stroke::Eraser {
                path: all_moved(path),
                radius: (*radius as f64 * scale).round() as usize,
            },
            Stroke::Scissors { outline, across } => Stroke::Scissors {
                outline: all_moved(outline),
                across: *across,
            },
        };
        match self {
            Self::Smooth(sigma) => Self::Smooth(sigma * scale),
            Self::Closing(radius) => Self::Closing(radius * scale),
            Self::Opening(radius) => Self::Opening(radius * scale),
            Self::Erase(strokes) => Self::Erase(strokes.iter().map(stroke).collect()),
            Self::MinSize(size) => {
                Self::MinSize((*size as f64 * own.cell_size() / other.cell_size()).ceil() as usize)
            }
            Self::Merge(pairs) => Self::Merge(pairs.iter().map(|pair| pair.map(&moved)).collect()),
            Self::Drop(voxels) => Self::Drop(all_moved(voxels)),
            Self::Keep(Kept::Holding(voxels)) => Self::Keep(Kept::Holding(all_moved(voxels))),
            _ => self.clone(),
        }
    }
}

crate::base::footprint::footprint!(Step {});

/// No step holds a NaN, so equal steps are the same.
impl Bitwise for Step {
    fn same_bits(&self, other: &Self) -> bool {
        self == other
    }

    fn hash_bits<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
    }
}

/// The steps that change the values. By default there are none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Filters {
    unframe: bool,
    smooth: Option<Exact<f64>>,
    flatten: bool,
}

impl Filters {
    pub(crate) fn of(steps: &[Step]) -> Self {
        let mut filters = Self::default();
        for step in steps {
            match *step {
                Step::Unframe => filters.unframe = true,
                Step::Smooth(sigma) if sigma > 0.0 => filters.smooth = Some(Exact(sigma)),
                Step::Flatten => filters.flatten = true,
                _ => {}
            }
        }
        filters
    }

    pub(crate) fn apply(self, volume: &Volume, progress: &Progress) -> Result<Volume> {
        let mut volume = volume.clone();
        if self.unframe
            && let Some(artefacts) = Artefacts::of(&volume)
        {
            volume = artefacts.left_out(&volume);
        }
        if self.flatten {
            volume = filters::flatten(&volume, progress)?;
        }
        if let Some(sigma) = self.smooth {
            volume = filters::gaussian(&volume, *sigma, progress)?;
        }
        Ok(volume)
    }
}

/// The steps that change the shape. By default there are none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Shaping {
    pub(super) closing: Option<Exact<f64>>,
    pub(super) opening: Option<Exact<f64>>,
    pub(super) strokes: Vec<Stroke>,
    /// The voxel of the uncropped scan at which the field starts, if there are strokes.
    pub(super) first: [usize; 3],
}

impl Shaping {
    pub(crate) fn of(steps: &[Step], first: [usize; 3]) -> Self {
        let mut shaping = Self::default();
        for step in steps {
            match step {
                &Step::Closing(radius) if radius > 0.0 => shaping.closing = Some(Exact(radius)),
                &Step::Opening(radius) if radius > 0.0 => shaping.opening = Some(Exact(radius)),
                Step::Erase(strokes) if !strokes.is_empty() => {
                    shaping.strokes.clone_from(strokes);
                    shaping.first = first;
                }
                _ => {}
            }
        }
        shaping
    }

    /// How far away a voxel can be, along each axis, and still decide what becomes of another.
    pub(crate) fn reach(&self, grid: &Grid) -> [usize; 3] {
        let radii = [self.closing, self.opening].into_iter().flatten();
        let voxels: f64 = radii.map(|radius| 2.0 * *radius + 2.0).sum();
        grid.spacing()
            .map(|spacing| (voxels * grid.finest_spacing() / spacing).ceil() as usize)
    }

    /// The same steps for a part of the field that starts at a voxel.
    pub(crate) fn moved_by(&self, start: [usize; 3]) -> Self {
        Self {
            first: per_axis(|axis| self.first[axis] + start[axis]),
            ..self.clone()
        }
    }
}
