//! The volumes and areas of pieces, from their meshes.

use serde::{Deserialize, Serialize};

use super::Pieces;
use super::meshed::Shares;
use super::sums::VoxelSums;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::scratch::Scratch;
use crate::field::voxel::uncropped;
use crate::field::{Grid, Threshold, Volume};
use crate::geometry::filters::gaussian;
use crate::geometry::surface::Border;

/// A blur of this many voxels along each axis takes the stair steps out of a mask.
const STAIR_BLUR: f64 = 0.8;
/// The voxels around a piece that this blur reaches.
pub(crate) const STAIR_REACH: usize = 3;

/// In 2D these are an area and the length of its outline.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Size {
    pub volume: f64,
    pub area: f64,
}

impl Size {
    /// Of all that lies above or below an isovalue.
    pub(super) fn of(
        field: &Volume,
        part: Threshold,
        border: Border,
        scratch: Scratch,
        progress: &Progress,
    ) -> Result<Self> {
        Ok(Shares::of(field, part, border, |_| Some(0), scratch, progress)?.total())
    }

    /// Of what lies between a band's two isosurfaces, which may be thinner than a voxel. Its area has no caps.
    /// `size_of` gives that of all that lies above a threshold.
    pub(crate) fn of_band(
        band: Threshold,
        size_of: impl Fn(Threshold, Border) -> Result<Self>,
    ) -> Result<Self> {
        let above = |isovalue: f64, border| size_of(Threshold::above(isovalue), border);
        let top = band.top.next_up();
        Ok(Self {
            volume: above(band.isovalue, Border::Capped)?.volume
                - above(top, Border::Capped)?.volume,
            area: above(band.isovalue, Border::Open)?.area + above(top, Border::Open)?.area,
        })
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.volume += other.volume;
        self.area += other.area;
    }

    pub(crate) fn sum(sizes: impl Iterator<Item = Self>) -> Self {
        let mut sum = Self::default();
        for size in sizes {
            sum.add(size);
        }
        sum
    }
}

/// The surface of a piece of a mask, with its stair steps and without.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Stairs {
    smooth: Size,
    stepped_area: f64,
}

impl Stairs {
    /// The mask holds the piece alone. `size_of` gives the size of a field's closed surface at the mask's threshold.
    pub(crate) fn of(mask: &Volume, size_of: impl Fn(Volume) -> Result<Size>) -> Result<Self> {
        let in_voxels = mask.with_grid(mask.grid().with_spacing([1.0; 3])?);
        let blurred = gaussian(&in_voxels, STAIR_BLUR, &Progress::default())?;
        Ok(Self {
            smooth: size_of(blurred.with_grid(mask.grid().clone()))?,
            stepped_area: size_of(mask.clone())?.area,
        })
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.smooth.add(other.smooth);
        self.stepped_area += other.stepped_area;
    }

    /// The volume of the voxels, and the area without their steps.
    pub(crate) fn size(self, voxels: usize, grid: &Grid) -> Size {
        let volume = voxels as f64 * grid.cell_size();
        // The blur shrinks a small piece, and swallows a thin one.
        if self.smooth.volume < volume / 2.0 {
            return Size {
                volume,
                area: self.stepped_area,
            };
        }
        let dimension = grid.dimension() as f64;
        let growth = (volume / self.smooth.volume).powf((dimension - 1.0) / dimension);
        Size {
            volume,
            area: self.smooth.area * growth,
        }
    }
}

impl Pieces {
    /// Each piece's part of the object's closed mesh, and the object's Euler number. Pieces that touch
    /// share one mesh, so only their sum means something.
    pub(super) fn sizes_in_mesh(
        &self,
        edited: &Volume,
        scratch: Scratch,
        progress: &Progress,
    ) -> Result<(Vec<Size>, isize)> {
        let mut sizes = vec![Size::default(); self.sizes.len()];
        let mut euler_number = 0;
        for side in &self.sides {
            let piece_at = |index| self.piece_at(index);
            let shares = Shares::of(
                edited,
                side.threshold,
                Border::Capped,
                piece_at,
                scratch,
                progress,
            )?;
            for (rank, size) in shares.sizes {
                sizes[rank].add(size);
            }
            euler_number += shares.euler_sum / 4;
        }
        Ok((sizes, euler_number))
    }

    /// The size of a piece with a mesh of its own, which runs halfway between it and its neighbours.
    pub(super) fn size_alone(
        &self,
        edited: &Volume,
        rank: usize,
        sums: &VoxelSums,
        scratch: Scratch,
    ) -> Result<Size> {
        let member = self.grid.index(sums.middle);
        let Some(side) = self
            .sides
            .iter()
            .find(|side| side.runs.run_at(member).is_some())
        else {
            return Ok(Size::default());
        };
        let part = side.threshold;
        let region = sums.around(&self.grid, 1);
        let alone = Volume::generate(self.grid.part(&region), |voxel| {
            let index = self.grid.index(uncropped(voxel, &region));
            let value = edited.at(index);
            if !part.contains(value) || self.piece_at(index) == Some(rank) {
                value
            } else {
                (2.0 * part.isovalue - value).min(if part.contains(part.isovalue) {
                    part.isovalue.next_down()
                } else {
                    f64::MAX
                })
            }
        });
        Size::of(&alone, part, Border::Capped, scratch, &Progress::default())
    }

    pub(super) fn size_of_voxels(
        &self,
        rank: usize,
        sums: &VoxelSums,
        scratch: Scratch,
    ) -> Result<Size> {
        let region = sums.around(&self.grid, STAIR_REACH);
        let mask = Volume::generate(self.grid.part(&region), |voxel| {
            u8::from(self.piece_at(self.grid.index(uncropped(voxel, &region))) == Some(rank))
        });
        let size_of = |field: Volume| {
            Size::of(
                &field,
                Threshold::OF_MASK,
                Border::Capped,
                scratch,
                &Progress::default(),
            )
        };
        Ok(Stairs::of(&mask, size_of)?.size(sums.voxels, &self.grid))
    }
}
