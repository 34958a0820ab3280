//! Simulations on their own cells. Each format gives one or more parts, which are joined and cut into simplices.

mod arrays;
mod cells;
pub(super) mod exodus;
mod part;
pub(super) mod plot3d;
mod solids;

pub(super) use arrays::MeshView;
pub(super) use cells::{Cells, kind};
pub(super) use part::{Location, Part, Variable};
