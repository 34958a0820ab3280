//! The 2D tensor field that is analysed, and what is shown of it until the user chooses.

use glam::DVec2;

use super::{MergeTree, deviator, largest};
use crate::base::footprint::footprint;
use crate::field::TensorMesh;
use crate::{Error, Result};

/// How many branches a tree shows unless a threshold is set.
const USUAL_BRANCHES: usize = 40;

/// A mesh of tensors with its vertices' anisotropy.
pub(crate) struct Plane {
    pub mesh: TensorMesh,
    pub bounds: [DVec2; 2],
    /// The anisotropy of each vertex.
    pub values: Vec<f64>,
    pub largest: f64,
    /// The median of the vertices that are not isotropic.
    pub median: f64,
    /// Their 99th percentile.
    pub high: f64,
}

/// The side of the usual region, as a share of the plane's.
const REGION_SHARE: f64 = 0.2;

impl Plane {
    /// A small rectangle around the one of some points that is nearest to the middle.
    pub(crate) fn usual_region(&self, points: impl Iterator<Item = DVec2>) -> [[f64; 2]; 2] {
        let [low, high] = self.bounds;
        let middle = low.midpoint(high);
        let nearest = points.min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)));
        let half = (high - low) * REGION_SHARE / 2.0;
        let centre = nearest.unwrap_or(middle).clamp(low + half, high - half);
        [(centre - half).into(), (centre + half).into()]
    }
    pub(crate) fn new(mesh: TensorMesh) -> Result<Self> {
        let largest = largest(&mesh);
        if !largest.is_normal() {
            return Err(Error::new(
                "every tensor here is isotropic",
                "Choose another slice, variable or component order",
            ));
        }
        let anisotropy = |&tensor| deviator(tensor).length_squared();
        let values: Vec<f64> = mesh.tensors.iter().map(anisotropy).collect();
        let mut anisotropic = values.clone();
        anisotropic.retain(|&value| value > 0.0 && value <= largest);
        Ok(Self {
            bounds: mesh.bounds(),
            median: percentile(&mut anisotropic, 50),
            high: percentile(&mut anisotropic, 99),
            mesh,
            values,
            largest,
        })
    }
}

fn percentile(values: &mut [f64], percent: usize) -> f64 {
    let rank = values.len() * percent / 100;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// The branch length that leaves a tree few enough branches to read.
pub(crate) fn readable_branch_length(tree: &MergeTree) -> f64 {
    let ending = tree.branches.iter().filter(|branch| branch.end.is_some());
    let mut lengths: Vec<f64> = ending.map(|branch| branch.length()).collect();
    if lengths.len() <= USUAL_BRANCHES {
        return 0.0;
    }
    *lengths
        .select_nth_unstable_by(USUAL_BRANCHES, |a, b| b.total_cmp(a))
        .1
}

footprint!(Plane { mesh, values });

#[cfg(test)]
mod tests {
    use super::*;

    fn square(tensors: [[f64; 3]; 4]) -> TensorMesh {
        let points = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];
        TensorMesh::new(
            points.into(),
            TensorMesh::grid_triangles(2, 2),
            tensors.into(),
        )
        .unwrap()
    }

    #[test]
    fn the_median_leaves_isotropic_vertices_out() {
        let mesh = square([0.0, 1.0, 2.0, 3.0].map(|xx| [xx, 0.0, 0.0]));
        let plane = Plane::new(mesh).unwrap();
        assert_eq!([plane.median, plane.high, plane.largest], [4.0, 9.0, 9.0]);
    }

    #[test]
    fn an_isotropic_field_is_refused() {
        assert!(Plane::new(square([[2.0, 0.0, 2.0]; 4])).is_err());
    }
}
