//! Filters that take noise out of a volume. Missing values stay missing, and do not spread.

mod gaussian;

pub(crate) use gaussian::gaussian;
