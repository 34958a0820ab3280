//! Cuts one triangle into pieces whose edges have no interior minimum (section 5).
//!
//! Anisotropy is convex in a triangle, so it rises along every line from its lowest point. A fan
//! from there to the corners and edge minima is therefore monotone. Unlike the paper's algorithm 1,
//! this splits collapsed triangles too.

use glam::DVec2;

use super::sublevel::CORNERS;

/// The turn from `a` to `b` about the origin. Its sign is exact.
pub(super) fn turn(a: DVec2, b: DVec2) -> f64 {
    let coordinate = |w: DVec2| robust::Coord { x: w.x, y: w.y };
    robust::orient2d(coordinate(a), coordinate(b), coordinate(DVec2::ZERO))
}

/// The point of least anisotropy on an edge.
pub(super) struct EdgeMinimum {
    /// From 0 at the first end to 1 at the second.
    pub share: f64,
    pub value: f64,
}

impl EdgeMinimum {
    /// It is `None` if the anisotropy is least at an end.
    #[inline]
    pub(super) fn between(a: DVec2, b: DVec2) -> Option<Self> {
        let along = b - a;
        let falls_then_rises = a.dot(along) < 0.0 && b.dot(along) > 0.0;
        if !falls_then_rises {
            return None;
        }
        let distance = turn(a, b) / along.length();
        // Rounding must not lift the minimum above an end.
        let value = distance
            .powi(2)
            .min(a.length_squared())
            .min(b.length_squared());
        let share = -a.dot(along) / along.length_squared();
        Some(Self { share, value })
    }
}

/// Where in the mesh a node lies.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Site {
    Vertex(u32),
    /// The vertices at its ends, the lower number first.
    Edge([u32; 2]),
    #[default]
    Inside,
}

/// A corner of a piece.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// In the triangle's own coordinates.
    pub at: DVec2,
    pub value: f64,
    pub site: Site,
}

/// The monotone pieces of one triangle.
pub(super) struct Fan {
    /// The first `len` are the corners and edge minima, in order around the triangle.
    ring: [Node; 6],
    len: usize,
    /// The lowest point.
    pub hub: Node,
    /// The hub's place on the ring, unless it is a zero inside the triangle.
    hub_place: Option<usize>,
}

impl Fan {
    pub(super) fn new(corners: [u32; 3], w: [DVec2; 3]) -> Self {
        let mut ring = [Node::default(); 6];
        let mut len = 0;
        for [from, to] in [[0, 1], [1, 2], [2, 0]] {
            ring[len] = Node {
                at: CORNERS[from],
                value: w[from].length_squared(),
                site: Site::Vertex(corners[from]),
            };
            len += 1;
            // Both triangles at an edge must see the same numbers, so both walk it the same way.
            let [a, b] = if corners[from] < corners[to] {
                [from, to]
            } else {
                [to, from]
            };
            if let Some(minimum) = EdgeMinimum::between(w[a], w[b]) {
                ring[len] = Node {
                    at: CORNERS[a].lerp(CORNERS[b], minimum.share),
                    value: minimum.value,
                    site: Site::Edge([corners[a], corners[b]]),
                };
                len += 1;
            }
        }
        // A triangle with a zero inside has a minimum on some edge.
        if len > 3
            && let Some(hub) = zero_inside(w)
        {
            return Self {
                ring,
                len,
                hub,
                hub_place: None,
            };
        }
        let lowest = (0..len)
            .min_by(|&a, &b| ring[a].value.total_cmp(&ring[b].value))
            .unwrap_or(0);
        Self {
            ring,
            len,
            hub: ring[lowest],
            hub_place: Some(lowest),
        }
    }

    /// The two other corners of each piece around the hub.
    pub(super) fn pieces(&self) -> impl Iterator<Item = [Node; 2]> {
        let places = match self.hub_place {
            Some(hub) => hub + 1..hub + self.len - 1,
            None => 0..self.len,
        };
        let node = |place: usize| self.ring[place % self.len];
        places.map(move |place| [node(place), node(place + 1)])
    }
}

/// The point where `w` vanishes, if that is strictly inside the triangle.
fn zero_inside(w: [DVec2; 3]) -> Option<Node> {
    // These are proportional to the origin's barycentric coordinates.
    let turns = [turn(w[1], w[2]), turn(w[2], w[0]), turn(w[0], w[1])];
    let is_inside = turns.iter().all(|&turn| turn > 0.0) || turns.iter().all(|&turn| turn < 0.0);
    is_inside.then(|| Node {
        at: DVec2::new(turns[1], turns[2]) / turns.iter().sum::<f64>(),
        value: 0.0,
        site: Site::Inside,
    })
}
