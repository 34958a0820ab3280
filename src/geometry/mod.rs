//! From samples to shapes.

pub(crate) mod cells;
pub(crate) mod distance;
pub(crate) mod filters;
pub(crate) mod object;
pub(crate) mod surface;
pub(crate) mod topology;
