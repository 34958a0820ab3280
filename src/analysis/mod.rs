//! The rules, as plain functions of data, options and a `Progress`.

pub mod blocks;
pub(crate) mod materials;
pub(crate) mod pair;
pub(crate) mod papers;
pub(crate) mod region;
pub(crate) mod series;
pub(crate) mod suggest;
pub(crate) mod trust;
