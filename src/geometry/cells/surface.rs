//! Marching tetrahedra, closed along the mesh's boundary.

use std::collections::HashMap;

use glam::DVec3;

use super::boundary::{self, Face};
use crate::field::{CellField, Grid, Threshold, crossed_edges};
use crate::geometry::surface::{Border, TriangleMesh};
use crate::{Progress, Result};

/// A vertex lies on the edge from a point inside to one outside, or on a point that is named twice.
pub(super) type Vertex = [u32; 2];

/// The part of a face that is inside, in order around it.
pub(super) fn cap_of(face: Face, is_inside: impl Fn(u32) -> bool) -> Vec<Vertex> {
    let mut ring = Vec::new();
    for (from, to) in [(face[0], face[1]), (face[1], face[2]), (face[2], face[0])] {
        match (is_inside(from), is_inside(to)) {
            (true, true) => ring.push([from, from]),
            (true, false) => ring.extend([[from, from], [from, to]]),
            (false, true) => ring.push([to, from]),
            (false, false) => {}
        }
    }
    ring
}

/// It keeps a share `margin` of its edge from both ends.
pub(super) fn place_of(
    field: &CellField,
    [inner, outer]: Vertex,
    isovalue: f64,
    margin: f64,
) -> DVec3 {
    let [from, to] = [inner, outer].map(|corner| field.mesh.points[corner as usize]);
    if inner == outer {
        return from;
    }
    let [start, end] = [inner, outer].map(|corner| field.values[corner as usize]);
    from.lerp(
        to,
        ((isovalue - start) / (end - start)).clamp(margin, 1.0 - margin),
    )
}

/// The surface of what lies above or below an isovalue in a 3D mesh. `grid` is the one that it is viewed on.
pub(crate) fn surface(
    field: &CellField,
    grid: &Grid,
    part: Threshold,
    border: Border,
    margin: f64,
    progress: &Progress,
) -> Result<TriangleMesh> {
    let is_inside = |corner: u32| part.contains(field.values[corner as usize]);
    let origin = grid.world_from_voxel(DVec3::ZERO);
    let mut mesh = TriangleMesh {
        points: Vec::new(),
        origin,
        anchors: Vec::new(),
        triangles: Vec::new(),
        grid: grid.clone(),
        border,
    };
    let mut numbers: HashMap<Vertex, u32> = HashMap::new();
    let mut add_polygon = |ring: Vec<Vertex>| {
        let mut number_of = |vertex: Vertex| {
            *numbers.entry(vertex).or_insert_with(|| {
                let voxel = grid
                    .voxel_from_world(field.mesh.points[vertex[0] as usize])
                    .round();
                mesh.anchors
                    .push(grid.index(grid.clamped(voxel.to_array().map(|at| at as usize))) as u32);
                mesh.points.push(
                    (place_of(field, vertex, part.isovalue, margin) - origin)
                        .as_vec3()
                        .into(),
                );
                mesh.points.len() as u32 - 1
            })
        };
        let ring: Vec<u32> = ring.into_iter().map(&mut number_of).collect();
        mesh.triangles
            .extend((2..ring.len()).map(|last| [ring[0], ring[last - 1], ring[last]]));
    };
    for simplex in &field.mesh.simplices {
        if simplex
            .iter()
            .any(|&corner| is_inside(corner) != is_inside(simplex[0]))
            && field.is_present(simplex)
        {
            add_polygon(crossed_edges(
                &boundary::upright(&field.mesh, simplex),
                is_inside,
            ));
        }
    }
    progress.check()?;
    if border == Border::Capped {
        for face in boundary::faces(field, is_inside) {
            add_polygon(cap_of(face, is_inside));
        }
    }
    Ok(mesh)
}
