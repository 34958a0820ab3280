//! An object's pieces, steps and measures, a block at a time.
//!
//! A [`Plan`] goes over the blocks once for each rule that needs to know whole pieces, and once more to
//! measure. In each pass every block sends a [`Survey`], and the plan decides for all of them.

mod components;
mod measured;
mod passes;
mod plan;
mod samples;
mod survey;

pub(crate) use measured::Measured;
pub use passes::Source;
pub use plan::Plan;
pub use survey::Survey;

#[cfg(test)]
mod tests;
