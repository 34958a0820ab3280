//! Histograms and topology of tensor anisotropy: Masood and Hotz (2021).
//!
//! For the tensor `[[e, f], [f, g]]`, `w = (e − g, 2f)` is linear in each triangle and the anisotropy is `ν = |w|²`.
//! That is the paper's normalisation (section 4.1) in one step.

mod contour_tree;
mod fan;
mod histogram;
mod merge_tree;
mod monotone;
mod plane;
mod sublevel;

pub(crate) use contour_tree::contour_tree;
use glam::DVec2;
pub(crate) use histogram::{Histograms, histograms};
pub(crate) use merge_tree::{MergeTree, Sweep};
pub(crate) use monotone::Monotone;
pub(crate) use plane::{Plane, readable_branch_length};

use crate::base::text::choices;
use crate::field::TensorMesh;

pub(crate) const MOST_BINS: usize = 65_536;

choices! {
    /// How anisotropy is taken to vary within a triangle (section 7).
    pub(crate) enum Interpolation {
        Linear = "Linear",
        Subdivided = "Subdivided",
        Exact = "Exact",
    }
}

/// The vector `w` of a tensor.
pub(crate) fn deviator([e, f, g]: [f64; 3]) -> DVec2 {
    DVec2::new(e - g, 2.0 * f)
}

/// The largest anisotropy of a mesh. Anisotropy is convex in a triangle, so it peaks at a vertex.
pub(crate) fn largest(mesh: &TensorMesh) -> f64 {
    mesh.triangles
        .as_flattened()
        .iter()
        .map(|&corner| deviator(mesh.tensors[corner as usize]).length_squared())
        .fold(0.0, f64::max)
}

#[cfg(test)]
mod tests;
