//! Turns squared distances into bin numbers. Each field's bins run from 0 to its own largest distance.

use super::envelope::Lanes;
use super::options::LANES;
use crate::base::simd::vectorised;
use bytemuck::Zeroable;
use rayon::prelude::*;

/// The samples of one parallel task.
const CHUNK: usize = 4096;
/// Keeps rounding from deciding the bin of a distance that lies exactly on a bin's edge.
const EDGE_MARGIN: f32 = 0.001;
/// Adding 2^23 moves a whole number into the low bits of an `f32`. Unlike `as`, that vectorises.
const TO_LOW_BITS: f32 = 8_388_608.0;

/// The distance fields as bin numbers.
pub(super) struct Fields {
    /// Per group of isovalues and per sample, the bin of each.
    pub groups: Vec<Vec<[u8; LANES]>>,
    /// Per isovalue, whether it has a surface at all.
    pub exists: Vec<bool>,
    pub bins: usize,
}

impl Fields {
    pub(super) fn empty(bins: usize) -> Self {
        Self {
            groups: Vec::new(),
            exists: Vec::new(),
            bins,
        }
    }

    /// Adds the fields of the next `count` isovalues, whose squared distances are in the first lanes.
    pub(super) fn push_group(&mut self, squares: &[Lanes], count: usize) {
        let largest = largest(squares);
        let scales = largest.map(|square| self.bins as f32 / square.sqrt().max(1e-30));
        let top = (self.bins - 1) as f32;
        let mut group = vec![[0; LANES]; squares.len()];
        let chunks = group.par_chunks_mut(CHUNK).zip(squares.par_chunks(CHUNK));
        chunks.for_each(|(out, squares)| vectorised!(write_bins(squares, &scales, top, out)));
        self.groups.push(group);
        self.exists.extend(&largest.map(f32::is_finite)[..count]);
    }

    /// The number of fields.
    pub(super) fn count(&self) -> usize {
        self.exists.len()
    }

    /// The number of samples in each field.
    pub(super) fn samples(&self) -> usize {
        self.groups[0].len()
    }

    /// The bin of every sample of one field.
    pub(super) fn field(&self, index: usize) -> Vec<u8> {
        let group = &self.groups[index / LANES];
        group.iter().map(|bins| bins[index % LANES]).collect()
    }
}

fn largest(squares: &[Lanes]) -> [f32; LANES] {
    let of_chunks = squares
        .par_chunks(CHUNK)
        .map(|chunk| vectorised!(chunk.iter().copied().fold(Lanes::zeroed(), larger)));
    of_chunks.reduce(Lanes::zeroed, larger).0
}

#[inline(always)]
fn larger(Lanes(a): Lanes, Lanes(b): Lanes) -> Lanes {
    let in_lane = |lane: usize| if a[lane] > b[lane] { a[lane] } else { b[lane] };
    Lanes(std::array::from_fn(in_lane))
}

#[inline(always)]
fn write_bins(squares: &[Lanes], scales: &[f32; LANES], top: f32, out: &mut [[u8; LANES]]) {
    for (out, squares) in out.iter_mut().zip(squares) {
        for lane in 0..LANES {
            let bin = (squares.0[lane].sqrt() * scales[lane] + EDGE_MARGIN).floor();
            let bin = if bin < top { bin } else { top };
            out[lane] = (bin + TO_LOW_BITS).to_bits() as u8;
        }
    }
}
