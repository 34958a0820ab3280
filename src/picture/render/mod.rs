//! The ray caster. It has a device of its own and returns pixels, so it runs in any job and needs
//! no window.

mod bricks;
mod camera;
mod caster;
mod gpu;
mod guide;
mod look;
mod model;
mod pacing;
mod pipelines;
mod renderer;
mod scaling;
mod shot;
mod spread;
mod table;
mod texels;
mod uniforms;
mod voxels;

pub(crate) use camera::{Eye, Projection};
pub(crate) use gpu::Gpu;
pub(crate) use look::{Cloud, Cutaway, Look, Medium, Painted, Shell, Tint};
pub(crate) use model::Model;
pub(crate) use renderer::Renderer;
pub(crate) use scaling::Scaling;
pub(crate) use shot::{Fit, Quality, Shot};
pub(crate) use texels::MOST_VOXELS;
