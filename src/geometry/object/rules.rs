//! Which of an object's pieces stay.

use super::steps::{Kept, Step};
use crate::base::key::Exact;
use crate::field::Grid;
use crate::{Error, Result};

/// The steps that choose among the pieces. By default there are none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Rules {
    pub enclosed: bool,
    /// Pieces of fewer voxels are hidden, unless they are asked for by a voxel.
    pub min_size: usize,
    pub fill: bool,
    pub split: Option<Exact<f64>>,
    pub merged: Vec<[[usize; 3]; 2]>,
    pub drop_border: bool,
    pub dropped: Vec<[usize; 3]>,
    pub kept: Kept,
}

impl Rules {
    /// `placed` finds a voxel of the uncropped scan in the field, if it lies there.
    pub(crate) fn of(steps: &[Step], placed: impl Fn([usize; 3]) -> Option<[usize; 3]>) -> Self {
        let all_placed =
            |voxels: &[[usize; 3]]| voxels.iter().copied().filter_map(&placed).collect();
        let mut rules = Self::default();
        for step in steps {
            match step {
                Step::Enclosed => rules.enclosed = true,
                &Step::MinSize(size @ 2..) => rules.min_size = size,
                Step::Fill => rules.fill = true,
                Step::Merge(pairs) => {
                    rules.merged = pairs
                        .iter()
                        .filter_map(|&[a, b]| Some([placed(a)?, placed(b)?]))
                        .collect();
                }
                Step::DropBorder => rules.drop_border = true,
                Step::Drop(voxels) => rules.dropped = all_placed(voxels),
                &Step::Split(prominence) => rules.split = Some(Exact(prominence)),
                Step::Keep(Kept::Largest) => rules.kept = Kept::Largest,
                Step::Keep(Kept::Holding(voxels)) if !voxels.is_empty() => {
                    rules.kept = Kept::Holding(all_placed(voxels));
                }
                _ => {}
            }
        }
        rules
    }

    /// What surrounds a specimen reaches the border along two axes, and an airway that leaves through the
    /// last slice along one.
    pub(crate) fn is_enclosed(axes_touched: usize, grid: &Grid) -> bool {
        axes_touched + 1 < grid.dimension()
    }

    pub(crate) fn require_a_dropped_piece(
        &self,
        piece_at: impl Fn([usize; 3]) -> Option<usize>,
    ) -> Result<()> {
        if self.dropped.is_empty() || self.dropped.iter().any(|&voxel| piece_at(voxel).is_some()) {
            return Ok(());
        }
        Err(Error::new(
            "no piece holds a voxel that is to be dropped",
            "Choose a voxel inside the object",
        ))
    }

    /// For each piece, whether it stays. `sizes` are their voxels, the largest first.
    pub(crate) fn wanted(
        &self,
        sizes: &[usize],
        axes_touched: impl FnOnce() -> Vec<usize>,
        piece_at: impl Fn([usize; 3]) -> Option<usize>,
    ) -> Result<Vec<bool>> {
        let mut wanted: Vec<bool> = sizes.iter().map(|&size| size >= self.min_size).collect();
        if self.drop_border {
            for (is_wanted, axes) in wanted.iter_mut().zip(axes_touched()) {
                *is_wanted &= axes == 0;
            }
        }
        for rank in self.dropped.iter().filter_map(|&voxel| piece_at(voxel)) {
            wanted[rank] = false;
        }
        match &self.kept {
            Kept::All => {}
            Kept::Largest => {
                for is_wanted in wanted.iter_mut().filter(|is_wanted| **is_wanted).skip(1) {
                    *is_wanted = false;
                }
            }
            Kept::Holding(voxels) => {
                wanted.fill(false);
                for rank in voxels.iter().filter_map(|&voxel| piece_at(voxel)) {
                    wanted[rank] = true;
                }
                if !wanted.contains(&true) {
                    return Err(Error::new(
                        "no piece holds a voxel that is to be kept",
                        "Choose a voxel inside the object",
                    ));
                }
            }
        }
        Ok(wanted)
    }
}
