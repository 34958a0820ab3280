//! VTK's cells as triangles in a plane.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::Attribute;
use crate::field::{ComponentOrder, Grid, Samples, TensorDomain};
use crate::formats::array::{Array, Contents, TensorView};
use crate::{Error, Result};

pub(super) const VERTICES: u8 = 2;
pub(super) const STRIP: u8 = 6;
pub(super) const POLYGON: u8 = 7;

/// Each cell's type and points.
pub(super) type Cells = Vec<(u8, Vec<u32>)>;

/// Cuts a list of points at the end of each cell.
pub(super) fn split(
    connectivity: &Samples,
    ends: &[f64],
    kind: impl Fn(usize) -> u8,
) -> Result<Cells> {
    let (points, mut start) = (connectivity.to_f64(), 0);
    let cell = |(index, &end): (usize, &f64)| {
        let points = points
            .get(std::mem::replace(&mut start, end as usize)..end as usize)
            .ok_or_else(|| Error::damaged("its cells' offsets are out of order"))?;
        Ok((
            kind(index),
            points
                .iter()
                .map(|&point| if point < 0.0 { u32::MAX } else { point as u32 })
                .collect(),
        ))
    };
    ends.iter().enumerate().map(cell).collect()
}

fn triangles(kind: u8, points: &[u32]) -> Result<Vec<[u32; 3]>> {
    let fan = |ring: &[u32]| {
        (2..ring.len())
            .map(|last| [ring[0], ring[last - 1], ring[last]])
            .collect()
    };
    let picked = |corners: &[[usize; 3]]| {
        corners
            .iter()
            .map(|corners| corners.map(|corner| points[corner]))
            .collect()
    };
    Ok(match (kind, points.len()) {
        (0..=4 | 21 | 35 | 68, _) => Vec::new(),
        (STRIP, _) => points
            .windows(3)
            .map(|three| [three[0], three[1], three[2]])
            .collect(),
        (5 | POLYGON | 9, _) => fan(points),
        (8, 4) => picked(&[[0, 1, 3], [0, 3, 2]]),
        // Quadratic cells are cut at their mid-side points.
        (22 | 34, 6..) => picked(&[[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]),
        (23 | 28, 8..) => picked(&[
            [0, 4, 7],
            [4, 1, 5],
            [5, 2, 6],
            [6, 3, 7],
            [4, 5, 6],
            [4, 6, 7],
        ]),
        (10..=16 | 24..=27 | 29 | 31..=33 | 37 | 41 | 42 | 71..=74, _) => {
            return Err(Error::new(
                "it is a 3D unstructured mesh, and tensors are analysed in a plane",
                "Slice it along an axis, or resample it to an image",
            ));
        }
        _ => {
            return Err(Error::new(
                format!(
                    "VTK cell type {kind} with {} points cannot be read",
                    points.len()
                ),
                "Triangulate the mesh",
            ));
        }
    })
}

pub(super) fn on_mesh(
    points: &Samples,
    cells: Cells,
    mut attributes: Vec<Attribute>,
) -> Result<Contents> {
    let points: Vec<DVec3> = points
        .to_f64()
        .as_chunks::<3>()
        .0
        .iter()
        .copied()
        .map(DVec3::from)
        .collect();
    if cells
        .iter()
        .flat_map(|(_, corners)| corners)
        .any(|&corner| corner as usize >= points.len())
    {
        return Err(Error::damaged("a cell names a point that does not exist"));
    }
    let triangles: Arc<[[u32; 3]]> = cells
        .iter()
        .map(|(kind, corners)| triangles(*kind, corners))
        .collect::<Result<Vec<_>>>()?
        .concat()
        .into();
    let (low, high) = points.iter().fold(
        (DVec3::INFINITY, DVec3::NEG_INFINITY),
        |(low, high), &point| (low.min(point), high.max(point)),
    );
    let flat = (0..3)
        .rev()
        .find(|&axis| (high - low)[axis] <= 1e-6 * low.distance(high))
        .filter(|_| !triangles.is_empty());
    let Some(axes) = flat.map(|axis| [[1, 2], [0, 2], [0, 1]][axis]) else {
        return Err(Error::new(
            "it is not a mesh of triangles or quads in a plane of constant x, y or z",
            "Slice it along an axis",
        ));
    };
    let domain = TensorDomain::Mesh {
        points: points
            .iter()
            .map(|point| DVec2::new(point[axes[0]], point[axes[1]]))
            .collect(),
        triangles,
        axes,
    };
    // Three components are more often a vector, and stress is what most people came for.
    let is_stress = |name: &str| {
        ["sigma", "stress"]
            .iter()
            .any(|word| name.to_lowercase().contains(word))
    };
    attributes.sort_by_key(|attribute| {
        (
            !is_stress(&attribute.name),
            attribute.components == 3,
            attribute.on_cells,
        )
    });
    let (cells, count, mut arrays) = (Arc::new(cells), points.len(), Vec::new());
    for Attribute {
        name,
        kind,
        components,
        on_cells,
        load,
    } in attributes
    {
        let Some(order) = ComponentOrder::of_vtk(components) else {
            continue;
        };
        let (load, cells) = (
            load(Grid::checked_len(&[
                if on_cells { cells.len() } else { count },
                components,
            ])?)?,
            cells.clone(),
        );
        let mut array = Array::without_view(
            kind,
            Box::new(move |progress| {
                load(progress).map(|found| {
                    if on_cells {
                        at_points(&found, &cells, count, components)
                    } else {
                        found
                    }
                })
            }),
        );
        array.tensors = Some(TensorView::new(domain.clone(), order, true));
        array.notices.extend(
            on_cells.then(|| "Tensors given per cell were averaged at the points.".to_owned()),
        );
        arrays.push(array.named(&name));
    }
    if arrays.is_empty() {
        return Err(Error::new(
            "the mesh has no tensor array of 3, 4, 6 or 9 components",
            "Export the tensors as one array, or resample scalars to an image",
        ));
    }
    Ok(arrays.into())
}

fn at_points(per_cell: &Samples, cells: &Cells, points: usize, components: usize) -> Samples {
    let (mut sums, mut counts) = (vec![0.0; points * components], vec![0.0; points]);
    for ((_, corners), tensor) in cells.iter().zip(per_cell.to_f64().chunks(components)) {
        for &corner in corners {
            sums[corner as usize * components..]
                .iter_mut()
                .zip(tensor)
                .for_each(|(sum, value)| *sum += value);
            counts[corner as usize] += 1.0;
        }
    }
    sums.iter()
        .enumerate()
        .map(|(index, sum)| sum / counts[index / components])
        .collect::<Vec<f64>>()
        .into()
}
