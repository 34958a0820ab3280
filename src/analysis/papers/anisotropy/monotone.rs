//! A whole mesh cut into monotone triangles (section 5), and its degenerate points.

use glam::DVec2;
use rayon::prelude::*;

use super::deviator;
use super::fan::{EdgeMinimum, Fan, Node, Site, turn};
use crate::base::footprint::footprint;
use crate::field::TensorMesh;
use crate::{Progress, Result};

/// How many triangles a thread takes at a time.
const TRIANGLES_PER_PATCH: usize = 1 << 14;

/// A point where both eigenvalues are equal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Degenerate {
    pub node: usize,
    /// A wedge, or else a trisector.
    pub wedge: bool,
}

/// A mesh on which linear interpolation has the topology of the exact anisotropy.
///
/// Its nodes are the vertices, then the minima on edges, then the zeros inside triangles.
pub(crate) struct Monotone {
    pub points: Vec<DVec2>,
    pub values: Vec<f64>,
    pub triangles: Vec<[u32; 3]>,
    pub degenerate: Vec<Degenerate>,
}

impl Monotone {
    pub(crate) fn count_holes(triangles: &[[u32; 3]], points: usize) -> usize {
        let mut edges: Vec<[u32; 2]> = triangles
            .iter()
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
            .map(|[a, b]| [a.min(b), a.max(b)])
            .collect();
        edges.par_sort_unstable();
        edges.dedup();
        let mut parents: Vec<u32> = (0..points as u32).collect();
        let mut loops = 0usize;
        for edge in edges {
            let [a, b] = edge.map(|mut node| {
                while parents[node as usize] != node {
                    parents[node as usize] = parents[parents[node as usize] as usize];
                    node = parents[node as usize];
                }
                node
            });
            if a == b {
                loops += 1;
            } else {
                parents[a as usize] = b;
            }
        }
        // Each triangle fills one loop of edges.
        loops.saturating_sub(triangles.len())
    }

    pub(crate) fn new(mesh: &TensorMesh, progress: &Progress) -> Result<Self> {
        let cutter = Cutter::new(mesh);
        let patches: Vec<Patch> = mesh
            .triangles
            .par_chunks(TRIANGLES_PER_PATCH)
            .map(|triangles| cutter.patch(triangles, progress))
            .collect::<Result<_>>()?;

        let mut monotone = cutter.shared_nodes();
        let shared_nodes = monotone.points.len() as u32;
        let triangle_count = patches.iter().map(|patch| patch.triangles.len()).sum();
        monotone.triangles.reserve_exact(triangle_count);
        for patch in patches {
            monotone.append(patch, shared_nodes);
        }
        Ok(monotone)
    }

    /// Adds a patch, and gives its zeros their final numbers.
    fn append(&mut self, patch: Patch, shared_nodes: u32) {
        let first_zero = self.points.len() as u32;
        let renumbered = |node: u32| {
            if node < shared_nodes {
                node
            } else {
                first_zero + (u32::MAX - node)
            }
        };
        let triangles = patch.triangles.into_iter();
        self.triangles
            .extend(triangles.map(|corners| corners.map(renumbered)));
        for mut point in patch.degenerate {
            point.node = renumbered(point.node as u32) as usize;
            self.degenerate.push(point);
        }
        self.points.extend(patch.zeros);
        self.values.resize(self.points.len(), 0.0);
    }
}

/// The pieces of some triangles. A patch cannot know how many zeros the patches before it have,
/// so it numbers its own downward from `u32::MAX`.
#[derive(Default)]
struct Patch {
    triangles: Vec<[u32; 3]>,
    zeros: Vec<DVec2>,
    degenerate: Vec<Degenerate>,
}

/// What neighbouring triangles must agree on while they are cut.
struct Cutter<'a> {
    mesh: &'a TensorMesh,
    /// The deviator of each vertex.
    w: Vec<DVec2>,
    /// The edges that have a minimum between their ends, sorted.
    split_edges: Vec<[u32; 2]>,
}

impl<'a> Cutter<'a> {
    fn new(mesh: &'a TensorMesh) -> Self {
        let w: Vec<DVec2> = mesh.tensors.par_iter().copied().map(deviator).collect();
        let mut split_edges: Vec<[u32; 2]> = mesh
            .triangles
            .par_iter()
            .flat_map_iter(|&[a, b, c]| [[a, b], [b, c], [c, a]])
            .map(|[a, b]| [a.min(b), a.max(b)])
            .filter(|&[a, b]| EdgeMinimum::between(w[a as usize], w[b as usize]).is_some())
            .collect();
        split_edges.par_sort_unstable();
        split_edges.dedup();
        Self {
            mesh,
            w,
            split_edges,
        }
    }

    /// The vertices and edge minima, without any triangles yet.
    fn shared_nodes(&self) -> Monotone {
        let mut points = self.mesh.points.to_vec();
        let mut values: Vec<f64> = self.w.iter().map(|w| w.length_squared()).collect();
        for edge in &self.split_edges {
            let [a, b] = edge.map(|end| end as usize);
            if let Some(minimum) = EdgeMinimum::between(self.w[a], self.w[b]) {
                points.push(points[a].lerp(points[b], minimum.share));
                values.push(minimum.value);
            }
        }
        Monotone {
            points,
            values,
            triangles: Vec::new(),
            degenerate: Vec::new(),
        }
    }

    fn patch(&self, triangles: &[[u32; 3]], progress: &Progress) -> Result<Patch> {
        let mut patch = Patch::default();
        patch.triangles.reserve(triangles.len() * 3 / 2);
        for &corners in triangles {
            self.cut(corners, &mut patch);
        }
        progress.check()?;
        Ok(patch)
    }

    #[inline]
    fn cut(&self, corners: [u32; 3], patch: &mut Patch) {
        let w = corners.map(|corner| self.w[corner as usize]);
        let fan = Fan::new(corners, w);
        let next_zero = u32::MAX - patch.zeros.len() as u32;
        let number = |node: Node| match node.site {
            Site::Vertex(vertex) => vertex,
            Site::Edge(edge) => self.number_of_minimum(edge),
            Site::Inside => next_zero,
        };
        let hub = number(fan.hub);
        for [from, to] in fan.pieces() {
            patch.triangles.push([hub, number(from), number(to)]);
        }

        let [a, b, c] = corners.map(|corner| self.mesh.points[corner as usize]);
        if fan.hub.site == Site::Inside {
            let zero = a + (b - a) * fan.hub.at.x + (c - a) * fan.hub.at.y;
            patch.zeros.push(zero);
        }
        if fan.hub.value == 0.0
            && !self.touches_background(corners)
            && let Some(winding) = winding_around_origin(w)
        {
            // Around a wedge, `w` turns the same way as the path that is walked.
            let wedge = winding == Winding::of((b - a).perp_dot(c - a));
            let node = hub as usize;
            patch.degenerate.push(Degenerate { node, wedge });
        }
    }

    fn number_of_minimum(&self, edge: [u32; 2]) -> u32 {
        let place = self.split_edges.partition_point(|other| *other < edge);
        (self.mesh.points.len() + place) as u32
    }

    /// A tensor of all zeros is background, such as around a brain, and no degenerate point.
    fn touches_background(&self, corners: [u32; 3]) -> bool {
        let is_background = |&corner: &u32| self.mesh.tensors[corner as usize] == [0.0; 3];
        corners.iter().any(is_background)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Winding {
    Anticlockwise,
    Clockwise,
}

impl Winding {
    fn of(turn: f64) -> Self {
        if turn > 0.0 {
            Self::Anticlockwise
        } else {
            Self::Clockwise
        }
    }
}

/// The orientation of a triangle's image, if it covers the origin. The origin is nudged by (ε, ε²),
/// so that a zero on an edge or a vertex belongs to one triangle only.
fn winding_around_origin(w: [DVec2; 3]) -> Option<Winding> {
    let side = |a: DVec2, b: DVec2| {
        // The factors of 1, ε and ε² in the turn about the nudged origin.
        let terms = [turn(a, b), a.y - b.y, b.x - a.x];
        terms.into_iter().find(|&term| term != 0.0).map(Winding::of)
    };
    let first = side(w[0], w[1])?;
    let all_agree = side(w[1], w[2])? == first && side(w[2], w[0])? == first;
    all_agree.then_some(first)
}

footprint!(Degenerate {});
footprint!(Monotone {
    points,
    values,
    triangles,
    degenerate
});

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn a_ring_has_a_hole_and_a_disc_has_none() {
        let mut triangles = vec![
            [0, 1, 3],
            [1, 4, 3],
            [1, 2, 4],
            [2, 5, 4],
            [2, 0, 5],
            [0, 3, 5],
        ];
        assert_eq!(Monotone::count_holes(&triangles, 6), 1);
        triangles.push([3, 4, 5]);
        assert_eq!(Monotone::count_holes(&triangles, 6), 0);
    }
}
