//! The landscape in which touching objects are hills, and the necks between them passes.

use rayon::prelude::*;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::simd::vectorised;
use crate::field::{Inside, RUN, Threshold, Volume, quantile, spread};
use crate::geometry::distance::distances;
use crate::geometry::filters::gaussian;
use crate::geometry::topology::{Hills, Meeting};

/// Depths are blurred by this many voxels, so that the steps of the surface make no hills.
const DEPTH_BLUR: f64 = 1.5;
/// A voxel at the isovalue counts this much less deep than one of the usual brightness.
const SEAM_WEIGHT: f64 = 0.5;
/// The usual brightness is the one that this share of the object is under.
const BRIGHT_SHARE: f64 = 0.8;
const PROBES: usize = 1 << 13;
/// A hill must also stand this many voxels above its pass.
const LEAST_RISE: f32 = 0.2;

/// Each voxel's depth in the object, less where the object is dim, since a dim seam parts objects
/// as a neck does.
pub(crate) struct Relief<'a> {
    field: &'a Volume,
    threshold: Threshold,
    is_inside: Vec<bool>,
}

impl<'a> Relief<'a> {
    /// The threshold is above or below.
    pub(crate) fn new(field: &'a Volume, threshold: Threshold, is_inside: Vec<bool>) -> Self {
        Self {
            field,
            threshold,
            is_inside,
        }
    }

    pub(crate) fn hills(&self, progress: &Progress) -> Result<Hills> {
        let grid = self.field.grid();
        let mut depths = distances(grid, |index| !self.is_inside[index]);
        let usual = self.usual_clearance();
        let deepest = grid.len() as f32;

        depths
            .par_chunks_mut(RUN)
            .enumerate()
            .for_each(|(run, depths)| {
                let values = &mut [0.0; RUN][..depths.len()];
                self.field.read(run * RUN, values);
                vectorised!(for (depth, &value) in depths.iter_mut().zip(&*values) {
                    let brightness = (self.clearance(value).max(0.0) / usual).min(1.0);
                    *depth = depth.min(deepest) * (1.0 - SEAM_WEIGHT * (1.0 - brightness)) as f32;
                });
            });
        let mut heights = gaussian(
            &Volume::of_values(grid.clone(), depths),
            DEPTH_BLUR,
            progress,
        )?
        .to_f32();
        heights
            .par_iter_mut()
            .zip(&self.is_inside)
            .for_each(|(height, &is_inside)| {
                *height = if is_inside {
                    height.max(f32::MIN_POSITIVE)
                } else {
                    0.0
                };
            });
        progress.check()?;
        Ok(Hills::of(&heights, grid))
    }

    /// How far a value lies beyond the isovalue.
    #[inline(always)]
    fn clearance(&self, value: f64) -> f64 {
        let above = value - self.threshold.isovalue;
        if self.threshold.inside == Inside::Below {
            -above
        } else {
            above
        }
    }

    fn usual_clearance(&self) -> f64 {
        let probes = spread(self.is_inside.len(), PROBES).into_iter();
        let mut clearances: Vec<f64> = probes
            .filter(|&index| self.is_inside[index])
            .map(|index| self.clearance(self.field.at(index)))
            .filter(|&clearance| clearance > 0.0)
            .collect();
        if clearances.is_empty() {
            return f64::MIN_POSITIVE;
        }
        clearances.sort_unstable_by(f64::total_cmp);
        quantile(&clearances, BRIGHT_SHARE)
    }
}

/// Whether two ranges are one object, as they are unless the lower stands this share above the pass.
pub(crate) fn is_one_object(meeting: &Meeting, prominence: f32) -> bool {
    let rise = meeting.lower_peak - meeting.pass;
    rise < prominence * meeting.lower_peak || rise < LEAST_RISE
}
