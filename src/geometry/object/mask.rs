//! An object as whole voxels.

use rayon::prelude::*;

use super::Pieces;
use crate::field::{Grid, Sample, Volume};

impl Pieces {
    /// 1 inside and 0 outside. The object's own grid starts at the voxel `first` of `scan`.
    pub(crate) fn mask(&self, scan: &Grid, first: [usize; 3]) -> Volume {
        self.painted(scan, first, |_| 1u8)
    }

    /// The pieces numbered from 1, the largest first, in the smallest type that holds them.
    pub(crate) fn numbered(&self, scan: &Grid, first: [usize; 3]) -> Volume {
        match self.sizes.len() {
            ..=0xff => self.painted(scan, first, |rank| rank as u8 + 1),
            0x100..=0xffff => self.painted(scan, first, |rank| rank as u16 + 1),
            _ => self.painted(scan, first, |rank| rank + 1),
        }
    }

    /// Gives each piece's voxels a value that follows from its rank, and all others 0.
    pub(crate) fn painted<T: Sample>(
        &self,
        scan: &Grid,
        first: [usize; 3],
        value: impl Fn(u32) -> T + Sync,
    ) -> Volume {
        let mut own = vec![T::zeroed(); self.grid.len()];
        for side in &self.sides {
            let width = own.len() / side.runs.rows();
            own.par_chunks_mut(width)
                .enumerate()
                .for_each(|(row, out)| {
                    for (run, span) in side.runs.spans_in(row..row + 1) {
                        out[span.start - row * width..span.end - row * width]
                            .fill(value(side.ranks[run]));
                    }
                });
        }
        if scan.dims() == self.grid.dims() {
            return Volume::of_values(scan.clone(), own);
        }
        let [nx, ny, _] = self.grid.dims();
        let mut all = vec![T::zeroed(); scan.len()];
        for (row, values) in own.chunks(nx).enumerate() {
            let start = scan.index([first[0], first[1] + row % ny, first[2] + row / ny]);
            all[start..][..nx].copy_from_slice(values);
        }
        Volume::of_values(scan.clone(), all)
    }
}
