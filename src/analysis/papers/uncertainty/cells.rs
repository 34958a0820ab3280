//! Turns values at the vertices into values of the cells between them.

use rayon::prelude::*;

use crate::field::Grid;
use crate::{Progress, Result};

/// The fewest rows that a thread takes, and the rows between two reports of progress.
const BATCH: usize = 16;

/// Combines the values at the corners of every cell. Bits 0, 1 and 2 of a corner's number are its
/// steps along x, y and z. In 2D, corners 4 to 7 repeat 0 to 3.
#[inline(always)]
pub(super) fn per_cell<T: Copy + Sync>(
    grid: &Grid,
    values: &[T],
    progress: &Progress,
    combine: impl Fn([T; 8]) -> f32 + Copy + Sync,
) -> Result<Vec<f32>> {
    let [nx, ny, nz] = grid.squeezed()?.dims();
    let up = if nz > 1 { nx * ny } else { 0 };
    let mut out = vec![0.0; (nx - 1) * (ny - 1) * (nz - 1).max(1)];
    progress.begin(out.len() / (nx - 1));
    let rows = out.par_chunks_mut(nx - 1).enumerate().with_min_len(BATCH);
    rows.try_for_each(|(row, out)| -> Result<()> {
        let first = (row / (ny - 1) * ny + row % (ny - 1)) * nx;
        let offsets = [0, 1, nx, nx + 1, up, up + 1, up + nx, up + nx + 1];
        let [c0, c1, c2, c3, c4, c5, c6, c7] =
            offsets.map(|offset| &values[first + offset..][..out.len()]);
        // The compiler knows that a local copy cannot overlap `out`, which lets the loop vectorise.
        let local_combine = combine;
        for x in 0..out.len() {
            out[x] = local_combine([c0[x], c1[x], c2[x], c3[x], c4[x], c5[x], c6[x], c7[x]]);
        }
        if row % BATCH == 0 {
            progress.advance(BATCH)?;
        }
        Ok(())
    })?;
    Ok(out)
}
