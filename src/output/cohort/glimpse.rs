//! A small slice through an object, which shows at a glance where a recipe went wrong.

use crate::base::colour::{self, Ramp};
use crate::field::voxel::{cropped, per_axis};
use crate::study::{ObjectStudy, Outcome};

const OBJECT_OPACITY: f32 = 0.55;

/// RGBA pixels, with the top row first.
#[derive(Clone, Debug)]
pub(crate) struct Glimpse(pub Vec<[u8; 4]>);

impl Glimpse {
    pub(crate) const SIDE: usize = 64;

    /// The slice runs through the largest piece.
    pub(super) fn of(object: ObjectStudy) -> Outcome<Self> {
        let volume = object.study.volume()?;
        let grid = volume.grid();
        let pieces = object.pieces()?;
        let extent = object.extent()?;
        let (measures, _) = object.measures()?.with_caveat();
        let through = measures
            .pieces
            .first()
            .map_or(grid.middle(), |largest| grid.nearest_voxel(largest.centre));
        let axes = grid.long_axes();
        let lengths = per_axis(|axis| grid.dims()[axis] as f64 * grid.spacing()[axis]);
        let longest = lengths[axes[0]].max(lengths[axes[1]]);
        let [black, white] = object.study.grey_window()?;
        let tint = object.colour();
        let pixel = |index: usize| {
            let mut voxel = through;
            for (axis, place) in [(axes[0], index % Self::SIDE), (axes[1], index / Self::SIDE)] {
                let from_middle = ((place as f64 + 0.5) / Self::SIDE as f64 - 0.5) * longest;
                let at = (from_middle + lengths[axis] / 2.0) / grid.spacing()[axis];
                voxel[axis] = (at >= 0.0).then_some(at as usize)?;
            }
            let mut seen = Ramp::Grey.at(((volume.value(voxel)? - black) / (white - black)) as f32);
            if cropped(voxel, &extent)
                .is_some_and(|voxel| pieces.piece_at(pieces.grid().index(voxel)).is_some())
            {
                seen = colour::mix(seen, tint, OBJECT_OPACITY);
            }
            Some([seen[0], seen[1], seen[2], u8::MAX])
        };
        Ok(Self(
            (0..Self::SIDE * Self::SIDE)
                .map(|index| pixel(index).unwrap_or_default())
                .collect(),
        ))
    }
}
