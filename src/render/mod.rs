//! The ray caster. It has a device of its own and returns pixels, so it runs in any job and needs no window.

mod bricks;
mod camera;
mod caster;
mod gpu;
mod model;
mod shot;
mod staging;

pub(crate) use camera::Eye;
pub(crate) use caster::{Quality, render};
pub(crate) use gpu::Gpu;
pub(crate) use model::Model;
pub(crate) use shot::Shot;
pub(crate) use staging::{THUMBNAIL, dataset_thumbnail};

#[cfg(test)]
mod tests;
