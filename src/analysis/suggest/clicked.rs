//! What a click has found.

use super::place::Place;
use crate::base::footprint::footprint;
use crate::field::{Region, Threshold};
use crate::geometry::object::Step;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Clicked {
    pub threshold: Threshold,
    /// Those that give this structure alone, but for keeping the clicked piece.
    pub steps: Vec<Step>,
    /// The part of the volume in which it is taken, with room to grow.
    pub extent: Region,
    /// The outermost level at which it still has room there.
    pub outermost: f64,
    pub place: Place,
    /// Its size at each level, from the click outward.
    pub growth: Vec<Stage>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stage {
    pub isovalue: f64,
    /// Its volume, or in an image its area.
    pub size: f64,
    /// Whether it has run into a neighbour since the level before.
    pub leaks: bool,
}

footprint!(Stage {});
footprint!(Clicked { steps, growth });
