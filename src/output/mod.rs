//! Results as values, figures and files.

pub(crate) mod answers;
pub(crate) mod cohort;
pub(crate) mod export;
pub(crate) mod figure;
pub(crate) mod plots;
