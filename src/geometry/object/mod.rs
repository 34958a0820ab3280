//! From what lies beyond an isovalue to the object that is drawn, measured and exported: its pieces
//! are chosen, and its cavities filled.

mod balls;
mod field;
mod labels;
mod mask;
mod measure;
mod meshed;
mod morphology;
mod paint;
mod periodic;
mod porosity;
pub(crate) mod relief;
mod rules;
mod sizes;
mod specimen;
mod split;
mod steps;
mod sums;
mod thickness;

pub(crate) use measure::{Measures, Piece};
pub(crate) use meshed::{Meshed, Shares};
pub(crate) use morphology::usual_slope;
pub(crate) use paint::{range_on_surface, sampler};
pub(crate) use porosity::PoreCounts;
pub(crate) use rules::Rules;
pub(crate) use sizes::{STAIR_REACH, Size, Stairs};
pub(crate) use specimen::Specimen;
pub(crate) use sums::VoxelSums;
pub use thickness::Thickness;
pub(crate) use thickness::{ThicknessMap, thickness};

use crate::base::footprint::Footprint;
use crate::field::voxel::uncropped;
use crate::field::{Grid, Region, Threshold, Volume};
use crate::geometry::surface::{Border, Signs};
use crate::geometry::topology::{Contact, Runs};
use crate::{Error, Progress, Result};
pub(crate) use steps::{Filters, Kept, Shaping, Step, StepKind, Stroke, USUAL_PROMINENCE};

/// The most runs that are numbered.
const MOST_RUNS: usize = 1 << 29;
/// An object is the box itself if it covers this share of the border.
const BOX_SHARE: f64 = 0.9;

/// The object's voxels on one side of the isovalue.
struct Side {
    threshold: Threshold,
    runs: Runs,
    /// For each run, its piece's rank among the pieces of all sides.
    ranks: Vec<u32>,
}

/// Voxels that the rules took out of the object or added to it.
struct Change {
    threshold: Threshold,
    runs: Runs,
    is_added: bool,
}

pub(crate) struct Pieces {
    grid: Grid,
    sides: Vec<Side>,
    /// The voxels of each piece, the largest first.
    pub sizes: Vec<usize>,
    /// In the order in which they were made.
    changes: Vec<Change>,
    /// How many pieces the rules took out.
    pub hidden: usize,
    /// Whether pieces may touch each other.
    pub is_split: bool,
    /// If only some pieces are kept, the share of their surface along which they were cut from the others.
    pub severed_share: f64,
    /// Each piece's label, if they are those of a label map.
    labels: Vec<f64>,
}

/// The voxels above or below an isovalue.
pub(crate) fn runs_within(field: &Volume, part: Threshold, progress: &Progress) -> Result<Runs> {
    let squeezed = field.with_grid(field.grid().squeezed()?);
    progress.begin(squeezed.grid().dims()[2]);
    let signs = Signs::new(&squeezed, part, Border::Open, progress)?;
    let runs = Runs::collect(squeezed.grid().dims(), |row, add| {
        signs.for_each_run(row, add);
    });
    if runs.len() > MOST_RUNS {
        return Err(Error::new(
            "the object has too many pieces to tell apart",
            "Choose an isovalue outside the noise, or crop",
        ));
    }
    Ok(runs)
}

impl Pieces {
    /// The threshold is above, below or on both sides.
    pub(crate) fn select(
        field: &Volume,
        threshold: Threshold,
        rules: &Rules,
        progress: &Progress,
    ) -> Result<Self> {
        let mut sides = Vec::new();
        for threshold in threshold.parts() {
            let runs = runs_within(field, threshold, progress)?;
            sides.push(Side {
                threshold,
                runs,
                ranks: Vec::new(),
            });
        }
        let mut object = Self {
            grid: field.grid().clone(),
            sides,
            sizes: Vec::new(),
            changes: Vec::new(),
            hidden: 0,
            is_split: false,
            severed_share: 0.0,
            labels: Vec::new(),
        };
        object.rank_pieces();
        progress.check()?;
        object.apply(field, rules, progress)?;
        Ok(object)
    }

    fn apply(&mut self, field: &Volume, rules: &Rules, progress: &Progress) -> Result<()> {
        rules.require_a_dropped_piece(|voxel| self.piece_holding(voxel))?;
        if rules.enclosed {
            let enclosed: Vec<bool> = self
                .axes_touched()
                .into_iter()
                .map(|axes| Rules::is_enclosed(axes, &self.grid))
                .collect();
            self.keep(&enclosed);
        }
        let is_cut = !rules.dropped.is_empty() && matches!(rules.kept, Kept::Holding(_));
        if rules.split.is_none() && !is_cut {
            self.keep(&self.wanted_pieces(rules)?);
            if rules.fill {
                self.fill();
            }
            return Ok(());
        }
        // Splitting takes time, so what will not be kept anyway goes first.
        if rules.kept != Kept::Largest {
            let early = Rules {
                min_size: rules.min_size,
                kept: rules.kept.clone(),
                ..Rules::default()
            };
            self.keep(&self.wanted_pieces(&early)?);
        }
        if rules.fill {
            self.fill();
        }
        self.split(field, rules, progress)?;
        let wanted = self.wanted_pieces(rules)?;
        if rules.kept != Kept::All {
            self.severed_share = self.share_facing_others(&wanted);
        }
        self.keep(&wanted);
        Ok(())
    }

    /// For each piece, along how many axes it reaches the border.
    fn axes_touched(&self) -> Vec<usize> {
        let dims = self.grid.dims();
        let mut touched = vec![[false; 3]; self.sizes.len()];
        for side in &self.sides {
            for (run, span) in side.runs.spans() {
                for voxel in [span.start, span.end - 1].map(|index| self.grid.voxel(index)) {
                    for (axis, is_touched) in
                        touched[side.ranks[run] as usize].iter_mut().enumerate()
                    {
                        *is_touched |= !self.grid.is_periodic
                            && dims[axis] > 1
                            && (voxel[axis] == 0 || voxel[axis] + 1 == dims[axis]);
                    }
                }
            }
        }
        touched
            .into_iter()
            .map(|axes| axes.into_iter().map(usize::from).sum())
            .collect()
    }

    /// The first and the last voxel of each run, in a volume of which its grid is a region.
    pub(crate) fn run_ends(&self, region: &Region) -> Vec<[usize; 3]> {
        let mut ends = Vec::new();
        for (_, span) in self.sides.iter().flat_map(|side| side.runs.spans()) {
            for index in [span.start, span.end - 1] {
                ends.push(uncropped(self.grid.voxel(index), region));
            }
        }
        ends
    }

    /// Whether the rules changed any voxel.
    pub(crate) fn is_edited(&self) -> bool {
        self.changes.iter().any(|change| change.runs.len() > 0)
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    pub(crate) fn voxels(&self) -> usize {
        self.sizes.iter().sum()
    }

    /// The rank of the piece that holds the voxel with an index.
    pub(crate) fn piece_at(&self, index: usize) -> Option<usize> {
        let in_side = |side: &Side| Some(side.ranks[side.runs.run_at(index)?] as usize);
        self.sides.iter().find_map(in_side)
    }

    /// Whether it is the whole box with something cut out of it.
    pub(crate) fn is_the_box(&self) -> bool {
        self.voxels() < self.grid.len() && self.sides[0].runs.border_share() >= BOX_SHARE
    }

    /// Finds the pieces, and ranks them by size. Of equal ones, the first in the volume is first.
    fn rank_pieces(&mut self) {
        for side in &mut self.sides {
            (side.ranks, _) = side.runs.pieces(Contact::Faces);
        }
        if self.grid.is_periodic {
            self.join_across_faces();
        }
        self.rank_by_size();
    }

    /// Each side has numbered its pieces from 0.
    fn rank_by_size(&mut self) {
        let mut sizes = Vec::new();
        for side in &mut self.sides {
            let first = sizes.len();
            let count = side.ranks.iter().max().map_or(0, |&last| last as usize + 1);
            sizes.resize(first + count, 0);
            for (run, span) in side.runs.spans() {
                side.ranks[run] += first as u32;
                sizes[side.ranks[run] as usize] += span.len();
            }
        }
        let mut order: Vec<usize> = (0..sizes.len()).collect();
        order.sort_by_key(|&piece| std::cmp::Reverse(sizes[piece]));
        let mut ranks = vec![0; sizes.len()];
        for (rank, &piece) in (0..).zip(&order) {
            ranks[piece] = rank;
        }
        for piece in self.sides.iter_mut().flat_map(|side| &mut side.ranks) {
            *piece = ranks[*piece as usize];
        }
        self.sizes = order
            .into_iter()
            .map(|piece| sizes[piece])
            .filter(|&size| size > 0)
            .collect();
    }

    /// For each piece, whether the rules keep it.
    fn wanted_pieces(&self, rules: &Rules) -> Result<Vec<bool>> {
        rules.wanted(
            &self.sizes,
            || self.axes_touched(),
            |voxel| self.piece_holding(voxel),
        )
    }

    fn piece_holding(&self, voxel: [usize; 3]) -> Option<usize> {
        (self.grid.clamped(voxel) == voxel).then(|| self.piece_at(self.grid.index(voxel)))?
    }

    fn keep(&mut self, wanted: &[bool]) {
        let dropped = wanted.iter().filter(|&&is_wanted| !is_wanted).count();
        self.hidden += dropped;
        if dropped == 0 {
            return;
        }
        let mut new_ranks = Vec::new();
        let mut sizes = Vec::new();
        for (&size, &is_wanted) in self.sizes.iter().zip(wanted) {
            new_ranks.push(sizes.len() as u32);
            if is_wanted {
                sizes.push(size);
            }
        }
        self.sizes = sizes;
        for side in &mut self.sides {
            let is_kept = |run: usize| wanted[side.ranks[run] as usize];
            let dropped = side.runs.filtered(|run| !is_kept(run));
            self.changes.push(Change {
                threshold: side.threshold,
                runs: dropped,
                is_added: false,
            });
            side.runs = side.runs.filtered(is_kept);
            side.ranks.retain(|&rank| wanted[rank as usize]);
            for rank in &mut side.ranks {
                *rank = new_ranks[*rank as usize];
            }
        }
    }

    /// Whatever lay in a cavity becomes part of the piece around it.
    fn fill(&mut self) {
        for index in 0..self.sides.len() {
            let (cavities, _) = self.sides[index].runs.cavities();
            for (other, side) in self.sides.iter_mut().enumerate() {
                if other == index {
                    side.runs = side.runs.with(&cavities);
                } else {
                    let is_swallowed: Vec<bool> = side
                        .runs
                        .spans()
                        .map(|(_, span)| cavities.run_at(span.start).is_some())
                        .collect();
                    side.runs = side.runs.filtered(|run| !is_swallowed[run]);
                }
            }
            self.changes.push(Change {
                threshold: self.sides[index].threshold,
                runs: cavities,
                is_added: true,
            });
        }
        self.rank_pieces();
    }
}

#[cfg(test)]
mod shaping_tests;
#[cfg(test)]
mod tests;

impl Footprint for Pieces {
    fn footprint(&self) -> usize {
        let all_runs = self
            .sides
            .iter()
            .map(|side| &side.runs)
            .chain(self.changes.iter().map(|change| &change.runs));
        all_runs
            .map(|runs| runs.footprint() + size_of::<u32>() * runs.len())
            .sum()
    }
}
