//! Which voxels lie on which isosurfaces.
//!
//! A voxel of level `q` whose lowest face neighbour has level `m` is on the surfaces `m <= j < q`.

use std::ops::Range;

use rayon::prelude::*;

use super::LANES;
use crate::field::{Levels, MISSING, Quantiser, Volume};
use crate::simd::vectorised;
use crate::{Progress, Result};

pub(super) struct Surfaces<'a> {
    dims: [usize; 3],
    quantiser: Quantiser<'a>,
    /// All levels, unless working them out again for each group of isovalues costs nothing.
    cached: Option<Vec<u16>>,
    /// Per row, the isovalues whose surfaces may touch it.
    spans: Vec<Range<u16>>,
}

/// Scratch space for one row: its levels, and those of each voxel's lowest neighbour.
pub(super) struct Row {
    own: Vec<u16>,
    lowest: Vec<u16>,
    other: Vec<u16>,
}

impl<'a> Surfaces<'a> {
    pub(super) fn new(
        volume: &'a Volume,
        dims: [usize; 3],
        levels: Levels,
        progress: &Progress,
    ) -> Result<Self> {
        const CHUNK: usize = 1 << 16;
        let mut surfaces = Self {
            dims,
            quantiser: Quantiser::new(volume, levels),
            cached: None,
            spans: Vec::new(),
        };
        if !surfaces.quantiser.is_trivial() {
            let mut all = vec![0; volume.grid().len()];
            let read = |(chunk, out)| {
                progress
                    .check()
                    .map(|()| surfaces.quantiser.read(chunk * CHUNK, out))
            };
            all.par_chunks_mut(CHUNK).enumerate().try_for_each(read)?;
            surfaces.cached = Some(all);
        }
        let span = |row: &mut Row, index: usize| {
            surfaces.load(index, row);
            let (mut start, mut end) = (MISSING, 0);
            vectorised!(for (&own, &lowest) in row.own.iter().zip(&row.lowest) {
                let on_any = lowest < own && own != MISSING;
                (start, end) = (
                    start.min(if on_any { lowest } else { MISSING }),
                    end.max(if on_any { own } else { 0 }),
                );
            });
            progress.check().map(|()| start..end)
        };
        let rows = (0..dims[1] * dims[2]).into_par_iter().with_min_len(64);
        surfaces.spans = rows
            .map_init(|| surfaces.row(), span)
            .collect::<Result<_>>()?;
        Ok(surfaces)
    }

    pub(super) fn row(&self) -> Row {
        let nx = self.dims[0];
        Row {
            own: vec![0; nx],
            lowest: vec![0; nx],
            other: vec![0; nx],
        }
    }

    fn read(&self, row: usize, out: &mut [u16]) {
        match &self.cached {
            Some(all) => out.copy_from_slice(&all[row * out.len()..][..out.len()]),
            None => self.quantiser.read(row * out.len(), out),
        }
    }

    fn load(&self, index: usize, Row { own, lowest, other }: &mut Row) {
        let [nx, ny, nz] = self.dims;
        self.read(index, own);
        (lowest[0], lowest[nx - 1]) = (own[1], own[nx - 2]);
        vectorised!(for ((lowest, before), after) in
            lowest[1..].iter_mut().zip(&*own).zip(&own[2..])
        {
            *lowest = *before.min(after);
        });
        let (y, z) = (index % ny, index / ny);
        let beside = [
            (y > 0, index.wrapping_sub(1)),
            (y + 1 < ny, index + 1),
            (z > 0, index.wrapping_sub(ny)),
            (z + 1 < nz, index + ny),
        ];
        for (_, neighbour) in beside.into_iter().filter(|(exists, _)| *exists) {
            self.read(neighbour, other);
            vectorised!(for (lowest, &other) in lowest.iter_mut().zip(&*other) {
                *lowest = other.min(*lowest);
            });
        }
    }

    /// Per voxel of a row, bit `k` says whether it is on surface `first + k`. `None` if no bit is set.
    pub(super) fn masks<'r>(
        &self,
        index: usize,
        first: u16,
        row: &'r mut Row,
    ) -> Option<&'r [u16]> {
        let span = &self.spans[index];
        if span.end <= first || span.start >= first + LANES as u16 {
            return None;
        }
        self.load(index, row);
        let any = vectorised!(mark(&mut row.other, &row.own, &row.lowest, first));
        (any != 0).then_some(&row.other)
    }
}

/// Writes each voxel's mask, and returns their union.
#[inline(always)]
fn mark(masks: &mut [u16], own: &[u16], lowest: &[u16], first: u16) -> u16 {
    let below = |level: u16| ((1u32 << level.saturating_sub(first).min(LANES as u16)) - 1) as u16;
    let mut any = 0;
    for ((mask, &own), &lowest) in masks.iter_mut().zip(own).zip(lowest) {
        *mask = below(own) & !below(lowest) & u16::from(own == MISSING).wrapping_sub(1);
        any |= *mask;
    }
    any
}
