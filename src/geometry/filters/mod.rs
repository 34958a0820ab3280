//! Filters that take noise out of a volume. Missing values stay missing, and do not spread.

mod gaussian;
mod median;

pub(crate) use gaussian::{gaussian, reach};
pub(crate) use median::median;
