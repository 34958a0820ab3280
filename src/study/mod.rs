//! Everything that follows from a scene. The window and the command line both ask a [`Study`].
//!
//! This module is wiring only: it picks a computation's inputs from the scene and from other results,
//! and hands them to [`Jobs`]. The rules of analysis live in the modules that it calls.

mod data;
mod job;
mod jobs;
mod plots;
mod similarity;
mod source;
mod statistics;
mod tensors;
mod uncertain;

pub(crate) use data::guessed_isovalue;
pub(crate) use job::{Absent, Held, Job, Outcome, Pace};
pub(crate) use jobs::{Jobs, Running};
pub(crate) use plots::Plot;
pub(crate) use statistics::Scope;
pub(crate) use tensors::Topology;

pub(crate) use crate::anisotropy::Plane;
use crate::scene::Scene;

/// A scene, and the jobs that compute its results.
#[derive(Clone, Copy)]
pub(crate) struct Study<'a> {
    pub scene: &'a Scene,
    pub jobs: &'a Jobs,
}

impl Study<'_> {
    #[deprecated(note = "define a `Job` and use `Jobs::ask`")]
    fn job<T: Send + Sync + 'static>(
        self,
        name: &'static str,
        key: impl std::fmt::Debug,
        work: impl FnOnce(&crate::Progress) -> crate::Result<T> + Send + 'static,
    ) -> Outcome<Held<T>> {
        self.jobs.get((name, Pace::Slow), key, |_| 1 << 16, work)
    }
}

#[cfg(test)]
mod tests;
