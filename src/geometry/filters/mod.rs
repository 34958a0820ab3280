//! Filters that take noise, frames and uneven brightness out of a volume. Missing values stay missing, and do not spread.

mod artefacts;
mod gaussian;
mod median;
mod shading;
mod trend;

pub(crate) use artefacts::Artefacts;
pub(crate) use gaussian::{gaussian, reach};
pub(crate) use median::median;
pub(crate) use shading::{Shading, flatten};
