//! The faces of a mesh that only one simplex has.

use glam::DVec3;
use rayon::prelude::*;

use crate::field::{CellField, CellMesh, Simplex};

/// Two faces meet at a sharp edge if the cosine between their normals is under this.
const SHARP: f64 = 0.8;
const MOST_EDGES: usize = 20_000;

/// The corners of a triangle, anticlockwise from outside. A side of a flat mesh repeats its last one.
pub(super) type Face = [u32; 3];

/// A tetrahedron with its corners in the order that gives it a positive volume.
pub(super) fn upright(mesh: &CellMesh, simplex: &Simplex) -> Simplex {
    let [a, b, c, d] = *simplex;
    if mesh.edges(simplex).determinant() < 0.0 {
        [a, c, b, d]
    } else {
        [a, b, c, d]
    }
}

/// Those of the boundary's faces that have a wanted corner.
pub(super) fn faces(field: &CellField, is_wanted: impl Fn(u32) -> bool + Sync) -> Vec<Face> {
    let mesh = &field.mesh;
    let faces_of = |simplex: &Simplex| {
        if mesh.flat_axis.is_some() {
            let [a, b, c, _] = *simplex;
            return [Some([a, b, b]), Some([b, c, c]), Some([c, a, a]), None];
        }
        let [a, b, c, d] = upright(mesh, simplex);
        [[a, c, b], [a, b, d], [b, c, d], [a, d, c]].map(Some)
    };
    let sorted = |mut face: Face| {
        if face[1] == face[2] {
            return [face[0].min(face[1]), face[0].max(face[1]), u32::MAX];
        }
        face.sort_unstable();
        face
    };
    let touching = mesh.simplices.par_iter().filter(|simplex| {
        simplex.iter().any(|&corner| is_wanted(corner)) && field.is_present(simplex)
    });
    let all = touching
        .flat_map_iter(faces_of)
        .flatten()
        .filter(|face| face.iter().any(|&corner| is_wanted(corner)));
    let mut keyed: Vec<[Face; 2]> = all.map(|face| [sorted(face), face]).collect();
    keyed.par_sort_unstable();
    keyed
        .chunk_by(|a, b| a[0] == b[0])
        .filter(|alike| alike.len() == 1)
        .map(|alone| alone[0][1])
        .collect()
}

/// The sharp edges of a 3D mesh's boundary, which show its shape.
pub(crate) fn outline(field: &CellField) -> Vec<[DVec3; 2]> {
    let point = |corner: u32| field.mesh.points[corner as usize];
    let mut edges = Vec::new();
    for [a, b, c] in faces(field, |_| true) {
        let normal = (point(b) - point(a))
            .cross(point(c) - point(a))
            .normalize_or_zero();
        edges.extend(
            [[a, b], [b, c], [c, a]].map(|[from, to]| ([from.min(to), from.max(to)], normal)),
        );
    }
    edges.sort_by_key(|&(ends, _)| ends);
    let pairs = edges
        .chunk_by(|a, b| a.0 == b.0)
        .filter(|pair| pair.len() == 2 && pair[0].1.dot(pair[1].1).abs() < SHARP);
    pairs
        .map(|pair| pair[0].0.map(point))
        .take(MOST_EDGES)
        .collect()
}
