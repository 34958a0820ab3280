//! The workspaces, their panels, and how those are arranged.

use crate::base::text::choices;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

choices! {
    pub(crate) enum Workspace {
        Isovalues = "Isovalues",
        Objects = "Objects",
        Statistics = "Statistics",
        Uncertainty = "Uncertainty",
        Tensors = "Tensors",
        Time = "Time",
    }
}

choices! {
    pub(crate) enum Panel {
        Suggestions = "Suggestions", View as "3d" = "3D", Object = "Object", Pieces = "Pieces",
        Map = "Similarity",
        Slices = "Slices",
        Distribution = "Distribution",
        Overlay = "Overlay",
        VolumeStatistics = "Volume",
        SurfaceStatistics = "Surface",
        Complexity = "Complexity",
        Experiments = "Experiments",
        UncertainSlice = "Slice",
        UncertainSurface = "Most probable surface",
        BoxPlots = "Entropy per isovalue",
        Cases = "Cases",
        TensorField = "Field",
        TensorHistograms = "Anisotropy",
        Tree = "Tree",
        Series = "Over time",
        SeriesMap = "Similarity of the steps",
    }
}

impl Panel {
    pub(crate) fn workspace(self) -> Workspace {
        match self {
            Self::Suggestions | Self::View | Self::Map | Self::Slices | Self::Distribution => {
                Workspace::Isovalues
            }
            Self::Overlay
            | Self::VolumeStatistics
            | Self::SurfaceStatistics
            | Self::Complexity
            | Self::Experiments => Workspace::Statistics,
            Self::UncertainSlice | Self::UncertainSurface | Self::BoxPlots | Self::Cases => {
                Workspace::Uncertainty
            }
            Self::TensorField | Self::TensorHistograms | Self::Tree => Workspace::Tensors,
            Self::Object | Self::Pieces => Workspace::Objects,
            Self::Series | Self::SeriesMap => Workspace::Time,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Layout {
    /// The dividers that were moved, each as the share of the room before it.
    pub dividers: BTreeMap<String, f32>,
    pub maximised: Option<Panel>,
}
