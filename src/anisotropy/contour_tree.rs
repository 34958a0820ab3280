//! The contour tree, merged from the join and split trees (Carr, Snoeyink and Axen, 2003).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::MergeTree;
use super::merge_tree::order;

/// A merge tree on the critical nodes of both.
struct Sweep {
    parents: Vec<Option<usize>>,
    children: Vec<usize>,
    /// The exclusive or of each node's children, which is the child when one is left.
    only_child: Vec<usize>,
}

impl Sweep {
    /// `nodes` are ascending; `sequence` lists their places in the order of the tree's sweep.
    fn new(
        tree: &MergeTree,
        values: &[f64],
        nodes: &[usize],
        sequence: impl Iterator<Item = usize>,
    ) -> Self {
        let mut sweep = Self {
            parents: vec![None; nodes.len()],
            children: vec![0; nodes.len()],
            only_child: vec![0; nodes.len()],
        };
        let mut link = |child: usize, parent: usize| {
            sweep.parents[child] = Some(parent);
            sweep.children[parent] += 1;
            sweep.only_child[parent] ^= child;
        };
        let mut heads = vec![None; tree.branches.len()];
        for place in sequence {
            heads[tree.branch_of(values, nodes[place])]
                .replace(place)
                .into_iter()
                .for_each(|head| link(head, place));
        }
        for (head, saddle) in heads
            .into_iter()
            .zip(&tree.branches)
            .filter_map(|(head, branch)| head.zip(branch.end))
        {
            link(
                head,
                nodes.partition_point(|&node| {
                    order(values, node, false) < order(values, saddle.node, false)
                }),
            );
        }
        sweep
    }

    /// Takes out a node that has at most one child.
    fn remove(&mut self, node: usize) {
        let (child, parent) = (
            (self.children[node] == 1).then_some(self.only_child[node]),
            self.parents[node].take(),
        );
        child
            .into_iter()
            .for_each(|child| self.parents[child] = parent);
        if let Some(parent) = parent {
            self.only_child[parent] ^= node ^ child.unwrap_or(0);
            self.children[parent] -= usize::from(child.is_none());
        }
        self.children[node] = 0;
    }
}

/// The arcs between critical nodes, lower end first, less leaves shorter than `shortest`.
pub(crate) fn contour_tree(
    values: &[f64],
    join: &MergeTree,
    split: &MergeTree,
    shortest: f64,
) -> Vec<[usize; 2]> {
    let branches = join.branches.iter().chain(&split.branches);
    let mut nodes: Vec<usize> = branches
        .flat_map(|branch| {
            [
                branch.node,
                branch.end.map_or(branch.node, |saddle| saddle.node),
            ]
        })
        .collect();
    nodes.sort_unstable_by_key(|&node| order(values, node, false));
    nodes.dedup();
    let mut sweeps = [
        Sweep::new(join, values, &nodes, 0..nodes.len()),
        Sweep::new(split, values, &nodes, (0..nodes.len()).rev()),
    ];
    let (mut neighbours, mut waiting) = (
        vec![Vec::new(); nodes.len()],
        (0..nodes.len()).collect::<Vec<_>>(),
    );
    while let Some(node) = waiting.pop() {
        let leaf_in = (0..2)
            .find(|&side| sweeps[side].children[node] == 0 && sweeps[1 - side].children[node] == 1);
        if let Some(other) = leaf_in.and_then(|side| sweeps[side].parents[node]) {
            neighbours[node].push(other);
            neighbours[other].push(node);
            sweeps.iter_mut().for_each(|sweep| sweep.remove(node));
            waiting.push(other);
        }
    }
    prune(
        &mut neighbours,
        |a, b| (values[nodes[a]] - values[nodes[b]]).abs(),
        shortest,
    );
    let upward = |(low, others): (usize, Vec<usize>)| {
        others
            .into_iter()
            .filter(move |&high| high > low)
            .map(move |high| [low, high])
    };
    neighbours
        .into_iter()
        .enumerate()
        .flat_map(upward)
        .map(|arc| arc.map(|place| nodes[place]))
        .collect()
}

/// Removes short leaves, shortest first, but never a saddle's last way up or down.
fn prune(neighbours: &mut [Vec<usize>], length: impl Fn(usize, usize) -> f64, shortest: f64) {
    let entry =
        |leaf: usize, saddle: usize| Reverse((length(leaf, saddle).to_bits(), leaf, saddle));
    let leaves = (0..neighbours.len()).filter(|&node| neighbours[node].len() == 1);
    let mut queue: BinaryHeap<_> = leaves
        .map(|leaf| entry(leaf, neighbours[leaf][0]))
        .collect();
    while let Some(Reverse((_, leaf, saddle))) = queue.pop() {
        let has_sibling = neighbours[saddle]
            .iter()
            .any(|&other| other != leaf && (other < saddle) == (leaf < saddle));
        if neighbours[leaf] != [saddle] || !has_sibling || length(leaf, saddle) > shortest {
            continue;
        }
        neighbours[leaf].clear();
        neighbours[saddle].retain(|&other| other != leaf);
        if let [a, b] = neighbours[saddle][..]
            && (a < saddle) != (b < saddle)
        {
            neighbours[saddle].clear();
            for (end, other) in [(a, b), (b, a)] {
                neighbours[end]
                    .iter_mut()
                    .filter(|known| **known == saddle)
                    .for_each(|known| *known = other);
                queue.extend((neighbours[end].len() == 1).then(|| entry(end, other)));
            }
        }
    }
}
