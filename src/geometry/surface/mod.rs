//! Marching squares and cubes.

mod border;
mod boxes;
pub(crate) mod cases;
mod contour;
mod edge;
mod layer;
mod mesh;
mod nearest;
mod points;
mod profile;
mod quadric;
mod reduce;
mod relax;
mod rings;
mod signs;
mod untangle;
mod weld;

pub(crate) use border::Border;
pub(crate) use contour::contours;
pub(crate) use edge::Edge;
pub(crate) use mesh::{MARGIN, MOST_MARGIN, Placement, TriangleMesh, margin_for};
pub(crate) use nearest::{NearestSurface, Triangle};
pub(crate) use points::{SurfacePoint, points_on, points_on_pieces};
pub(crate) use profile::Profile;
pub(crate) use signs::Signs;
pub(crate) use weld::Patch;
