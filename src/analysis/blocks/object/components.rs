//! Connected voxels, which are labelled within each block and joined across the blocks' faces.
//!
//! A block lists its labels on the two planes at each of its faces, the last of its own and the first of
//! its neighbour's. Two labels that meet there in one voxel are one component.

use std::collections::HashMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::analysis::blocks::Block;
use crate::field::voxel::{cropped, uncropped};
use crate::field::{Region, Volume};
use crate::geometry::object::VoxelSums;
use crate::geometry::topology::{Contact, Runs, Sets};

/// The components of some sets that have no voxel in common, within one block and its halo.
pub(super) struct Labelled {
    /// With each run's label. Labels count through all sets.
    sets: Vec<(Runs, Vec<u32>)>,
    pub count: usize,
}

impl Labelled {
    pub(super) fn new(all_runs: Vec<Runs>, contact: Contact) -> Self {
        let mut sets = Vec::new();
        let mut count = 0;
        for runs in all_runs {
            let (mut labels, own_count) = runs.pieces(contact);
            for label in &mut labels {
                *label += count as u32;
            }
            count += own_count;
            sets.push((runs, labels));
        }
        Self { sets, count }
    }

    pub(super) fn runs(&self, set: usize) -> &Runs {
        &self.sets[set].0
    }

    pub(super) fn label_at(&self, index: usize) -> Option<usize> {
        let mut sets = self.sets.iter();
        sets.find_map(|(runs, labels)| Some(labels[runs.run_at(index)?] as usize))
    }

    /// Each run's set, its label and the indices of its voxels.
    pub(super) fn spans(&self) -> impl Iterator<Item = (usize, usize, Range<usize>)> {
        self.sets
            .iter()
            .enumerate()
            .flat_map(|(set, (runs, labels))| {
                runs.spans()
                    .map(move |(run, span)| (set, labels[run] as usize, span))
            })
    }
}

/// Voxels of one label that follow each other in a plane of the whole grid.
#[derive(Clone, Serialize, Deserialize)]
struct SeamRun {
    /// Counted row by row through the plane.
    places: Range<usize>,
    label: u32,
}

#[derive(Clone, Serialize, Deserialize)]
struct Seam {
    axis: usize,
    plane: usize,
    runs: Vec<SeamRun>,
}

/// What a block tells of its components.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Components {
    /// For each label, of the block's own voxels.
    sums: Vec<VoxelSums>,
    seams: Vec<Seam>,
}

/// The components of the whole.
pub(super) struct Joined {
    /// The largest first. Those without a voxel lay in a halo only, and come last.
    pub sums: Vec<VoxelSums>,
    /// For each block, the rank of each of its labels.
    pub ranks: Vec<Vec<u32>>,
}

impl Components {
    /// `values` are summed too, if there are any. They have the block's grid.
    pub(super) fn of(block: &Block, labelled: &Labelled, values: Option<&Volume>) -> Self {
        let held = block.held();
        let grid = block.samples.grid();
        let mut sums = vec![VoxelSums::default(); labelled.count];
        let mut buffer = Vec::new();
        for (set, label, span) in labelled.spans() {
            let [x, y, z] = uncropped(grid.voxel(span.start), &held);
            let xs = x.max(block.own[0].start)..(x + span.len()).min(block.own[0].end);
            if xs.is_empty() || !block.own[1].contains(&y) || !block.own[2].contains(&z) {
                continue;
            }
            sums[label].add_run([xs.start, y, z], xs.len(), set);
            if let Some(values) = values {
                buffer.resize(xs.len(), 0.0);
                values.read(span.start + xs.start - x, &mut buffer);
                sums[label].add_values(&buffer);
            }
        }
        let mut seams = Vec::new();
        for axis in 0..3 {
            let Range { start, end } = block.own[axis];
            for face in [start, end] {
                if 0 < face && face < block.whole.dims()[axis] {
                    seams.push(Seam::of(block, labelled, axis, face - 1));
                    seams.push(Seam::of(block, labelled, axis, face));
                }
            }
        }
        Self { sums, seams }
    }

    pub(super) fn len(&self) -> usize {
        self.sums.len()
    }
}

impl Seam {
    fn of(block: &Block, labelled: &Labelled, axis: usize, plane: usize) -> Self {
        let [across, down] = [[1, 2], [0, 2], [0, 1]][axis];
        let held = block.held();
        let near: Region = block.around_own(1);
        let mut runs: Vec<SeamRun> = Vec::new();
        let mut voxel = [plane; 3];
        for row in near[down].clone() {
            for column in near[across].clone() {
                voxel[down] = row;
                voxel[across] = column;
                let index = cropped(voxel, &held).map(|local| block.samples.grid().index(local));
                let Some(label) = index.and_then(|index| labelled.label_at(index)) else {
                    continue;
                };
                let place = row * block.whole.dims()[across] + column;
                match runs.last_mut() {
                    Some(last) if last.places.end == place && last.label as usize == label => {
                        last.places.end += 1;
                    }
                    _ => runs.push(SeamRun {
                        places: place..place + 1,
                        label: label as u32,
                    }),
                }
            }
        }
        Self { axis, plane, runs }
    }
}

impl Joined {
    pub(super) fn of(blocks: &[&Components]) -> Self {
        let mut planes: HashMap<[usize; 2], Vec<SeamRun>> = HashMap::new();
        let mut count = 0;
        for block in blocks {
            for seam in &block.seams {
                let numbered = seam.runs.iter().map(|run| SeamRun {
                    label: run.label + count as u32,
                    ..run.clone()
                });
                planes
                    .entry([seam.axis, seam.plane])
                    .or_default()
                    .extend(numbered);
            }
            count += block.len();
        }
        let mut sets = Sets::new(count);
        for runs in planes.into_values() {
            join_overlapping(runs, &mut sets);
        }
        let (numbers, components) = sets.numbered();
        let mut sums = vec![VoxelSums::default(); components];
        for (own, &number) in blocks.iter().flat_map(|block| &block.sums).zip(&numbers) {
            sums[number as usize].join(own);
        }
        let mut order: Vec<usize> = (0..components).collect();
        order.sort_by_key(|&number| sums[number].rank_key());
        let mut rank_of = vec![0; components];
        for (rank, &number) in (0..).zip(&order) {
            rank_of[number] = rank;
        }
        let mut ranks = numbers.into_iter().map(|number| rank_of[number as usize]);
        Self {
            sums: order
                .into_iter()
                .map(|number| sums[number].clone())
                .collect(),
            ranks: blocks
                .iter()
                .map(|block| ranks.by_ref().take(block.len()).collect())
                .collect(),
        }
    }

    /// The sums of those that have voxels.
    pub(super) fn present(&self) -> &[VoxelSums] {
        &self.sums[..self.sums.partition_point(|sums| sums.voxels > 0)]
    }
}

fn join_overlapping(mut runs: Vec<SeamRun>, sets: &mut Sets) {
    runs.sort_unstable_by_key(|run| run.places.start);
    let mut farthest: Option<SeamRun> = None;
    for run in runs {
        if let Some(earlier) = &farthest
            && run.places.start < earlier.places.end
        {
            sets.join(earlier.label as usize, run.label as usize);
        }
        if farthest
            .as_ref()
            .is_none_or(|earlier| earlier.places.end < run.places.end)
        {
            farthest = Some(run);
        }
    }
}
