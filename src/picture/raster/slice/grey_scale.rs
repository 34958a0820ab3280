//! From values to greys.

use crate::field::{Levels, Scale};

pub(super) enum GreyScale {
    Window {
        scale: Scale,
        /// The places on the scale that are black and white.
        ends: [f64; 2],
    },
    Ranks {
        levels: Levels,
        /// For each level, the share of the samples that lie below it.
        share_below: Vec<f64>,
    },
}

impl GreyScale {
    /// Black is 0 and white is 1. Values beyond the window lie beyond these.
    pub(super) fn brightness(&self, value: f64) -> f32 {
        match self {
            Self::Window {
                scale,
                ends: [black, white],
            } => ((scale.forward(value) - black) / (white - black)) as f32,
            Self::Ranks {
                levels,
                share_below,
            } => share_below[usize::from(levels.level(value))] as f32,
        }
    }
}
