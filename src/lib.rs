//! x
#![allow(dead_code, unused_imports)]
mod anisotropy;
mod builtin;
mod error;
mod field;
mod formats;
mod progress;
mod simd;
mod similarity;
mod statistics;
mod surface;
mod text;
mod uncertainty;

pub use error::{Error, Result};
pub use progress::Progress;
