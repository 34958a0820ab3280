//! The marching-cubes cases, derived from one rule for a face so that neighbouring cells agree.
//!
//! Corner `c` lies at `(c & 1, c >> 1 & 1, c >> 2)`; bit `c` of a case is set when that corner is above the isovalue.

use std::sync::LazyLock;

use glam::DVec3;

/// A cell edge: from a corner, one step along an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Edge {
    pub corner: usize,
    pub axis: usize,
}

impl Edge {
    pub(crate) fn between(a: usize, b: usize) -> Self {
        Self {
            corner: a & b,
            axis: (a ^ b).ilog2() as usize,
        }
    }

    pub(crate) fn end(self) -> usize {
        self.corner | 1 << self.axis
    }

    pub(crate) fn middle(self) -> DVec3 {
        (corner_position(self.corner) + corner_position(self.end())) / 2.0
    }

    fn shares_a_face_with(self, other: Self) -> bool {
        (0..3).any(|axis| {
            axis != self.axis && axis != other.axis && (self.corner ^ other.corner) >> axis & 1 == 0
        })
    }
}

pub(crate) fn corner_position(corner: usize) -> DVec3 {
    [0, 1, 2].map(|axis| (corner >> axis & 1) as f64).into()
}

/// The surface within a cell. Triangles index `edges` and face away from the corners that are above.
#[derive(Default)]
pub(crate) struct Case {
    pub edges: Vec<Edge>,
    pub triangles: Vec<[usize; 3]>,
}

pub(crate) static CASES: LazyLock<[Case; 256]> = LazyLock::new(|| std::array::from_fn(derive));

/// The corners of a face, anticlockwise from outside the cell.
pub(crate) fn face(axis: usize, high: bool) -> [usize; 4] {
    let [base, u, v] = [
        usize::from(high) << axis,
        1 << ((axis + 1) % 3),
        1 << ((axis + 2) % 3),
    ];
    if high {
        [base, base | u, base | u | v, base | v]
    } else {
        [0, v, u | v, u]
    }
}

/// The rule: each run of corners that are above is cut off by itself. Gives the positions on `ring` of the corner
/// before each run and of the run's last; the latter counts on past 3.
pub(crate) fn runs(ring: [usize; 4], case: usize) -> impl Iterator<Item = (usize, usize)> {
    let above = move |at: usize| case >> ring[at % 4] & 1 == 1;
    (0..4)
        .filter(move |&at| !above(at) && above(at + 1))
        .map(move |at| (at, at + (1..4).take_while(|k| above(at + k)).count()))
}

/// The edge from the corner at a position on `ring` to the next.
pub(crate) fn side(ring: [usize; 4], at: usize) -> Edge {
    Edge::between(ring[at % 4], ring[(at + 1) % 4])
}

fn derive(case: usize) -> Case {
    let rings = (0..6).map(|index| face(index / 2, index % 2 == 1));
    let cuts =
        |ring| runs(ring, case).map(move |(before, last)| (side(ring, before), side(ring, last)));
    let mut segments: Vec<(Edge, Edge)> = rings.flat_map(cuts).collect();
    let mut result = Case::default();
    while let Some((first, mut next)) = segments.pop() {
        let start = result.edges.len();
        result.edges.push(first);
        while let Some(found) = segments.iter().position(|segment| segment.0 == next) {
            result.edges.push(next);
            next = segments.swap_remove(found).1;
        }
        result
            .triangles
            .extend(triangulate(&result.edges, start, result.edges.len() - 1).1);
    }
    result
}

/// The triangulation of the polygon `first..=last` with the shortest diagonals, and their length. A diagonal within a
/// face is avoided, since the neighbouring cell might use the same one.
fn triangulate(edges: &[Edge], first: usize, last: usize) -> (f64, Vec<[usize; 3]>) {
    let diagonal = |a: usize, b: usize| match (edges[a], edges[b]) {
        _ if b == a + 1 => 0.0,
        (a, b) if a.shares_a_face_with(b) => 100.0,
        (a, b) => a.middle().distance(b.middle()),
    };
    let with_apex = |apex| {
        let (left, right) = (
            triangulate(edges, first, apex),
            triangulate(edges, apex, last),
        );
        let length = left.0 + right.0 + diagonal(first, apex) + diagonal(apex, last);
        (
            length,
            [left.1, right.1, vec![[first, apex, last]]].concat(),
        )
    };
    (first + 1..last)
        .map(with_apex)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or_default()
}

/// The lowest case that is the same as `case` up to rotation and swapping above with below.
pub(crate) fn symmetry_class(case: usize, dimension: usize) -> usize {
    let corners = 1 << dimension;
    let turned = |case: usize, axis: usize| {
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        let moved = |c: usize| c & 1 << axis | (c >> u & 1) << v | (!c >> v & 1) << u;
        (0..corners)
            .map(|corner| (case >> corner & 1) << moved(corner))
            .sum::<usize>()
    };
    let mut orbit = vec![case, !case & ((1 << corners) - 1)];
    let mut done = 0;
    while let Some(&known) = orbit.get(done) {
        for axis in if dimension == 3 { 0..3 } else { 2..3 } {
            if !orbit.contains(&turned(known, axis)) {
                orbit.push(turned(known, axis));
            }
        }
        done += 1;
    }
    orbit.into_iter().min().unwrap_or(case)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_crossed_edge_has_one_vertex() {
        for (number, case) in CASES.iter().enumerate() {
            let edges = (0..8)
                .flat_map(|a| [1, 2, 4].map(|bit| (a, a ^ bit)))
                .filter(|(a, b)| a < b);
            assert_eq!(
                case.edges.len(),
                edges
                    .filter(|(a, b)| (number >> a ^ number >> b) & 1 == 1)
                    .count()
            );
        }
    }

    #[test]
    fn there_are_fifteen_classes_of_cube_and_four_of_square() {
        let classes = |dimension: usize| {
            (0..1usize << (1 << dimension))
                .map(|case| symmetry_class(case, dimension))
                .collect::<HashSet<_>>()
        };
        assert_eq!((classes(3).len(), classes(2).len()), (15, 4));
    }
}
