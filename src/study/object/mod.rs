//! What follows from one object of a recipe.

mod in_full;
mod isosurface;
mod labels;
mod paint;
mod results;
mod sampled;
mod series;
mod shape;
mod steps;
mod threshold;
mod trust;

pub(crate) use isosurface::Isosurface;
pub(crate) use labels::no_such_label;
pub(crate) use paint::{Paint, other_dataset};
pub(crate) use results::ObjectStudy;
pub(crate) use sampled::Sampled;
pub(crate) use shape::{PIECE_COLOURS, Solid};
pub(crate) use trust::Trust;
