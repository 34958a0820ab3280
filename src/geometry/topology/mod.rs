//! The connected pieces of what lies beyond an isovalue. Voxels are connected through their faces.

mod hills;
mod runs;
mod sets;
mod sweep;

pub(crate) use hills::{Hills, Meeting, NO_HILL};
pub(crate) use runs::{Contact, Runs};
pub(crate) use sets::Sets;
pub(crate) use sweep::Sweep;
