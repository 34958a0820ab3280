//! Which row each branch of a tree is drawn in. Values run along x.

use std::collections::BTreeMap;

use crate::analysis::papers::anisotropy::MergeTree;
use crate::output::figure::Point;

/// More would be a smear, and slow to draw.
pub(super) const MOST_BRANCHES: usize = 2000;

/// The branches longer than `shortest`, each below its parent and clear of the others' connections.
pub(super) fn merge_tree_rows(tree: &MergeTree, shortest: f64) -> Vec<usize> {
    let mut children: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
    for branch in longest_branches(tree, shortest) {
        let parent = tree.branches[branch].end.map(|saddle| saddle.parent);
        children.entry(parent).or_default().push(branch);
    }
    let mut rows = Vec::new();
    let mut waiting = children.remove(&None).unwrap_or_default();
    while let Some(branch) = waiting.pop() {
        rows.push(branch);
        let birth = tree.branches[branch].birth;
        let joins_after = |child: usize| {
            let end = tree.branches[child].end;
            end.map_or(0.0, |saddle| (saddle.value - birth).abs())
        };
        // The child that joins first is taken next, so it lies nearest.
        let mut next = children.remove(&Some(branch)).unwrap_or_default();
        next.sort_by(|&a, &b| joins_after(b).total_cmp(&joins_after(a)));
        waiting.extend(next);
    }
    rows
}

fn longest_branches(tree: &MergeTree, shortest: f64) -> Vec<usize> {
    let length = |branch: usize| tree.branches[branch].length();
    let mut long: Vec<usize> = (0..tree.branches.len())
        .filter(|&branch| length(branch) > shortest)
        .collect();
    long.sort_by(|&a, &b| length(b).total_cmp(&length(a)));
    long.truncate(MOST_BRANCHES);
    long
}

/// A node of the contour tree that waits to be drawn.
struct Visit {
    node: usize,
    /// Where its parent was drawn.
    parent: Option<Point>,
    starts_row: bool,
}

/// A contour tree's arcs as pairs of points. The walk is depth first, from the highest node. A node
/// stays in its parent's row if it is the first child and leads on in the same direction.
pub(super) fn contour_tree_segments(arcs: &[[usize; 2]], values: &[f64]) -> Vec<Point> {
    // It holds the nodes that are not drawn yet.
    let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for &[low, high] in arcs {
        neighbours.entry(low).or_default().push(high);
        neighbours.entry(high).or_default().push(low);
    }
    let by_value = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
    let mut points = Vec::new();
    let mut row = 0.0;
    while let Some(root) = neighbours.keys().copied().max_by(by_value) {
        let mut waiting = vec![Visit {
            node: root,
            parent: None,
            starts_row: true,
        }];
        while let Some(visit) = waiting.pop() {
            if visit.starts_row {
                row += 1.0;
            }
            let value = values[visit.node];
            let here = [value, row];
            if let Some(parent) = visit.parent {
                let bend = [parent[0], row];
                points.extend([parent, bend, bend, here]);
            }
            let turns_back = |child: usize| {
                let rises = values[child] > value;
                visit
                    .parent
                    .is_some_and(|[from, _]| rises != (value > from))
            };
            let mut children = neighbours.remove(&visit.node).unwrap_or_default();
            children.retain(|child| neighbours.contains_key(child));
            children.sort_by_key(|&child| !turns_back(child));
            for (place, &child) in children.iter().enumerate() {
                let is_drawn_next = place + 1 == children.len();
                waiting.push(Visit {
                    node: child,
                    parent: Some(here),
                    starts_row: !is_drawn_next || turns_back(child),
                });
            }
        }
    }
    points
}
