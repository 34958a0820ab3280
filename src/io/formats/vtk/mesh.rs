//! The arrays of a VTK mesh.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::{Attribute, Location};
use crate::field::{ComponentOrder, Grid, Samples, TensorDomain};
use crate::io::formats::array::{Array, Contents, TensorView};
use crate::io::formats::loader::Loader;
use crate::io::formats::mesh::{Cells, Part, Variable, kind};
use crate::{Progress, Result};

/// The bits of `vtkGhostType` that mark a cell as another piece's, or as hidden.
const GHOST_CELL: u8 = 1 | 32;

/// One piece of a mesh.
pub(super) struct Piece {
    part: Part,
    attributes: Vec<Attribute>,
}

impl Piece {
    pub(super) fn new(
        coordinates: &Samples,
        cells: Cells,
        attributes: Vec<Attribute>,
    ) -> Result<Self> {
        let points = coordinates
            .to_f64()
            .chunks_exact(3)
            .map(DVec3::from_slice)
            .collect();
        let mut part = Part {
            points,
            cells,
            ..Part::default()
        };
        for attribute in &attributes {
            let tuples = match attribute.location {
                Location::Points => part.points.len(),
                Location::Cells => part.cells.len(),
            };
            if tuples == 0 {
                continue;
            }
            let load =
                (attribute.make_loader)(Grid::checked_len(&[tuples, attribute.components])?)?;
            if attribute.name == "vtkGhostType" && attribute.location == Location::Cells {
                for (kind, flags) in part
                    .cells
                    .kinds
                    .iter_mut()
                    .zip(load.all(&Progress::default())?.to_f64())
                {
                    if flags as u8 & GHOST_CELL != 0 {
                        *kind = kind::EMPTY;
                    }
                }
                continue;
            }
            let read = move |_: usize, progress: &Progress| Ok(load.all(progress)?.to_f64());
            part.variables.push(Variable {
                name: attribute.name.clone(),
                components: attribute.components,
                location: attribute.location,
                read: Arc::new(read),
            });
        }
        Ok(Self { part, attributes })
    }
}

/// The tensors of a flat mesh come first, and then all other variables.
pub(super) fn on_mesh(mut pieces: Vec<Piece>) -> Result<Contents> {
    let mut tensors = Vec::new();
    if let [piece] = &mut pieces[..] {
        tensors = flat_tensors(piece)?;
    }
    let others = Part::joined(pieces.into_iter().map(|piece| piece.part).collect())?.into_arrays();
    let mut arrays = match others {
        Err(_) if !tensors.is_empty() => Vec::new(),
        others => others?,
    };
    let mut certain = Vec::new();
    for array in tensors {
        let may_be_vector = array
            .tensors
            .as_ref()
            .is_some_and(|view| view.order.len() == 3)
            && !is_stress(&array.name);
        match arrays.iter().position(|other| other.name == array.name) {
            Some(place) if may_be_vector => {
                arrays[place].tensors = array.tensors;
                arrays[place].load = array.load;
            }
            place => {
                if let Some(place) = place {
                    arrays.remove(place);
                }
                certain.push(array);
            }
        }
    }
    certain.append(&mut arrays);
    Ok(certain.into())
}

fn flat_tensors(Piece { part, attributes }: &mut Piece) -> Result<Vec<Array>> {
    let Some(across) = part.flat_axis() else {
        return Ok(Vec::new());
    };
    part.cells.check(part.points.len())?;
    let axes = [[1, 2], [0, 2], [0, 1]][across];
    let mut triangles = Vec::new();
    for cell in part.cells.iter() {
        triangles.extend(cell.triangles()?);
    }
    if triangles.is_empty() {
        return Ok(Vec::new());
    }
    let points = part
        .points
        .iter()
        .map(|point| DVec2::new(point[axes[0]], point[axes[1]]))
        .collect();
    let domain = TensorDomain::Mesh {
        points,
        triangles: triangles.into(),
        axes,
    };
    attributes.extend(of_components(attributes, &domain));
    attributes.retain(|attribute| ComponentOrder::of_vtk(attribute.components).is_some());
    // Stress is what most people came for, and three components are more often a vector than a tensor.
    attributes.sort_by_key(|attribute| {
        (
            !is_stress(&attribute.name),
            attribute.components == 3,
            attribute.location,
        )
    });
    let mut shape = Part {
        points: part.points.clone(),
        ..Part::default()
    };
    shape.cells.append(&part.cells, |point| point);
    let shape = Arc::new(shape);
    let mut arrays = Vec::new();
    for attribute in attributes.iter() {
        let mut array = point_array(attribute, shape.clone())?;
        array.tensors = ComponentOrder::of_vtk(attribute.components)
            .map(|order| TensorView::interleaved(domain.clone(), order));
        if let Some(view) = &mut array.tensors {
            if attribute.components == 3 && !is_stress(&array.name) {
                view.notices.push(format!("The three components of \"{}\" are taken for a tensor, though they may be a vector.", array.name));
            }
            if attributes.len() > 1 {
                view.notices
                    .push(format!("Of several arrays, this is \"{}\".", array.name));
            }
        }
        arrays.push(array);
    }
    Ok(arrays)
}

/// An array that loads one tuple for each point, wherever the file gives them.
fn point_array(attribute: &Attribute, part: Arc<Part>) -> Result<Array> {
    let components = attribute.components;
    let tuples = match attribute.location {
        Location::Points => part.points.len(),
        Location::Cells => part.cells.len(),
    };
    let load_stored = (attribute.make_loader)(Grid::checked_len(&[tuples, components])?)?;
    if attribute.location == Location::Points {
        return Ok(Array::without_view(attribute.kind, load_stored).named(&attribute.name));
    }
    let load = Loader::whole(move |progress| {
        let per_cell = load_stored.all(progress)?.to_f64();
        let mut values = vec![0.0; part.points.len() * components];
        for component in 0..components {
            let own: Vec<f64> = per_cell
                .iter()
                .skip(component)
                .step_by(components)
                .copied()
                .collect();
            for (point, mean) in part.averaged_at_points(&own).into_iter().enumerate() {
                values[point * components + component] = mean;
            }
        }
        Ok(values.into())
    });
    let mut array = Array::without_view(attribute.kind, load).named(&attribute.name);
    array
        .notices
        .push("Tensors given per cell were averaged at the points.".to_owned());
    Ok(array)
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
