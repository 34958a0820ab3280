//! Surfaces and sizes on a simulation's own cells. They are exact for a field that is linear in each simplex.

mod boundary;
mod measure;
mod spline;
mod surface;

pub(crate) use boundary::outline;
pub(crate) use measure::measured;
pub(crate) use spline::Spline;
pub(crate) use surface::surface;
