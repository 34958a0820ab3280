//! The papers' figures of several parts. Each fills the workspace, and exports as one file.

mod noise_models;
mod parts;
mod region;
mod similarity;

pub(super) use noise_models::NOISE_MODELS;
pub(super) use region::REGION;
pub(super) use similarity::{REPRESENTATIVES, STABILITY};
