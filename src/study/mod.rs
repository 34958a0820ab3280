//! Everything that follows from a scene. The window and the command line both ask a [`Study`].
//!
//! This module is wiring only: it picks a computation's inputs from the scene and from other results,
//! and hands them to [`Jobs`]. The rules of analysis live in the modules that it calls.

mod cache;
mod data;
mod detail;
mod job;
mod jobs;
mod lanes;
pub(crate) mod notices;
mod object;
mod pair;
mod reading;
mod region;
mod similarity;
mod source;
mod statistics;
mod suggestions;
mod tensors;
mod uncertain;

pub(crate) use cache::Cache;
pub(crate) use detail::InView;
pub(crate) use job::{Absent, Held, Job, Outcome, Pace};
pub(crate) use jobs::{BUSY_INTERVAL, Hurry, Jobs, Running};
pub(crate) use object::{
    Isosurface, ObjectStudy, PIECE_COLOURS, Paint, Sampled, Solid, Trust, no_such_label,
    other_dataset,
};
pub(crate) use pair::{Counterpart, Matrix, PairStudy};
pub(crate) use reading::Holding;
pub(crate) use statistics::Scope;
pub(crate) use suggestions::Offer;
pub(crate) use tensors::Topology;

pub(crate) use crate::analysis::papers::anisotropy::Plane;
use crate::scene::Scene;

/// A scene, and the jobs that compute its results.
#[derive(Clone, Copy)]
pub(crate) struct Study<'a> {
    pub scene: &'a Scene,
    pub jobs: &'a Jobs,
}

/// The results of each subject have a type of their own.
impl<'a> Study<'a> {
    pub(crate) fn statistics(self) -> statistics::StatisticsStudy<'a> {
        statistics::StatisticsStudy { study: self }
    }

    pub(crate) fn similarity(self) -> similarity::SimilarityStudy<'a> {
        similarity::SimilarityStudy { study: self }
    }

    pub(crate) fn advice(self) -> suggestions::SuggestionStudy<'a> {
        suggestions::SuggestionStudy { study: self }
    }

    pub(crate) fn spread(self) -> source::SourceStudy<'a> {
        source::SourceStudy { study: self }
    }

    pub(crate) fn uncertainty(self) -> uncertain::UncertaintyStudy<'a> {
        uncertain::UncertaintyStudy { study: self }
    }

    pub(crate) fn tensors(self) -> tensors::TensorStudy<'a> {
        tensors::TensorStudy { study: self }
    }
}

#[cfg(test)]
mod tests;
