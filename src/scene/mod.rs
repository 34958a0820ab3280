//! Everything the user chose, as plain data. Panels read it and edit a copy.
//! Undo and scene files follow from that.

mod comparison;
mod defaults;
mod file;
mod format_2;
mod migration;
mod object;
mod panels;
mod print;
mod recipe;
mod setting;
mod sources;
mod statistics;
mod tensors;
mod threshold;
mod uncertainty;
mod view;
mod whole;
mod workspace;

pub(crate) use comparison::*;
pub(crate) use defaults::Defaults;
pub(crate) use file::{EXTENSION, is_scene_file};
pub(crate) use object::*;
pub(crate) use panels::*;
pub(crate) use print::*;
pub use recipe::Scaling;
pub(crate) use recipe::*;
pub(crate) use setting::Setting;
pub(crate) use sources::*;
pub(crate) use statistics::*;
pub(crate) use tensors::*;
pub(crate) use threshold::*;
pub(crate) use uncertainty::*;
pub(crate) use view::*;
pub(crate) use whole::Scene;
pub(crate) use workspace::*;

#[cfg(test)]
mod tests;
