//! VTK's legacy and XML formats: images, and flat meshes of tensors.

mod legacy;
mod mesh;
mod xml;
mod xml_data;

pub(super) use legacy::read as read_legacy;
pub(super) use xml::read as read_xml;

use super::array::{Array, Contents, Loader, Parts};
use crate::field::{ComponentOrder, Grid, SampleType};
use crate::{Error, Result};

/// An array on the points or on the cells.
struct Attribute {
    name: String,
    kind: SampleType,
    components: usize,
    on_cells: bool,
    /// Makes the loader, given how many numbers there must be.
    load: Box<dyn FnOnce(usize) -> Result<Loader>>,
}

fn other_dataset(name: &str) -> Error {
    Error::new(
        format!("a VTK dataset of type {name} cannot be read"),
        "Resample it to an image, or save one flat unstructured grid",
    )
}

fn on_image(points: &Grid, mut attributes: Vec<Attribute>) -> Result<Contents> {
    // Names that start with "vtk" are bookkeeping, such as ghost cells.
    attributes.sort_by_key(|attribute| (attribute.name.starts_with("vtk"), attribute.on_cells));
    let array = |Attribute {
                     name,
                     kind,
                     components,
                     on_cells,
                     load,
                 }| {
        let grid = if on_cells {
            points.cell_centres()
        } else {
            points.clone()
        };
        let load = load(Grid::checked_len(&[grid.len(), components])?)?;
        let colour = kind == SampleType::Uint8 && components <= 4;
        let order = ComponentOrder::of_vtk(components)
            .filter(|_| !colour && (components >= 6 || grid.dimension() == 2));
        let turn = grid.directions().inverse();
        let array = Array::new(grid, components, kind, load)
            .named(&name)
            .with_parts(if colour { Parts::Colour } else { Parts::Vector }, 1);
        let mut array = array.with_tensors(order, components >= 6);
        array
            .tensors
            .iter_mut()
            .for_each(|view| view.grid_from_components = turn);
        Ok(array)
    };
    Ok(attributes
        .into_iter()
        .map(array)
        .collect::<Result<Vec<_>>>()?
        .into())
}
