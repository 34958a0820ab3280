//! VTK's legacy and XML formats: images, and flat meshes of tensors.

mod cells;
mod collection;
mod image;
mod legacy;
mod legacy_parser;
mod mesh;
mod pieces;
mod xml;
mod xml_data;

pub(super) use collection::{collection_steps, is_collection};
pub(super) use legacy::read as read_legacy;
pub(super) use xml::read as read_xml;

use super::loader::Loader;
use crate::field::SampleType;
use crate::{Error, Result};
use std::sync::Arc;

/// What an array gives values for. Arrays on points sort first, because they are preferred.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Location {
    Points,
    Cells,
}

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
        "Resample it to an image, or save one flat unstructured grid",
    )
}
