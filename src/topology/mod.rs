//! The connected pieces of what lies beyond an isovalue. Voxels are connected through their faces.

mod sweep;

pub(crate) use sweep::Sweep;
