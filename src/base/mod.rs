//! What every other layer uses.

pub(crate) mod colour;
pub(crate) mod error;
pub(crate) mod footprint;
pub(crate) mod key;
pub(crate) mod progress;
pub(crate) mod scratch;
pub(crate) mod simd;
pub(crate) mod text;
