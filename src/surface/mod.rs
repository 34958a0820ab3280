//! Marching squares and cubes.

pub(crate) mod cases;
mod contour;
mod layer;
mod mesh;
mod signs;

pub(crate) use contour::contours;
pub(crate) use mesh::{Border, Mesh};
