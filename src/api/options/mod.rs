//! The options of commands, of the library and of Python, and what each sets in a scene.

mod all;
mod object;
mod places;
mod shared;
mod uncertainty;
mod values;

pub use all::Options;
pub(crate) use places::*;
pub(crate) use shared::SharedOptions;
pub(crate) use uncertainty::UncertaintyOptions;
pub(crate) use values::*;
