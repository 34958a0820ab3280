//! The methods of the five papers.

pub(crate) mod anisotropy;
pub(crate) mod similarity;
pub(crate) mod statistics;
pub(crate) mod uncertainty;
