//! Walking over the cells of a grid in cache-sized blocks.

use std::ops::Range;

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
            (0..cells).step_by(size).map(move |start| start..cells.min(start + size))
        };
        let in_layers = |layers: Range<usize>| pieces(ny - 1, rows).map(move |rows| Self { dims, rows, layers: layers.clone() });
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
    pub(crate) fn extremes(below: &[u16], above: &[u16], nx: usize, least: &mut [u16], greatest: &mut [u16]) {
        let cells = nx - 1;
        let [a, b, c, d] = [0, 1, nx, nx + 1].map(|offset| &below[offset..][..cells]);
        let [e, f, g, h] = [0, 1, nx, nx + 1].map(|offset| &above[offset..][..cells]);
        let (least, greatest) = (&mut least[..cells], &mut greatest[..cells]);
        for x in 0..cells {
            least[x] = a[x].min(b[x]).min(c[x]).min(d[x]).min(e[x]).min(f[x]).min(g[x]).min(h[x]);
            greatest[x] = a[x].max(b[x]).max(c[x]).max(d[x]).max(e[x]).max(f[x]).max(g[x]).max(h[x]);
        }
    }
}
