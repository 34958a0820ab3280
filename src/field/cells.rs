//! Walking over the cells of a grid in cache-sized blocks.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u16x32;

use super::Grid;

/// A block's plane has about this many samples, so that two planes stay in the cache.
const PLANE_SAMPLES: usize = 1 << 14;
const FEWEST_ROWS: usize = 8;
const MOST_LAYERS: usize = 16;
/// The cells whose extremes are found at once.
const VECTOR: usize = 32;

/// Cuts `0..cells` into nearly equal stretches of at most `most`.
fn stretches(cells: usize, most: usize) -> impl Iterator<Item = Range<usize>> {
    let size = cells.div_ceil(cells.div_ceil(most));
    let starts = (0..cells).step_by(size);
    starts.map(move |start| start..cells.min(start + size))
}

/// Some rows of cells in some layers. The division depends on the grid alone, never on the number of threads.
pub(crate) struct CellBlock {
    dims: [usize; 3],
    rows: Range<usize>,
    layers: Range<usize>,
}

impl CellBlock {
    /// All cells of a [squeezed](Grid::squeezed) grid.
    pub(crate) fn all(grid: &Grid) -> Vec<Self> {
        Self::with_rows(grid, (PLANE_SAMPLES / grid.dims()[0]).max(FEWEST_ROWS))
    }

    pub(crate) fn with_rows(grid: &Grid, most_rows: usize) -> Vec<Self> {
        let dims @ [_, ny, nz] = grid.dims();
        let mut blocks = Vec::new();
        for layers in stretches((nz - 1).max(1), MOST_LAYERS) {
            for rows in stretches(ny - 1, most_rows) {
                blocks.push(Self {
                    dims,
                    rows,
                    layers: layers.clone(),
                });
            }
        }
        blocks
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows.len()
    }

    /// For each layer, the index of the block's first sample in the plane below it and in the one above. In 2D the two
    /// planes are the same.
    pub(crate) fn layer_starts(&self) -> impl Iterator<Item = [usize; 2]> {
        let [nx, ny, nz] = self.dims;
        let start = move |z: usize| (z.min(nz - 1) * ny + self.rows.start) * nx;
        self.layers.clone().map(move |z| [start(z), start(z + 1)])
    }

    /// Calls `visit` for each layer with the index of its first sample and the block's samples in the planes below and
    /// above it, as `read` gives them, `width` items to a sample.
    #[inline(always)]
    pub(crate) fn for_each_layer<T: Copy + Default>(
        &self,
        width: usize,
        read: impl Fn(usize, &mut [T]),
        mut visit: impl FnMut(usize, &[T], &[T]),
    ) {
        let mut below = vec![T::default(); (self.rows.len() + 1) * self.dims[0] * width];
        let mut above = below.clone();
        for (layer, [start_below, start_above]) in self.layer_starts().enumerate() {
            if layer == 0 {
                read(start_below, &mut below);
            }
            if start_above == start_below {
                visit(start_below, &below, &below);
                continue;
            }
            read(start_above, &mut above);
            visit(start_below, &below, &above);
            std::mem::swap(&mut below, &mut above);
        }
    }

    /// The least and greatest corner of each cell in the row that starts both slices.
    #[inline(always)]
    pub(crate) fn extremes<S: Simd>(
        simd: S,
        below: &[u16],
        above: &[u16],
        nx: usize,
        least: &mut [u16],
        greatest: &mut [u16],
    ) {
        let cells = nx - 1;
        // For each of a cell's eight corners, that corner's level in every cell of the row.
        let corners = [
            &below[..cells],
            &below[1..nx],
            &below[nx..nx + cells],
            &below[nx + 1..2 * nx],
            &above[..cells],
            &above[1..nx],
            &above[nx..nx + cells],
            &above[nx + 1..2 * nx],
        ];
        let least = &mut least[..cells];
        let greatest = &mut greatest[..cells];
        if cells < VECTOR {
            for x in 0..cells {
                least[x] = u16::MAX;
                greatest[x] = 0;
                for corner in corners {
                    least[x] = least[x].min(corner[x]);
                    greatest[x] = greatest[x].max(corner[x]);
                }
            }
            return;
        }
        // Rows have one cell fewer than a round number, so the last vector overlaps the one before.
        let last = cells - VECTOR;
        for start in (0..last).step_by(VECTOR).chain([last]) {
            let end = start + VECTOR;
            let mut low = u16x32::from_slice(simd, &corners[0][start..end]);
            let mut high = low;
            for corner in &corners[1..] {
                let levels = u16x32::from_slice(simd, &corner[start..end]);
                low = low.min(levels);
                high = high.max(levels);
            }
            low.store_slice(&mut least[start..end]);
            high.store_slice(&mut greatest[start..end]);
        }
    }
}
