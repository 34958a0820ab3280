//! Which voxels lie on which isosurfaces.
//!
//! A voxel of level `q` whose lowest face neighbour has level `m` is on the surfaces `m <= j < q`.

use std::ops::Range;

use super::options::LANES;
use crate::base::simd::vectorised;
use crate::field::{Levels, MISSING, Quantiser, Volume};
use crate::{Progress, Result};
use rayon::prelude::*;

/// The voxels that one parallel task turns into levels.
const CHUNK: usize = 1 << 16;
/// The fewest rows that are worth a parallel task.
const FEWEST_ROWS: usize = 64;

pub(super) struct Surfaces<'a> {
    dims: [usize; 3],
    quantiser: Quantiser<'a>,
    /// All levels, unless working them out again for each group of isovalues costs nothing.
    cached: Option<Vec<u16>>,
    /// Per row, the isovalues whose surfaces may touch it.
    spans: Vec<Range<u16>>,
}

/// Scratch space for one row of voxels.
pub(super) struct Row {
    /// Each voxel's level.
    own: Vec<u16>,
    /// The level of each voxel's lowest neighbour.
    lowest: Vec<u16>,
    /// Holds the neighbouring rows while `lowest` is found, and the masks afterwards.
    spare: Vec<u16>,
}

impl<'a> Surfaces<'a> {
    pub(super) fn new(
        volume: &'a Volume,
        dims: [usize; 3],
        levels: Levels,
        progress: &Progress,
    ) -> Result<Self> {
        let quantiser = Quantiser::new(volume, levels);
        let cached = if quantiser.is_trivial() {
            None
        } else {
            Some(all_levels(&quantiser, volume.grid().len(), progress)?)
        };
        let mut surfaces = Self {
            dims,
            quantiser,
            cached,
            spans: Vec::new(),
        };
        surfaces.spans = surfaces.find_spans(progress)?;
        Ok(surfaces)
    }

    fn find_spans(&self, progress: &Progress) -> Result<Vec<Range<u16>>> {
        let [_, ny, nz] = self.dims;
        let span_of = |row: &mut Row, index: usize| {
            progress.check()?;
            self.load(index, row);
            Ok(vectorised!(span(&row.own, &row.lowest)))
        };
        let rows = (0..ny * nz).into_par_iter().with_min_len(FEWEST_ROWS);
        rows.map_init(|| self.row(), span_of).collect()
    }

    pub(super) fn row(&self) -> Row {
        let nx = self.dims[0];
        Row {
            own: vec![0; nx],
            lowest: vec![0; nx],
            spare: vec![0; nx],
        }
    }

    fn read(&self, row: usize, out: &mut [u16]) {
        match &self.cached {
            Some(all) => out.copy_from_slice(&all[row * out.len()..][..out.len()]),
            None => self.quantiser.read(row * out.len(), out),
        }
    }

    /// Fills in the levels of a row and of its voxels' lowest neighbours.
    fn load(&self, index: usize, row: &mut Row) {
        let Row { own, lowest, spare } = row;
        let [nx, ny, nz] = self.dims;
        self.read(index, own);
        lowest[0] = own[1];
        lowest[nx - 1] = own[nx - 2];
        vectorised!({
            for ((lowest, before), after) in lowest[1..].iter_mut().zip(&*own).zip(&own[2..]) {
                *lowest = *before.min(after);
            }
        });

        let y = index % ny;
        let z = index / ny;
        let neighbours = [
            (y > 0).then(|| index - 1),
            (y + 1 < ny).then_some(index + 1),
            (z > 0).then(|| index - ny),
            (z + 1 < nz).then_some(index + ny),
        ];
        for neighbour in neighbours.into_iter().flatten() {
            self.read(neighbour, spare);
            vectorised!(for (lowest, &level) in lowest.iter_mut().zip(&*spare) {
                *lowest = level.min(*lowest);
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
        let any = vectorised!(mark(&mut row.spare, &row.own, &row.lowest, first));
        (any != 0).then_some(&row.spare)
    }
}

fn all_levels(quantiser: &Quantiser, len: usize, progress: &Progress) -> Result<Vec<u16>> {
    let mut levels = vec![0; len];
    let chunks = levels.par_chunks_mut(CHUNK).enumerate();
    chunks.try_for_each(|(chunk, out)| -> Result<()> {
        progress.check()?;
        quantiser.read(chunk * CHUNK, out);
        Ok(())
    })?;
    Ok(levels)
}

/// The range of isovalues that holds every surface through a row.
#[inline(always)]
fn span(own: &[u16], lowest: &[u16]) -> Range<u16> {
    let mut start = MISSING;
    let mut end = 0;
    for (&own, &lowest) in own.iter().zip(lowest) {
        // Choosing between values, unlike skipping the voxel, lets the loop vectorise.
        let on_any = lowest < own && own != MISSING;
        start = start.min(if on_any { lowest } else { MISSING });
        end = end.max(if on_any { own } else { 0 });
    }
    start..end
}

/// Writes each voxel's mask, and returns their union.
#[inline(always)]
fn mark(masks: &mut [u16], own: &[u16], lowest: &[u16], first: u16) -> u16 {
    let mut any = 0;
    for ((mask, &own), &lowest) in masks.iter_mut().zip(own).zip(lowest) {
        let all_if_present = u16::from(own == MISSING).wrapping_sub(1);
        *mask = surfaces_below(own, first) & !surfaces_below(lowest, first) & all_if_present;
        any |= *mask;
    }
    any
}

/// Bit `k` says whether surface `first + k` lies below a level.
#[inline(always)]
fn surfaces_below(level: u16, first: u16) -> u16 {
    let count = level.saturating_sub(first).min(LANES as u16);
    ((1u32 << count) - 1) as u16
}
