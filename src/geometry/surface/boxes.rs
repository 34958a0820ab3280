//! Finds the triangles of a mesh that lie near a box, by a tree of boxes that can follow its vertices.

use glam::Vec3A;
use rayon::prelude::*;

use super::TriangleMesh;

/// The children of each node.
const BRANCHES: usize = 8;
/// Places along the curve that orders the triangles have this many bits an axis.
const BITS: u32 = 10;

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    least: Vec3A,
    greatest: Vec3A,
}

impl Bounds {
    const EMPTY: Self = Self {
        least: Vec3A::INFINITY,
        greatest: Vec3A::NEG_INFINITY,
    };

    pub(super) fn around(points: impl IntoIterator<Item = [f32; 3]>) -> Self {
        let mut bounds = Self::EMPTY;
        for point in points {
            bounds.least = bounds.least.min(point.into());
            bounds.greatest = bounds.greatest.max(point.into());
        }
        bounds
    }

    pub(super) fn of_triangle(mesh: &TriangleMesh, index: usize) -> Self {
        Self::around(mesh.triangles[index].map(|vertex| mesh.points[vertex as usize]))
    }

    pub(super) fn widened(self, margin: f32) -> Self {
        Self {
            least: self.least - margin,
            greatest: self.greatest + margin,
        }
    }

    fn with(self, other: &Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
        }
    }

    pub(super) fn meets(&self, other: &Self) -> bool {
        (self.least.cmple(other.greatest) & other.least.cmple(self.greatest)).all()
    }
}

pub(super) struct BoxTree {
    /// The triangles in Morton's order, in which neighbours are mostly near each other.
    order: Vec<u32>,
    /// The first has a box for each of those, and each further one for a group of the one before.
    levels: Vec<Vec<Bounds>>,
}

impl BoxTree {
    pub(super) fn new(mesh: &TriangleMesh) -> Self {
        let all = Bounds::around(mesh.points.iter().copied());
        let scale = ((1 << BITS) - 1) as f32 / (all.greatest - all.least).max_element();
        let place = |(index, triangle): (usize, &[u32; 3])| {
            let corner = Vec3A::from(mesh.points[triangle[0] as usize]);
            let cell = ((corner - all.least) * scale).as_uvec3();
            let mut code = 0;
            for bit in 0..BITS {
                let digits = (cell >> bit) & 1;
                code |= (digits.x + 2 * digits.y + 4 * digits.z) << (3 * bit);
            }
            (code, index as u32)
        };
        let mut placed: Vec<(u32, u32)> =
            mesh.triangles.par_iter().enumerate().map(place).collect();
        placed.par_sort_unstable();
        let mut tree = Self {
            order: placed.into_iter().map(|(_, index)| index).collect(),
            levels: Vec::new(),
        };
        tree.refit(mesh);
        tree
    }

    /// Follows vertices that have moved.
    pub(super) fn refit(&mut self, mesh: &TriangleMesh) {
        let own = |&index: &u32| Bounds::of_triangle(mesh, index as usize);
        self.levels = vec![self.order.par_iter().map(own).collect()];
        while let Some(last) = self.levels.last().filter(|last| last.len() > BRANCHES) {
            let joined = |group: &[Bounds]| group.iter().fold(Bounds::EMPTY, Bounds::with);
            self.levels
                .push(last.chunks(BRANCHES).map(joined).collect());
        }
    }

    /// Calls `visit` with each triangle whose box meets this one.
    pub(super) fn near(&self, bounds: &Bounds, visit: &mut impl FnMut(usize)) {
        self.descend(self.levels.len() - 1, 0, bounds, visit);
    }

    fn descend(&self, level: usize, first: usize, bounds: &Bounds, visit: &mut impl FnMut(usize)) {
        for (node, own) in (first..).zip(&self.levels[level][first..]).take(BRANCHES) {
            if !own.meets(bounds) {
                continue;
            }
            match level {
                0 => visit(self.order[node] as usize),
                _ => self.descend(level - 1, node * BRANCHES, bounds, visit),
            }
        }
    }
}
