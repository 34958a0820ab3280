//! The contour tree, merged from the join and split trees (Carr, Snoeyink and Axen, 2003).
//!
//! Only the critical nodes take part. They go by their place in ascending order, so the lower of two
//! has the smaller number.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::merge_tree::{MergeTree, Sweep};

/// The arcs between critical nodes, lower end first, less leaves shorter than `shortest`.
pub(crate) fn contour_tree(
    values: &[f64],
    join: &MergeTree,
    split: &MergeTree,
    shortest: f64,
) -> Vec<[usize; 2]> {
    let nodes = critical_nodes(values, join, split);
    let mut neighbours = merge(
        Augmented::new(join, values, &nodes, 0..nodes.len()),
        Augmented::new(split, values, &nodes, (0..nodes.len()).rev()),
    );
    let length = |a: usize, b: usize| (values[nodes[a]] - values[nodes[b]]).abs();
    prune(&mut neighbours, length, shortest);

    let mut arcs = Vec::new();
    for (place, others) in neighbours.into_iter().enumerate() {
        for other in others {
            if other > place {
                arcs.push([nodes[place], nodes[other]]);
            }
        }
    }
    arcs
}

/// The extrema and saddles of both trees, ascending.
fn critical_nodes(values: &[f64], join: &MergeTree, split: &MergeTree) -> Vec<usize> {
    let mut nodes = Vec::new();
    for branch in join.branches.iter().chain(&split.branches) {
        nodes.push(branch.node);
        if let Some(saddle) = branch.end {
            nodes.push(saddle.node);
        }
    }
    nodes.sort_unstable_by_key(|&node| Sweep::Join.rank(values, node));
    nodes.dedup();
    nodes
}

/// A merge tree that has the critical nodes of both trees.
struct Augmented {
    parents: Vec<Option<usize>>,
    child_counts: Vec<usize>,
    /// The exclusive or of each node's children, which is the child when one is left.
    only_child: Vec<usize>,
}

impl Augmented {
    /// `nodes` are ascending, and `sequence` lists their places in the order of the tree's sweep.
    fn new(
        tree: &MergeTree,
        values: &[f64],
        nodes: &[usize],
        sequence: impl Iterator<Item = usize>,
    ) -> Self {
        let mut augmented = Self {
            parents: vec![None; nodes.len()],
            child_counts: vec![0; nodes.len()],
            only_child: vec![0; nodes.len()],
        };
        // Each branch is a chain, whose head is the latest node that the sweep has found on it.
        let mut heads = vec![None; tree.branches.len()];
        for place in sequence {
            let branch = tree.branch_of(values, nodes[place]);
            if let Some(head) = heads[branch].replace(place) {
                augmented.link(head, place);
            }
        }
        let rank = |node| Sweep::Join.rank(values, node);
        for (head, branch) in heads.into_iter().zip(&tree.branches) {
            if let Some(head) = head
                && let Some(saddle) = branch.end
            {
                let place = nodes.partition_point(|&node| rank(node) < rank(saddle.node));
                augmented.link(head, place);
            }
        }
        augmented
    }

    fn link(&mut self, child: usize, parent: usize) {
        self.parents[child] = Some(parent);
        self.child_counts[parent] += 1;
        self.only_child[parent] ^= child;
    }

    /// Takes out a node that has at most one child.
    fn remove(&mut self, node: usize) {
        let parent = self.parents[node].take();
        if let Some(parent) = parent {
            self.child_counts[parent] -= 1;
            self.only_child[parent] ^= node;
        }
        if self.child_counts[node] == 1 {
            let child = self.only_child[node];
            match parent {
                Some(parent) => self.link(child, parent),
                None => self.parents[child] = None,
            }
        }
        self.child_counts[node] = 0;
    }
}

/// Each node's neighbours in the contour tree, found by taking leaves off both trees.
fn merge(mut join: Augmented, mut split: Augmented) -> Vec<Vec<usize>> {
    let count = join.parents.len();
    let mut neighbours = vec![Vec::new(); count];
    let mut waiting: Vec<usize> = (0..count).collect();
    while let Some(node) = waiting.pop() {
        // A leaf of the contour tree is a leaf of one tree, and no saddle of the other.
        let parent = match (join.child_counts[node], split.child_counts[node]) {
            (0, 1) => join.parents[node],
            (1, 0) => split.parents[node],
            _ => None,
        };
        if let Some(parent) = parent {
            neighbours[node].push(parent);
            neighbours[parent].push(node);
            join.remove(node);
            split.remove(node);
            waiting.push(parent);
        }
    }
    neighbours
}

/// An arc that ends in a leaf. Such arcs sort by their length.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Twig {
    /// Lengths are not negative, so they sort like their bits.
    length_bits: u64,
    leaf: usize,
    saddle: usize,
}

/// Removes short leaves, shortest first, but never a saddle's last way up or down.
fn prune(neighbours: &mut [Vec<usize>], length: impl Fn(usize, usize) -> f64, shortest: f64) {
    let twig = |leaf, saddle| {
        let length_bits = length(leaf, saddle).to_bits();
        Reverse(Twig {
            length_bits,
            leaf,
            saddle,
        })
    };
    let mut queue = BinaryHeap::new();
    for (node, others) in neighbours.iter().enumerate() {
        if let [saddle] = others[..] {
            queue.push(twig(node, saddle));
        }
    }
    while let Some(Reverse(Twig { leaf, saddle, .. })) = queue.pop() {
        let is_sibling = |&other: &usize| other != leaf && (other < saddle) == (leaf < saddle);
        let has_sibling = neighbours[saddle].iter().any(is_sibling);
        let is_outdated = neighbours[leaf] != [saddle];
        if is_outdated || !has_sibling || length(leaf, saddle) > shortest {
            continue;
        }
        neighbours[leaf].clear();
        neighbours[saddle].retain(|&other| other != leaf);
        // With one way up and one way down it is no saddle any more, and its two arcs become one.
        if let [a, b] = neighbours[saddle][..]
            && (a < saddle) != (b < saddle)
        {
            neighbours[saddle].clear();
            for [end, other] in [[a, b], [b, a]] {
                replace(&mut neighbours[end], saddle, other);
                if neighbours[end].len() == 1 {
                    queue.push(twig(end, other));
                }
            }
        }
    }
}

fn replace(nodes: &mut [usize], old: usize, new: usize) {
    for node in nodes {
        if *node == old {
            *node = new;
        }
    }
}
