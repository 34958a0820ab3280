//! Marching squares and cubes.

pub(crate) mod cases;
mod contour;
mod edge;
mod layer;
mod mesh;
mod points;
mod profile;
mod signs;

pub(crate) use contour::contours;
pub(crate) use edge::Edge;
pub(crate) use mesh::{Border, Mesh};
pub(crate) use points::points_on;
pub(crate) use profile::Profile;
