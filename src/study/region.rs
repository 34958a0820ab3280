//! The job that confines the samples to the scene's region.

use super::job::{Held, Job};
use crate::analysis::region;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::field::Volume;
use crate::io::prepare;
use crate::scene::Within;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Confine {
    pub volume: Held<Volume>,
    pub within: Within,
    pub scan_dims: [usize; 3],
    /// The voxel of the uncropped scan at which the volume starts.
    pub first: [usize; 3],
}

impl Job for Confine {
    type Output = Volume;
    const LABEL: &str = "Finding the region";

    fn run(&self, _: &Progress) -> Result<Volume> {
        match &self.within {
            Within::Sample => region::within_sample(&self.volume),
            Within::Cylinder => region::within_cylinder(&self.volume),
            Within::Mask(path) => {
                let mask = prepare::open(path)?;
                region::within_mask(&self.volume, &mask, self.scan_dims, self.first)
                    .map_err(|error| error.in_file(path))
            }
        }
    }
}
