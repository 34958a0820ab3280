//! The main figure of each paper, as a scene on built-in data.

use crate::base::text::choices;
use crate::io::builtin::Builtin;
use crate::scene::{Data, Defaults, Ranking, Scene, Track, Workspace};

choices! {
    pub(super) enum Paper {
        /// Gradient-weighted isosurface areas follow the histogram
        Scheidegger = "Isosurface statistics (Scheidegger et al.)",
        /// Interval volumes converge where histograms are jagged
        Duffy = "Interval volumes (Duffy et al.)",
        /// Blocks in the map are structures, and each has a representative
        Bruckner = "Similarity maps (Bruckner and Möller)",
        /// Entropy marks the cells whose topology the members disagree on
        Athawale = "Topology entropy (Athawale et al.)",
        /// The exact histogram beside those of two approximations
        Masood = "Anisotropy histograms (Masood and Hotz)",
    }
}

impl Paper {
    pub(super) fn scene(self) -> Scene {
        let (builtin, workspace) = match self {
            Self::Scheidegger | Self::Duffy => (Builtin::MarschnerLobb, Workspace::Statistics),
            Self::Bruckner => (Builtin::Head, Workspace::Isovalues),
            Self::Athawale => (Builtin::Ackley, Workspace::Uncertainty),
            Self::Masood => (Builtin::TwoPointLoad, Workspace::Tensors),
        };
        let mut scene =
            Defaults::Window.scene_of(Data::new(vec![builtin.input()], Default::default()));
        scene.view.workspace = workspace;
        match self {
            Self::Duffy => {
                scene.view.layout.maximised = Some(crate::scene::Panel::VolumeStatistics)
            }
            Self::Bruckner => {
                scene.view.similarity.ranking = Ranking::Paper;
                scene.view.similarity.mapping = Track::Paper;
            }
            _ => {}
        }
        scene
    }
}
