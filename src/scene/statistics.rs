//! The settings of the Statistics workspace.

use crate::base::text::{Choice, choices};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

choices! {
    pub(crate) enum Curve {
        Histogram = "Histogram",
        IntervalVolume = "Interval volume",
        IntervalVolumeArea = "Interval volume from area",
        Area = "Area",
        WeightedArea = "Weighted area",
        GradientHistogram = "Gradient histogram",
        ActiveCells = "Active cells",
        WeightedCells = "Weighted cells",
        Triangles = "Triangles",
        WeightedTriangles = "Weighted triangles",
        EnclosedVolume = "Enclosed volume", Pieces = "Pieces",
    }
}

impl Curve {
    /// Its name in options, JSON and CSV.
    pub(crate) fn key(self) -> String {
        self.keyword().replace('-', "_")
    }
    /// Whether it is a share of the domain per level, rather than a measure of each isosurface.
    pub(crate) fn is_of_volume(self) -> bool {
        self <= Self::IntervalVolumeArea
    }
}

choices! {
    pub(crate) enum StatisticsPage {
        Overlay = "Overlay",
        Volume = "Volume",
        Surface = "Surface",
    }
}

/// How a plot of statistics is drawn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Curves {
    pub shown: BTreeSet<Curve>,
    pub log: bool,
    /// Each curve over its own largest value.
    pub normalised: bool,
    pub cumulative: bool,
}

impl Default for Curves {
    fn default() -> Self {
        Self {
            shown: [Curve::Histogram, Curve::IntervalVolume].into(),
            log: true,
            normalised: false,
            cumulative: false,
        }
    }
}

choices! {
    pub(crate) enum Experiment {
        Subsampled = "Convergence: this volume",
        MarschnerLobb = "Convergence: Marschner–Lobb",
        Sphere = "Convergence: sphere",
        Noise = "Growth against noise",
        Quantisation = "Growth against bits",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Statistics {
    pub page: StatisticsPage,
    /// Its curves are scaled to equal integrals, whatever `normalised` says.
    pub overlay: Curves,
    pub volume: Curves,
    pub surface: Curves,
    pub periodic: bool,
    /// A box whose statistics are shown beside the whole's: its first and last sample per axis.
    pub region: Option<[[usize; 2]; 3]>,
    /// Show the log-log fit at the isovalue rather than every isovalue's exponent.
    pub fit: bool,
    pub experiment: Experiment,
}

impl Default for Statistics {
    fn default() -> Self {
        Self {
            page: StatisticsPage::Overlay,
            overlay: Curves {
                shown: [
                    Curve::Histogram,
                    Curve::IntervalVolume,
                    Curve::Area,
                    Curve::WeightedArea,
                    Curve::ActiveCells,
                    Curve::WeightedCells,
                ]
                .into(),
                ..Curves::default()
            },
            volume: Curves::default(),
            surface: Curves {
                shown: [Curve::Area, Curve::WeightedArea, Curve::ActiveCells].into(),
                normalised: true,
                ..Curves::default()
            },
            periodic: false,
            region: None,
            fit: false,
            experiment: Experiment::Subsampled,
        }
    }
}
