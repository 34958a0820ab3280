//! 2D pictures, drawn on the CPU at the screen's resolution.

mod canvas;
mod facing;
mod framing;
mod keys;
mod sheet;
mod slice;
#[cfg(test)]
pub(crate) mod snapshot;
mod tensors;

pub(crate) use canvas::Canvas;
pub(crate) use facing::Facing;
pub(crate) use framing::Framing;
pub(crate) use slice::{
    Contour, Contoured, Equalisation, FieldLayer, Painting, SlicePicture, Spaghetti, Tint,
    field_share,
};
pub(crate) use tensors::{ChosenBranch, Extrema, TensorPicture};
