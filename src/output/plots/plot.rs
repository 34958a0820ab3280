//! The list of plots.

use crate::base::text::choices;
use crate::scene::{Experiment, Scene, TreeKind};

choices! {
    pub(crate) enum Plot {
        /// Volume and surface statistics, scaled to equal integrals
        Overlay = "Overlay of the statistics",
        /// Histogram and interval volume
        Distribution = "Distribution",
        /// Surface statistics per isovalue
        Surface = "Surface statistics",
        /// The map with its representatives
        SimilarityMap = "Isosurface similarity map",
        /// Mean similarity per isovalue
        SimilarityDistribution = "Similarity distribution",
        /// The three slider mappings
        Slider = "Slider mappings",
        /// Their difference from linear
        SliderDifference = "Slider mappings less linear",
        /// Growth exponent per isovalue
        Complexity = "Growth exponent",
        /// The log-log fit at the isovalue
        GrowthFit = "Growth at the isovalue",
        /// Histogram and interval volume at several resolutions
        Convergence = "Convergence",
        /// Growth exponent against added noise
        Noise = "Growth against noise",
        /// Growth exponent against bits of quantisation
        Quantisation = "Growth against quantisation",
        /// Entropy of the uncertain cells per isovalue
        EntropyBoxplot = "Topology entropy of the uncertain cells",
        /// Case probabilities of the crosshair's cell
        Cases = "Case probabilities",
        /// Histograms under the three interpolations
        Anisotropy = "Anisotropy histograms",
        /// Their cumulative histograms
        AnisotropyCumulative = "Cumulative anisotropy histograms",
        /// The same two of the last region alone
        RegionAnisotropy = "Anisotropy histograms of the region",
        RegionCumulative = "Cumulative histograms of the region",
        /// Of the exact and the linear field
        JoinTree = "Join tree",
        /// Of the exact and the linear field
        SplitTree = "Split tree",
        /// Of the exact field
        ContourTree = "Contour tree",
        /// The object's volume, area or pieces at each time step
        Series = "Series",
        /// The number of pieces by the column that their table is sorted by
        Pieces = "Histogram of the pieces",
        /// One column of the table of datasets against another
Datasets = "Datasets",
/// Average triangles against cells over many datasets
AreaGrowth = "Average triangles against size",
/// How alike the surfaces of two volumes are
CrossSimilarity = "Cross-similarity map",
/// Of two volumes
JointHistogram = "Joint histogram",
/// How alike the surfaces of any two time steps are
        SeriesMap = "Similarity map of the steps",
    }
}

impl Plot {
    pub(crate) fn of_experiment(experiment: Experiment) -> Self {
        match experiment {
            Experiment::Noise => Self::Noise,
            Experiment::Quantisation => Self::Quantisation,
            _ => Self::Convergence,
        }
    }

    pub(crate) fn of_tree(tree: TreeKind) -> Self {
        match tree {
            TreeKind::Join => Self::JoinTree,
            TreeKind::Split => Self::SplitTree,
            TreeKind::Contour => Self::ContourTree,
        }
    }

    /// The width and height, in pixels at 96 to the inch.
    pub(crate) fn usual_size(self) -> [usize; 2] {
        match self {
            Self::SimilarityMap
            | Self::SeriesMap
            | Self::CrossSimilarity
            | Self::JointHistogram => [520, 480],
            _ => [640, 420],
        }
    }

    pub(crate) fn is_of_datasets(self) -> bool {
        matches!(self, Self::Datasets | Self::AreaGrowth)
    }

    pub(crate) fn is_of_pair(self) -> bool {
        matches!(self, Self::CrossSimilarity | Self::JointHistogram)
    }

    pub(crate) fn is_of_tensors(self) -> bool {
        matches!(
            self,
            Self::Anisotropy
                | Self::AnisotropyCumulative
                | Self::RegionAnisotropy
                | Self::RegionCumulative
                | Self::JoinTree
                | Self::SplitTree
                | Self::ContourTree
        )
    }
}

/// Whether a plot's x axis holds the open data's values, so that a click on it picks an isovalue.
pub(crate) fn picks_isovalue(scene: &Scene, plot: Plot) -> bool {
    match plot {
        Plot::Overlay
        | Plot::Distribution
        | Plot::Surface
        | Plot::SimilarityMap
        | Plot::SimilarityDistribution
        | Plot::Complexity
        | Plot::EntropyBoxplot => true,
        Plot::Convergence => !matches!(
            scene.view.statistics.experiment,
            Experiment::MarschnerLobb | Experiment::Sphere
        ),
        _ => false,
    }
}
