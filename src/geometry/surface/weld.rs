//! Surfaces that are meshed a block at a time, and welded where the blocks meet.

use std::collections::HashMap;

use glam::{DMat3, DVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::border::Border;
use super::mesh::{Placement, TriangleMesh};
use super::signs::SLOTS;
use crate::field::voxel::per_axis;
use crate::field::{Grid, Threshold, Volume, position_of};
use crate::geometry::topology::Sets;
use crate::{Error, Progress, Result};

/// The surface within some blocks.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Patch {
    /// From the middle of the whole grid.
    points: Vec<[f32; 3]>,
    /// Those of the grid that the points were placed in. Blocks need not know how the whole is turned.
    steps: Option<DMat3>,
    triangles: Vec<[u32; 3]>,
    /// The vertices on the blocks' faces, by their sample in the whole grid and their slot.
    seam: HashMap<u64, u32>,
}

impl Patch {
    /// The volume has at least two samples along each axis.
    pub(crate) fn of(
        volume: &Volume,
        place: Placement,
        threshold: Threshold,
        border: Border,
        margin: f64,
    ) -> Result<Self> {
        let (mesh, signs) = TriangleMesh::of_part(
            volume,
            place,
            threshold,
            border,
            margin,
            &Progress::default(),
        )?;
        let dims = volume.grid().dims();
        let mut seam = HashMap::new();
        let mut number = 0;
        for z in (0..dims[2]).filter(|_| !mesh.points.is_empty()) {
            signs.for_each_vertex(z, |x, y, slot| {
                let voxel = [x, y, z];
                if (0..3).any(|axis| voxel[axis] == 0 || voxel[axis] + 1 == dims[axis]) {
                    let index = place
                        .whole
                        .index(per_axis(|axis| place.first[axis] + voxel[axis]));
                    seam.insert((index * SLOTS + slot) as u64, number);
                }
                number += 1;
            });
        }
        Ok(Self {
            points: mesh.points,
            steps: Some(place.whole.steps()),
            triangles: mesh.triangles,
            seam,
        })
    }

    pub(crate) fn merge(&mut self, other: Self) -> Result<()> {
        if u32::try_from(self.points.len() + other.points.len()).is_err() {
            return Err(Error::new(
                "the surface would have over four billion vertices",
                "Choose an isovalue outside the noise, or crop",
            ));
        }
        self.steps = self.steps.or(other.steps);
        let mut known = vec![None; other.points.len()];
        for (key, &theirs) in &other.seam {
            known[theirs as usize] = self.seam.get(key).copied();
        }
        let mut numbers = Vec::with_capacity(known.len());
        for (known, point) in known.into_iter().zip(other.points) {
            numbers.push(known.unwrap_or(self.points.len() as u32));
            if known.is_none() {
                self.points.push(point);
            }
        }
        for (key, theirs) in other.seam {
            self.seam.insert(key, numbers[theirs as usize]);
        }
        self.triangles.extend(
            other
                .triangles
                .iter()
                .map(|triangle| triangle.map(|vertex| numbers[vertex as usize])),
        );
        Ok(())
    }

    /// Its vertices have no anchors that mean anything.
    pub(crate) fn into_mesh(mut self, whole: &Grid, border: Border) -> TriangleMesh {
        if let Some(steps) = self.steps.filter(|&steps| steps != whole.steps()) {
            let turn = (whole.steps() * steps.inverse()).as_mat3();
            for point in &mut self.points {
                *point = (turn * Vec3::from(*point)).into();
            }
            if turn.determinant() < 0.0 {
                self.triangles
                    .iter_mut()
                    .for_each(|triangle| triangle.swap(1, 2));
            }
        }
        TriangleMesh {
            anchors: vec![0; self.points.len()],
            points: self.points,
            triangles: self.triangles,
            origin: whole.world_from_voxel(position_of(whole.middle())),
            grid: whole.clone(),
            border,
        }
    }
}

impl TriangleMesh {
    /// The shells that face outward. Those around cavities face inward, and are no pieces.
    pub(crate) fn outer_shells(&self) -> usize {
        let mut sets = Sets::new(self.points.len());
        for &[a, b, c] in &self.triangles {
            sets.join(a as usize, b as usize);
            sets.join(a as usize, c as usize);
        }
        let (shells, count) = sets.numbered();
        let mut volumes = vec![0.0; count];
        // Measuring from one of its own corners keeps a small shell's volume from being lost in rounding.
        let mut bases: Vec<Option<DVec3>> = vec![None; count];
        for &triangle in &self.triangles {
            let shell = shells[triangle[0] as usize] as usize;
            let [a, b, c] = self.corners(triangle);
            let base = *bases[shell].get_or_insert(a);
            volumes[shell] += (a - base).dot((b - base).cross(c - base));
        }
        volumes
            .into_iter()
            .filter(|&volume| volume > 0.0 || self.border == Border::Open)
            .count()
    }
}
