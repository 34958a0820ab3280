//! The settings of the 2D panels.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::settings;
use crate::analysis::papers::anisotropy::{Interpolation, Sweep};
use crate::analysis::papers::similarity::{self, SimilarityOptions};
use crate::analysis::papers::uncertainty::{Field, Model};
use crate::base::text::choices;
use crate::field::{ComponentOrder, TensorSlice};

pub(crate) const MOST_REGIONS: usize = 4;

choices! {
    pub(crate) enum Overlay {
        Value = "Value",
        Entropy = "Entropy",
        CaseCount = "Case count",
        Crossing = "Crossing",
        Cells = "Cells",
    }
}

impl Overlay {
    pub(crate) fn field(self) -> Option<Field> {
        match self {
            Self::Entropy => Some(Field::Entropy),
            Self::CaseCount => Some(Field::CaseCount),
            Self::Crossing => Some(Field::Crossing),
            Self::Value | Self::Cells => None,
        }
    }
}

choices! {
    /// What dragging in a slice does.
    pub(crate) enum Tool {
        Crosshair = "Crosshair",
        Window = "Window and level",
        Box = "Box for statistics", Crop = "Crop", Noise = "Box for the noise",
    }
}

settings! {
    struct Slices {
        overlay: Overlay = Overlay::Entropy,
        tool: Tool = Tool::Crosshair,
        /// The values shown as black and white; `None` for those that suit the suggestion.
        window: Option<[f64; 2]> = None,
        equalised: bool = false,
    }
}

choices! {
    pub(crate) enum MapPage {
        Map = "Map",
        Ranking = "Ranking",
        Sliders = "Sliders",
    }
}

choices! {
    /// Where the numbered isovalues come from.
    pub(crate) enum Ranking {
        /// The structures that an expert would choose
        Suggested = "Suggested",
        /// Each pick adds the most coverage of the similarity map
        Coverage = "Distinct",
        /// Bruckner and Möller's equations 15 and 16
        Paper = "Bruckner–Möller",
    }
}

impl Ranking {
    /// The ranking of the similarity map's own isovalues that goes with it.
    pub(crate) fn of_map(self) -> similarity::Ranking {
        match self {
            Self::Suggested | Self::Coverage => similarity::Ranking::Coverage,
            Self::Paper => similarity::Ranking::Paper,
        }
    }
}

choices! {
    /// How the slider's track is shared among the isovalues.
    pub(crate) enum Track {
        /// Most of it goes to the suggested structures
        Structures = "Structures",
        /// Equal moves change the surface equally
        Even = "Even",
        /// Bruckner and Möller's equations 13 and 14
        Paper = "Paper",
        /// Every level has the same room
        Linear = "Linear",
    }
}

choices! {
    /// The classical thresholds that are marked.
    pub(crate) enum Marks {
        None = "None",
        /// Otsu's, on the slider
        Otsu = "Otsu",
        /// All of them, on the slider and the histogram
        All = "All",
    }
}

settings! { struct Similarity {
        options: SimilarityOptions = SimilarityOptions::default(),
        ranking: Ranking = Ranking::Suggested,
        representatives: usize = 6,
        mapping: Track = Track::Structures,
classical: Marks = Marks::Otsu,
        grey: bool = false,
        page: MapPage = MapPage::Map,
    }
}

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
    /// Whether it is a share of the domain per level, rather than a measure of each isosurface.
    pub(crate) fn is_of_volume(self) -> bool {
        self <= Self::IntervalVolumeArea
    }
}

settings! {
    /// How a plot of statistics is drawn.
    struct Curves {
        shown: BTreeSet<Curve> = [Curve::Histogram, Curve::IntervalVolume].into(),
        log: bool = true,
        /// Each curve over its own largest value.
        normalised: bool = false,
        cumulative: bool = false,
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

settings! {
    struct Statistics {
        volume: Curves = Curves::default(),
        surface: Curves = Curves {
            shown: [Curve::Area, Curve::WeightedArea, Curve::ActiveCells].into(),
            normalised: true,
            ..Curves::default()
        },
        periodic: bool = false,
        /// A box whose statistics are shown beside the whole's: its first and last sample per axis.
        region: Option<[[usize; 2]; 3]> = None,
        /// Show the log-log fit at the isovalue rather than every isovalue's exponent.
        fit: bool = false,
        experiment: Experiment = Experiment::Subsampled,
    }
}

choices! {
    /// Where the uncertainty of one volume comes from.
    pub(crate) enum Single {
        /// Where a second scan would give another surface
        Noise = "Scan noise",
        /// What reducing the volume to blocks would lose
        Hixels = "Loss by reduction (hixels)",
    }
}

settings! { struct Uncertainty {
single: Single = Single::Noise,
/// The standard deviation of the noise. `None` estimates it.
noise: Option<f64> = None,
        /// The side of a hixel. Giving one chooses hixels; by default they have 4.
        hixel: Option<usize> = None,
        /// A standard deviation for each sample of the data, which is then its mean.
        deviation: Option<PathBuf> = None,
        model: Model = Model::Gaussian,
        /// A second model, shown beside the first.
        compared: Option<Model> = None,
        field: Field = Field::Entropy,
        threshold: f64 = 0.0,
        draws: usize = 500,
        seed: u64 = 1,
        /// Which of the three slice views is shown.
        axis: usize = 0,
        spaghetti: bool = false,
        /// Colour the most probable contour by the variance of its position.
        contour_variance: bool = false,
        /// The level of the entropy isosurface in bits; `None` hides it.
        entropy_level: Option<f64> = Some(5.0),
        by_class: bool = false,
    }
}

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

settings! {
    struct Tensors {
        order: Option<ComponentOrder> = None,
        /// `None` for the middle along z.
        slice: Option<TensorSlice> = None,
        bins: usize = 256,
        /// The anisotropy that all panels mark; `None` for the vertices' median.
        level: Option<f64> = None,
        log: bool = true,
        layers: BTreeSet<Layer> = [Layer::Contours, Layer::Degenerate].into(),
        /// Show one interpolation large instead of all three.
        only: Option<Interpolation> = None,
        /// Rectangles, each its lower and upper corner, whose histograms are compared.
        regions: Vec<[[f64; 2]; 2]> = Vec::new(),
        tree: TreeKind = TreeKind::Join,
        /// Branches shorter than this share of the largest anisotropy are hidden. `None` keeps
        /// about forty.
        shortest: Option<f64> = None,
        /// The chosen branch of the exact field's join or split tree.
        branch: Option<usize> = None,
    }
}
