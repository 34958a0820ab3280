//! The settings of the Uncertainty workspace.

use crate::analysis::papers::uncertainty::{Field, Model};
use crate::base::text::choices;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

choices! {
    /// Where the uncertainty of one volume comes from.
    pub(crate) enum Single {
        /// Where a second scan would give another surface
        Noise = "Scan noise",
        /// What reducing the volume to blocks would lose
        Hixels = "Loss by reduction (hixels)",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Uncertainty {
    pub single: Single,
    /// The standard deviation of the noise. `None` estimates it.
    pub noise: Option<f64>,
    /// The side of a hixel. Giving one chooses hixels; by default they have 4.
    pub hixel: Option<usize>,
    /// A standard deviation for each sample of the data, which is then its mean.
    pub deviation: Option<PathBuf>,
    pub model: Model,
    /// A second model, shown beside the first.
    pub compared: Option<Model>,
    pub field: Field,
    pub threshold: f64,
    pub draws: usize,
    pub seed: u64,
    /// Which of the three slice views is shown.
    pub axis: usize,
    pub spaghetti: bool,
    /// Colour the most probable contour by the variance of its position.
    pub contour_variance: bool,
    /// The level of the entropy isosurface in bits; `None` hides it.
    pub entropy_level: Option<f64>,
    pub by_class: bool,
}

impl Default for Uncertainty {
    fn default() -> Self {
        Self {
            single: Single::Noise,
            noise: None,
            hixel: None,
            deviation: None,
            model: Model::Gaussian,
            compared: None,
            field: Field::Entropy,
            threshold: 0.0,
            draws: 500,
            seed: 1,
            axis: 0,
            spaghetti: false,
            contour_variance: false,
            entropy_level: Some(5.0),
            by_class: false,
        }
    }
}
