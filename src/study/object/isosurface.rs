//! A surface as it is drawn.

use crate::base::colour::Rgb;
use crate::field::{Inside, Threshold};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Isosurface {
    pub isovalue: f64,
    pub inside: Inside,
    pub colour: Rgb,
    pub opacity: f32,
}

impl Isosurface {
    pub(crate) fn new(threshold: Threshold, colour: Rgb, opacity: f32) -> Self {
        Self {
            isovalue: threshold.isovalue,
            inside: threshold.inside,
            colour,
            opacity,
        }
    }

    pub(crate) fn threshold(self) -> Threshold {
        Threshold::new(self.isovalue, self.inside)
    }
}

crate::base::key::bitwise!(Isosurface {
    isovalue,
    inside,
    colour,
    opacity
});
