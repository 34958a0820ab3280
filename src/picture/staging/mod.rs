//! Turns a study into the shots that the renderer draws.
//!
//! A shot's models are on the device of the renderer that it was staged with, so only that renderer
//! can draw it.

mod labels;
mod looks;
mod models;
mod paint;
mod shots;
mod staged;
mod thumbnails;
mod union;

pub(crate) use shots::{second_shot, shot, uncertain_shot};
pub(crate) use thumbnails::{
    Subject, THUMBNAIL, dataset_thumbnail, report_painter, thumbnail, work_ahead,
};

#[cfg(test)]
mod snapshots;
#[cfg(test)]
mod tests;
