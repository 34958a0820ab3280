//! The volumes and areas of pieces, from their meshes.

use super::Pieces;
use super::meshed::Shares;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::field::voxel::uncropped;
use crate::field::{Region, Threshold, Volume};
use crate::geometry::filters::gaussian;
use crate::geometry::surface::Border;

/// A blur of this many voxels along each axis takes the stair steps out of a mask.
const STAIR_BLUR: f64 = 0.8;
/// The voxels around a piece that this blur reaches.
const STAIR_REACH: usize = 3;

/// In 2D these are an area and the length of its outline.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub volume: f64,
    pub area: f64,
}

impl Size {
    /// Of all that lies above or below an isovalue.
    pub(super) fn of(
        field: &Volume,
        part: Threshold,
        border: Border,
        progress: &Progress,
    ) -> Result<Self> {
        let mut total = Self::default();
        for (_, size) in Shares::of(field, part, border, |_| Some(0), progress)?.sizes {
            total.add(size);
        }
        Ok(total)
    }

    /// Of what lies between a band's two isosurfaces, which may be thinner than a voxel. Its area has no caps.
    pub(super) fn of_band(values: &Volume, band: Threshold, progress: &Progress) -> Result<Self> {
        let above =
            |isovalue: f64, border| Self::of(values, Threshold::above(isovalue), border, progress);
        let top = band.top.next_up();
        Ok(Self {
            volume: above(band.isovalue, Border::Capped)?.volume
                - above(top, Border::Capped)?.volume,
            area: above(band.isovalue, Border::Open)?.area + above(top, Border::Open)?.area,
        })
    }

    pub(super) fn add(&mut self, other: Self) {
        self.volume += other.volume;
        self.area += other.area;
    }
}

impl Pieces {
    /// Each piece's part of the object's closed mesh, and the object's Euler number. Pieces that touch
    /// share one mesh, so only their sum means something.
    pub(super) fn sizes_in_mesh(
        &self,
        edited: &Volume,
        progress: &Progress,
    ) -> Result<(Vec<Size>, isize)> {
        let mut sizes = vec![Size::default(); self.sizes.len()];
        let mut euler_number = 0;
        for side in &self.sides {
            let piece_at = |index| self.piece_at(index);
            let shares = Shares::of(edited, side.threshold, Border::Capped, piece_at, progress)?;
            for (rank, size) in shares.sizes {
                sizes[rank].add(size);
            }
            euler_number += shares.euler_sum / 4;
        }
        Ok((sizes, euler_number))
    }

    /// The size of a piece with a mesh of its own, which runs halfway between it and its neighbours.
    /// `bounds` are its first and last voxel along each axis.
    pub(super) fn size_alone(
        &self,
        edited: &Volume,
        rank: usize,
        bounds: [[usize; 2]; 3],
        member: usize,
    ) -> Result<Size> {
        let Some(side) = self
            .sides
            .iter()
            .find(|side| side.runs.run_at(member).is_some())
        else {
            return Ok(Size::default());
        };
        let part = side.threshold;
        let region = self.around(bounds, 1);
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
        Size::of(&alone, part, Border::Capped, &Progress::default())
    }

    /// The size of a piece of a mask: the volume of its voxels, and its area without their steps.
    pub(super) fn size_of_voxels(&self, rank: usize, bounds: [[usize; 2]; 3]) -> Result<Size> {
        let quiet = &Progress::default();
        let region = self.around(bounds, STAIR_REACH);
        let grid = self.grid.part(&region);
        let mask = Volume::generate(grid.with_spacing([1.0; 3])?, |voxel| {
            u8::from(self.piece_at(self.grid.index(uncropped(voxel, &region))) == Some(rank))
        });
        let volume = self.sizes[rank] as f64 * self.grid.cell_size();
        let smooth = Size::of(
            &gaussian(&mask, STAIR_BLUR, quiet)?.with_grid(grid.clone()),
            Threshold::OF_MASK,
            Border::Capped,
            quiet,
        )?;
        // The blur shrinks a small piece, and swallows a thin one.
        if smooth.volume < volume / 2.0 {
            let stepped = Size::of(
                &mask.with_grid(grid),
                Threshold::OF_MASK,
                Border::Capped,
                quiet,
            )?;
            return Ok(Size {
                volume,
                area: stepped.area,
            });
        }
        let dimension = self.grid.dimension() as f64;
        Ok(Size {
            volume,
            area: smooth.area * (volume / smooth.volume).powf((dimension - 1.0) / dimension),
        })
    }

    fn around(&self, bounds: [[usize; 2]; 3], margin: usize) -> Region {
        self.grid.region_between(
            bounds.map(|[first, last]| [first.saturating_sub(margin), last + margin]),
        )
    }
}
