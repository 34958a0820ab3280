//! The resolutions at which data can be read, and the finest that fits in memory.

use std::sync::LazyLock;

use glam::DVec3;

use super::loader::Span;
use crate::base::scratch::BUDGET_SHARES;
use crate::field::voxel::{per_axis, thinned_dims};
use crate::field::{Grid, MOST_HELD, Region, position_of};
use crate::{Error, Result};

/// Halving stops at this many samples, and leaves axes shorter than this alone.
const FEWEST_SAMPLES: usize = 1 << 15;
const SHORTEST_HALVED: usize = 8;
/// An axis is halved if its spacing is within this factor of the finest.
const NEARLY_FINEST: f64 = 1.5;
/// What is assumed of a machine that does not tell.
const USUAL_MACHINE: u64 = 8 << 30;

/// The memory that may be used unless a budget is given: three quarters of the machine's.
pub(crate) fn usual_memory() -> usize {
    static BYTES: LazyLock<u64> = LazyLock::new(|| {
        let Ok(mut system) = sysinfo::System::new() else {
            return USUAL_MACHINE;
        };
        system.refresh_memory();
        let total = system
            .cgroup_limits()
            .map_or(system.total_memory(), |limits| limits.total_memory);
        if total == 0 { USUAL_MACHINE } else { total }
    });
    usize::try_from(*BYTES / 4 * 3).unwrap_or(usize::MAX)
}

/// A stored level of a pyramid, or every so-manieth sample of one.
#[derive(Clone, Debug)]
pub(crate) struct Resolution {
    pub grid: Grid,
    pub(super) stored: usize,
    pub(super) strides: [usize; 3],
}

impl Resolution {
    /// The stored levels, and after them halvings of the last.
    pub(super) fn all(stored: Vec<Grid>) -> Vec<Self> {
        let level = |(stored, grid)| Self {
            grid,
            stored,
            strides: [1; 3],
        };
        let mut all: Vec<Self> = stored.into_iter().enumerate().map(level).collect();
        while let Some(half) = all.last().and_then(Self::halved) {
            all.push(half);
        }
        all
    }

    fn halved(&self) -> Option<Self> {
        let dims = self.grid.dims();
        let spacing = self.grid.spacing();
        let is_long = |axis: &usize| dims[*axis] >= SHORTEST_HALVED;
        let finest = (0..3)
            .filter(is_long)
            .map(|axis| spacing[axis])
            .reduce(f64::min)?;
        let factors = per_axis(|axis| {
            if is_long(&axis) && spacing[axis] <= NEARLY_FINEST * finest {
                2
            } else {
                1
            }
        });
        let halved = thinned_dims(dims, factors);
        (self.grid.len() > FEWEST_SAMPLES).then(|| Self {
            grid: self
                .grid
                .resampled(halved, DVec3::ZERO, position_of(factors)),
            stored: self.stored,
            strides: per_axis(|axis| self.strides[axis] * factors[axis]),
        })
    }

    /// Where a region's samples are in the stored level.
    pub(super) fn spans(&self, region: &Region) -> [Span; 3] {
        per_axis(|axis| {
            let step = self.strides[axis];
            Span {
                range: region[axis].start * step..(region[axis].end - 1) * step + 1,
                step,
            }
        })
    }

    /// The samples that cover a region of another grid of the same data.
    pub(crate) fn covering(&self, region: &Region, other: &Grid) -> Region {
        per_axis(|axis| {
            let size = self.grid.dims()[axis];
            let ratio = size as f64 / other.dims()[axis] as f64;
            let start = ((region[axis].start as f64 * ratio) as usize).min(size - 1);
            start..((region[axis].end as f64 * ratio).ceil() as usize).clamp(start + 1, size)
        })
    }
}

/// The samples that are read: a region at one resolution.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cut {
    pub resolution: usize,
    pub region: Region,
}

/// What holding the data costs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cost {
    /// For each voxel, with all its members and components.
    pub numbers: usize,
    pub bytes: usize,
    /// If it cannot be read in parts, the bytes of all that is decoded at once.
    pub at_once: Option<usize>,
}

impl Cost {
    fn fits(self, region: &Region, memory: usize) -> bool {
        let voxels: usize = region.iter().map(ExactSizeIterator::len).product();
        let bytes = self
            .at_once
            .unwrap_or(voxels.saturating_mul(self.bytes * BUDGET_SHARES));
        voxels.saturating_mul(self.numbers) as u64 <= MOST_HELD && bytes <= memory
    }

    /// All of the asked resolution if that fits. Otherwise it is the wanted region of it, at the finest
    /// resolution that fits.
    pub(super) fn cut(
        self,
        resolutions: &[Resolution],
        asked: usize,
        wanted: &Region,
        memory: usize,
    ) -> Result<Cut> {
        let grid = &resolutions[asked].grid;
        if self.fits(&grid.whole(), memory) {
            return Ok(Cut {
                resolution: asked,
                region: grid.whole(),
            });
        }
        if let Some(bytes) = self.at_once {
            return Err(Error::new(
                format!(
                    "its {} MB can only be decoded at once, and are more than can be held",
                    bytes >> 20
                ),
                "Allow more with --memory, or save it uncompressed or as Zarr",
            ));
        }
        for (resolution, level) in resolutions.iter().enumerate().skip(asked) {
            let region = level.covering(wanted, grid);
            if self.fits(&region, memory) {
                return Ok(Cut { resolution, region });
            }
        }
        Err(Error::new(
            "even its coarsest resolution does not fit in memory",
            "Allow more with --memory",
        ))
    }
}
