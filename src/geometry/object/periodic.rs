//! Objects in a periodic cell, whose opposite faces are joined.

use std::f64::consts::TAU;

use glam::DVec3;

use super::Pieces;
use super::meshed::Shares;
use super::sizes::Size;
use crate::base::scratch::Scratch;
use crate::field::voxel::per_axis;
use crate::field::{Volume, position_of};
use crate::geometry::surface::Border;
use crate::geometry::topology::Sets;
use crate::{Progress, Result};

impl Pieces {
    /// Each side has numbered its pieces from 0. Those that meet across a face get one number.
    pub(super) fn join_across_faces(&mut self) {
        let grid = &self.grid;
        for side in &mut self.sides {
            let mut sets = Sets::new(side.ranks.len());
            for (run, span) in side.runs.spans() {
                for index in span {
                    let voxel = grid.voxel(index);
                    for axis in (0..3).filter(|&axis| voxel[axis] == 0) {
                        let opposite = index + (grid.dims()[axis] - 1) * grid.strides()[axis];
                        if let Some(other) = side.runs.run_at(opposite) {
                            sets.join(side.ranks[run] as usize, side.ranks[other] as usize);
                        }
                    }
                }
            }
            let (numbers, _) = sets.numbered();
            for rank in &mut side.ranks {
                *rank = numbers[*rank as usize];
            }
        }
    }

    /// Each piece's size in the whole cell. The cell's faces bound nothing, so they add no area.
    pub(super) fn sizes_in_cell(
        &self,
        edited: &Volume,
        scratch: Scratch,
        progress: &Progress,
    ) -> Result<Vec<Size>> {
        let cell = edited.wrapped();
        let mut sizes = vec![Size::default(); self.sizes.len()];
        for side in &self.sides {
            for border in [Border::Capped, Border::Open] {
                let piece_at = |index: usize| {
                    let voxel = cell.grid().voxel(index);
                    self.piece_at(
                        self.grid
                            .index(per_axis(|axis| voxel[axis] % self.grid.dims()[axis])),
                    )
                };
                for (rank, size) in
                    Shares::of(&cell, side.threshold, border, piece_at, scratch, progress)?.sizes
                {
                    match border {
                        Border::Capped => sizes[rank].volume += size.volume,
                        Border::Open => sizes[rank].area += size.area,
                    }
                }
            }
        }
        Ok(sizes)
    }

    /// Each piece's centre in the world, as a circular mean along each axis.
    pub(super) fn centres_in_cell(&self) -> Vec<DVec3> {
        let angle_per_voxel = TAU / position_of(self.grid.dims());
        let mut sines = vec![DVec3::ZERO; self.sizes.len()];
        let mut cosines = sines.clone();
        for side in &self.sides {
            for (run, span) in side.runs.spans() {
                for index in span {
                    let angles = position_of(self.grid.voxel(index)) * angle_per_voxel;
                    sines[side.ranks[run] as usize] += angles.map(f64::sin);
                    cosines[side.ranks[run] as usize] += angles.map(f64::cos);
                }
            }
        }
        let centre = |(sine, cosine): (&DVec3, &DVec3)| {
            let angles = per_axis(|axis| sine[axis].atan2(cosine[axis]).rem_euclid(TAU));
            self.grid
                .world_from_voxel(DVec3::from(angles) / angle_per_voxel)
        };
        sines.iter().zip(&cosines).map(centre).collect()
    }
}
