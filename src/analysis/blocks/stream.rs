//! Goes through a recording in blocks that fit a budget.

use std::sync::Arc;

use super::{Block, HALO, with_halo};
use crate::field::voxel::per_axis;
use crate::field::{Grid, Region, Threshold, Volume};
use crate::geometry::filters;
use crate::io::formats::{Cut, Recording, TimeAndChannel};
use crate::io::prepare::{self, PrepareOptions};
use crate::{Progress, Result};

/// A block takes at most this share of the budget, and these bytes, unless one tile is larger.
const BLOCKS_IN_MEMORY: usize = 8;
const MOST_BLOCK_BYTES: usize = 1 << 28;

/// The prepared values of one step, at full size.
pub(crate) struct Stream {
    pub recording: Arc<Recording>,
    pub step: TimeAndChannel,
    /// What is analysed. Indices of blocks count from the start of its region.
    pub cut: Cut,
    /// They have no crop.
    pub steps: PrepareOptions,
    pub fill: Option<f64>,
    pub memory: usize,
}

impl Stream {
    pub(crate) fn grid(&self) -> Grid {
        self.recording.extent.resolutions[self.cut.resolution]
            .grid
            .part(&self.cut.region)
    }

    /// Prepared samples. Filters get the neighbours that they need, so blocks agree where they overlap.
    pub(crate) fn read(&self, region: &Region) -> Result<Volume> {
        let grid = self.grid();
        let reach = filters::reach(&grid, self.steps.smooth.map_or(0.0, |sigma| *sigma))
            .map(|reach| reach + usize::from(self.steps.median));
        let wider = with_halo(region, reach, &grid);
        let shifted = |region: &Region, by: [isize; 3]| {
            per_axis(|axis| {
                region[axis].start.wrapping_add_signed(by[axis])
                    ..region[axis].end.wrapping_add_signed(by[axis])
            })
        };
        let cut = Cut {
            region: shifted(
                &wider,
                self.cut.region.each_ref().map(|range| range.start as isize),
            ),
            ..self.cut
        };
        let progress = &Progress::default();
        let dataset = self
            .recording
            .read(self.step, &cut, progress)?
            .with_fill(self.fill);
        let volume = prepare::volume(&dataset, self.steps, progress)?;
        Ok(volume.cropped(&shifted(
            region,
            wider.each_ref().map(|range| -(range.start as isize)),
        )))
    }

    /// Merges the partial results of all blocks, in order. The cores share the work within each.
    pub(crate) fn fold<T>(
        &self,
        progress: &Progress,
        of_block: impl Fn(&Block) -> Result<T>,
        merge: impl Fn(&mut T, T) -> Result<()>,
    ) -> Result<T> {
        let whole = self.grid();
        let regions = self.regions(&whole.whole());
        progress.begin(regions.len());
        let partial = |own: &Region| {
            let held = with_halo(own, [HALO; 3], &whole);
            let block = Block {
                samples: self.read(&held)?,
                first: held.map(|range| range.start),
                own: own.clone(),
                whole: whole.clone(),
            };
            progress.advance(1)?;
            of_block(&block)
        };
        let mut result = partial(&regions[0])?;
        for own in &regions[1..] {
            merge(&mut result, partial(own)?)?;
        }
        Ok(result)
    }

    /// Calls `take` with the zeros and ones of all rows, in order.
    pub(crate) fn mask_rows(
        &self,
        threshold: Threshold,
        progress: &Progress,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let [nx, ny, nz] = self.grid().dims();
        let depth = (self.memory / 3 / (nx * ny)).clamp(1, self.block_dims()[2]);
        progress.begin(nz);
        for first in (0..nz).step_by(depth) {
            let planes = first..nz.min(first + depth);
            let mut slab = vec![0; nx * ny * planes.len()];
            for [xs, ys, zs] in self.regions(&[0..nx, 0..ny, planes.clone()]) {
                let mask = self
                    .read(&[xs.clone(), ys.clone(), zs.clone()])?
                    .mapped_to_vec(|value| u8::from(threshold.contains(value)));
                for (row, values) in mask.chunks(xs.len()).enumerate() {
                    let start = xs.start
                        + nx * (ys.start
                            + row % ys.len()
                            + ny * (zs.start - first + row / ys.len()));
                    slab[start..][..xs.len()].copy_from_slice(values);
                }
                progress.check()?;
            }
            for row in slab.chunks(nx) {
                take(row)?;
            }
            progress.advance(planes.len())?;
        }
        Ok(())
    }

    /// Whole tiles, doubled in number along x first, and then along whichever other side is shorter.
    fn block_dims(&self) -> [usize; 3] {
        let extent = &self.recording.extent;
        let dims = self.grid().dims();
        let is_filtered = self.steps.median || self.steps.smooth.is_some();
        let voxel_bytes = extent.voxel_bytes() + if is_filtered { 2 * size_of::<f32>() } else { 0 };
        let most = (self.memory / BLOCKS_IN_MEMORY).min(MOST_BLOCK_BYTES) / voxel_bytes;
        let mut block = per_axis(|axis| extent.tile[axis].min(dims[axis]));
        while let Some(axis) = (0..3)
            .filter(|&axis| block[axis] < dims[axis])
            .min_by_key(|&axis| (axis > 0, block[axis]))
        {
            let mut larger = block;
            larger[axis] = dims[axis].min(2 * block[axis]);
            if larger.iter().product::<usize>() > most {
                break;
            }
            block = larger;
        }
        block
    }

    fn regions(&self, within: &Region) -> Vec<Region> {
        let block = self.block_dims();
        let counts = per_axis(|axis| within[axis].len().div_ceil(block[axis]));
        let region = |number: usize| {
            let place = Grid::voxel_within(counts, number);
            per_axis(|axis| {
                let start = within[axis].start + place[axis] * block[axis];
                start..within[axis].end.min(start + block[axis])
            })
        };
        (0..counts.iter().product()).map(region).collect()
    }
}
