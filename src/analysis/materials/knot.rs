//! The points of a transfer function.

use serde::{Deserialize, Serialize};

use crate::base::colour::Rgb;

/// A point of the transfer function. Its opacity is that of a hundredth of the volume's diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Knot {
    pub value: f64,
    pub opacity: f32,
    pub colour: Rgb,
}
