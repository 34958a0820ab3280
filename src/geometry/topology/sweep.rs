//! The pieces above every isovalue, from one sweep.
//!
//! Voxels are added from the highest level down, and each joins the pieces beside it. This walks
//! the merge tree.

use crate::field::{Grid, MISSING};
use crate::{Error, Progress, Result};

/// How often the sweep looks for a cancellation, in voxels.
const BATCH: usize = 1 << 16;

pub(crate) struct Sweep {
    /// Per isovalue, the number of pieces above it.
    pub pieces: Vec<usize>,
    /// Per isovalue, the voxels above it that are in large pieces.
    pub in_large_pieces: Vec<usize>,
    /// Per isovalue, all the voxels above it.
    pub voxels: Vec<usize>,
    /// The voxels at which two large pieces joined: the saddles of the merge tree.
    pub saddles: Vec<usize>,
}

impl Sweep {
    /// `levels` are those of a grid's voxels, each below `count` or missing. A piece is large from
    /// `large` voxels on.
    pub(crate) fn of(
        levels: &[u16],
        count: usize,
        grid: &Grid,
        large: usize,
        progress: &Progress,
    ) -> Result<Self> {
        if levels.len() >= i32::MAX as usize {
            return Err(Error::new(
                "pieces per isovalue are counted in at most 2³¹ samples",
                "Crop the volume",
            ));
        }
        let by_level = voxels_by_level(levels, count);
        let mut forest = Forest::new(grid, large);
        let mut sweep = Self {
            pieces: vec![0; count - 1],
            in_large_pieces: vec![0; count - 1],
            voxels: vec![0; count - 1],
            saddles: Vec::new(),
        };
        progress.begin(by_level.iter().map(Vec::len).sum());
        for level in (1..count).rev() {
            for batch in by_level[level].chunks(BATCH) {
                for &voxel in batch {
                    forest.add(voxel as usize);
                }
                progress.advance(batch.len())?;
            }
            sweep.voxels[level - 1] = sweep.voxels.get(level).unwrap_or(&0) + by_level[level].len();
            sweep.pieces[level - 1] = forest.pieces;
            sweep.in_large_pieces[level - 1] = forest.in_large_pieces;
        }
        sweep.saddles = forest.saddles;
        Ok(sweep)
    }
}

/// Level 0 is above no isovalue, so its voxels are left out.
fn voxels_by_level(levels: &[u16], count: usize) -> Vec<Vec<u32>> {
    let is_swept = |level: u16| level != 0 && level != MISSING;
    // A list that grows would take up to twice its size.
    let mut lengths = vec![0; count];
    for &level in levels {
        if is_swept(level) {
            lengths[usize::from(level)] += 1;
        }
    }
    let mut by_level: Vec<Vec<u32>> = lengths.into_iter().map(Vec::with_capacity).collect();
    for (voxel, &level) in (0..).zip(levels) {
        if is_swept(level) {
            by_level[usize::from(level)].push(voxel);
        }
    }
    by_level
}

/// A tree for each piece so far.
struct Forest {
    dims: [usize; 3],
    /// Per voxel: 0 until it is added. Then a root has the size of its piece, and any other voxel the
    /// bitwise complement of its parent, which is negative. One number for both halves the memory.
    links: Vec<i32>,
    large: usize,
    pieces: usize,
    in_large_pieces: usize,
    saddles: Vec<usize>,
}

impl Forest {
    fn new(grid: &Grid, large: usize) -> Self {
        Self {
            dims: grid.dims(),
            links: vec![0; grid.len()],
            large,
            pieces: 0,
            in_large_pieces: 0,
            saddles: Vec::new(),
        }
    }

    fn add(&mut self, voxel: usize) {
        self.links[voxel] = 1;
        self.pieces += 1;
        self.in_large_pieces += self.if_large(1);
        let place = Grid::voxel_within(self.dims, voxel);
        let mut root = voxel;
        let mut stride = 1;
        for (at, len) in place.into_iter().zip(self.dims) {
            if at > 0 {
                root = self.join(voxel, root, voxel - stride);
            }
            if at + 1 < len {
                root = self.join(voxel, root, voxel + stride);
            }
            stride *= len;
        }
    }

    /// Joins a voxel's piece, which has `root`, with a neighbour's, if that has been added. Returns the root of both.
    fn join(&mut self, voxel: usize, root: usize, neighbour: usize) -> usize {
        if self.links[neighbour] == 0 {
            return root;
        }
        let other = self.root_of(neighbour);
        if other == root {
            return root;
        }
        let [smaller, larger] = if self.size(root) <= self.size(other) {
            [root, other]
        } else {
            [other, root]
        };
        let sizes = [self.size(smaller), self.size(larger)];
        self.in_large_pieces += self.if_large(sizes[0] + sizes[1]);
        self.in_large_pieces -= self.if_large(sizes[0]) + self.if_large(sizes[1]);
        if sizes[0] >= self.large {
            self.saddles.push(voxel);
        }
        self.pieces -= 1;
        self.links[larger] += self.links[smaller];
        self.attach(smaller, larger);
        larger
    }

    fn parent_of(&self, voxel: usize) -> Option<usize> {
        let link = self.links[voxel];
        (link < 0).then_some(!link as usize)
    }

    fn attach(&mut self, child: usize, parent: usize) {
        self.links[child] = !(parent as i32);
    }

    /// Shortens the path on the way.
    fn root_of(&mut self, mut voxel: usize) -> usize {
        while let Some(parent) = self.parent_of(voxel) {
            let Some(grandparent) = self.parent_of(parent) else {
                return parent;
            };
            self.attach(voxel, grandparent);
            voxel = grandparent;
        }
        voxel
    }

    fn size(&self, root: usize) -> usize {
        self.links[root] as usize
    }

    fn if_large(&self, size: usize) -> usize {
        if size >= self.large { size } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_hills_join_at_their_saddle_and_corners_do_not_connect() {
        let levels = [
            [3, 3, 1, 2, 0], //
            [3, 0, 0, MISSING, 2],
        ];
        let grid = Grid::new([5, 2, 1], [1.0; 3]).unwrap();
        let sweep = Sweep::of(levels.as_flattened(), 4, &grid, 3, &Progress::default()).unwrap();
        assert_eq!(sweep.pieces, [2, 3, 1]);
        assert_eq!(sweep.in_large_pieces, [5, 3, 3]);
        assert_eq!(sweep.voxels, [6, 5, 3]);
    }
}
