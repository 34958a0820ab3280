//! The settings of the Tensors workspace.

use crate::analysis::papers::anisotropy::{Interpolation, Sweep};
use crate::base::text::choices;
use crate::field::{ComponentOrder, TensorSlice};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

pub(crate) const MOST_REGIONS: usize = 4;

choices! {
    pub(crate) enum Layer {
        Contours = "Contours",
        Mesh = "Mesh",
        Subdivision = "Subdivision",
        Ellipses = "Ellipse glyphs",
        Directions = "Eigenvector directions",
        Extrema = "Minima and maxima",
        Degenerate = "Degenerate points",
    }
}

choices! {
    pub(crate) enum TreeKind {
        Join = "Join",
        Split = "Split",
        Contour = "Contour",
    }
}

impl TreeKind {
    /// The sweep of the tree that branches are chosen in. The contour tree falls back on the join tree.
    pub(crate) fn sweep(self) -> Sweep {
        match self {
            Self::Join | Self::Contour => Sweep::Join,
            Self::Split => Sweep::Split,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Tensors {
    pub order: Option<ComponentOrder>,
    /// `None` for the middle along z.
    pub slice: Option<TensorSlice>,
    pub bins: usize,
    /// The anisotropy that all panels mark; `None` for the vertices' median.
    pub level: Option<f64>,
    pub log: bool,
    pub layers: BTreeSet<Layer>,
    /// Show one interpolation large instead of all three.
    pub only: Option<Interpolation>,
    /// Rectangles, each its lower and upper corner, whose histograms are compared.
    pub regions: Vec<[[f64; 2]; 2]>,
    pub tree: TreeKind,
    /// Branches shorter than this share of the largest anisotropy are hidden. `None` keeps
    /// about forty.
    pub shortest: Option<f64>,
    /// The chosen branch of the exact field's join or split tree.
    pub branch: Option<usize>,
}

impl Default for Tensors {
    fn default() -> Self {
        Self {
            order: None,
            slice: None,
            bins: 256,
            level: None,
            log: true,
            layers: [Layer::Contours, Layer::Degenerate].into(),
            only: None,
            regions: Vec::new(),
            tree: TreeKind::Join,
            shortest: None,
            branch: None,
        }
    }
}
