//! Tensors on a VTK mesh that lies in a plane.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::cells::Cell;
use super::{Attribute, Location};
use crate::field::{ComponentOrder, Grid, Samples, TensorDomain};
use crate::io::formats::array::{Array, Contents, TensorView};
use crate::io::formats::loader::Loader;
use crate::{Error, Result};

/// How thick a flat mesh may be, as a share of the diagonal of its bounds.
const FLATNESS: f64 = 1e-6;

pub(super) fn on_mesh(
    coordinates: &Samples,
    cells: Vec<Cell>,
    mut attributes: Vec<Attribute>,
) -> Result<Contents> {
    let points: Vec<DVec3> = coordinates
        .to_f64()
        .chunks_exact(3)
        .map(DVec3::from_slice)
        .collect();
    let domain = domain(&points, &cells)?;
    attributes.extend(of_components(&attributes, &domain));
    let mesh = Arc::new(VtkCells {
        point_count: points.len(),
        cells,
    });
    // Stress is what most people came for, and three components are more often a vector than a tensor.
    attributes.sort_by_key(|attribute| {
        (
            !is_stress(&attribute.name),
            attribute.components == 3,
            attribute.location,
        )
    });

    let mut arrays = Vec::new();
    for attribute in attributes {
        if let Some(order) = ComponentOrder::of_vtk(attribute.components) {
            let mut array = point_array(&attribute, mesh.clone())?;
            array.tensors = Some(TensorView::interleaved(domain.clone(), order));
            if order.len() == 3 && !is_stress(&array.name) {
                array.notices.push(format!(
                    "The three components of \"{}\" are taken for a tensor, though they may \
                     be a vector.",
                    array.name
                ));
            }
            arrays.push(array);
        }
    }
    if arrays.len() > 1 {
        for array in &mut arrays {
            array
                .notices
                .push(format!("Of several arrays, this is \"{}\".", array.name));
        }
    }
    if arrays.is_empty() {
        return Err(Error::new(
            "the mesh has no tensor array of 3, 4, 6 or 9 components",
            "Export the tensors as one array, or resample scalars to an image",
        ));
    }
    Ok(arrays.into())
}

/// Tensors that are stored as one array for each component, such as `stress_xx` or `S11`.
fn of_components(attributes: &[Attribute], domain: &TensorDomain) -> Vec<Attribute> {
    const SPELLINGS: [[char; 3]; 3] = [['x', 'y', 'z'], ['1', '2', '3'], ['0', '1', '2']];
    let TensorDomain::Mesh { axes: [u, v], .. } = *domain else {
        return Vec::new();
    };
    let mut tensors = Vec::new();
    for first in attributes
        .iter()
        .filter(|attribute| attribute.components == 1)
    {
        for letters in SPELLINGS {
            let name = first.name.to_lowercase();
            let Some(stem) = name.strip_suffix(&String::from_iter([letters[u]; 2])) else {
                continue;
            };
            let find = |row: usize, column: usize| {
                let wanted = format!("{stem}{}{}", letters[row], letters[column]);
                attributes.iter().find(|other| {
                    other.name.to_lowercase() == wanted
                        && other.location == first.location
                        && other.components == 1
                })
            };
            if let Some(second) = find(v, v)
                && let Some(shear) = find(u, v).or_else(|| find(v, u))
            {
                tensors.push(tensor_of(
                    stem.trim_end_matches(['_', ' ', '.', ':', '-']),
                    [first, second, shear].map(Attribute::clone),
                    [u, v],
                ));
            }
        }
    }
    tensors
}

/// A full matrix from the two normal components and the shear in the plane of two axes.
fn tensor_of(name: &str, parts: [Attribute; 3], [u, v]: [usize; 2]) -> Attribute {
    const ENTRIES: usize = 9;
    let location = parts[0].location;
    let make_loader = move |count: usize| {
        let loaders: Vec<Loader> = parts
            .iter()
            .map(|part| (part.make_loader)(count / ENTRIES))
            .collect::<Result<_>>()?;
        Ok(Loader::whole(move |progress| {
            let parts: Vec<Samples> = loaders
                .iter()
                .map(|load| load.all(progress))
                .collect::<Result<_>>()?;
            let mut values = vec![0.0; count];
            for (index, matrix) in values.chunks_mut(ENTRIES).enumerate() {
                matrix[3 * u + u] = parts[0].get(index);
                matrix[3 * v + v] = parts[1].get(index);
                matrix[3 * u + v] = parts[2].get(index);
                matrix[3 * v + u] = parts[2].get(index);
            }
            Ok(values.into())
        }))
    };
    Attribute {
        name: name.to_owned(),
        kind: crate::field::SampleType::Float64,
        components: ENTRIES,
        location,
        make_loader: Arc::new(make_loader),
    }
}

fn is_stress(name: &str) -> bool {
    let name = name.to_lowercase();
    name.contains("sigma") || name.contains("stress")
}

fn domain(points: &[DVec3], cells: &[Cell]) -> Result<TensorDomain> {
    let mut corners = cells.iter().flat_map(|cell| &cell.points);
    if corners.any(|&corner| corner as usize >= points.len()) {
        return Err(Error::damaged("a cell names a point that does not exist"));
    }
    let mut triangles = Vec::new();
    for cell in cells {
        triangles.extend(cell.triangles()?);
    }
    match plane_axes(points) {
        Some(axes) if !triangles.is_empty() => Ok(TensorDomain::Mesh {
            points: points
                .iter()
                .map(|point| DVec2::new(point[axes[0]], point[axes[1]]))
                .collect(),
            triangles: triangles.into(),
            axes,
        }),
        _ => Err(Error::new(
            "it is not a mesh of triangles or quads in a plane of constant x, y or z",
            "Slice it along an axis",
        )),
    }
}

/// The two axes that span the points, if they are flat along the third.
fn plane_axes(points: &[DVec3]) -> Option<[usize; 2]> {
    let low = points.iter().copied().fold(DVec3::INFINITY, DVec3::min);
    let high = points.iter().copied().fold(DVec3::NEG_INFINITY, DVec3::max);
    let extent = high - low;
    let tolerance = FLATNESS * extent.length();
    if extent.z <= tolerance {
        Some([0, 1])
    } else if extent.y <= tolerance {
        Some([0, 2])
    } else if extent.x <= tolerance {
        Some([1, 2])
    } else {
        None
    }
}

/// An array that loads one tuple for each point, wherever the file gives them.
fn point_array(attribute: &Attribute, mesh: Arc<VtkCells>) -> Result<Array> {
    let components = attribute.components;
    let tuples = match attribute.location {
        Location::Points => mesh.point_count,
        Location::Cells => mesh.cells.len(),
    };
    let load_stored = (attribute.make_loader)(Grid::checked_len(&[tuples, components])?)?;
    if attribute.location == Location::Points {
        return Ok(Array::without_view(attribute.kind, load_stored).named(&attribute.name));
    }
    let load = Loader::whole(move |progress| {
        let per_cell = load_stored.all(progress)?;
        Ok(mesh.average_at_points(&per_cell, components))
    });
    let mut array = Array::without_view(attribute.kind, load).named(&attribute.name);
    array
        .notices
        .push("Tensors given per cell were averaged at the points.".to_owned());
    Ok(array)
}

struct VtkCells {
    point_count: usize,
    cells: Vec<Cell>,
}

impl VtkCells {
    fn average_at_points(&self, per_cell: &Samples, components: usize) -> Samples {
        let mut values = vec![0.0; self.point_count * components];
        let mut cell_counts = vec![0.0; self.point_count];
        for (cell, tensor) in self.cells.iter().zip(per_cell.to_f64().chunks(components)) {
            for &point in &cell.points {
                let point = point as usize;
                for (sum, value) in values[point * components..].iter_mut().zip(tensor) {
                    *sum += value;
                }
                cell_counts[point] += 1.0;
            }
        }
        for (index, sum) in values.iter_mut().enumerate() {
            *sum /= cell_counts[index / components];
        }
        values.into()
    }
}
