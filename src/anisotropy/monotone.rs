//! The subdivision into triangles whose edges have no interior minimum (section 5), and the degenerate points.
//!
//! Anisotropy is convex in a triangle, so it rises along every line from its lowest point: a fan from there to the
//! corners and edge minima is monotone. Unlike the paper's algorithm 1, this splits collapsed triangles too.

use glam::DVec2;
use rayon::prelude::*;

use super::deviator;
use super::sublevel::CORNERS;
use crate::field::TensorMesh;
use crate::{Progress, Result};

/// The exact sign of the turn from `a` to `b` about the origin.
fn turn(a: DVec2, b: DVec2) -> f64 {
    let coordinate = |w: DVec2| robust::Coord { x: w.x, y: w.y };
    robust::orient2d(coordinate(a), coordinate(b), coordinate(DVec2::ZERO))
}

/// Where between two vertices the anisotropy is least, and its value, if that is not at either end.
fn edge_minimum(a: DVec2, b: DVec2) -> Option<(f64, f64)> {
    let along = b - a;
    (a.dot(along) < 0.0 && b.dot(along) > 0.0).then(|| {
        let value = (turn(a, b) / along.length())
            .powi(2)
            .min(a.length_squared())
            .min(b.length_squared());
        (-a.dot(along) / along.length_squared(), value)
    })
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// In the triangle's own coordinates.
    pub at: DVec2,
    pub value: f64,
    /// The mesh vertices that it lies between, lower first; twice the same for a corner, `None` inside.
    between: Option<[u32; 2]>,
}

/// The monotone pieces of one triangle.
pub(super) struct Fan {
    ring: [Node; 6],
    len: usize,
    /// The lowest point; on the ring at `hub_place`, unless it is a zero inside.
    pub hub: Node,
    hub_place: Option<usize>,
}

impl Fan {
    pub(super) fn new(corners: [u32; 3], w: [DVec2; 3]) -> Self {
        let (mut ring, mut len) = ([Node::default(); 6], 0);
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            ring[len] = Node {
                at: CORNERS[from],
                value: w[from].length_squared(),
                between: Some([corners[from]; 2]),
            };
            len += 1;
            // Both triangles at an edge must see the same numbers.
            let (a, b) = if corners[from] < corners[to] {
                (from, to)
            } else {
                (to, from)
            };
            if let Some((share, value)) = edge_minimum(w[a], w[b]) {
                ring[len] = Node {
                    at: CORNERS[a].lerp(CORNERS[b], share),
                    value,
                    between: Some([corners[a], corners[b]]),
                };
                len += 1;
            }
        }
        let lowest = (0..len)
            .min_by(|&a, &b| ring[a].value.total_cmp(&ring[b].value))
            .unwrap_or(0);
        let mut fan = Self {
            ring,
            len,
            hub: ring[lowest],
            hub_place: Some(lowest),
        };
        if len > 3 {
            let turns = [turn(w[1], w[2]), turn(w[2], w[0]), turn(w[0], w[1])];
            if turns.iter().all(|&turn| turn > 0.0) || turns.iter().all(|&turn| turn < 0.0) {
                let at = DVec2::new(turns[1], turns[2]) / turns.iter().sum::<f64>();
                (fan.hub, fan.hub_place) = (
                    Node {
                        at,
                        value: 0.0,
                        between: None,
                    },
                    None,
                );
            }
        }
        fan
    }

    /// The two other corners of each piece around the hub.
    pub(super) fn pieces(&self) -> impl Iterator<Item = [Node; 2]> {
        let places = self
            .hub_place
            .map_or(0..self.len, |hub| hub + 1..hub + self.len - 1);
        places.map(|place| {
            [
                self.ring[place % self.len],
                self.ring[(place + 1) % self.len],
            ]
        })
    }
}

/// A point where both eigenvalues are equal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Degenerate {
    pub node: usize,
    /// A wedge, or else a trisector.
    pub wedge: bool,
}

/// A mesh on which linear interpolation has the topology of the exact anisotropy. Its first nodes are the vertices.
pub(crate) struct Monotone {
    pub points: Vec<DVec2>,
    pub values: Vec<f64>,
    pub triangles: Vec<[u32; 3]>,
    pub degenerate: Vec<Degenerate>,
}

/// The orientation of a triangle's image if it covers the origin. The origin is nudged by (ε, ε²), so that a zero on
/// an edge or a vertex belongs to one triangle only.
fn winding(w: [DVec2; 3]) -> Option<bool> {
    let side = |a: DVec2, b: DVec2| {
        [turn(a, b), a.y - b.y, b.x - a.x]
            .into_iter()
            .find(|&term| term != 0.0)
            .map(|term| term > 0.0)
    };
    let first = side(w[0], w[1])?;
    (side(w[1], w[2])? == first && side(w[2], w[0])? == first).then_some(first)
}

impl Monotone {
    pub(crate) fn new(mesh: &TensorMesh, progress: &Progress) -> Result<Self> {
        let w: Vec<DVec2> = mesh
            .tensors
            .par_iter()
            .map(|&tensor| deviator(tensor))
            .collect();
        let sides = mesh.triangles.par_iter().flat_map_iter(|&[a, b, c]| {
            [(a, b), (b, c), (c, a)].map(|(a, b)| [a.min(b), a.max(b)])
        });
        let minimum = |[a, b]: [u32; 2]| edge_minimum(w[a as usize], w[b as usize]);
        let mut split: Vec<[u32; 2]> = sides.filter(|&side| minimum(side).is_some()).collect();
        split.par_sort_unstable();
        split.dedup();
        let (mut points, mut values) = (
            mesh.points.to_vec(),
            w.iter().map(|w| w.length_squared()).collect::<Vec<_>>(),
        );
        for (&[a, b], (share, value)) in split
            .iter()
            .filter_map(|side| Some((side, minimum(*side)?)))
        {
            points.push(mesh.points[a as usize].lerp(mesh.points[b as usize], share));
            values.push(value);
        }
        // Zeros inside triangles are numbered within their chunk, down from the top, until all are counted.
        let chunk = |triangles: &[[u32; 3]]| {
            let (mut pieces, mut zeros, mut degenerate) = (
                Vec::with_capacity(triangles.len() * 3 / 2),
                Vec::new(),
                Vec::new(),
            );
            for &corners in triangles {
                let (image, [a, b, c]) = (
                    corners.map(|corner| w[corner as usize]),
                    corners.map(|corner| mesh.points[corner as usize]),
                );
                let fan = Fan::new(corners, image);
                let number = |node: Node| match node.between {
                    Some([a, b]) if a == b => a,
                    Some(side) => {
                        (mesh.points.len() + split.partition_point(|other| *other < side)) as u32
                    }
                    None => u32::MAX - zeros.len() as u32,
                };
                let hub = number(fan.hub);
                pieces.extend(
                    fan.pieces()
                        .map(|[from, to]| [hub, number(from), number(to)]),
                );
                if fan.hub.between.is_none() {
                    zeros.push(a + (b - a) * fan.hub.at.x + (c - a) * fan.hub.at.y);
                }
                // A tensor of all zeros is background, such as around a brain, and no degenerate point.
                if fan.hub.value == 0.0
                    && corners
                        .iter()
                        .all(|&corner| mesh.tensors[corner as usize] != [0.0; 3])
                {
                    degenerate.extend(
                        winding(image)
                            .map(|positive| (hub, positive == ((b - a).perp_dot(c - a) > 0.0))),
                    );
                }
            }
            progress.check().map(|()| (pieces, zeros, degenerate))
        };
        let chunks: Vec<_> = mesh
            .triangles
            .par_chunks(1 << 14)
            .map(chunk)
            .collect::<Result<_>>()?;
        let triangles = Vec::with_capacity(chunks.iter().map(|chunk| chunk.0.len()).sum());
        let (shared, mut monotone) = (
            points.len() as u32,
            Self {
                points,
                values,
                triangles,
                degenerate: Vec::new(),
            },
        );
        for (pieces, zeros, degenerate) in chunks {
            let first = monotone.points.len() as u32;
            let number = |node: u32| {
                if node < shared {
                    node
                } else {
                    first + (u32::MAX - node)
                }
            };
            monotone
                .triangles
                .extend(pieces.into_iter().map(|piece| piece.map(number)));
            monotone
                .degenerate
                .extend(degenerate.into_iter().map(|(node, wedge)| Degenerate {
                    node: number(node) as usize,
                    wedge,
                }));
            monotone.points.extend(zeros);
            monotone.values.resize(monotone.points.len(), 0.0);
        }
        Ok(monotone)
    }
}
