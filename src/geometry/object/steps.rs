//! The steps that turn what lies beyond a threshold into an object.

use serde::{Deserialize, Serialize};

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

/// One step. An object has at most one of each kind, and they run in the order of this list.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Step {
    /// Hides the pieces of fewer voxels.
    MinSize(usize),
    /// Its voxels are counted in the uncropped scan.
    Keep(Kept),
    /// Fills the cavities.
    Fill,
}

/// A step without its setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum StepKind {
    MinSize,
    Keep,
    Fill,
}

impl Step {
    pub(crate) fn kind(&self) -> StepKind {
        match self {
            Self::MinSize(_) => StepKind::MinSize,
            Self::Keep(_) => StepKind::Keep,
            Self::Fill => StepKind::Fill,
        }
    }
}
