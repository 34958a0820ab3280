//! Every plot, as a [`Figure`] made from a study's results.

mod similarity;
mod statistics;
mod tensors;
mod uncertainty;

use super::{Outcome, Study};
use crate::figure::colour::Ink;
use crate::figure::{Axis, Figure, Shape};
use crate::scene::{Experiment, TreeKind};
use crate::text::{self, Choice, choices};

choices! {
    pub(crate) enum Plot {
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
        /// Of the exact and the linear field
        JoinTree = "Join tree",
        /// Of the exact and the linear field
        SplitTree = "Split tree",
        /// Of the exact field
        ContourTree = "Contour tree",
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
        [Self::JoinTree, Self::SplitTree, Self::ContourTree][tree as usize]
    }

    /// In pixels at 96 to the inch.
    pub(crate) fn usual_size(self) -> [usize; 2] {
        if self == Self::SimilarityMap {
            [520, 480]
        } else {
            [640, 420]
        }
    }

    pub(crate) fn is_of_tensors(self) -> bool {
        self >= Self::Anisotropy
    }
}

impl Study<'_> {
    /// A plot as it is zoomed, with the chosen values marked if they are along its x axis.
    pub(crate) fn figure(self, plot: Plot) -> Outcome<Figure> {
        let mut figure = match plot {
            Plot::Distribution | Plot::Surface => {
                self.statistics_figure(plot == Plot::Distribution)
            }
            Plot::SimilarityMap => self.map_figure(),
            Plot::SimilarityDistribution => self.mean_similarity_figure(),
            Plot::Slider | Plot::SliderDifference => {
                self.slider_figure(plot == Plot::SliderDifference)
            }
            Plot::Complexity => self.complexity_figure(),
            Plot::GrowthFit => self.fit_figure(),
            Plot::Convergence => self.convergence_figure(),
            Plot::Noise | Plot::Quantisation => self.growth_experiment_figure(plot == Plot::Noise),
            Plot::EntropyBoxplot => self.box_figure(),
            Plot::Cases => self.cases_figure(),
            Plot::Anisotropy | Plot::AnisotropyCumulative => {
                self.anisotropy_figure(plot == Plot::AnisotropyCumulative)
            }
            Plot::JoinTree | Plot::SplitTree => self.merge_tree_figure(plot == Plot::SplitTree),
            Plot::ContourTree => self.contour_tree_figure(),
        }?;
        if figure.title.is_empty() {
            figure.title = format!("{}: {}", plot.label(), self.dataset()?.name);
        }
        if plot.is_of_tensors() {
            figure
                .shapes
                .insert(0, Shape::Cursor(self.level()?, Ink::Accent));
        } else if self.picks_isovalue(plot) {
            let pins = self
                .scene
                .pins
                .iter()
                .map(|pin| Shape::Cursor(pin.isovalue, Ink::Fixed(pin.colour)));
            figure.shapes.splice(
                0..0,
                pins.chain([Shape::Cursor(self.isovalue()?, Ink::Accent)]),
            );
        }
        let zoom = self.scene.zoom(&plot.keyword());
        if zoom.factor > 1.0 {
            figure.x.range = zoom.span(0).map(|share| figure.x.value(share));
            if figure.heat.is_some() {
                figure.y.range = zoom.span(1).map(|share| figure.y.value(share));
            }
        }
        Ok(figure)
    }

    /// Whether a plot's x axis holds the open data's values.
    pub(crate) fn picks_isovalue(self, plot: Plot) -> bool {
        match plot {
            Plot::Distribution
            | Plot::Surface
            | Plot::SimilarityMap
            | Plot::SimilarityDistribution
            | Plot::Complexity
            | Plot::EntropyBoxplot => true,
            Plot::Convergence => !matches!(
                self.scene.statistics.experiment,
                Experiment::MarschnerLobb | Experiment::Sphere
            ),
            _ => false,
        }
    }

    fn value_axis(self, name: &str) -> Outcome<Axis> {
        Ok(Axis::new(
            text::with_unit(name, self.volume()?.unit()),
            self.levels()?.range(),
        ))
    }
}
