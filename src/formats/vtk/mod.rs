//! VTK's legacy and XML formats: images, and flat meshes of tensors.

mod cells;
mod collection;
mod legacy;
mod legacy_parser;
mod mesh;
mod xml;
mod xml_data;

pub(super) use collection::{collection_steps, is_collection};
pub(super) use legacy::read as read_legacy;
pub(super) use xml::read as read_xml;

use super::array::{Array, Contents};
use super::axes::Meaning;
use super::loader::Loader;
use crate::field::{ComponentOrder, Grid, SampleType};
use crate::{Error, Result};

/// What an array gives values for. Arrays on points sort first, because they are preferred.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Location {
    Points,
    Cells,
}

/// An array on the points or on the cells.
struct Attribute {
    name: String,
    kind: SampleType,
    components: usize,
    location: Location,
    /// Makes the loader, given how many numbers there must be.
    make_loader: Box<dyn FnOnce(usize) -> Result<Loader>>,
}

fn other_dataset(name: &str) -> Error {
    Error::new(
        format!("a VTK dataset of type {name} cannot be read"),
        "Resample it to an image, or save one flat unstructured grid",
    )
}

fn on_image(points: &Grid, mut attributes: Vec<Attribute>) -> Result<Contents> {
    // Names that start with "vtk" are bookkeeping, such as ghost cells.
    attributes.sort_by_key(|attribute| (attribute.name.starts_with("vtk"), attribute.location));
    let mut arrays = Vec::new();
    for attribute in attributes {
        arrays.push(image_array(points, attribute)?);
    }
    Ok(arrays.into())
}

fn image_array(points: &Grid, attribute: Attribute) -> Result<Array> {
    let grid = match attribute.location {
        Location::Points => points.clone(),
        Location::Cells => points.cell_centres(),
    };
    let components = attribute.components;
    let load = (attribute.make_loader)(Grid::checked_len(&[grid.len(), components])?)?;
    let is_colour = attribute.kind == SampleType::Uint8 && components <= 4;
    let parts = if is_colour {
        Meaning::Colour
    } else {
        Meaning::Vector
    };
    let mut array = Array::new(grid.clone(), 1, attribute.kind, load)
        .named(&attribute.name)
        .interleaving(components, parts);

    // Three or four components can be a tensor only in a plane, and may be a vector even there.
    let order = ComponentOrder::of_vtk(components);
    if components >= 6 {
        array = array.only_tensors(order);
    } else if !is_colour && grid.dimension() == 2 {
        array = array.also_tensors(order);
    }
    if let Some(view) = &mut array.tensors {
        view.grid_from_components = grid.directions().inverse();
    }
    Ok(array)
}
