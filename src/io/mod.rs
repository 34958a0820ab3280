//! From files to samples, and back.

pub(crate) mod builtin;
pub(crate) mod formats;
pub(crate) mod prepare;
