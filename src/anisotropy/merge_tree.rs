//! Join and split trees of a function that is linear on triangles.
//!
//! Every node drains to a minimum. Components can only meet across an edge between two such basins, so those few
//! edges are all that is sorted.

use rayon::prelude::*;

use super::Degenerate;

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
        self.end
            .map_or(f64::INFINITY, |saddle| (saddle.value - self.birth).abs())
    }
}

/// Branches are in order of birth, so a parent comes before its children. A plateau adds branches of no length.
pub(crate) struct MergeTree {
    pub branches: Vec<Branch>,
    /// Per node, the branch of the minimum that it drains to; `u32::MAX` for a node in no triangle.
    basins: Vec<u32>,
    /// Whether values are swept downward, from the maxima.
    split: bool,
}

fn root(links: &mut [u32], mut node: u32) -> u32 {
    while links[node as usize] != node {
        links[node as usize] = links[links[node as usize] as usize];
        node = links[node as usize];
    }
    node
}

/// The place of a node in the sweep. Values are not negative, so they sort like their bits; the index breaks ties.
pub(super) fn order(values: &[f64], node: usize, split: bool) -> (u64, usize) {
    if split {
        (!values[node].to_bits(), !node)
    } else {
        (values[node].to_bits(), node)
    }
}

impl MergeTree {
    pub(crate) fn new(values: &[f64], triangles: &[[u32; 3]], split: bool) -> Self {
        let key = |node: u32| order(values, node as usize, split);
        let mut downhill = vec![u32::MAX; values.len()];
        for corners in triangles {
            let lowest = corners
                .iter()
                .copied()
                .min_by_key(|&corner| key(corner))
                .unwrap_or(0);
            for &corner in corners {
                let known = &mut downhill[corner as usize];
                if *known == u32::MAX || key(lowest) < key(*known) {
                    *known = lowest;
                }
            }
        }
        let nodes = 0..values.len() as u32;
        let mut minima: Vec<u32> = nodes
            .clone()
            .filter(|&node| downhill[node as usize] == node)
            .collect();
        minima.par_sort_unstable_by_key(|&node| key(node));
        let mut basins = vec![u32::MAX; values.len()];
        (0..)
            .zip(&minima)
            .for_each(|(branch, &node)| basins[node as usize] = branch);
        for node in nodes {
            if downhill[node as usize] != u32::MAX {
                basins[node as usize] = basins[root(&mut downhill, node) as usize];
            }
        }
        let sides = triangles
            .par_iter()
            .flat_map_iter(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
        let pass = |(a, b): (u32, u32)| {
            let (first, second) = (basins[a as usize], basins[b as usize]);
            (first != second).then(|| (key(a).max(key(b)), first.min(second), first.max(second)))
        };
        let mut passes: Vec<_> = sides.filter_map(pass).collect();
        passes.par_sort_unstable();
        let born = |&node: &u32| Branch {
            node: node as usize,
            birth: values[node as usize],
            end: None,
        };
        let (mut branches, mut links): (Vec<_>, Vec<_>) = (
            minima.iter().map(born).collect(),
            (0..minima.len() as u32).collect(),
        );
        for ((_, node), first, second) in passes {
            let (first, second, node) = (
                root(&mut links, first),
                root(&mut links, second),
                if split { !node } else { node },
            );
            if first != second {
                let (parent, child) = (first.min(second), first.max(second) as usize);
                links[child] = parent;
                branches[child].end = Some(Saddle {
                    node,
                    value: values[node],
                    parent: parent as usize,
                });
            }
        }
        Self {
            branches,
            basins,
            split,
        }
    }

    /// The branch that a node lies on.
    pub(super) fn branch_of(&self, values: &[f64], node: usize) -> usize {
        let mut branch = self.basins[node] as usize;
        while let Some(saddle) = self.branches[branch].end.filter(|saddle| {
            order(values, saddle.node, self.split) <= order(values, node, self.split)
        }) {
            branch = saddle.parent;
        }
        branch
    }

    /// Per node, whether it drains into a branch or into one that has joined it.
    pub(crate) fn catchment(&self, branch: usize) -> Vec<bool> {
        let mut within = vec![false; self.branches.len()];
        for index in branch..within.len() {
            within[index] = index == branch
                || self.branches[index]
                    .end
                    .is_some_and(|saddle| within[saddle.parent]);
        }
        self.basins
            .iter()
            .map(|&basin| within.get(basin as usize) == Some(&true))
            .collect()
    }

    /// Per degenerate point, the least anisotropy at which its component holds as many wedges as trisectors, so that
    /// a change of that size could cancel it; `None` if it never does.
    pub(crate) fn robustness(&self, points: &[Degenerate]) -> Vec<Option<f64>> {
        let (mut found, mut unpaired) = (
            vec![None; points.len()],
            vec![(0, Vec::new()); self.branches.len()],
        );
        for (index, point) in points.iter().enumerate() {
            let (balance, members) = &mut unpaired[self.basins[point.node] as usize];
            *balance += if point.wedge { 1 } else { -1 };
            members.push(index);
        }
        let mut merges: Vec<_> = self
            .branches
            .iter()
            .enumerate()
            .filter_map(|(child, branch)| Some((child, branch.end?)))
            .collect();
        merges.sort_by(|a, b| a.1.value.total_cmp(&b.1.value).then(b.0.cmp(&a.0)));
        for (child, saddle) in merges {
            let ((gained, mut joining), (balance, members)) = (
                std::mem::take(&mut unpaired[child]),
                &mut unpaired[saddle.parent],
            );
            if joining.len() > members.len() {
                std::mem::swap(&mut joining, members);
            }
            members.extend(joining);
            *balance += gained;
            if *balance == 0 {
                members
                    .drain(..)
                    .for_each(|index| found[index] = Some(saddle.value));
            }
        }
        found
    }
}
