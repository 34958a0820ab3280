//! The job that confines the samples to the scene's region.

use super::job::{Held, Job};
use crate::analysis::region;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::field::{Frame, Volume};
use crate::io::prepare;
use crate::scene::Within;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Confine {
    pub volume: Held<Volume>,
    pub within: Within,
    pub scan_dims: [usize; 3],
    /// Whether a stack without positions has the slices in the opposite order.
    pub is_numbered_backwards: bool,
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
                let mut mask = prepare::open(path)?;
                if self.is_numbered_backwards && mask.grid().frame == Frame::Image {
                    let [.., last] = mask.grid().dims().map(|size| size - 1);
                    let turned =
                        |[x, y, z]: [usize; 3]| mask.at(mask.grid().index([x, y, last - z])) as f32;
                    mask = Volume::generate(mask.grid().clone(), turned);
                }
                region::within_mask(&self.volume, &mask, self.scan_dims, self.first)
                    .map_err(|error| error.in_file(path))
            }
        }
    }
}
