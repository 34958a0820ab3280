//! Marching cubes with shared vertices.
//!
//! One pass keeps a bit per sample, above or not. Counting the crossed edges in those bits numbers every vertex in
//! advance, so slabs are meshed in parallel with nothing to merge.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::border::Border;
use super::layer::Layer;
use super::rings::Rings;
use super::signs::{AT_SAMPLE, SLOTS, Signs};
use crate::field::voxel::per_axis;
use crate::field::{Grid, Threshold, Volume, position_of};
use crate::{Error, Progress, Result};

/// The planes of samples that one parallel task meshes.
const SLAB: usize = 8;
/// A surface has about two triangles for each vertex, so this allows a billion.
const MOST_VERTICES: usize = 1 << 29;
/// A vertex stays this share of its edge away from either end. Otherwise several would coincide where a sample equals
/// the isovalue, and STL readers, which merge vertices by position, would join them.
pub(crate) const MARGIN: f64 = 1e-3;
/// A wider margin than this would show in the shape.
pub(crate) const MOST_MARGIN: f64 = 0.05;

/// An isosurface that faces away from its object.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct TriangleMesh {
    /// Each point's way from `origin`, which is near enough for an `f32` to keep them all apart.
    pub points: Vec<[f32; 3]>,
    pub origin: DVec3,
    /// For each point, the index of the voxel within the object that it belongs to.
    pub anchors: Vec<u32>,
    pub triangles: Vec<[u32; 3]>,
    /// That of the volume.
    pub grid: Grid,
    pub border: Border,
}

/// Where a volume lies in the grid that it is a part of.
#[derive(Clone, Copy)]
pub(crate) struct Placement<'a> {
    pub whole: &'a Grid,
    pub first: [usize; 3],
}

impl TriangleMesh {
    /// The surface of what lies above or below an isovalue in a 3D volume.
    pub(crate) fn extract(
        volume: &Volume,
        threshold: Threshold,
        border: Border,
        progress: &Progress,
    ) -> Result<Self> {
        Self::with_margin(volume, threshold, border, MARGIN, progress)
    }

    /// The point's place in the world.
    pub(crate) fn world(&self, vertex: usize) -> DVec3 {
        self.origin + Vec3::from(self.points[vertex]).as_dvec3()
    }

    /// The corners of a triangle, from the origin.
    #[inline]
    pub(crate) fn corners(&self, [a, b, c]: [u32; 3]) -> [DVec3; 3] {
        let point = |vertex: u32| Vec3::from(self.points[vertex as usize]).as_dvec3();
        [point(a), point(b), point(c)]
    }

    /// A surface that was left open at the border is closed all the same if it does not reach that.
    pub(crate) fn is_closed(&self) -> bool {
        if self.border == Border::Capped {
            return true;
        }
        let rings = Rings::new(self.points.len(), &self.triangles);
        let vertices = (0..self.points.len() as u32).into_par_iter();
        !vertices.any(|vertex| rings.is_on_rim(vertex, &self.triangles))
    }

    /// The volume within a closed mesh.
    pub(crate) fn enclosed_volume(&self) -> f64 {
        let cone = |&triangle: &[u32; 3]| {
            let [a, b, c] = self.corners(triangle);
            a.dot(b.cross(c)) / 6.0
        };
        self.triangles.iter().map(cone).sum()
    }

    /// Keeps the vertices at least a share `margin` of their edge away from its ends.
    pub(crate) fn with_margin(
        volume: &Volume,
        threshold: Threshold,
        border: Border,
        margin: f64,
        progress: &Progress,
    ) -> Result<Self> {
        let place = Placement {
            whole: volume.grid(),
            first: [0; 3],
        };
        Ok(Self::of_part(volume, place, threshold, border, margin, progress)?.0)
    }

    /// The surface in a part of a larger grid, which is left open towards the other parts.
    pub(crate) fn within(
        volume: &Volume,
        place: Placement,
        threshold: Threshold,
        border: Border,
    ) -> Result<Self> {
        Ok(Self::of_part(
            volume,
            place,
            threshold,
            border,
            MARGIN,
            &Progress::default(),
        )?
        .0)
    }

    /// The same, with the signs, which tell where each vertex lies.
    pub(super) fn of_part(
        volume: &Volume,
        place: Placement,
        threshold: Threshold,
        border: Border,
        margin: f64,
        progress: &Progress,
    ) -> Result<(Self, Signs)> {
        let grid = place.whole;
        let dims @ [_, _, nz] = volume.grid().dims();
        if grid.dimension() < 3 {
            return Err(Error::new(
                "2D data has contours, not surfaces",
                "Write them as .svg or .csv",
            ));
        }
        progress.begin(2 * nz);
        let mut signs = Signs::new(volume, threshold, border, progress)?;
        signs.caps = per_axis(|axis| {
            [
                place.first[axis] == 0,
                place.first[axis] + dims[axis] == grid.dims()[axis],
            ]
        });
        let first_numbers = first_numbers(&signs);
        if first_numbers[nz] > MOST_VERTICES {
            return Err(Error::new(
                "the surface would have over a billion triangles",
                "Choose an isovalue outside the noise",
            ));
        }
        let mesher = Mesher {
            volume,
            place,
            threshold,
            origin: grid.world_from_voxel(position_of(grid.middle())),
            margin: margin.max(least_margin(grid)),
            signs,
            first_numbers,
        };
        let slabs: Vec<Slab> = (0..nz.div_ceil(SLAB))
            .into_par_iter()
            .map(|index| mesher.slab(index, progress))
            .collect::<Result<_>>()?;
        let points: Vec<_> = slabs.iter().map(|slab| slab.points.as_slice()).collect();
        let triangles: Vec<_> = slabs.iter().map(|slab| slab.triangles.as_slice()).collect();
        let (points, triangles) = rayon::join(|| points.concat(), || triangles.concat());
        let mesh = Self {
            points,
            origin: mesher.origin,
            anchors: slabs
                .iter()
                .flat_map(|slab| slab.anchors.iter().copied())
                .collect(),
            triangles,
            grid: grid.clone(),
            border,
        };
        Ok((mesh, mesher.signs))
    }
}

/// On a very long grid, the usual margin would be lost in the rounding of the points.
fn least_margin(grid: &Grid) -> f64 {
    let reach = (grid.steps() * position_of(grid.dims())).length() / 2.0;
    margin_for(reach, grid).clamp(MARGIN, MOST_MARGIN)
}

/// The margin that keeps vertices apart in an `f32` when they are up to a length `reach` from zero.
pub(crate) fn margin_for(reach: f64, grid: &Grid) -> f64 {
    2.0 * f64::from(f32::EPSILON) * reach / grid.finest_spacing()
}

/// The number of each plane's first vertex, and last the count of all vertices.
fn first_numbers(signs: &Signs) -> Vec<usize> {
    let planes = (0..signs.dims[2]).into_par_iter();
    let counts: Vec<usize> = planes.map(|z| signs.count_vertices(z)).collect();
    let mut total = 0;
    let mut firsts = vec![total];
    for count in counts {
        total += count;
        firsts.push(total);
    }
    firsts
}

/// The vertices of some planes, and the triangles of the cells above them. Vertex numbers are those of the whole mesh.
struct Slab {
    points: Vec<[f32; 3]>,
    anchors: Vec<u32>,
    triangles: Vec<[u32; 3]>,
}

/// What all slabs share.
struct Mesher<'a> {
    volume: &'a Volume,
    place: Placement<'a>,
    threshold: Threshold,
    origin: DVec3,
    margin: f64,
    signs: Signs,
    first_numbers: Vec<usize>,
}

impl Mesher<'_> {
    fn slab(&self, index: usize, progress: &Progress) -> Result<Slab> {
        let [nx, ny, nz] = self.signs.dims;
        let planes = index * SLAB..nz.min((index + 1) * SLAB);
        let vertices = self.first_numbers[planes.end] - self.first_numbers[planes.start];
        let mut points = Vec::with_capacity(vertices);
        let mut anchors = Vec::with_capacity(vertices);
        // This leaves some room beyond the usual two triangles for each vertex.
        let mut triangles = Vec::with_capacity(vertices * 9 / 4);
        let mut numbers_below = vec![[0; SLOTS]; nx * ny];
        let mut numbers = vec![[0; SLOTS]; nx * ny];
        // The top layer of cells also needs the numbers of the next slab's first plane, but not its points.
        for z in planes.start..nz.min(planes.end + 1) {
            let mut next = self.first_numbers[z] as u32;
            self.signs.for_each_vertex(z, |x, y, slot| {
                numbers[y * nx + x][slot] = next;
                next += 1;
                if z < planes.end {
                    let (point, anchor) = self.vertex([x, y, z], slot);
                    points.push(point);
                    anchors.push(anchor as u32);
                }
            });
            if z > planes.start {
                let layer = Layer {
                    signs: &self.signs,
                    z: z - 1,
                    numbers: [&numbers_below, &numbers],
                };
                layer.march(&mut triangles);
            }
            std::mem::swap(&mut numbers_below, &mut numbers);
        }
        // A mirrored grid would turn the surface inside out.
        if self.place.whole.steps().determinant() < 0.0 {
            for triangle in &mut triangles {
                triangle.swap(1, 2);
            }
        }
        progress.advance(planes.len())?;
        Ok(Slab {
            points,
            anchors,
            triangles,
        })
    }

    /// The point and the anchor of the vertex in a slot of a sample.
    #[inline(always)]
    fn vertex(&self, voxel: [usize; 3], slot: usize) -> ([f32; 3], usize) {
        let grid = self.volume.grid();
        let mut position = position_of(voxel) + position_of(self.place.first);
        let mut anchor = grid.index(voxel);
        if slot != AT_SAMPLE {
            let next = anchor + grid.strides()[slot];
            let start = self.volume.at(anchor);
            let share = (self.threshold.isovalue - start) / (self.volume.at(next) - start);
            // Beside a missing sample, the surface lies where the two voxels meet.
            position[slot] += if share.is_nan() {
                0.5
            } else {
                share.clamp(self.margin, 1.0 - self.margin)
            };
            if !self.threshold.contains(start) {
                anchor = next;
            }
        }
        (
            (self.place.whole.world_from_voxel(position) - self.origin)
                .as_vec3()
                .into(),
            anchor,
        )
    }
}

#[cfg(test)]
pub(super) mod tests {
    use std::collections::HashSet;

    use proptest::prelude::*;

    use super::*;
    use crate::field::Inside;
    use crate::field::testing::{assert_close, ball, cases, noise};

    pub(crate) fn mesh_of(volume: &Volume, isovalue: f64, border: Border) -> TriangleMesh {
        TriangleMesh::extract(
            volume,
            Threshold::above(isovalue),
            border,
            &Progress::default(),
        )
        .unwrap()
    }

    /// The volume within a closed mesh, which is negative if the mesh faces inward.
    pub(crate) fn enclosed(mesh: &TriangleMesh) -> f64 {
        let corners = mesh
            .triangles
            .iter()
            .map(|&triangle| mesh.corners(triangle));
        corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
    }

    /// Whether every side is used exactly once in each direction.
    pub(crate) fn is_closed(mesh: &TriangleMesh) -> bool {
        let mut sides = HashSet::new();
        for &[a, b, c] in &mesh.triangles {
            sides.extend([(a, b), (b, c), (c, a)]);
        }
        sides.len() == 3 * mesh.triangles.len()
            && sides.iter().all(|&(a, b)| sides.contains(&(b, a)))
    }

    #[test]
    fn a_ball_faces_outward_whatever_the_handedness() {
        let radius: f64 = 12.0;
        let expected = 4.0 / 3.0 * std::f64::consts::PI * radius.powi(3);
        for flip in [1.0, -1.0] {
            let volume = ball([70, 30, 20], [0.5 * flip, 1.0, 1.5]);
            let mesh = mesh_of(&volume, -radius, Border::Capped);
            assert_close(enclosed(&mesh) / expected, 1.0, 0.01);
        }
    }

    #[test]
    fn the_two_sides_of_an_isovalue_fill_the_box() {
        let slope = crate::field::testing::from_fn([11, 5, 4], [1.0; 3], |[x, ..]| x - 4.0);
        let volume_of = |inside| {
            let threshold = Threshold::new(1.5, inside);
            enclosed(
                &TriangleMesh::extract(&slope, threshold, Border::Capped, &Progress::default())
                    .unwrap(),
            )
        };
        assert_close(volume_of(Inside::Above), 4.5 * 12.0, 1e-4);
        assert_close(volume_of(Inside::Below), 5.5 * 12.0, 1e-4);
    }

    #[test]
    fn a_full_volume_is_capped_to_its_box_or_left_empty() {
        let volume = ball([65, 4, 3], [1.0; 3]);
        let capped = mesh_of(&volume, -99.0, Border::Capped);
        assert_close(enclosed(&capped), 64.0 * 3.0 * 2.0, 1e-9);
        assert!(mesh_of(&volume, -99.0, Border::Open).triangles.is_empty());
    }

    proptest! {
        #![proptest_config(cases(24))]
        #[test]
        fn noise_gives_a_closed_oriented_surface(
            nx in 2..70usize,
            ny in 2..9usize,
            nz in 2..20usize,
            seed: u64,
        ) {
            for missing in [0.0, 0.2] {
                let volume = noise([nx, ny, nz], 9, missing, seed);
                prop_assert!(is_closed(&mesh_of(&volume, 4.0, Border::Capped)));
            }
        }
    }
}
