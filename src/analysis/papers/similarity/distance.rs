//! The exact distance from each isosurface, at sample points only.
//!
//! The transform runs along x, y and z in turn. Each pass writes at sample positions alone, so it shrinks the next,
//! and carries sixteen neighbouring isovalues at once, whose nearest voxels mostly lie close together.

use std::sync::Mutex;

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16};
use rayon::prelude::*;

use super::binning::Fields;
use super::envelope::{Axis, Lanes};
use super::options::{LANES, SimilarityOptions};
use super::surfaces::{Row, Surfaces};
use crate::base::simd::{prefetch, vectorised};
use crate::field::voxel::per_axis;
use crate::field::{Levels, Volume};
use crate::{Progress, Result};

/// Columns that the z pass fetches together.
const TILE: usize = 32;
/// The z pass starts fetching a tile this many planes before it needs it.
const LOOKAHEAD: usize = 2;

/// The distance field of every isosurface.
pub(super) fn binned_fields(
    volume: &Volume,
    levels: Levels,
    options: SimilarityOptions,
    progress: &Progress,
) -> Result<Fields> {
    let grid = volume.grid().squeezed()?;
    // An image is taken as one row per plane, which keeps the work parallel.
    let order = if grid.dimension() == 2 {
        [0, 2, 1]
    } else {
        [0, 1, 2]
    };
    let dims @ [_, ny, nz] = order.map(|axis| grid.dims()[axis]);
    let spacing = order.map(|axis| grid.spacing()[axis] / grid.spacing()[0]);
    let axes = sampled_axes(dims, spacing, options.samples.pow(3));
    let isovalues = levels.count() - 1;
    // Half the bar is left for comparing the fields.
    progress.begin(2 * isovalues.div_ceil(LANES) * nz);

    let surfaces = Surfaces::new(volume, dims, levels, progress)?;
    let columns = axes[0].samples * axes[1].samples;
    let mut planes = Planes::new(columns, nz);
    let mut squares: Vec<Lanes> = bytemuck::zeroed_vec(columns * axes[2].samples);
    let mut workers: Vec<_> = (0..rayon::current_num_threads().min(nz))
        .map(|_| PlaneWorker::new(&surfaces, &axes, ny))
        .collect();
    let mut fields = Fields::empty(options.bins);
    for first in (0..isovalues).step_by(LANES) {
        planes.fill(&mut workers, first as u16, progress)?;
        planes.along_z(&axes[2], &mut squares, progress)?;
        fields.push_group(&squares, LANES.min(isovalues - first));
    }
    Ok(fields)
}

/// The axes, with the shortest common stride that gives no more than `most_samples`.
fn sampled_axes(dims: [usize; 3], spacing: [f64; 3], most_samples: usize) -> [Axis; 3] {
    let samples = |stride: usize| -> usize { dims.iter().map(|n| (n / stride).max(1)).product() };
    let mut stride = 1;
    while samples(stride) > most_samples {
        stride += 1;
    }
    // The limits keep squared distances within the range of `f32`.
    let spacing = spacing.map(|length| length.clamp(1e-9, 1e9) as f32);
    per_axis(|axis| Axis::new(dims[axis], stride, spacing[axis]))
}

/// The room given to each of many slices in one buffer. An odd length keeps them out of a single cache set.
fn odd_pitch(len: usize) -> usize {
    len | 1
}

/// The squared distances within each plane of voxels, for one group of isovalues.
struct Planes {
    squares: Vec<Lanes>,
    pitch: usize,
    /// The planes that a surface touches, in ascending order. The others hold nothing of use.
    touched: Vec<usize>,
}

impl Planes {
    fn new(columns: usize, nz: usize) -> Self {
        let pitch = odd_pitch(columns);
        Self {
            squares: bytemuck::zeroed_vec(pitch * nz),
            pitch,
            touched: Vec::new(),
        }
    }

    /// The x and y passes, for the isovalues from `first` on.
    fn fill(&mut self, workers: &mut [PlaneWorker], first: u16, progress: &Progress) -> Result<()> {
        let queue = Mutex::new(self.squares.chunks_mut(self.pitch).enumerate());
        let next_plane = || queue.lock().ok()?.next();
        let work = |worker: &mut PlaneWorker| {
            let mut touched = Vec::new();
            while let Some((z, out)) = next_plane() {
                if worker.transform(z, first, out) {
                    touched.push(z);
                }
                progress.advance(1)?;
            }
            Ok(touched)
        };
        let per_worker: Vec<_> = workers.par_iter_mut().map(work).collect::<Result<_>>()?;
        self.touched = per_worker.concat();
        self.touched.sort_unstable();
        Ok(())
    }

    /// The z pass. It writes the samples of one column after another.
    fn along_z(&self, axis: &Axis, out: &mut [Lanes], progress: &Progress) -> Result<()> {
        let offsets: Vec<_> = self.touched.iter().map(|&z| axis.offset(z)).collect();
        let height = odd_pitch(offsets.len());
        let scratch = || vec![Lanes::zeroed(); TILE * height];
        let tiles = out.par_chunks_mut(TILE * axis.samples).enumerate();
        tiles.try_for_each_init(scratch, |inputs, (tile, out)| {
            let columns = out.len() / axis.samples;
            vectorised!(simd => {
                self.gather(tile * TILE, columns, inputs, height);
                for (inputs, out) in inputs.chunks(height).zip(out.chunks_mut(axis.samples)) {
                    axis.transform(simd, &inputs[..offsets.len()], &offsets, out);
                }
            });
            progress.check()
        })
    }

    /// Copies `count` columns out of the touched planes, so that each lies together, `height` after the one before.
    #[inline(always)]
    fn gather(&self, first_column: usize, count: usize, out: &mut [Lanes], height: usize) {
        let squares = self.squares.as_slice();
        let start_in = |z: &usize| z * self.pitch + first_column;
        for (index, z) in self.touched.iter().enumerate() {
            let later = self.touched.get(index + LOOKAHEAD).map(start_in);
            for (column, &square) in squares[start_in(z)..][..count].iter().enumerate() {
                prefetch(later.and_then(|start| squares.get(start + column)));
                out[column * height + index] = square;
            }
        }
    }
}

/// One thread's x and y passes, and their scratch space.
struct PlaneWorker<'a> {
    surfaces: &'a Surfaces<'a>,
    axes: &'a [Axis; 3],
    ny: usize,
    row: Row,
    /// Per x sample, the squared distances within each row that has a surface.
    columns: Vec<Lanes>,
    /// Per x sample, the voxels back to the last one on each surface.
    behind: Vec<Lanes>,
    /// The [`Axis::offset`] of each row that has a surface.
    offsets: Vec<usize>,
}

impl<'a> PlaneWorker<'a> {
    fn new(surfaces: &'a Surfaces<'a>, axes: &'a [Axis; 3], ny: usize) -> Self {
        Self {
            surfaces,
            axes,
            ny,
            row: surfaces.row(),
            columns: vec![Lanes::zeroed(); axes[0].samples * odd_pitch(ny)],
            behind: vec![Lanes::zeroed(); axes[0].samples],
            offsets: Vec::new(),
        }
    }

    /// Returns whether any of the surfaces touches the plane; if not, `out` is left alone.
    fn transform(&mut self, z: usize, first: u16, out: &mut [Lanes]) -> bool {
        let [along_x, along_y, _] = self.axes;
        let height = odd_pitch(self.ny);
        self.offsets.clear();
        for y in 0..self.ny {
            if let Some(masks) = self.surfaces.masks(z * self.ny + y, first, &mut self.row) {
                let out = &mut self.columns[self.offsets.len()..];
                vectorised!(simd => {
                    sweep_forward(simd, along_x, masks, &mut self.behind);
                    sweep_back(simd, along_x, masks, &self.behind, out, height);
                });
                self.offsets.push(along_y.offset(y));
            }
        }
        if self.offsets.is_empty() {
            return false;
        }
        vectorised!(simd => {
            for (column, out) in self.columns.chunks(height).zip(out.chunks_mut(along_y.samples)) {
                along_y.transform(simd, &column[..self.offsets.len()], &self.offsets, out);
            }
        });
        true
    }
}

/// Finds how many voxels behind each sample of a row each surface was last seen.
#[inline(always)]
fn sweep_forward<S: Simd>(simd: S, axis: &Axis, masks: &[u16], behind: &mut [Lanes]) {
    let mut last_seen = f32x16::splat(simd, f32::NEG_INFINITY);
    let mut x = f32x16::splat(simd, 0.0);
    let mut start = 0;
    for (sample, behind) in behind.iter_mut().enumerate() {
        let position = axis.position(sample);
        for &mask in &masks[start..=position] {
            last_seen = mask32x16::from_bitmask(simd, mask.into()).select(x, last_seen);
            x += 1.0;
        }
        start = position + 1;
        (x - 1.0 - last_seen).store_slice(&mut behind.0);
    }
}

/// Finds the same ahead of each sample, and writes the square of the shorter distance to every
/// `step`-th place of `out`.
#[inline(always)]
fn sweep_back<S: Simd>(
    simd: S,
    axis: &Axis,
    masks: &[u16],
    behind: &[Lanes],
    out: &mut [Lanes],
    step: usize,
) {
    let mut last_seen = f32x16::splat(simd, f32::INFINITY);
    let mut x = f32x16::splat(simd, masks.len() as f32);
    let mut end = masks.len();
    for (sample, behind) in behind.iter().enumerate().rev() {
        let position = axis.position(sample);
        for &mask in masks[position..end].iter().rev() {
            x -= 1.0;
            last_seen = mask32x16::from_bitmask(simd, mask.into()).select(x, last_seen);
        }
        end = position;
        let ahead = last_seen - x;
        let nearest = ahead.min(f32x16::from_slice(simd, &behind.0)) * axis.spacing;
        (nearest * nearest).store_slice(&mut out[sample * step].0);
    }
}
