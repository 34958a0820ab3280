//! Takes the steps out of a mesh without shrinking it.
//!
//! Each step moves the vertices towards their neighbours' mean and then a little further back
//! (Taubin, 1995). Thin parts would still waste away, so no vertex may stray far, and each closed
//! shell is given back its volume at the end.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::border::Border;
use super::rings::{Rings, opposite};
use super::{MARGIN, TriangleMesh};
use crate::geometry::topology::Sets;
use crate::{Progress, Result};

/// The shares of the way to the neighbours' mean, forth and back.
const FORTH: f32 = 0.6;
const BACK: f32 = -0.62;
/// How far a vertex may move, in voxels along each axis. The true surface is known no better.
const MOST_STRAY: f32 = 0.5;
/// A shell with fewer vertices has no steps to take out.
const FEWEST_VERTICES: usize = 40;
const VOLUME_ROUNDS: usize = 2;

impl TriangleMesh {
    pub(crate) fn relax(&mut self, steps: usize, progress: &Progress) -> Result<()> {
        if steps == 0 {
            return Ok(());
        }
        let rings = Rings::new(self.points.len(), &self.triangles);
        let shells = self.shells();
        let is_free = self.free_vertices(&rings, &shells);
        let volumes = self.shell_volumes(&shells);
        let original = self.points.clone();
        progress.begin(steps);
        for _ in 0..steps {
            for share in [FORTH, BACK] {
                self.points = self.moved(&rings, &is_free, &original, share);
            }
            progress.advance(1)?;
        }
        if self.border == Border::Capped {
            for _ in 0..VOLUME_ROUNDS {
                self.restore(&volumes, &shells, &is_free);
            }
        }
        Ok(())
    }

    /// For each vertex, the number of its connected shell.
    fn shells(&self) -> Vec<u32> {
        let mut sets = Sets::new(self.points.len());
        for &[a, b, c] in &self.triangles {
            sets.join(a as usize, b as usize);
            sets.join(a as usize, c as usize);
        }
        sets.numbered().0
    }

    /// Caps and rims stay where they are, and so do specks.
    fn free_vertices(&self, rings: &Rings, shells: &[u32]) -> Vec<bool> {
        let mut sizes = vec![0; shells.len()];
        for &shell in shells {
            sizes[shell as usize] += 1;
        }
        let last = crate::field::position_of(self.grid.dims()) - 1.0;
        let is_free = |vertex: usize| {
            let voxel = self.grid.voxel_from_world(self.world(vertex));
            let is_on_border = voxel.min(last - voxel).min_element() < MARGIN / 2.0;
            sizes[shells[vertex] as usize] >= FEWEST_VERTICES
                && !is_on_border
                && !rings.is_on_rim(vertex as u32, &self.triangles)
        };
        (0..self.points.len())
            .into_par_iter()
            .map(is_free)
            .collect()
    }

    fn moved(
        &self,
        rings: &Rings,
        is_free: &[bool],
        original: &[[f32; 3]],
        share: f32,
    ) -> Vec<[f32; 3]> {
        let world_from_voxel = self.grid.steps().as_mat3();
        let voxel_from_world = self.grid.steps().inverse().as_mat3();
        let moved = |vertex: usize| {
            if !is_free[vertex] {
                return self.points[vertex];
            }
            let own = Vec3::from(self.points[vertex]);
            let mut pull = Vec3::ZERO;
            let mut count = 0.0;
            for index in rings.around(vertex as u32) {
                let [next, _] = opposite(self.triangles[index], vertex as u32);
                pull += Vec3::from(self.points[next as usize]) - own;
                count += 1.0;
            }
            let start = Vec3::from(original[vertex]);
            let stray = voxel_from_world * (own + pull * (share / count) - start);
            (start + world_from_voxel * stray.clamp_length_max(MOST_STRAY * 3f32.sqrt())).into()
        };
        (0..self.points.len()).into_par_iter().map(moved).collect()
    }

    fn shell_volumes(&self, shells: &[u32]) -> Vec<f64> {
        let mut volumes = vec![0.0; shells.len()];
        for &triangle in &self.triangles {
            let [a, b, c] = self.corners(triangle);
            volumes[shells[triangle[0] as usize] as usize] += a.dot(b.cross(c)) / 6.0;
        }
        volumes
    }

    /// Moves the free vertices of each shell along their normals, by the length that gives it a volume.
    fn restore(&mut self, wanted: &[f64], shells: &[u32], is_free: &[bool]) {
        // The volume grows with each vertex's move by its share of the triangles' vector areas.
        let mut areas = vec![DVec3::ZERO; self.points.len()];
        for &triangle in &self.triangles {
            let [a, b, c] = self.corners(triangle);
            for vertex in triangle {
                areas[vertex as usize] += (b - a).cross(c - a) / 6.0;
            }
        }
        let mut free_areas = vec![0.0; shells.len()];
        for vertex in (0..areas.len()).filter(|&vertex| is_free[vertex]) {
            free_areas[shells[vertex] as usize] += areas[vertex].length();
        }
        let volumes = self.shell_volumes(shells);
        let most = f64::from(MOST_STRAY) * self.grid.finest_spacing();
        for vertex in (0..areas.len()).filter(|&vertex| is_free[vertex]) {
            let shell = shells[vertex] as usize;
            let length = ((wanted[shell] - volumes[shell])
                / free_areas[shell].max(f64::MIN_POSITIVE))
            .clamp(-most, most);
            let step = (areas[vertex].normalize_or_zero() * length).as_vec3();
            self.points[vertex] = (Vec3::from(self.points[vertex]) + step).into();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::field::testing::{assert_close, from_fn, radial};
    use crate::geometry::surface::mesh::tests::{enclosed, mesh_of};

    #[test]
    fn a_stepped_ball_becomes_a_sphere_of_the_same_volume() {
        let mut mesh = mesh_of(
            &radial(30, |radius| f64::from(radius < 12.0)),
            0.5,
            Border::Capped,
        );
        let before = enclosed(&mesh);
        mesh.relax(30, &Progress::default()).unwrap();
        assert_close(enclosed(&mesh) / before, 1.0, 1e-4);
        let corners = mesh
            .triangles
            .iter()
            .map(|&triangle| mesh.corners(triangle));
        let area: f64 = corners
            .map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0)
            .sum();
        assert_close(area / (4.0 * PI * 144.0), 1.0, 0.015);
    }

    #[test]
    fn a_thread_does_not_waste_away_and_its_caps_stay_on_the_border() {
        let thread = from_fn([40, 5, 5], [1.0; 3], |[_, y, z]| {
            f64::from(y == 2.0 && z == 2.0)
        });
        let mut mesh = mesh_of(&thread, 0.5, Border::Capped);
        let before = enclosed(&mesh);
        mesh.relax(30, &Progress::default()).unwrap();
        assert_close(enclosed(&mesh) / before, 1.0, 0.05);
        assert!((0..mesh.points.len()).any(|vertex| mesh.world(vertex).x == 39.0));
    }
}
