//! Results as pixels. Nothing here knows egui.

pub(crate) mod raster;
pub(crate) mod render;
pub(crate) mod staging;
