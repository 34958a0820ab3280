//! Marching squares and cubes.

pub(crate) mod cases;
mod contour;
mod mesh;

pub(crate) use contour::contours;
pub(crate) use mesh::{Border, Mesh};
