//! Goes through a recording in blocks that fit a budget.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::{Block, HALO, Plan, Source, Surface, Survey, with_halo};
use crate::field::voxel::per_axis;
use crate::field::{Grid, Region, Volume};
use crate::geometry::filters;
use crate::geometry::surface::Border;
use crate::io::formats::{Cut, Recording, TimeAndChannel};
use crate::io::prepare::{self, PrepareOptions};
use crate::{Error, Progress, Result};

/// A block takes at most this share of the budget, and these bytes, unless one tile is larger.
const BLOCKS_IN_MEMORY: usize = 8;
const MOST_BLOCK_BYTES: usize = 1 << 28;
/// An object is worked on in smaller parts, since noise has a mesh of a hundred bytes a voxel.
const BUDGET_PER_VOXEL: usize = 256;
const PART_VOXELS: RangeInclusive<usize> = 1 << 15..=1 << 24;
/// What a component's sums take until they are joined.
const BYTES_PER_LABEL: usize = 600;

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
        let regions = regions(&self.grid().whole(), self.block_dims());
        progress.begin(regions.len());
        let partial = |own: &Region| {
            let block = self.block(own, [HALO; 3])?;
            progress.advance(1)?;
            of_block(&block)
        };
        let mut result = partial(&regions[0])?;
        for own in &regions[1..] {
            merge(&mut result, partial(own)?)?;
        }
        Ok(result)
    }

    fn block(&self, own: &Region, halo: [usize; 3]) -> Result<Block> {
        let whole = self.grid();
        let held = with_halo(own, halo, &whole);
        Ok(Block {
            samples: self.read(&held)?,
            first: held.map(|range| range.start),
            own: own.clone(),
            whole,
        })
    }

    /// Calls `take` with each block that a plan works on. Those of one layer of blocks come before any of the next.
    fn for_each_part(
        &self,
        plan: &Plan,
        progress: &Progress,
        mut take: impl FnMut(Block) -> Result<()>,
    ) -> Result<()> {
        let whole = self.grid();
        let most = (self.memory / BUDGET_PER_VOXEL).clamp(*PART_VOXELS.start(), *PART_VOXELS.end());
        let mut part = self.block_dims();
        while part.iter().product::<usize>() > most {
            let longest = (0..3).max_by_key(|&axis| part[axis]).unwrap_or(0);
            part[longest] = part[longest].div_ceil(2);
        }
        progress.begin(whole.len());
        for own in regions(&whole.whole(), self.block_dims()) {
            let block = self.block(&own, plan.halo())?;
            for own in regions(&own, part) {
                progress.advance(own.iter().map(Range::len).product())?;
                take(block.part(own, plan.halo())?)?;
            }
        }
        Ok(())
    }

    /// The stream as the source of a plan's passes.
    pub(crate) fn source<'a>(&'a self, progress: &'a Progress) -> impl Source + 'a {
        Passes {
            stream: self,
            progress,
        }
    }

    /// The surface of the object that a settled plan describes.
    pub(crate) fn surface(
        &self,
        plan: &Plan,
        border: Border,
        margin: f64,
        progress: &Progress,
    ) -> Result<Surface> {
        let of_block = |block: &Block| {
            let (field, threshold) = plan.applied_to(block)?;
            Surface::with_border(&field, threshold, border, margin)
        };
        let mut whole = Surface::empty();
        self.for_each_part(plan, progress, |block| whole.merge(of_block(&block)?))?;
        Ok(whole)
    }

    /// Calls `take` with the zeros and ones of all rows of that object, in order.
    pub(crate) fn mask_rows(
        &self,
        plan: &Plan,
        progress: &Progress,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let [nx, ny, nz] = self.grid().dims();
        let depth = self.block_dims()[2];
        // A layer of blocks is gathered as bits.
        let mut bits = vec![0u8; (nx * ny * depth).div_ceil(8)];
        let mut gathered = 0;
        self.for_each_part(plan, progress, |block| {
            let (field, threshold) = plan.applied_to(&block)?;
            let [xs, ys, zs] = &block.own;
            for (row, values) in field.mask(threshold).chunks(xs.len()).enumerate() {
                let plane = zs.start % depth + row / ys.len();
                let start = xs.start + nx * (ys.start + row % ys.len() + ny * plane);
                for (index, &value) in (start..).zip(values) {
                    bits[index / 8] |= value << (index % 8);
                }
            }
            gathered += xs.len() * ys.len() * zs.len();
            let planes = depth.min(nz - zs.start / depth * depth);
            if gathered == nx * ny * planes {
                for start in (0..gathered).step_by(nx) {
                    let row = (start..start + nx).map(|index| (bits[index / 8] >> (index % 8)) & 1);
                    take(&Vec::from_iter(row))?;
                }
                bits.fill(0);
                gathered = 0;
            }
            Ok(())
        })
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
            let layer_bits = dims[0] * dims[1] * larger[2];
            if larger.iter().product::<usize>() > most
                || (axis == 2 && layer_bits / 8 > self.memory / 4)
            {
                break;
            }
            block = larger;
        }
        block
    }
}

/// Boxes of some size that cover a region, along x first.
fn regions(within: &Region, dims: [usize; 3]) -> Vec<Region> {
    let counts = per_axis(|axis| within[axis].len().div_ceil(dims[axis]));
    let region = |number: usize| {
        let place = Grid::voxel_within(counts, number);
        per_axis(|axis| {
            let start = within[axis].start + place[axis] * dims[axis];
            start..within[axis].end.min(start + dims[axis])
        })
    };
    (0..counts.iter().product()).map(region).collect()
}

struct Passes<'a> {
    stream: &'a Stream,
    progress: &'a Progress,
}

impl Source for Passes<'_> {
    fn survey(&self, plan: &Plan) -> Result<Vec<Survey>> {
        let mut surveys = Vec::new();
        let mut labels = 0;
        self.stream.for_each_part(plan, self.progress, |block| {
            let survey = plan.survey(&block)?;
            labels += survey.labels();
            if labels > self.stream.memory.max(*PART_VOXELS.end()) / BYTES_PER_LABEL {
                return Err(Error::new(
                    "the object has more pieces and cavities than can be told apart in memory",
                    "Choose an isovalue outside the noise, smooth the data, or allow more with --memory",
                ));
            }
            surveys.push(survey);
            Ok(())
        })?;
        Ok(surveys)
    }

    fn read(&self, boxes: &[Region]) -> Result<Vec<Volume>> {
        boxes
            .iter()
            .map(|region| self.stream.read(region))
            .collect()
    }
}
