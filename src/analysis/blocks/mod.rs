//! Analyses of data that is too large to hold, a block at a time.
//!
//! Each takes a [`Block`] and gives a partial result. The partial results of blocks that cover the
//! data merge into what the whole would give, in any order and however it was cut. An object's pieces
//! and measures take several passes, which a [`Plan`] leads.
//!
//! ```
//! use isoscope::blocks::{Block, Census, Surface, Tally};
//! use isoscope::{Grid, Levels, Threshold, Volume};
//!
//! // A ramp along x, in two blocks that each have one plane of the other as their halo.
//! let ramp = |first: usize| {
//!     let values = (0..5 * 4 * 4).map(|index| (first + index % 5) as f32).collect();
//!     Volume::new(Grid::new([5, 4, 4], [1.0; 3])?, values)
//! };
//! let left = Block::new(ramp(0)?, [0, 0, 0], [0..4, 0..4, 0..4], [8, 4, 4])?;
//! let right = Block::new(ramp(3)?, [3, 0, 0], [4..8, 0..4, 0..4], [8, 4, 4])?;
//!
//! let mut census = Census::of(&left);
//! census.merge(Census::of(&right));
//! let levels = Levels::new(&census.stand_in(&ramp(0)?), 256, None)?;
//! assert_eq!(levels.values().len(), 8);
//!
//! let mut tally = Tally::of(&left, levels, &["area"])?;
//! tally.merge(Tally::of(&right, levels, &["area"])?)?;
//!
//! let mut surface = Surface::of(&left, Threshold::above(2.5))?;
//! surface.merge(Surface::of(&right, Threshold::above(2.5))?)?;
//! # Ok::<(), isoscope::Error>(())
//! ```

mod object;
mod stream;
mod tally;

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub use crate::field::Census;
use crate::field::voxel::{cropped, per_axis};
use crate::field::{Grid, Region, Threshold, Volume};
use crate::geometry::surface::{Border, MARGIN, Patch, Placement, TriangleMesh};
use crate::{Error, Result};
pub(crate) use object::Measured;
pub use object::{Plan, Source, Survey};
pub(crate) use stream::Stream;
pub use tally::Tally;

/// The samples that a block must have beyond its own on every side, where the data has any.
pub const HALO: usize = 1;

/// A box of a larger volume, with a halo of its neighbours' samples.
pub struct Block {
    samples: Volume,
    /// Where `samples` starts in the whole.
    first: [usize; 3],
    /// In the whole.
    own: Region,
    whole: Grid,
}

impl Block {
    /// `samples` start at the index `first` of data with `whole_dims`. They hold the block's `own`
    /// indices, and the [`HALO`] around those.
    ///
    /// # Errors
    /// If they do not.
    pub fn new(
        samples: Volume,
        first: [usize; 3],
        own: [Range<usize>; 3],
        whole_dims: [usize; 3],
    ) -> Result<Self> {
        let whole = Grid::spaced(whole_dims, samples.grid().spacing())?;
        let needed = with_halo(&own, [HALO; 3], &whole);
        let is_held = |axis: usize| {
            let held = first[axis]..first[axis].saturating_add(samples.grid().dims()[axis]);
            !own[axis].is_empty()
                && own[axis].end <= held.end
                && held.start <= needed[axis].start
                && (needed[axis].end..=whole_dims[axis]).contains(&held.end)
        };
        if !(0..3).all(is_held) {
            return Err(Error::new(
                "a block's samples do not hold its own indices and their halo",
                "Give it one more sample on each side, within the data",
            ));
        }
        Ok(Self {
            samples,
            first,
            own,
            whole,
        })
    }

    /// Its own samples as zeros and ones, x fastest.
    pub fn mask(&self, threshold: Threshold) -> Vec<u8> {
        self.own_samples()
            .mapped_to_vec(|value| u8::from(threshold.contains(value)))
    }

    fn first_own(&self) -> [usize; 3] {
        self.own.each_ref().map(|range| range.start)
    }

    /// The part of the whole that its samples cover.
    fn held(&self) -> Region {
        per_axis(|axis| self.first[axis]..self.first[axis] + self.samples.grid().dims()[axis])
    }

    fn around_own(&self, halo: usize) -> Region {
        with_halo(&self.own, [halo; 3], &self.whole)
    }

    /// Where a voxel of the whole is among the samples, if it is one of the block's own.
    fn own_index(&self, voxel: [usize; 3]) -> Option<usize> {
        cropped(voxel, &self.own)?;
        Some(
            self.samples
                .grid()
                .index(per_axis(|axis| voxel[axis] - self.first[axis])),
        )
    }

    fn with_samples(&self, samples: Volume) -> Self {
        Self {
            samples,
            first: self.first,
            own: self.own.clone(),
            whole: self.whole.clone(),
        }
    }

    /// Some of its own samples as a block, with just so much of a halo.
    fn part(&self, own: Region, halo: [usize; 3]) -> Result<Self> {
        let wanted = with_halo(&own, halo, &self.whole);
        let held = self.held();
        if (0..3)
            .any(|axis| wanted[axis].start < held[axis].start || held[axis].end < wanted[axis].end)
        {
            return Err(Error::new(
                "a block's halo is too thin for its steps",
                "Give it the halo that the plan names",
            ));
        }
        Ok(Self {
            samples: self.samples.cropped(&self.local(&wanted)),
            first: wanted.map(|range| range.start),
            own,
            whole: self.whole.clone(),
        })
    }

    fn with_halo(&self, halo: [usize; 3]) -> Result<Self> {
        self.part(self.own.clone(), halo)
    }

    fn local(&self, region: &Region) -> Region {
        per_axis(|axis| region[axis].start - self.first[axis]..region[axis].end - self.first[axis])
    }

    fn own_samples(&self) -> Volume {
        self.samples.cropped(&self.local(&self.own))
    }

    /// The corners of the cells that start at its own samples. The data's last plane starts none.
    fn cell_corners(&self) -> Option<Volume> {
        let corners = per_axis(|axis| {
            self.own[axis].start..self.whole.dims()[axis].min(self.own[axis].end + 1)
        });
        let has_cells = self
            .whole
            .long_axes()
            .iter()
            .all(|&axis| corners[axis].len() > 1);
        has_cells.then(|| self.samples.cropped(&self.local(&corners)))
    }
}

fn with_halo(region: &Region, halo: [usize; 3], whole: &Grid) -> Region {
    per_axis(|axis| {
        region[axis].start.saturating_sub(halo[axis])
            ..region[axis]
                .end
                .saturating_add(halo[axis])
                .min(whole.dims()[axis])
    })
}

impl Census {
    /// Of a block's own samples.
    pub fn of(block: &Block) -> Self {
        Self::of_volume(&block.own_samples())
    }
}

/// The surface of an object within some blocks.
#[derive(Clone, Serialize, Deserialize)]
pub struct Surface {
    /// An object on both sides of zero has two.
    patches: Vec<Patch>,
}

impl Surface {
    /// The surface in a block's cells. It is closed at the data's border.
    ///
    /// # Errors
    /// If the data is not 3D.
    pub fn of(block: &Block, threshold: Threshold) -> Result<Self> {
        Self::with_border(block, threshold, Border::Capped, MARGIN)
    }

    pub(crate) fn with_border(
        block: &Block,
        threshold: Threshold,
        border: Border,
        margin: f64,
    ) -> Result<Self> {
        let parts = if threshold.needs_mask() {
            vec![Threshold::OF_MASK]
        } else {
            threshold.parts()
        };
        let Some(mut corners) = block.cell_corners() else {
            return Ok(Self {
                patches: vec![Patch::default(); parts.len()],
            });
        };
        if threshold.needs_mask() {
            corners = threshold.mask(&corners);
        }
        let place = Placement {
            whole: &block.whole,
            first: block.first_own(),
        };
        let patches = parts
            .into_iter()
            .map(|part| Patch::of(&corners, place, part, border, margin));
        Ok(Self {
            patches: patches.collect::<Result<_>>()?,
        })
    }

    fn empty() -> Self {
        Self {
            patches: Vec::new(),
        }
    }

    /// Adds the surface of other blocks, and welds the two where they meet.
    ///
    /// # Errors
    /// If there would be over 2³² vertices.
    pub fn merge(&mut self, other: Self) -> Result<()> {
        self.patches
            .resize_with(other.patches.len(), Patch::default);
        for (ours, theirs) in self.patches.iter_mut().zip(other.patches) {
            ours.merge(theirs)?;
        }
        Ok(())
    }

    pub(crate) fn into_meshes(self, whole: &Grid, border: Border) -> Vec<TriangleMesh> {
        self.patches
            .into_iter()
            .map(|patch| patch.into_mesh(whole, border))
            .collect()
    }
}

#[cfg(test)]
mod tests;
