//! Fewer triangles for the same closed surface.
//!
//! Each pass collapses the edges that change the shape least. An edge stays if collapsing it would
//! pinch the surface or fold a triangle over, so the mesh keeps its pieces, cavities and tunnels.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::TriangleMesh;
use super::quadric::Quadric;
use super::rings::{Rings, opposite};
use crate::base::text;
use crate::{Error, Progress, Result};

/// A pass tries at most this share of the vertices, those with the cheapest edges.
const MOST_TRIED: f64 = 0.6;
/// About one in this many of the tried vertices gets its edge collapsed.
const TRIES_PER_COLLAPSE: f64 = 2.5;
/// A triangle folds over if the cosine between its old and its new normal is below this.
const LEAST_COSINE: f64 = 0.1;
/// A triangle that is gone has this as its first corner.
const GONE: u32 = u32::MAX;

/// How hard a pass tries.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    /// The cheapest edge of the vertices that have cheap ones.
    Cheapest,
    /// Every edge. This is for when the cheap ones cannot go.
    All,
}

#[derive(Clone, Copy)]
struct Candidate {
    cost: f32,
    other: u32,
}

struct Reducer<'a> {
    mesh: &'a mut TriangleMesh,
    quadrics: Vec<Quadric>,
    rings: Rings,
    /// The vertices on the rim of an open surface stay.
    is_on_rim: Vec<bool>,
    /// Costs are counted in voxels, which keeps them within an `f32`.
    cost_per_error: f64,
}

impl TriangleMesh {
    /// Leaves at most `most` triangles.
    pub(crate) fn reduce(&mut self, most: usize, progress: &Progress) -> Result<()> {
        if self.triangles.len() <= most {
            return Ok(());
        }
        progress.begin(self.triangles.len() - most);
        let mut reducer = Reducer::new(self);
        let mut effort = Effort::Cheapest;
        while let Some(excess @ 1..) = reducer.mesh.triangles.len().checked_sub(most) {
            let wanted = excess.div_ceil(2);
            let done = reducer.pass(wanted, effort);
            if done == 0 && effort == Effort::All {
                let least = text::count(reducer.mesh.triangles.len());
                return Err(Error::new(
                    format!("the surface needs {least} triangles to keep its pieces and tunnels"),
                    "Allow that many, hide the specks, or smooth the data",
                ));
            }
            let is_stuck = 20 * done < wanted.min(reducer.mesh.points.len() / 4) || done == 0;
            effort = if is_stuck {
                Effort::All
            } else {
                Effort::Cheapest
            };
            reducer.compact();
            progress.advance(2 * done)?;
        }
        Ok(())
    }
}

impl<'a> Reducer<'a> {
    fn new(mesh: &'a mut TriangleMesh) -> Self {
        let rings = Rings::new(mesh.points.len(), &mesh.triangles);
        let of_vertex = |vertex: u32| {
            let planes = rings
                .around(vertex)
                .map(|index| Quadric::of_triangle(mesh.corners(mesh.triangles[index])));
            planes.fold(Quadric::default(), Quadric::plus)
        };
        let quadrics = (0..mesh.points.len() as u32)
            .into_par_iter()
            .map(of_vertex)
            .collect();
        let is_on_rim = (0..mesh.points.len() as u32)
            .into_par_iter()
            .map(|vertex| rings.is_on_rim(vertex, &mesh.triangles))
            .collect();
        Self {
            cost_per_error: mesh.grid.steps().x_axis.length_squared().powi(-2),
            is_on_rim,
            mesh,
            quadrics,
            rings,
        }
    }

    fn point(&self, vertex: u32) -> DVec3 {
        Vec3::from(self.mesh.points[vertex as usize]).as_dvec3()
    }

    /// The sides that face a vertex, in the triangles that are left around it.
    fn sides_around(&self, vertex: u32) -> impl Iterator<Item = [u32; 2]> + Clone {
        let triangles = self
            .rings
            .around(vertex)
            .map(|index| self.mesh.triangles[index]);
        triangles
            .filter(|triangle| triangle[0] != GONE)
            .map(move |triangle| opposite(triangle, vertex))
    }

    /// Collapses up to `wanted` edges that share no vertex. Returns how many.
    fn pass(&mut self, wanted: usize, effort: Effort) -> usize {
        let vertices = 0..self.mesh.points.len() as u32;
        let mut is_locked = self.is_on_rim.clone();
        let cheapest = |vertex| self.cheapest_edge(vertex, &is_locked);
        let candidates: Vec<Candidate> = vertices.clone().into_par_iter().map(cheapest).collect();
        let limit = cost_limit(&candidates, wanted);
        let mut done = 0;
        let mut others = Vec::new();
        for (vertex, candidate) in vertices.zip(candidates) {
            others.clear();
            match effort {
                _ if is_locked[vertex as usize] => continue,
                Effort::Cheapest if candidate.cost <= limit => others.push(candidate.other),
                Effort::Cheapest => {}
                Effort::All => others.extend(self.sides_around(vertex).map(|[next, _]| next)),
            }
            for &other in &others {
                if other != vertex && !is_locked[other as usize] && self.collapse(vertex, other) {
                    is_locked[vertex as usize] = true;
                    is_locked[other as usize] = true;
                    done += 1;
                    break;
                }
            }
            if done == wanted {
                break;
            }
        }
        done
    }

    fn cheapest_edge(&self, vertex: u32, is_locked: &[bool]) -> Candidate {
        let mut best = Candidate {
            cost: f32::INFINITY,
            other: vertex,
        };
        let own = self.point(vertex);
        for [other, _] in self.sides_around(vertex) {
            let both = self.quadrics[vertex as usize].plus(self.quadrics[other as usize]);
            let there = self.point(other);
            let error = both.error(there).min(both.error(own.midpoint(there)));
            let cost = (error * self.cost_per_error) as f32;
            if cost < best.cost && !is_locked[other as usize] {
                best = Candidate { cost, other };
            }
        }
        best
    }

    /// Merges a vertex into its neighbour, if the surface stays sound. Returns whether it did.
    fn collapse(&mut self, from: u32, to: u32) -> bool {
        if self.would_pinch(from, to) {
            return false;
        }
        let both = self.quadrics[from as usize].plus(self.quadrics[to as usize]);
        let [start, end] = [self.point(from), self.point(to)];
        let middle = start.midpoint(end);
        let best = middle + (both.best_near(middle) - middle).clamp_length_max(start.distance(end));
        if self.would_fold(from, to, best) || self.would_fold(to, from, best) {
            return false;
        }
        for index in self.rings.around(from) {
            let triangle = &mut self.mesh.triangles[index];
            if triangle.contains(&to) {
                triangle[0] = GONE;
            } else if triangle[0] != GONE {
                *triangle = triangle.map(|corner| if corner == from { to } else { corner });
            }
        }
        self.mesh.points[to as usize] = best.as_vec3().into();
        self.quadrics[to as usize] = both;
        true
    }

    /// The ends of an edge must share just the two neighbours that make its triangles, and must not
    /// be half of a tetrahedron.
    fn would_pinch(&self, from: u32, to: u32) -> bool {
        let around_to = self.sides_around(to);
        let mut shared = 0;
        let mut neighbours = 0;
        for [next, _] in self.sides_around(from) {
            neighbours += 1;
            shared += around_to
                .clone()
                .filter(|&[other, _]| other == next)
                .count();
        }
        shared != 2 || (neighbours == 3 && around_to.count() == 3)
    }

    /// Whether moving one end of an edge to a point turns over a triangle that stays.
    fn would_fold(&self, end: u32, other_end: u32, point: DVec3) -> bool {
        let old = self.point(end);
        self.sides_around(end)
            .filter(|side| !side.contains(&other_end))
            .any(|side| {
                let [b, c] = [self.point(side[0]), self.point(side[1])];
                let before = (b - old).cross(c - old);
                let after = (b - point).cross(c - point);
                let least =
                    LEAST_COSINE * (before.length_squared() * after.length_squared()).sqrt();
                before != DVec3::ZERO && before.dot(after) <= least
            })
    }

    /// Drops the triangles that are gone, and the vertices that none has any more.
    fn compact(&mut self) {
        let mesh = &mut *self.mesh;
        mesh.triangles.retain(|triangle| triangle[0] != GONE);
        let mut numbers = vec![GONE; mesh.points.len()];
        for &vertex in mesh.triangles.as_flattened() {
            numbers[vertex as usize] = 0;
        }
        let mut kept = 0;
        for (vertex, number) in numbers.iter_mut().enumerate() {
            if *number != GONE {
                *number = kept as u32;
                mesh.points[kept] = mesh.points[vertex];
                mesh.anchors[kept] = mesh.anchors[vertex];
                self.quadrics[kept] = self.quadrics[vertex];
                self.is_on_rim[kept] = self.is_on_rim[vertex];
                kept += 1;
            }
        }
        mesh.points.truncate(kept);
        mesh.anchors.truncate(kept);
        self.is_on_rim.truncate(kept);
        let corners = mesh.triangles.as_flattened_mut().par_iter_mut();
        corners.for_each(|corner| *corner = numbers[*corner as usize]);
        self.rings = Rings::new(kept, &mesh.triangles);
    }
}

/// The cost under which there are enough candidates for the wanted number of collapses.
fn cost_limit(candidates: &[Candidate], wanted: usize) -> f32 {
    let mut costs: Vec<f32> = candidates.iter().map(|candidate| candidate.cost).collect();
    let tried = (TRIES_PER_COLLAPSE * wanted as f64).min(MOST_TRIED * costs.len() as f64);
    *costs
        .select_nth_unstable_by(tried as usize, f32::total_cmp)
        .1
}

#[cfg(test)]
mod tests {
    use super::super::border::Border;
    use super::*;
    use crate::base::simd::testing::assert_same_everywhere;
    use crate::field::testing::{assert_close, noise, radial};
    use crate::geometry::surface::mesh::tests::{enclosed, is_closed, mesh_of};

    fn euler_number(mesh: &TriangleMesh) -> isize {
        mesh.points.len() as isize - mesh.triangles.len() as isize / 2
    }

    #[test]
    fn a_tenth_of_the_triangles_encloses_the_same_ball() {
        let whole = mesh_of(&radial(40, |radius| -radius), -16.0, Border::Capped);
        let most = whole.triangles.len() / 10;
        let reduced = || {
            let mut mesh = whole.clone();
            mesh.reduce(most, &Progress::default()).unwrap();
            mesh
        };
        let mesh = reduced();
        assert!((most - 1..=most).contains(&mesh.triangles.len()));
        assert!(is_closed(&mesh));
        assert_close(enclosed(&mesh) / enclosed(&whole), 1.0, 0.005);
        assert_same_everywhere(|| reduced().points);
    }

    #[test]
    fn a_tangle_keeps_its_topology_and_refuses_too_few_triangles() {
        let whole = mesh_of(&noise([14, 12, 10], 9, 0.0, 5), 4.5, Border::Capped);
        let mut mesh = whole.clone();
        mesh.reduce(whole.triangles.len() / 2, &Progress::default())
            .unwrap();
        assert!(is_closed(&mesh));
        assert_eq!(euler_number(&mesh), euler_number(&whole));
        let error = mesh.reduce(10, &Progress::default()).unwrap_err();
        assert!(error.to_string().contains("to keep its pieces"));
    }
}
