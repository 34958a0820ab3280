//! VTK's legacy and XML formats: images, and meshes of cells.

mod collection;
mod image;
mod legacy;
mod legacy_parser;
mod mesh;
mod pieces;
mod xml;
mod xml_data;
mod xml_mesh;

pub(super) use collection::{collection_steps, is_collection};
pub(super) use legacy::read as read_legacy;
pub(super) use xml::read as read_xml;

use super::loader::Loader;
use super::mesh::Location;
use crate::field::SampleType;
use crate::{Error, Result};
use std::sync::Arc;

/// An array on the points or on the cells.
#[derive(Clone)]
struct Attribute {
    name: String,
    kind: SampleType,
    components: usize,
    location: Location,
    /// Makes the loader, given how many numbers there must be.
    make_loader: Arc<dyn Fn(usize) -> Result<Loader> + Send + Sync>,
}

fn other_dataset(name: &str) -> Error {
    Error::new(
        format!("a VTK dataset of type {name} cannot be read"),
        "Save it from ParaView as an image or an unstructured grid",
    )
}
