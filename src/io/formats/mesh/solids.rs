//! Cuts solid cells into tetrahedra that agree across shared faces.
//!
//! Each face is a fan from its point with the least number, which both of its cells agree on. A cell is
//! then a cone over its faces: from its own least point (Dompierre et al., 1999), or from an added centre.

use glam::DVec3;

use super::cells::{Cell, kind};
use crate::Result;
use crate::field::Simplex;

/// The corners of each face, in order around it, and the ends of each edge that has a point in its middle.
struct Shape {
    corners: usize,
    faces: &'static [&'static [usize]],
    edges: &'static [[usize; 2]],
}

const TETRAHEDRON: Shape = Shape {
    corners: 4,
    faces: &[&[0, 1, 2], &[0, 1, 3], &[1, 2, 3], &[0, 2, 3]],
    edges: &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
};
const PYRAMID: Shape = Shape {
    corners: 5,
    faces: &[
        &[0, 1, 2, 3],
        &[0, 1, 4],
        &[1, 2, 4],
        &[2, 3, 4],
        &[3, 0, 4],
    ],
    edges: &[
        [0, 1],
        [1, 2],
        [2, 3],
        [3, 0],
        [0, 4],
        [1, 4],
        [2, 4],
        [3, 4],
    ],
};
const WEDGE: Shape = Shape {
    corners: 6,
    faces: &[
        &[0, 1, 2],
        &[3, 4, 5],
        &[0, 1, 4, 3],
        &[1, 2, 5, 4],
        &[2, 0, 3, 5],
    ],
    edges: &[
        [0, 1],
        [1, 2],
        [2, 0],
        [3, 4],
        [4, 5],
        [5, 3],
        [0, 3],
        [1, 4],
        [2, 5],
    ],
};
const HEXAHEDRON: Shape = Shape {
    corners: 8,
    faces: &[
        &[0, 1, 2, 3],
        &[4, 5, 6, 7],
        &[0, 1, 5, 4],
        &[1, 2, 6, 5],
        &[2, 3, 7, 6],
        &[3, 0, 4, 7],
    ],
    edges: &[
        [0, 1],
        [1, 2],
        [2, 3],
        [3, 0],
        [4, 5],
        [5, 6],
        [6, 7],
        [7, 4],
        [0, 4],
        [1, 5],
        [2, 6],
        [3, 7],
    ],
};
const VOXEL: Shape = Shape {
    corners: 8,
    faces: &[
        &[0, 1, 3, 2],
        &[4, 5, 7, 6],
        &[0, 1, 5, 4],
        &[1, 3, 7, 5],
        &[3, 2, 6, 7],
        &[2, 0, 4, 6],
    ],
    edges: &[],
};

/// Gathers the tetrahedra of a mesh.
pub(super) struct Cutter<'a> {
    pub points: &'a [DVec3],
    pub simplices: Vec<Simplex>,
    /// For each added centre, the points whose mean it is.
    pub centres: Vec<Vec<u32>>,
}

impl Cutter<'_> {
    /// It returns whether the cell is a solid.
    pub(super) fn add(&mut self, cell: Cell) -> Result<bool> {
        match cell.kind {
            kind::TETRAHEDRON => self.push(cell.points.try_into().map_err(|_| cell.unknown())?),
            kind::VOXEL => self.add_linear(cell, &VOXEL)?,
            kind::HEXAHEDRON => self.add_linear(cell, &HEXAHEDRON)?,
            kind::WEDGE => self.add_linear(cell, &WEDGE)?,
            kind::PYRAMID => self.add_linear(cell, &PYRAMID)?,
            kind::QUADRATIC_TETRAHEDRON => self.add_quadratic(cell, &TETRAHEDRON)?,
            kind::QUADRATIC_PYRAMID | kind::TRIQUADRATIC_PYRAMID => {
                self.add_quadratic(cell, &PYRAMID)?;
            }
            kind::QUADRATIC_WEDGE | kind::BIQUADRATIC_WEDGE => self.add_quadratic(cell, &WEDGE)?,
            kind::QUADRATIC_HEXAHEDRON
            | kind::BIQUADRATIC_HEXAHEDRON
            | kind::TRIQUADRATIC_HEXAHEDRON => self.add_quadratic(cell, &HEXAHEDRON)?,
            kind::PENTAGONAL_PRISM | kind::HEXAGONAL_PRISM => self.add_prism(cell.points),
            kind::POLYHEDRON => {
                let centre = self.centre_of(cell.corners().to_vec());
                for face in cell.faces().unwrap_or_default() {
                    self.add_cone(centre, &self.untwisted(face));
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn add_linear(&mut self, cell: Cell, shape: &Shape) -> Result<()> {
        if cell.points.len() != shape.corners {
            return Err(cell.unknown());
        }
        let apex = cell.points.iter().copied().fold(u32::MAX, u32::min);
        for face in shape.faces {
            let mut ring = [0; 4];
            for (point, &corner) in ring.iter_mut().zip(*face) {
                *point = cell.points[corner];
            }
            self.add_cone(apex, &ring[..face.len()]);
        }
        Ok(())
    }

    /// Each corner is cut off at the middles of its edges. Points within faces are left out.
    fn add_quadratic(&mut self, cell: Cell, shape: &Shape) -> Result<()> {
        let middles = cell
            .points
            .get(shape.corners..shape.corners + shape.edges.len())
            .ok_or_else(|| cell.unknown())?;
        let middle_of = |from: usize, to: usize| {
            let edge = shape
                .edges
                .iter()
                .position(|&edge| edge == [from, to] || edge == [to, from]);
            middles[edge.unwrap_or_default()]
        };
        let centre = self.centre_of(middles.to_vec());
        for face in shape.faces {
            let inner: Vec<u32> = (0..face.len())
                .map(|side| middle_of(face[side], face[(side + 1) % face.len()]))
                .collect();
            self.add_cone(centre, &inner);
        }
        for corner in 0..shape.corners {
            let mut around = Vec::new();
            for (edge, &middle) in shape.edges.iter().zip(middles) {
                if edge.contains(&corner) {
                    around.push(middle);
                }
            }
            self.add_cone(cell.points[corner], &around);
            self.add_cone(centre, &around);
        }
        Ok(())
    }

    fn add_prism(&mut self, points: &[u32]) {
        let (bottom, top) = points.split_at(points.len() / 2);
        let apex = points.iter().copied().fold(u32::MAX, u32::min);
        self.add_cone(apex, bottom);
        self.add_cone(apex, top);
        for side in 0..bottom.len() {
            let next = (side + 1) % bottom.len();
            self.add_cone(apex, &[bottom[side], bottom[next], top[next], top[side]]);
        }
    }

    /// VTK lists the faces of a polyhedron that was a voxel row by row, so that their sides cross.
    fn untwisted(&self, face: &[u32]) -> Vec<u32> {
        let &[first, second, third, fourth] = face else {
            return face.to_vec();
        };
        let normal = |corners: [u32; 3]| {
            let [a, b, c] = corners.map(|corner| self.points[corner as usize]);
            (b - a).cross(c - a)
        };
        let is_folded = |[a, b, c, d]: [u32; 4]| normal([a, b, c]).dot(normal([a, c, d])) < 0.0;
        if is_folded([first, second, third, fourth]) && is_folded([second, third, fourth, first]) {
            let orders = [
                [first, second, fourth, third],
                [first, third, second, fourth],
            ];
            if let Some(order) = orders.into_iter().find(|&order| !is_folded(order)) {
                return order.to_vec();
            }
        }
        face.to_vec()
    }

    fn centre_of(&mut self, members: Vec<u32>) -> u32 {
        self.centres.push(members);
        (self.points.len() + self.centres.len() - 1) as u32
    }

    fn add_cone(&mut self, apex: u32, face: &[u32]) {
        let least = (0..face.len())
            .min_by_key(|&place| face[place])
            .unwrap_or(0);
        let around = |step: usize| face[(least + step) % face.len()];
        for last in 2..face.len() {
            self.push([apex, around(0), around(last - 1), around(last)]);
        }
    }

    /// One that names a point twice is flat, as over a face that holds the apex.
    fn push(&mut self, simplex @ [a, b, c, d]: Simplex) {
        if a != b && a != c && a != d && b != c && b != d && c != d {
            self.simplices.push(simplex);
        }
    }
}
