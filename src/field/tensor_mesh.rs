//! The 2D triangle meshes of tensors that are analysed.

use glam::DVec3;
use std::collections::HashMap;
use std::sync::Arc;

use glam::DVec2;

use super::cell_mesh::{CellMesh, crossed_edges};
use crate::base::footprint::Footprint;
use crate::{Error, Result};

/// Larger numbers count as missing, since the analysis takes their fourth powers.
const LARGEST: f64 = 1e70;
/// The two axes that span the plane across each axis.
pub(super) const PLANE_AXES: [[usize; 2]; 3] = [[1, 2], [0, 2], [0, 1]];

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

    /// Where a plane across an axis cuts a 3D mesh. `tensor_at` gives the in-plane components at a point.
    pub(super) fn section(
        mesh: &CellMesh,
        axis: usize,
        place: f64,
        tensor_at: impl Fn(usize) -> [f64; 3],
    ) -> Result<Self> {
        let [u, v] = PLANE_AXES[axis];
        let height = |corner: u32| mesh.points[corner as usize][axis] - place;
        let mut numbers: HashMap<[u32; 2], u32> = HashMap::new();
        let mut points = Vec::new();
        let mut tensors = Vec::new();
        let mut triangles = Vec::new();
        for simplex in &mesh.simplices {
            let mut ring = Vec::new();
            for mut edge in crossed_edges(simplex, |corner| height(corner) >= 0.0) {
                // Edges that end in the plane share that point.
                let share = height(edge[0]) / (height(edge[0]) - height(edge[1]));
                if share == 0.0 {
                    edge[1] = edge[0];
                }
                ring.push(*numbers.entry(edge).or_insert_with(|| {
                    let point =
                        mesh.points[edge[0] as usize].lerp(mesh.points[edge[1] as usize], share);
                    let [from, to] = edge.map(|corner| DVec3::from(tensor_at(corner as usize)));
                    points.push(DVec2::new(point[u], point[v]));
                    tensors.push(from.lerp(to, share).to_array());
                    points.len() as u32 - 1
                }));
            }
            let fan = (2..ring.len()).map(|last| [ring[0], ring[last - 1], ring[last]]);
            triangles.extend(fan.filter(|[a, b, c]| a != b && b != c && c != a));
        }
        Self::new(points.into(), triangles.into(), tensors)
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
