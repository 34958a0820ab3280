//! The main figures of the papers, as scenes on built-in data.

use crate::base::text::choices;
use crate::field::Threshold;
use crate::io::builtin::Builtin;
use crate::scene::{Curve, Data, Defaults, Panel, Range, Ranking, Scene, Track};

choices! {
    pub(super) enum Paper {
        /// Gradient-weighted isosurface areas follow the histogram, and plain ones do not
        Scheidegger = "Isosurface statistics (Scheidegger et al., figure 4)",
        /// The interval volume is smooth where the histogram is jagged, and differs from the surfaces' sizes
        Duffy = "Interval volumes (Duffy et al., figure 8)",
        /// An isovalue at the edge of its block leaves most of its cloud empty; the best one fills it
        BrucknerStability = "Similarity clouds (Bruckner and Möller, figure 2)",
        /// Blocks in the map are structures, and each has a representative
        Bruckner = "Representatives (Bruckner and Möller, figure 5)",
        /// Entropy marks the cells whose topology the members disagree on, and correlation lowers it
        Athawale = "Topology entropy (Athawale et al., figures 2 and 4)",
        /// Linear interpolation misses the low anisotropy around degenerate points
        Masood = "Anisotropy histograms (Masood and Hotz, figure 13)",
    }
}

impl Paper {
    pub(super) fn scene(self) -> Scene {
        let (builtin, panel) = match self {
            Self::Scheidegger => (Builtin::Sphere, Panel::Overlay),
            Self::Duffy => (Builtin::MarschnerLobb, Panel::Overlay),
            Self::BrucknerStability => (Builtin::Head, Panel::StabilityPlate),
            Self::Bruckner => (Builtin::Head, Panel::RepresentativesPlate),
            Self::Athawale => (Builtin::Ackley, Panel::NoiseModelsPlate),
            Self::Masood => (Builtin::TwoPointLoad, Panel::RegionPlate),
        };
        let mut scene =
            Defaults::Window.scene_of(Data::new(vec![builtin.input()], Default::default()));
        scene.view.workspace = panel.workspace();
        scene.view.layout.maximised = Some(panel);
        let overlay = &mut scene.view.statistics.overlay;
        overlay.log = false;
        match self {
            Self::Scheidegger => {
                overlay.shown.remove(&Curve::IntervalVolume);
                scene.recipe.range = Range::Full;
            }
            Self::Duffy => {
                overlay.shown = [
                    Curve::Histogram,
                    Curve::IntervalVolume,
                    Curve::WeightedCells,
                    Curve::ActiveCells,
                ]
                .into();
            }
            Self::BrucknerStability => scene.chosen_mut().set_threshold(Threshold::above(1160.0)),
            Self::Bruckner => {
                scene.view.similarity.ranking = Ranking::Paper;
                scene.view.similarity.mapping = Track::Paper;
            }
            Self::Athawale => scene.chosen_mut().set_threshold(Threshold::above(-3.25)),
            Self::Masood => {}
        }
        scene
    }
}
