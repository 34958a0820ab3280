//! The join, split and contour trees of Masood and Hotz.

use std::collections::BTreeMap;

use super::axes::anisotropy_axis;
use super::tree_layout::{MOST_BRANCHES, contour_tree_segments, merge_tree_rows};
use crate::analysis::papers::anisotropy::{self, Interpolation, MergeTree, Sweep};
use crate::base::colour::{BLUE, Ink, RED};
use crate::base::key::Exact;
use crate::base::text::Choice;
use crate::output::figure::{Axis, Figure, Point, Series, Shape, Style};
use crate::study::{Held, Job, Outcome, Study, Topology};
use crate::{Progress, Result};

/// A branch of the contour tree brings two arcs, each of two segments.
const POINTS_PER_BRANCH: usize = 8;

/// The length below which branches are hidden.
fn shortest_length(study: Study) -> Outcome<f64> {
    Ok(study.tensors().shortest_branch()? * study.tensors().plane()?.largest)
}

/// The branches of the exact field's tree that are drawn. The first is at height −1, the next at −2.
pub(crate) fn tree_rows(study: Study, sweep: Sweep) -> Outcome<Vec<usize>> {
    let tree = study.tensors().tree(Interpolation::Exact, sweep)?;
    Ok(merge_tree_rows(&tree, shortest_length(study)?))
}

/// The exact field's join or split tree, above the linear field's.
pub(super) fn merge_trees(study: Study, sweep: Sweep) -> Outcome<Figure> {
    let largest = study.tensors().plane()?.largest;
    let root_end = match sweep {
        Sweep::Join => largest,
        Sweep::Split => 0.0,
    };
    let mut series = Vec::new();
    let mut shapes = Vec::new();
    let mut zeros = Vec::new();
    let mut top = -1.0;
    for (interpolation, ink) in [
        (Interpolation::Exact, Ink::Text),
        (Interpolation::Linear, RED),
    ] {
        let tree = study.tensors().tree(interpolation, sweep)?;
        let rows = merge_tree_rows(&tree, shortest_length(study)?);
        let drawing = Drawing::new(&tree, &rows, top, root_end);
        let points = drawing.segments();
        series.push(Series::of_points(
            interpolation.label(),
            ink,
            Style::Segments,
            points,
        ));
        zeros.extend(drawing.zeros());
        if interpolation == Interpolation::Exact
            && let Some(chosen) = study.scene.view.tensors.branch
            && let Some(highlight) = drawing.highlight(chosen)
        {
            shapes.push(highlight);
        }
        // The gap between the trees grows with them.
        top -= 1.1 * rows.len() as f64 + 1.0;
    }
    if !zeros.is_empty() {
        series.push(zero_series(zeros));
    }
    let y = branch_axis([top + 1.0, -0.02 * top]);
    let mut figure = Figure::new("", anisotropy_axis(study)?, y, series);
    figure.shapes = shapes;
    Ok(figure)
}

/// A merge tree whose branches are level lines.
struct Drawing<'a> {
    tree: &'a MergeTree,
    /// The height of each branch that is drawn.
    heights: BTreeMap<usize, f64>,
    /// The value at which a branch ends that joins no other.
    root_end: f64,
}

impl<'a> Drawing<'a> {
    fn new(tree: &'a MergeTree, rows: &[usize], top: f64, root_end: f64) -> Self {
        let mut heights = BTreeMap::new();
        for (row, &branch) in rows.iter().enumerate() {
            heights.insert(branch, top - row as f64);
        }
        Self {
            tree,
            heights,
            root_end,
        }
    }

    /// The values at which a branch is born and ends.
    fn span(&self, branch: usize) -> [f64; 2] {
        let branch = self.tree.branches[branch];
        let end = branch.end.map_or(self.root_end, |saddle| saddle.value);
        [branch.birth, end]
    }

    /// Each branch and its connection to its parent, as pairs of points.
    fn segments(&self) -> Vec<Point> {
        let mut points = Vec::new();
        for (&branch, &height) in &self.heights {
            let [birth, end] = self.span(branch);
            points.extend([[birth, height], [end, height]]);
            if let Some(saddle) = self.tree.branches[branch].end {
                points.extend([[end, height], [end, self.heights[&saddle.parent]]]);
            }
        }
        points
    }

    /// The starts of the branches that are born at no anisotropy.
    fn zeros(&self) -> impl Iterator<Item = Point> {
        self.heights
            .iter()
            .map(|(&branch, &height)| [self.tree.branches[branch].birth, height])
            .filter(|&[birth, _]| birth == 0.0)
    }

    /// A rectangle around a branch, if that is drawn.
    fn highlight(&self, branch: usize) -> Option<Shape> {
        let height = self.heights.get(&branch)?;
        let [birth, end] = self.span(branch);
        let corners = [[birth, height - 0.5], [end, height + 0.5]];
        Some(Shape::Rectangle(corners, Ink::Accent))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct LayOutContourTree {
    topology: Held<Topology>,
    split: Held<MergeTree>,
    shortest: Exact<f64>,
}

impl Job for LayOutContourTree {
    type Output = Vec<Point>;
    const LABEL: &str = "Contour tree";

    fn run(&self, _: &Progress) -> Result<Vec<Point>> {
        let Topology { monotone, join, .. } = &*self.topology;
        let arcs = anisotropy::contour_tree(&monotone.values, join, &self.split, *self.shortest);
        let mut points = contour_tree_segments(&arcs, &monotone.values);
        points.truncate(POINTS_PER_BRANCH * MOST_BRANCHES);
        Ok(points)
    }
}

/// The exact field's contour tree.
pub(super) fn contour_tree(study: Study) -> Outcome<Figure> {
    let points = study.jobs.ask(LayOutContourTree {
        topology: study.tensors().topology()?,
        split: study.tensors().tree(Interpolation::Exact, Sweep::Split)?,
        shortest: Exact(shortest_length(study)?),
    })?;
    let rows = points.iter().map(|&[_, row]| row).fold(1.0, f64::max);
    let zeros = points.iter().copied().filter(|&[value, _]| value == 0.0);
    let series = vec![
        Series::of_points("Exact", Ink::Text, Style::Segments, points.to_vec()),
        zero_series(zeros.collect()),
    ];
    let y = branch_axis([0.0, rows + 1.0]);
    Ok(Figure::new("", anisotropy_axis(study)?, y, series))
}

fn zero_series(points: Vec<Point>) -> Series {
    Series::of_points("Zero", BLUE, Style::Points, points)
}

fn branch_axis(range: [f64; 2]) -> Axis {
    Axis {
        ticked: false,
        ..Axis::new("Branch", range)
    }
}
