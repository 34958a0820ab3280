//! The finer samples of a slice that is zoomed into, where only a reduction is held.

use glam::DVec3;

use super::reading::Streaming;
use super::{Held, Job, Outcome, Pace, Study};
use crate::field::voxel::per_axis;
use crate::field::{Grid, Region, Volume};
use crate::{Progress, Result};

/// A plane is read in whole tiles of this side, so that it serves while it is panned a little.
const TILE: usize = 128;

#[derive(Clone, PartialEq, Eq, Hash)]
struct ReadDetail {
    streaming: Streaming,
    region: Region,
}

impl Job for ReadDetail {
    type Output = Volume;
    const LABEL: &str = "Reading the finer level";

    fn run(&self, _: &Progress) -> Result<Volume> {
        self.streaming.stream().read(&self.region)
    }

    fn pace(&self) -> Pace {
        Pace::Passing
    }
}

/// The part of a slice that is in view.
pub(crate) struct InView {
    /// In space.
    pub corners: [DVec3; 4],
    /// The index axis that the slice lies across.
    pub across: usize,
    /// The length that a pixel shows.
    pub pixel: f64,
}

impl InView {
    fn widest_step(&self, grid: &Grid) -> f64 {
        let within = (0..3).filter(|&axis| axis != self.across);
        within.map(|axis| grid.spacing()[axis]).fold(0.0, f64::max)
    }

    fn region_in(&self, grid: &Grid) -> Region {
        let voxels = self.corners.map(|corner| grid.nearest_voxel(corner));
        per_axis(|axis| {
            let indices = voxels.map(|voxel| voxel[axis]);
            if axis == self.across {
                return indices[0]..indices[0] + 1;
            }
            let low = indices
                .into_iter()
                .fold(usize::MAX, usize::min)
                .saturating_sub(1);
            let high = indices.into_iter().fold(0, usize::max) + 2;
            low / TILE * TILE..high.next_multiple_of(TILE).min(grid.dims()[axis])
        })
    }
}

impl Study<'_> {
    /// The plane at the coarsest level whose samples are at most two pixels apart, or else at the finest.
    /// There is none if the held samples will do.
    pub(crate) fn detail(self, view: &InView) -> Outcome<Option<Held<Volume>>> {
        let reading = self.reading()?;
        let levels = &reading.recording.extent.resolutions;
        let mut level = reading.cut.resolution;
        while level > self.scene.sources.resolution
            && view.widest_step(&levels[level].grid) > 2.0 * view.pixel
        {
            level -= 1;
        }
        if level == reading.cut.resolution {
            return Ok(None);
        }
        let Some(streaming) = self.streaming_at(level)? else {
            return Ok(None);
        };
        let region = view.region_in(&streaming.stream().grid());
        self.jobs.ask(ReadDetail { streaming, region }).map(Some)
    }
}
