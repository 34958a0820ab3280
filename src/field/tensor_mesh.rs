//! The 2D triangle meshes of tensors that are analysed.

use std::sync::Arc;

use glam::DVec2;

use crate::base::footprint::Footprint;
use crate::{Error, Result};

/// Larger numbers count as missing, since the analysis takes their fourth powers.
const LARGEST: f64 = 1e70;

/// A 2D field of tensors `[xx, xy, yy]`, linear in each triangle. Every triangle's corners are finite.
#[derive(Clone, Debug)]
pub(crate) struct TensorMesh {
    pub points: Arc<[DVec2]>,
    pub triangles: Arc<[[u32; 3]]>,
    pub tensors: Vec<[f64; 3]>,
}

impl TensorMesh {
    /// Triangles with a missing corner are left out.
    pub(crate) fn new(
        points: Arc<[DVec2]>,
        mut triangles: Arc<[[u32; 3]]>,
        tensors: Vec<[f64; 3]>,
    ) -> Result<Self> {
        let usable = |&corner: &u32| {
            points[corner as usize]
                .abs()
                .cmplt(DVec2::splat(LARGEST))
                .all()
                && tensors[corner as usize]
                    .iter()
                    .all(|component| component.abs() < LARGEST)
        };
        if !triangles.as_flattened().iter().all(usable) {
            triangles = triangles
                .iter()
                .copied()
                .filter(|corners| corners.iter().all(usable))
                .collect();
        }
        if triangles.is_empty() {
            return Err(Error::new(
                "no triangle has a tensor at all three corners",
                "Choose another slice, region or variable",
            ));
        }
        Ok(Self {
            points,
            triangles,
            tensors,
        })
    }

    /// Each cell of an `nx` by `ny` grid cut along its diagonal from (i, j) to (i + 1, j + 1).
    pub(crate) fn grid_triangles(nx: usize, ny: usize) -> Arc<[[u32; 3]]> {
        let mut triangles = Vec::with_capacity(2 * nx * ny);
        for j in 0..ny - 1 {
            for i in 0..nx - 1 {
                let below = (j * nx + i) as u32;
                let above = below + nx as u32;
                triangles.push([below, below + 1, above + 1]);
                triangles.push([below, above + 1, above]);
            }
        }
        triangles.into()
    }

    /// The triangles whose centre lies in a rectangle.
    pub(crate) fn within(&self, [low, high]: [DVec2; 2]) -> Result<Self> {
        let inside = |corners: &[u32; 3]| {
            let centre = corners
                .iter()
                .map(|&corner| self.points[corner as usize])
                .sum::<DVec2>()
                / 3.0;
            centre.cmpge(low).all() && centre.cmple(high).all()
        };
        Self::new(
            self.points.clone(),
            self.triangles.iter().copied().filter(inside).collect(),
            self.tensors.clone(),
        )
    }

    pub(crate) fn bounds(&self) -> [DVec2; 2] {
        let mut low = DVec2::INFINITY;
        let mut high = DVec2::NEG_INFINITY;
        for &corner in self.triangles.as_flattened() {
            low = low.min(self.points[corner as usize]);
            high = high.max(self.points[corner as usize]);
        }
        [low, high]
    }
}

impl Footprint for TensorMesh {
    fn footprint(&self) -> usize {
        size_of_val(&*self.points) + size_of_val(&*self.tensors) + size_of_val(&*self.triangles)
    }
}
