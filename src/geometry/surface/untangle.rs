//! Parts a surface that passes through itself, as a reduced one may where it is thin.
//!
//! That happens in few places, so it is cheaper to mend them than to test every collapse. Each
//! corner of a triangle that crosses another is moved by the least step that helps.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::TriangleMesh;
use super::boxes::{Bounds, BoxTree};
use super::mesh::MARGIN;
use super::rings::{Rings, opposite};
use crate::{Progress, Result};

const MOST_ROUNDS: usize = 24;
/// The steps that a vertex tries, as shares of its mean edge.
const STEPS: [f64; 5] = [0.004, 0.015, 0.06, 0.2, 0.5];
/// A crossing costs this much beside its depth, as a share of the edge that crosses.
const LEAST_COST: f64 = 0.02;

impl TriangleMesh {
    /// Returns the number of triangles that still cross others.
    pub(crate) fn untangle(&mut self, progress: &Progress) -> Result<usize> {
        let mut tangle = Tangle {
            tree: BoxTree::new(self),
            rings: Rings::new(self.points.len(), &self.triangles),
            tolerance: MARGIN / 4.0 * self.grid.finest_spacing(),
            mesh: self,
        };
        let mut crossing = tangle.crossing_among((0..tangle.mesh.triangles.len()).collect());
        for _ in 0..MOST_ROUNDS {
            progress.check()?;
            let corners = crossing
                .iter()
                .flat_map(|&index| tangle.mesh.triangles[index]);
            let vertices = without_repeats(corners.collect());
            let mut has_moved = false;
            for &vertex in &vertices {
                has_moved |= tangle.improve(vertex);
            }
            if !has_moved {
                break;
            }
            tangle.tree.refit(tangle.mesh);
            let touched = vertices
                .iter()
                .flat_map(|&vertex| tangle.rings.around(vertex));
            crossing = tangle.crossing_among(without_repeats(touched.collect()));
        }
        Ok(crossing.len())
    }
}

fn without_repeats<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

struct Tangle<'a> {
    mesh: &'a mut TriangleMesh,
    tree: BoxTree,
    rings: Rings,
    /// An end that is nearer than this to a plane lies in it.
    tolerance: f64,
}

impl Tangle<'_> {
    /// Those of some triangles that cross any other, and the ones that they cross.
    fn crossing_among(&self, triangles: Vec<usize>) -> Vec<usize> {
        let is_all = triangles.len() == self.mesh.triangles.len();
        let with_partners = |own: usize| {
            let mut found = Vec::new();
            self.tree
                .near(&Bounds::of_triangle(self.mesh, own), &mut |other| {
                    let is_tested_later = is_all && other > own;
                    if !is_tested_later && self.cost_between(own, other) > 0.0 {
                        found.extend([own, other]);
                    }
                });
            found
        };
        without_repeats(
            triangles
                .into_par_iter()
                .flat_map_iter(with_partners)
                .collect(),
        )
    }

    /// It is 0 unless an edge of one passes through the other.
    fn cost_between(&self, first: usize, second: usize) -> f64 {
        let [first, second] = [first, second].map(|index| self.mesh.triangles[index]);
        match self.cost_of_edges(first, second) {
            Some(cost) => cost + self.cost_of_edges(second, first).unwrap_or(0.0),
            None => 0.0,
        }
    }

    /// There is none if the triangles cannot cross either way: they share an edge, or one stays on one side of the
    /// other's plane.
    fn cost_of_edges(&self, piercing: [u32; 3], pierced: [u32; 3]) -> Option<f64> {
        let is_free = piercing.map(|vertex| !pierced.contains(&vertex));
        if is_free.iter().filter(|&&is_free| is_free).count() < 2 {
            return None;
        }
        let [a, b, c] = self.mesh.corners(pierced);
        let cross = (b - a).cross(c - a);
        let ends = self.mesh.corners(piercing);
        let heights = ends.map(|end| cross.dot(end - a));
        let mut cost = None;
        for [from, to] in [[0, 1], [1, 2], [2, 0]] {
            if !(is_free[from] && is_free[to]) || heights[from] * heights[to] >= 0.0 {
                continue;
            }
            let mut depth = heights[from].abs().min(heights[to].abs()) / cross.length();
            let hit = ends[from].lerp(ends[to], heights[from] / (heights[from] - heights[to]));
            for [start, end] in [[a, b], [b, c], [c, a]] {
                depth = depth.min(
                    cross
                        .cross(end - start)
                        .normalize_or_zero()
                        .dot(hit - start),
                );
            }
            let cost = cost.get_or_insert(0.0);
            if depth > self.tolerance {
                *cost += LEAST_COST + depth / ends[from].distance(ends[to]);
            }
        }
        cost
    }

    fn point(&self, vertex: u32) -> DVec3 {
        Vec3::from(self.mesh.points[vertex as usize]).as_dvec3()
    }

    /// Of the triangles around a vertex, against some others. The sum is broken off once it reaches `enough`.
    fn cost_around(&self, vertex: u32, others: &[(usize, Bounds)], enough: f64) -> f64 {
        let mut cost = 0.0;
        for own in self.rings.around(vertex) {
            let bounds = Bounds::of_triangle(self.mesh, own);
            for (other, _) in others.iter().filter(|(_, theirs)| theirs.meets(&bounds)) {
                cost += self.cost_between(own, *other);
                if cost >= enough {
                    return cost;
                }
            }
        }
        cost
    }

    /// Moves a vertex if that lessens the crossings around it. Returns whether it did.
    fn improve(&mut self, vertex: u32) -> bool {
        if self.rings.is_on_rim(vertex, &self.mesh.triangles) {
            return false;
        }
        let start = self.point(vertex);
        let side_of =
            |index: usize| opposite(self.mesh.triangles[index], vertex).map(|end| self.point(end));
        let sides: Vec<[DVec3; 2]> = self.rings.around(vertex).map(side_of).collect();
        let lengths = sides.iter().map(|[next, _]| next.distance(start));
        let mean_edge = lengths.sum::<f64>() / sides.len() as f64;
        let others = self.within_reach(&sides, start, mean_edge * STEPS[STEPS.len() - 1]);

        let mut least = self.cost_around(vertex, &others, f64::INFINITY);
        let mut best = start;
        for step in STEPS {
            if least == 0.0 {
                break;
            }
            for direction in directions(&sides, start) {
                let tried = start + direction * step * mean_edge;
                if would_fold(&sides, start, tried) {
                    continue;
                }
                self.mesh.points[vertex as usize] = tried.as_vec3().into();
                let cost = self.cost_around(vertex, &others, least);
                if cost < least {
                    least = cost;
                    best = tried;
                }
            }
        }
        self.mesh.points[vertex as usize] = best.as_vec3().into();
        best != start
    }

    /// The triangles that those around a vertex could meet, if it moved so far.
    fn within_reach(
        &self,
        sides: &[[DVec3; 2]],
        vertex: DVec3,
        reach: f64,
    ) -> Vec<(usize, Bounds)> {
        let corners = sides.iter().map(|[next, _]| *next).chain([vertex]);
        let bounds = Bounds::around(corners.map(|corner| corner.as_vec3().into()));
        let mut found = Vec::new();
        self.tree.near(&bounds.widened(reach as f32), &mut |index| {
            found.push((index, Bounds::of_triangle(self.mesh, index)));
        });
        found
    }
}

/// Twice the area of the triangle from a point to a side, along its normal.
fn normal_of([next, last]: [DVec3; 2], apex: DVec3) -> DVec3 {
    (next - apex).cross(last - apex)
}

fn mean_normal(sides: &[[DVec3; 2]], apex: DVec3) -> DVec3 {
    let normals = sides.iter().map(|&side| normal_of(side, apex));
    normals.sum::<DVec3>().normalize_or_zero()
}

/// Both ways along the normal, and along each edge.
fn directions(sides: &[[DVec3; 2]], apex: DVec3) -> impl Iterator<Item = DVec3> {
    let edges = sides
        .iter()
        .map(move |[next, _]| (*next - apex).normalize_or_zero());
    let all = std::iter::once(mean_normal(sides, apex)).chain(edges);
    all.flat_map(|direction| [direction, -direction])
}

/// A triangle may turn over only to face the way of those around it.
fn would_fold(sides: &[[DVec3; 2]], from: DVec3, to: DVec3) -> bool {
    let mean = mean_normal(sides, from);
    sides.iter().any(|&side| {
        let after = normal_of(side, to);
        after.dot(normal_of(side, from)) <= 0.0 && after.dot(mean) <= 0.0
    })
}

#[cfg(test)]
mod tests {
    use super::super::border::Border;
    use crate::Progress;
    use crate::field::testing::{assert_close, noise};
    use crate::geometry::surface::TriangleMesh;
    use crate::geometry::surface::mesh::tests::{is_closed, mesh_of};

    /// Every edge against every triangle with which it shares no corner.
    fn crossings(mesh: &TriangleMesh) -> usize {
        let mut count = 0;
        for &own in &mesh.triangles {
            let [start, end, _] = mesh.corners(own);
            for &other in &mesh.triangles {
                let [a, b, c] = mesh.corners(other);
                let system = glam::DMat3::from_cols(b - a, c - a, start - end);
                if other.contains(&own[0])
                    || other.contains(&own[1])
                    || system.determinant().abs() < 1e-6
                {
                    continue;
                }
                let found = system.inverse() * (start - a);
                count += usize::from(
                    found.min_element() > 1e-3 && (found.x + found.y).max(found.z) < 0.999,
                );
            }
        }
        count
    }

    #[test]
    fn a_tangle_that_was_reduced_no_longer_passes_through_itself() {
        let mut mesh = mesh_of(&noise([9, 8, 7], 9, 0.0, 5), 4.5, Border::Capped);
        let progress = &Progress::default();
        mesh.reduce(mesh.triangles.len() * 2 / 5, progress).unwrap();
        let volume = mesh.enclosed_volume();
        assert!(crossings(&mesh) > 0);
        assert_eq!(mesh.untangle(progress).unwrap(), 0);
        assert_eq!(crossings(&mesh), 0);
        assert!(is_closed(&mesh));
        assert_close(mesh.enclosed_volume() / volume, 1.0, 0.03);
    }
}
