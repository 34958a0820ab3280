//! Join and split trees of a function that is linear on triangles.
//!
//! Every node drains to a minimum. Components can only meet across an edge between two such basins,
//! so those few edges are all that is sorted. A split tree is the same with the order reversed.

use rayon::prelude::*;

use super::monotone::Degenerate;
use crate::base::footprint::footprint;
use crate::geometry::topology::Sets;

/// It marks a node that is in no triangle.
const UNUSED: u32 = u32::MAX;

/// The direction in which a tree passes through the values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sweep {
    /// Upward, from the minima.
    Join,
    /// Downward, from the maxima.
    Split,
}

/// A node's place in a sweep.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    /// Values are not negative, so they sort like their bits.
    bits: u64,
    /// The node's index breaks ties.
    index: usize,
}

impl Sweep {
    pub(super) fn rank(self, values: &[f64], node: usize) -> Rank {
        let bits = values[node].to_bits();
        match self {
            Self::Join => Rank { bits, index: node },
            Self::Split => Rank {
                bits: !bits,
                index: !node,
            },
        }
    }

    fn node_at(self, rank: Rank) -> usize {
        match self {
            Self::Join => rank.index,
            Self::Split => !rank.index,
        }
    }
}

/// A component of the sublevel sets, from its minimum to the saddle where it meets a lower one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub node: usize,
    pub birth: f64,
    /// `None` for a root.
    pub end: Option<Saddle>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Saddle {
    pub node: usize,
    pub value: f64,
    /// The branch that lives on.
    pub parent: usize,
}

impl Branch {
    pub(crate) fn length(&self) -> f64 {
        match self.end {
            Some(saddle) => (saddle.value - self.birth).abs(),
            None => f64::INFINITY,
        }
    }
}

/// Branches are in order of birth, so a parent comes before its children. A plateau adds branches
/// of no length.
pub(crate) struct MergeTree {
    pub branches: Vec<Branch>,
    /// Per node, the branch of the minimum that it drains to, or [`UNUSED`].
    basins: Vec<u32>,
    sweep: Sweep,
}

/// An edge between two basins. The sweep crosses it at its later end.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pass {
    rank: Rank,
    older_basin: u32,
    younger_basin: u32,
}

impl MergeTree {
    pub(crate) fn build(values: &[f64], triangles: &[[u32; 3]], sweep: Sweep) -> Self {
        let rank = |node: u32| sweep.rank(values, node as usize);
        let downhill = lowest_neighbours(values.len(), triangles, rank);
        let is_minimum = |&node: &u32| downhill[node as usize] == node;
        let mut minima: Vec<u32> = (0..values.len() as u32).filter(is_minimum).collect();
        minima.par_sort_unstable_by_key(|&node| rank(node));
        let basins = basins(downhill, &minima);

        let born = |&node: &u32| Branch {
            node: node as usize,
            birth: values[node as usize],
            end: None,
        };
        let mut branches: Vec<Branch> = minima.iter().map(born).collect();
        let mut merged = Sets::new(minima.len());
        for pass in sorted_passes(triangles, &basins, rank) {
            let first = merged.root_of(pass.older_basin as usize);
            let second = merged.root_of(pass.younger_basin as usize);
            if first == second {
                continue;
            }
            let parent = first.min(second);
            let child = first.max(second);
            let node = sweep.node_at(pass.rank);
            merged.attach(child, parent);
            branches[child].end = Some(Saddle {
                node,
                value: values[node],
                parent,
            });
        }
        Self {
            branches,
            basins,
            sweep,
        }
    }

    /// The branch that a node lies on.
    pub(super) fn branch_of(&self, values: &[f64], node: usize) -> usize {
        let rank = |node| self.sweep.rank(values, node);
        let mut branch = self.basins[node] as usize;
        while let Some(saddle) = self.branches[branch].end
            && rank(saddle.node) <= rank(node)
        {
            branch = saddle.parent;
        }
        branch
    }

    /// Per node, whether it drains into a branch or into one that has joined it.
    pub(crate) fn catchment(&self, branch: usize) -> Vec<bool> {
        let mut within = vec![false; self.branches.len()];
        for index in branch..within.len() {
            let end = self.branches[index].end;
            within[index] = index == branch || end.is_some_and(|saddle| within[saddle.parent]);
        }
        let is_within = |&basin: &u32| within.get(basin as usize) == Some(&true);
        self.basins.iter().map(is_within).collect()
    }

    /// Per degenerate point, the least anisotropy at which its component holds as many wedges as
    /// trisectors, so that a change of that size could cancel it. It is `None` if that never happens.
    pub(crate) fn robustness(&self, points: &[Degenerate]) -> Vec<Option<f64>> {
        let mut unpaired = vec![Unpaired::default(); self.branches.len()];
        for (index, point) in points.iter().enumerate() {
            let basin = &mut unpaired[self.basins[point.node] as usize];
            basin.spare_wedges += if point.wedge { 1 } else { -1 };
            basin.points.push(index);
        }
        let mut robustness = vec![None; points.len()];
        for Merge { child, saddle } in self.merges() {
            let joining = std::mem::take(&mut unpaired[child]);
            let component = &mut unpaired[saddle.parent];
            component.absorb(joining);
            if component.spare_wedges == 0 {
                for index in component.points.drain(..) {
                    robustness[index] = Some(saddle.value);
                }
            }
        }
        robustness
    }

    /// The merges by ascending value. At one value, a child merges before its parent does.
    fn merges(&self) -> Vec<Merge> {
        let mut merges = Vec::new();
        for (child, branch) in self.branches.iter().enumerate() {
            if let Some(saddle) = branch.end {
                merges.push(Merge { child, saddle });
            }
        }
        merges.sort_by(|a, b| {
            let by_value = a.saddle.value.total_cmp(&b.saddle.value);
            by_value.then(b.child.cmp(&a.child))
        });
        merges
    }
}

/// The end of a branch.
struct Merge {
    child: usize,
    saddle: Saddle,
}

/// The degenerate points of a component that have not cancelled yet.
#[derive(Clone, Default)]
struct Unpaired {
    /// The number of wedges less the number of trisectors.
    spare_wedges: i32,
    points: Vec<usize>,
}

impl Unpaired {
    fn absorb(&mut self, mut other: Self) {
        // Moving the shorter list keeps the total work at n log n.
        if other.points.len() > self.points.len() {
            std::mem::swap(self, &mut other);
        }
        self.points.extend(other.points);
        self.spare_wedges += other.spare_wedges;
    }
}

/// Per node, the lowest corner of the triangles around it, or [`UNUSED`].
fn lowest_neighbours(nodes: usize, triangles: &[[u32; 3]], rank: impl Fn(u32) -> Rank) -> Vec<u32> {
    let mut downhill = vec![UNUSED; nodes];
    for &corners in triangles {
        let lowest = corners
            .into_iter()
            .min_by_key(|&corner| rank(corner))
            .unwrap_or(0);
        for corner in corners {
            let known = &mut downhill[corner as usize];
            if *known == UNUSED || rank(lowest) < rank(*known) {
                *known = lowest;
            }
        }
    }
    downhill
}

/// Per node, the place in `minima` of the minimum that it drains to, or [`UNUSED`].
fn basins(downhill: Vec<u32>, minima: &[u32]) -> Vec<u32> {
    let mut basins = vec![UNUSED; downhill.len()];
    for (basin, &node) in (0..).zip(minima) {
        basins[node as usize] = basin;
    }
    let mut drains = Sets::with_parents(downhill);
    for node in 0..basins.len() {
        if drains.parent_of(node) != UNUSED {
            basins[node] = basins[drains.root_of(node)];
        }
    }
    basins
}

fn sorted_passes(
    triangles: &[[u32; 3]],
    basins: &[u32],
    rank: impl Fn(u32) -> Rank + Sync,
) -> Vec<Pass> {
    let pass = |[from, to]: [u32; 2]| {
        let first = basins[from as usize];
        let second = basins[to as usize];
        (first != second).then(|| Pass {
            rank: rank(from).max(rank(to)),
            older_basin: first.min(second),
            younger_basin: first.max(second),
        })
    };
    let mut passes: Vec<Pass> = triangles
        .par_iter()
        .flat_map_iter(|&[a, b, c]| [[a, b], [b, c], [c, a]])
        .filter_map(pass)
        .collect();
    passes.par_sort_unstable();
    passes
}

footprint!(Branch {});
footprint!(MergeTree { branches, basins });
