//! The exact distance from each isosurface, at sample points only.
//!
//! The transform runs along x, y and z in turn. Each pass writes at sample positions alone, so it shrinks the next,
//! and carries sixteen neighbouring isovalues at once, whose nearest voxels mostly lie close together.

use bytemuck::Zeroable;
use fearless_simd::{f32x16, mask32x16, prelude::*};
use rayon::prelude::*;

use super::envelope::{Axis, Lanes};
use super::surfaces::{Row, Surfaces};
use super::{LANES, SimilarityOptions};
use crate::field::{Levels, Volume};
use crate::simd::{prefetch, vectorised};
use crate::{Progress, Result};

/// Columns that the z pass fetches together.
const TILE: usize = 32;

/// The distance fields as bin numbers.
pub(super) struct Fields {
    /// Per group of isovalues and per sample, the bin of each.
    pub groups: Vec<Vec<[u8; LANES]>>,
    /// Per isovalue, whether it has a surface at all.
    pub exists: Vec<bool>,
    pub bins: usize,
}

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
    let (dims, spacing) = (
        order.map(|axis| grid.dims()[axis]),
        order.map(|axis| grid.spacing()[axis] / grid.spacing()[0]),
    );
    let fits = |stride: &usize| {
        dims.iter().map(|n| (n / stride).max(1)).product::<usize>() <= options.samples.pow(3)
    };
    let stride = (1..).find(fits).unwrap_or(1);
    let axes =
        [0, 1, 2].map(|axis| Axis::new(dims[axis], stride, spacing[axis].clamp(1e-9, 1e9) as f32));
    let (isovalues, columns) = (levels.count() - 1, axes[0].samples * axes[1].samples);
    // Half the bar is left for comparing the fields.
    progress.begin(2 * isovalues.div_ceil(LANES) * dims[2]);
    let surfaces = Surfaces::new(volume, dims, levels, progress)?;
    // An odd stride keeps a column out of a single cache set.
    let mut planes: Vec<Lanes> = bytemuck::zeroed_vec((columns | 1) * dims[2]);
    let mut squares: Vec<Lanes> = bytemuck::zeroed_vec(columns * axes[2].samples);
    let mut fields = Fields {
        groups: Vec::new(),
        exists: Vec::new(),
        bins: options.bins,
    };
    let mut scratch: Vec<_> = (0..rayon::current_num_threads().min(dims[2]))
        .map(|_| Plane::new(&surfaces, &axes, dims[1]))
        .collect();
    for first in (0..isovalues as u16).step_by(LANES) {
        let queue = std::sync::Mutex::new(planes.chunks_mut(columns | 1).enumerate());
        let work = |plane: &mut Plane| {
            let mut touched = Vec::new();
            while let Some((z, out)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                touched.extend(plane.transform(z, first, out).then_some(z));
                progress.advance(1)?;
            }
            Ok(touched)
        };
        let mut touched = scratch
            .par_iter_mut()
            .map(work)
            .collect::<Result<Vec<_>>>()?
            .concat();
        touched.sort_unstable();
        along_z(
            &axes[2],
            &planes,
            columns | 1,
            &touched,
            &mut squares,
            progress,
        )?;
        let (bins, exists) = binned(&squares, options.bins);
        fields.groups.push(bins);
        fields.exists.extend(exists);
    }
    fields.exists.truncate(isovalues);
    Ok(fields)
}

/// The x and y passes, and their scratch space.
struct Plane<'a> {
    surfaces: &'a Surfaces<'a>,
    axes: &'a [Axis; 3],
    ny: usize,
    row: Row,
    /// Per x sample, the squared distances within each row that has a surface.
    columns: Vec<Lanes>,
    behind: Vec<Lanes>,
    offsets: Vec<usize>,
}

impl<'a> Plane<'a> {
    fn new(surfaces: &'a Surfaces<'a>, axes: &'a [Axis; 3], ny: usize) -> Self {
        let (columns, behind) = (
            vec![Lanes::zeroed(); axes[0].samples * (ny | 1)],
            vec![Lanes::zeroed(); axes[0].samples],
        );
        Self {
            surfaces,
            axes,
            ny,
            row: surfaces.row(),
            columns,
            behind,
            offsets: Vec::new(),
        }
    }

    /// Returns whether any of the surfaces touches the plane; if not, `out` is left alone.
    fn transform(&mut self, z: usize, first: u16, out: &mut [Lanes]) -> bool {
        let ([along_x, along_y, _], height) = (self.axes, self.ny | 1);
        self.offsets.clear();
        for y in 0..self.ny {
            if let Some(masks) = self.surfaces.masks(z * self.ny + y, first, &mut self.row) {
                let out = &mut self.columns[self.offsets.len()..];
                vectorised!(simd => sweep(simd, along_x, masks, &mut self.behind, out, height));
                self.offsets.push(along_y.offset(y));
            }
        }
        if !self.offsets.is_empty() {
            vectorised!(simd => for (column, out) in self.columns.chunks(height).zip(out.chunks_mut(along_y.samples)) {
                along_y.transform(simd, &column[..self.offsets.len()], &self.offsets, out);
            });
        }
        !self.offsets.is_empty()
    }
}

/// The squared distance along a row to the nearest voxel of each surface, written to every `step`-th place of `out`.
#[inline(always)]
fn sweep<S: Simd>(
    simd: S,
    axis: &Axis,
    masks: &[u16],
    behind: &mut [Lanes],
    out: &mut [Lanes],
    step: usize,
) {
    let (mut seen, mut x, mut at) = (
        f32x16::splat(simd, f32::NEG_INFINITY),
        0,
        f32x16::splat(simd, 0.0),
    );
    for (sample, behind) in behind.iter_mut().enumerate() {
        let position = axis.first + sample * axis.stride;
        for &mask in &masks[x..=position] {
            seen = mask32x16::from_bitmask(simd, mask.into()).select(at, seen);
            at += 1.0;
        }
        x = position + 1;
        (at - 1.0 - seen).store_slice(&mut behind.0);
    }
    (seen, x, at) = (
        f32x16::splat(simd, f32::INFINITY),
        masks.len(),
        f32x16::splat(simd, masks.len() as f32),
    );
    for (sample, behind) in behind.iter().enumerate().rev() {
        let position = axis.first + sample * axis.stride;
        for &mask in masks[position..x].iter().rev() {
            at -= 1.0;
            seen = mask32x16::from_bitmask(simd, mask.into()).select(at, seen);
        }
        x = position;
        let nearest = (seen - at).min(f32x16::from_slice(simd, &behind.0)) * axis.spacing;
        (nearest * nearest).store_slice(&mut out[sample * step].0);
    }
}

fn along_z(
    axis: &Axis,
    planes: &[Lanes],
    stride: usize,
    touched: &[usize],
    out: &mut [Lanes],
    progress: &Progress,
) -> Result<()> {
    let (offsets, height): (Vec<_>, _) = (
        touched.iter().map(|&z| axis.offset(z)).collect(),
        touched.len() | 1,
    );
    let tiles = out.par_chunks_mut(TILE * axis.samples).enumerate();
    tiles.try_for_each_init(|| vec![Lanes::zeroed(); TILE * height], |inputs, (tile, out)| {
        vectorised!(simd => {
            for (index, z) in touched.iter().enumerate() {
                for (column, &input) in planes[z * stride + tile * TILE..][..out.len() / axis.samples].iter().enumerate() {
                    prefetch(touched.get(index + 2).and_then(|z| planes.get(z * stride + tile * TILE + column)));
                    inputs[column * height + index] = input;
                }
            }
            for (inputs, out) in inputs.chunks(height).zip(out.chunks_mut(axis.samples)) {
                axis.transform(simd, &inputs[..touched.len()], &offsets, out);
            }
        });
        progress.check()
    })
}

/// Bins each field from 0 to its own largest distance, and tells which are finite.
fn binned(squares: &[Lanes], bins: usize) -> (Vec<[u8; LANES]>, [bool; LANES]) {
    const CHUNK: usize = 4096;
    let larger = |a: Lanes, b: Lanes| {
        Lanes(std::array::from_fn(|lane| {
            if a.0[lane] > b.0[lane] {
                a.0[lane]
            } else {
                b.0[lane]
            }
        }))
    };
    let of_chunk =
        |chunk: &[Lanes]| vectorised!(chunk.iter().copied().fold(Lanes::zeroed(), larger));
    let largest = squares
        .par_chunks(CHUNK)
        .map(of_chunk)
        .reduce(Lanes::zeroed, larger)
        .0;
    let (scale, top) = (
        largest.map(|square| bins as f32 / square.sqrt().max(1e-30)),
        (bins - 1) as f32,
    );
    let mut out = vec![[0; LANES]; squares.len()];
    out.par_chunks_mut(CHUNK)
        .zip(squares.par_chunks(CHUNK))
        .for_each(|(out, squares)| {
            vectorised!(for (out, squares) in out.iter_mut().zip(squares) {
                for lane in 0..LANES {
                    // The 0.001 keeps rounding from deciding distances that lie exactly on a bin's edge.
                    let bin = (squares.0[lane].sqrt() * scale[lane] + 0.001).floor();
                    // Adding 2^23 moves a whole number into the low bits; unlike `as`, that vectorises.
                    out[lane] = (if bin < top { bin } else { top } + 8_388_608.0).to_bits() as u8;
                }
            });
        });
    (out, largest.map(f32::is_finite))
}
