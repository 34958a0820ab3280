//! The workspaces, their panels, and how those are arranged.

use crate::base::text::{Choice, choices};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

choices! {
    pub(crate) enum Workspace {
        Isovalues = "Isovalues",
        Objects = "Objects", Compare = "Compare", Statistics = "Statistics",
        Uncertainty = "Uncertainty",
        Tensors = "Tensors",
        Time = "Time",
    }
}

choices! {
    pub(crate) enum Panel {
        Suggestions = "Suggestions", View as "3d" = "3D", Object = "Object", Recipe = "Objects",
        Pieces = "Pieces",
        PieceHistogram = "Histogram",
        Datasets = "Datasets", DatasetPlot = "Plot", Pair = "Two volumes", CrossMap = "Cross-similarity", JointHistogram = "Joint histogram", Map = "Similarity",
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
        /// Two similarity clouds, the map with a selection, and its distribution
        StabilityPlate as "stability" = "Stability of an isovalue",
        /// The map, its numbered representatives, and the cutaway that they classify
        RepresentativesPlate as "representatives" = "Representative isovalues",
        /// Contours, crossing probability, case count and entropy under two models
        NoiseModelsPlate as "noise-models" = "Independent and correlated noise",
        /// A region of a tensor field, enlarged, with its histograms
        RegionPlate as "tensor-region" = "A region under three interpolations",
    }
}

impl Panel {
    /// A plate is a paper's figure of several parts. This is its usual page, in pixels at 96 to the inch.
    pub(crate) fn page(self) -> Option<[usize; 2]> {
        match self {
            Self::StabilityPlate => Some([660, 600]),
            Self::RepresentativesPlate => Some([900, 320]),
            Self::NoiseModelsPlate => Some([900, 420]),
            Self::RegionPlate => Some([900, 500]),
            _ => None,
        }
    }

    pub(crate) fn plates() -> impl Iterator<Item = Self> {
        Self::ALL
            .iter()
            .copied()
            .filter(|panel| panel.page().is_some())
    }
    pub(crate) fn workspace(self) -> Workspace {
        match self {
            Self::Suggestions
            | Self::View
            | Self::Map
            | Self::StabilityPlate
            | Self::RepresentativesPlate
            | Self::Slices
            | Self::Distribution => Workspace::Isovalues,
            Self::Overlay
            | Self::VolumeStatistics
            | Self::SurfaceStatistics
            | Self::Complexity
            | Self::Experiments => Workspace::Statistics,
            Self::UncertainSlice
            | Self::UncertainSurface
            | Self::NoiseModelsPlate
            | Self::BoxPlots
            | Self::Cases => Workspace::Uncertainty,
            Self::TensorField | Self::TensorHistograms | Self::Tree | Self::RegionPlate => {
                Workspace::Tensors
            }
            Self::Object | Self::Recipe | Self::Pieces | Self::PieceHistogram => Workspace::Objects,
            Self::Series | Self::SeriesMap => Workspace::Time,
            Self::Datasets
            | Self::DatasetPlot
            | Self::Pair
            | Self::CrossMap
            | Self::JointHistogram => Workspace::Compare,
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
