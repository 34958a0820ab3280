//! The inputs, and how they are read.

use crate::field::Invariant;
use crate::io::formats::ReadOptions;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::time::SystemTime;

/// Which samples are analysed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Sources {
    pub data: Data,
    pub time: usize,
    /// The time step that the levels and the suggestions come from. `None` is the one in view.
    pub reference_time: Option<usize>,
    /// `None` for the first, or the one that is named as the variable.
    pub channel: Option<usize>,
    /// A level of the pyramid, 0 the finest. Crops count its voxels.
    pub resolution: usize,
    /// The most bytes to hold. `None` takes a share of the machine's.
    pub memory: Option<usize>,
    /// `None` for the mean.
    pub member: Option<usize>,
    /// The scalar that a tensor volume is seen as.
    pub invariant: Option<Invariant>,
}

/// Where the data comes from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Data {
    pub inputs: Vec<PathBuf>,
    pub reading: ReadOptions,
    /// When the inputs last changed, so that a changed file is read again when it is reopened.
    #[serde(skip)]
    pub modified: Option<SystemTime>,
}

impl Data {
    pub(crate) fn new(inputs: Vec<PathBuf>, reading: ReadOptions) -> Self {
        let modified = inputs
            .iter()
            .filter_map(|input| input.metadata().ok()?.modified().ok())
            .max();
        Self {
            inputs,
            reading,
            modified,
        }
    }
}

crate::base::key::bitwise!(Data {
    inputs,
    reading,
    modified
});
