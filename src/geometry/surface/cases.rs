//! The marching-cubes cases, derived from one rule for a face so that neighbouring cells agree.
//!
//! The rule is that each run of neighbouring corners above the isovalue is cut off by itself. The cuts on a cell's six
//! faces join into polygons, which are then split into triangles.
//!
//! Bits 0, 1 and 2 of a corner's number are its x, y and z. Bit `c` of a case is set when corner `c` is above.

use std::sync::LazyLock;

use glam::DVec3;

pub(crate) const CORNERS: usize = 8;
pub(crate) const EDGES: usize = 12;
pub(crate) const CASE_COUNT: usize = 1 << CORNERS;

/// A diagonal within a face counts as this long, so that it is avoided: the neighbouring cell might use the same one.
const FACE_DIAGONAL_LENGTH: f64 = 100.0;

pub(crate) static CASES: LazyLock<[Case; CASE_COUNT]> =
    LazyLock::new(|| std::array::from_fn(Case::derive));

/// A corner's x, y and z within its cell, each 0 or 1.
#[inline(always)]
pub(super) fn corner_offset(corner: usize) -> [usize; 3] {
    [corner & 1, (corner >> 1) & 1, (corner >> 2) & 1]
}

pub(crate) fn corner_position(corner: usize) -> DVec3 {
    corner_offset(corner).map(|offset| offset as f64).into()
}

pub(super) fn is_above(case: usize, corner: usize) -> bool {
    (case >> corner) & 1 == 1
}

/// A cell edge: from a corner, one step along an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Edge {
    pub corner: usize,
    pub axis: usize,
}

impl Edge {
    fn between(a: usize, b: usize) -> Self {
        Self {
            corner: a & b,
            axis: (a ^ b).ilog2() as usize,
        }
    }

    pub(crate) fn end(self) -> usize {
        self.corner | (1 << self.axis)
    }

    pub(crate) fn middle(self) -> DVec3 {
        (corner_position(self.corner) + corner_position(self.end())) / 2.0
    }

    fn shares_a_face_with(self, other: Self) -> bool {
        let apart = corner_offset(self.corner ^ other.corner);
        (0..3).any(|axis| axis != self.axis && axis != other.axis && apart[axis] == 0)
    }
}

/// One of the two faces of a cell that lie across an axis.
#[derive(Clone, Copy)]
pub(super) enum Face {
    Low,
    High,
}

impl Face {
    /// Its corners, anticlockwise from outside the cell.
    pub(super) fn ring(self, axis: usize) -> Ring {
        let across = 1 << axis;
        let u = 1 << ((axis + 1) % 3);
        let v = 1 << ((axis + 2) % 3);
        match self {
            Self::Low => Ring([0, v, u | v, u]),
            Self::High => Ring([across, across | u, across | u | v, across | v]),
        }
    }
}

/// The corners of a face, in order around it. Positions on the ring count on past 3 and wrap around.
#[derive(Clone, Copy)]
pub(super) struct Ring(pub [usize; 4]);

impl Ring {
    fn corner(self, position: usize) -> usize {
        self.0[position % 4]
    }

    /// The edge from the corner at a position to the next.
    fn side(self, position: usize) -> Edge {
        Edge::between(self.corner(position), self.corner(position + 1))
    }

    /// The runs of corners that are above. There are none if all four are.
    pub(super) fn runs(self, case: usize) -> impl Iterator<Item = Run> {
        let above = move |position: usize| is_above(case, self.corner(position));
        let starts = (0..4).filter(move |&before| !above(before) && above(before + 1));
        starts.map(move |before| Run {
            ring: self,
            before,
            len: (1..4).take_while(|step| above(before + step)).count(),
        })
    }
}

/// Neighbouring corners of a face that are above, with a corner that is below on either side.
#[derive(Clone, Copy)]
pub(super) struct Run {
    ring: Ring,
    /// The position of the corner before the run.
    before: usize,
    len: usize,
}

impl Run {
    pub(super) fn corners(self) -> impl Iterator<Item = usize> {
        (1..=self.len).map(move |step| self.ring.corner(self.before + step))
    }

    pub(super) fn cut(self) -> Cut {
        Cut {
            from: self.ring.side(self.before),
            to: self.ring.side(self.before + self.len),
        }
    }
}

/// The line across a face that cuts off a run, from the edge before the run to the edge after it.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub from: Edge,
    pub to: Edge,
}

/// The surface within a cell. Triangles index `edges` and face away from the corners that are above.
#[derive(Default)]
pub(crate) struct Case {
    pub edges: Vec<Edge>,
    pub triangles: Vec<[usize; 3]>,
}

impl Case {
    fn derive(case: usize) -> Self {
        let mut cuts = Vec::new();
        for axis in 0..3 {
            for face in [Face::Low, Face::High] {
                cuts.extend(face.ring(axis).runs(case).map(Run::cut));
            }
        }
        let mut edges = Vec::new();
        let mut triangles = Vec::new();
        // Each turn follows the cuts around one polygon.
        while let Some(mut cut) = cuts.pop() {
            let first = edges.len();
            edges.push(cut.from);
            while let Some(next) = cuts.iter().position(|next| next.from == cut.to) {
                cut = cuts.swap_remove(next);
                edges.push(cut.from);
            }
            triangles.extend(Triangulation::shortest(&edges, first, edges.len() - 1).triangles);
        }
        Self { edges, triangles }
    }
}

#[derive(Default)]
struct Triangulation {
    triangles: Vec<[usize; 3]>,
    /// The summed length of the diagonals.
    length: f64,
}

impl Triangulation {
    /// The one with the shortest diagonals, of the polygon whose vertices lie on `edges[first..=last]`.
    fn shortest(edges: &[Edge], first: usize, last: usize) -> Self {
        (first + 1..last)
            .map(|apex| Self::with_triangle(edges, [first, apex, last]))
            .min_by(|a, b| a.length.total_cmp(&b.length))
            .unwrap_or_default()
    }

    /// The shortest of those that have this triangle on the side from `first` to `last`.
    fn with_triangle(edges: &[Edge], triangle: [usize; 3]) -> Self {
        let [first, apex, last] = triangle;
        let left = Self::shortest(edges, first, apex);
        let right = Self::shortest(edges, apex, last);
        let to_apex = diagonal_length(edges, first, apex);
        let from_apex = diagonal_length(edges, apex, last);
        Self {
            length: left.length + right.length + to_apex + from_apex,
            triangles: [left.triangles, right.triangles, vec![triangle]].concat(),
        }
    }
}

/// A side of the polygon is no diagonal, and counts as 0.
fn diagonal_length(edges: &[Edge], from: usize, to: usize) -> f64 {
    if to == from + 1 {
        0.0
    } else if edges[from].shares_a_face_with(edges[to]) {
        FACE_DIAGONAL_LENGTH
    } else {
        edges[from].middle().distance(edges[to].middle())
    }
}

/// The lowest case that is the same as `case` up to rotation and swapping above with below.
pub(crate) fn symmetry_class(case: usize, dimension: usize) -> usize {
    let corners = 1 << dimension;
    // A square can only turn about z.
    let axes = if dimension == 3 { 0..3 } else { 2..3 };
    let swapped = !case & ((1 << corners) - 1);
    let mut orbit = vec![case, swapped];
    let mut done = 0;
    while let Some(&known) = orbit.get(done) {
        for axis in axes.clone() {
            let turned = quarter_turn(known, corners, axis);
            if !orbit.contains(&turned) {
                orbit.push(turned);
            }
        }
        done += 1;
    }
    orbit.into_iter().min().unwrap_or(case)
}

/// The case of a cell with this many corners after a quarter turn about an axis.
fn quarter_turn(case: usize, corners: usize, axis: usize) -> usize {
    let u = (axis + 1) % 3;
    let v = (axis + 2) % 3;
    let mut turned = 0;
    for corner in (0..corners).filter(|&corner| is_above(case, corner)) {
        let offset = corner_offset(corner);
        let moved = (offset[axis] << axis) | (offset[u] << v) | ((1 - offset[v]) << u);
        turned |= 1 << moved;
    }
    turned
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn crossed_edges(case: usize) -> usize {
        let mut count = 0;
        for corner in 0..CORNERS {
            for axis in 0..3 {
                let end = Edge { corner, axis }.end();
                count += usize::from(is_above(case, corner) != is_above(case, end));
            }
        }
        count
    }

    #[test]
    fn every_crossed_edge_has_one_vertex() {
        for (number, case) in CASES.iter().enumerate() {
            assert_eq!(case.edges.len(), crossed_edges(number));
        }
    }

    fn count_classes(dimension: usize) -> usize {
        let corners = 1 << dimension;
        let classes = (0..1usize << corners).map(|case| symmetry_class(case, dimension));
        classes.collect::<HashSet<_>>().len()
    }

    #[test]
    fn there_are_fifteen_classes_of_cube_and_four_of_square() {
        assert_eq!(count_classes(3), 15);
        assert_eq!(count_classes(2), 4);
    }
}
