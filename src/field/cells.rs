//! Walking over the cells of a grid in cache-sized blocks.

use std::ops::Range;

use fearless_simd::{prelude::*, u16x32};

use super::Grid;

/// Some rows of cells in some layers. The division depends on the grid alone, never on the number of threads.
pub(crate) struct CellBlock {
    dims: [usize; 3],
    rows: Range<usize>,
    layers: Range<usize>,
}

impl CellBlock {
    /// All cells of a [squeezed](Grid::squeezed) grid.
    pub(crate) fn all(grid: &Grid) -> Vec<Self> {
        Self::with_rows(grid, ((1 << 14) / grid.dims()[0]).max(8))
    }

    pub(crate) fn with_rows(grid: &Grid, rows: usize) -> Vec<Self> {
        let dims @ [_, ny, nz] = grid.dims();
        let pieces = |cells: usize, most: usize| {
            let size = cells.div_ceil(cells.div_ceil(most));
            (0..cells)
                .step_by(size)
                .map(move |start| start..cells.min(start + size))
        };
        let in_layers = |layers: Range<usize>| {
            pieces(ny - 1, rows).map(move |rows| Self {
                dims,
                rows,
                layers: layers.clone(),
            })
        };
        pieces((nz - 1).max(1), 16).flat_map(in_layers).collect()
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows.len()
    }

    /// Calls `visit` for each layer with the index of its first sample and the block's samples in the planes below and
    /// above it, as `read` gives them, `width` items to a sample. In 2D the two planes are the same.
    #[inline(always)]
    pub(crate) fn for_each_layer<T: Copy + Default>(
        &self,
        width: usize,
        read: impl Fn(usize, &mut [T]),
        mut visit: impl FnMut(usize, &[T], &[T]),
    ) {
        let [nx, ny, nz] = self.dims;
        let start = |z: usize| (z * ny + self.rows.start) * nx;
        let mut below = vec![T::default(); (self.rows.len() + 1) * nx * width];
        read(start(self.layers.start), &mut below);
        let mut above = below.clone();
        for z in self.layers.clone() {
            if nz > 1 {
                read(start(z + 1), &mut above);
            }
            visit(start(z), &below, &above);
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
        const VECTOR: usize = 32;
        let cells = nx - 1;
        let [a, b, c, d] = [
            &below[..cells],
            &below[1..nx],
            &below[nx..nx + cells],
            &below[nx + 1..2 * nx],
        ];
        let [e, f, g, h] = [
            &above[..cells],
            &above[1..nx],
            &above[nx..nx + cells],
            &above[nx + 1..2 * nx],
        ];
        let (least, greatest) = (&mut least[..cells], &mut greatest[..cells]);
        // Rows have one cell fewer than a round number, so the last vector overlaps the one before.
        let last = cells.saturating_sub(VECTOR);
        for start in (0..last)
            .step_by(VECTOR)
            .chain([last])
            .filter(|_| cells >= VECTOR)
        {
            let load = |row: &[u16]| u16x32::from_slice(simd, &row[start..start + VECTOR]);
            let [a, b, c, d, e, f, g, h] = [
                load(a),
                load(b),
                load(c),
                load(d),
                load(e),
                load(f),
                load(g),
                load(h),
            ];
            a.min(b)
                .min(c.min(d))
                .min(e.min(f).min(g.min(h)))
                .store_slice(&mut least[start..start + VECTOR]);
            a.max(b)
                .max(c.max(d))
                .max(e.max(f).max(g.max(h)))
                .store_slice(&mut greatest[start..start + VECTOR]);
        }
        for x in 0..if cells < VECTOR { cells } else { 0 } {
            let corners = [a[x], b[x], c[x], d[x], e[x], f[x], g[x], h[x]];
            (least[x], greatest[x]) = corners
                .into_iter()
                .fold((u16::MAX, 0), |(low, high), level| {
                    (low.min(level), high.max(level))
                });
        }
    }
}
