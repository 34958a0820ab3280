//! The plots of Masood and Hotz.

use std::collections::BTreeMap;

use crate::anisotropy::{self, Interpolation, MergeTree};
use crate::figure::colour::{self, BLUE, GREEN, Ink, RED};
use crate::figure::{Axis, Figure, Point, Scale, Series, Shape, Style};
use crate::study::{Outcome, Study};
use crate::text::Choice;

/// More would be a smear, and slow to draw.
const MOST_BRANCHES: usize = 2000;

/// The branches longer than `shortest`, each below its parent and clear of the others' connections.
fn rows(tree: &MergeTree, shortest: f64) -> Vec<usize> {
    let mut long: Vec<usize> = (0..tree.branches.len())
        .filter(|&index| tree.branches[index].length() > shortest)
        .collect();
    long.sort_by(|&a, &b| {
        tree.branches[b]
            .length()
            .total_cmp(&tree.branches[a].length())
    });
    let mut children: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
    long.into_iter().take(MOST_BRANCHES).for_each(|index| {
        children
            .entry(tree.branches[index].end.map(|saddle| saddle.parent))
            .or_default()
            .push(index)
    });
    let (mut rows, mut waiting) = (Vec::new(), children.remove(&None).unwrap_or_default());
    while let Some(branch) = waiting.pop() {
        let mut next = children.remove(&Some(branch)).unwrap_or_default();
        let joins_after = |&child: &usize| {
            tree.branches[child].end.map_or(0.0, |saddle| {
                (saddle.value - tree.branches[branch].birth).abs()
            })
        };
        next.sort_by(|a, b| joins_after(b).total_cmp(&joins_after(a)));
        waiting.extend(next);
        rows.push(branch);
    }
    rows
}

impl Study<'_> {
    fn anisotropy_axis(self) -> Outcome<Axis> {
        Ok(Axis::new("Anisotropy ν", [0.0, self.plane()?.largest]).scaled(Scale::Root))
    }

    pub(super) fn anisotropy_figure(self, cumulative: bool) -> Outcome<Figure> {
        let (whole, settings) = (self.histograms(None)?, &self.scene.tensors);
        let x: Vec<f64> = if cumulative {
            whole.edges.clone()
        } else {
            whole
                .edges
                .windows(2)
                .map(|pair| pair[0].midpoint(pair[1]))
                .collect()
        };
        let curve = |found: &anisotropy::Histograms, interpolation| {
            if cumulative {
                found.cumulative(interpolation).to_vec()
            } else {
                found.bins(interpolation)
            }
        };
        let inks = Interpolation::ALL.iter().zip([RED, GREEN, Ink::Text]);
        let mut series: Vec<_> = inks
            .map(|(&interpolation, ink)| {
                Series::new(
                    interpolation.label(),
                    ink,
                    Style::Line,
                    &x,
                    &curve(&whole, interpolation),
                )
            })
            .collect();
        for (index, &region) in settings.regions.iter().enumerate() {
            let found = self
                .histograms(Some(region))
                .map(|found| curve(&found, Interpolation::Exact));
            series.extend(found.map(|y| {
                Series::new(
                    format!("Region {}", index + 1),
                    Ink::Fixed(colour::numbered(index + 1)),
                    Style::Dashed,
                    &x,
                    &y,
                )
            }));
        }
        let y = if cumulative {
            Axis::new("Area below", [0.0, 1.04 * whole.area])
        } else {
            Axis::fitted(
                "Area in bin",
                if settings.log {
                    Scale::Log
                } else {
                    Scale::Linear
                },
                &series,
            )
        };
        Ok(Figure::new("", self.anisotropy_axis()?, y, series))
    }

    /// The branches of the exact field's tree that are drawn; the first is at height −1, the next at −2.
    pub(crate) fn tree_rows(self, split: bool) -> Outcome<Vec<usize>> {
        Ok(rows(
            &*self.merge_tree(true, split)?,
            self.shortest_branch()? * self.plane()?.largest,
        ))
    }

    pub(super) fn merge_tree_figure(self, split: bool) -> Outcome<Figure> {
        let (largest, mut series, mut shapes, mut zeros, mut top) = (
            self.plane()?.largest,
            Vec::new(),
            Vec::new(),
            Vec::new(),
            -1.0,
        );
        for (interpolation, ink) in [
            (Interpolation::Exact, Ink::Text),
            (Interpolation::Linear, BLUE),
        ] {
            let (tree, mut points) = (
                self.merge_tree(interpolation == Interpolation::Exact, split)?,
                Vec::new(),
            );
            let heights: BTreeMap<usize, f64> = rows(&tree, self.shortest_branch()? * largest)
                .into_iter()
                .zip(0..)
                .map(|(branch, row)| (branch, top - f64::from(row)))
                .collect();
            for (&index, &height) in &heights {
                let branch = tree.branches[index];
                let line = [
                    [branch.birth, height],
                    [
                        branch
                            .end
                            .map_or(if split { 0.0 } else { largest }, |saddle| saddle.value),
                        height,
                    ],
                ];
                points.extend(line);
                points.extend(
                    branch
                        .end
                        .into_iter()
                        .flat_map(|saddle| [line[1], [saddle.value, heights[&saddle.parent]]]),
                );
                zeros.extend((branch.birth == 0.0).then_some(line[0]));
                shapes.extend(
                    (interpolation == Interpolation::Exact
                        && self.scene.tensors.branch == Some(index))
                    .then(|| {
                        Shape::Rectangle(
                            [[line[0][0], height - 0.5], [line[1][0], height + 0.5]],
                            Ink::Accent,
                        )
                    }),
                );
            }
            top -= 1.1 * heights.len() as f64 + 1.0;
            series.push(Series {
                name: interpolation.label().to_owned(),
                ink,
                style: Style::Segments,
                points,
            });
        }
        series.extend((!zeros.is_empty()).then(|| Series {
            name: "Zero".to_owned(),
            ink: RED,
            style: Style::Points,
            points: zeros,
        }));
        Ok(Figure {
            shapes,
            ..Figure::new(
                "",
                self.anisotropy_axis()?,
                Axis {
                    ticked: false,
                    ..Axis::new("Branch", [top + 1.0, -0.02 * top])
                },
                series,
            )
        })
    }

    pub(super) fn contour_tree_figure(self) -> Outcome<Figure> {
        let (topology, split, shortest) = (
            self.topology()?,
            self.merge_tree(true, true)?,
            self.shortest_branch()? * self.plane()?.largest,
        );
        let found = self.job("Contour tree", (topology.clone(), shortest), move |_| {
            let values = &topology.monotone.values;
            Ok(laid_out(
                &anisotropy::contour_tree(values, &topology.join, &split, shortest),
                values,
            ))
        })?;
        let points: Vec<Point> = found.iter().take(8 * MOST_BRANCHES).copied().collect();
        let rows = points.iter().map(|point| point[1]).fold(1.0, f64::max);
        let zeros = Series {
            name: "Zero".to_owned(),
            ink: RED,
            style: Style::Points,
            points: points
                .iter()
                .copied()
                .filter(|point| point[0] == 0.0)
                .collect(),
        };
        let series = vec![
            Series {
                name: "Exact".to_owned(),
                ink: Ink::Text,
                style: Style::Segments,
                points,
            },
            zeros,
        ];
        Ok(Figure::new(
            "",
            self.anisotropy_axis()?,
            Axis {
                ticked: false,
                ..Axis::new("Branch", [0.0, rows + 1.0])
            },
            series,
        ))
    }
}

/// A tree's arcs as pairs of points. Walking depth first, a node stays in its parent's row if it is the first child.
fn laid_out(arcs: &[[usize; 2]], values: &[f64]) -> Vec<Point> {
    let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    arcs.iter()
        .flat_map(|&[a, b]| [(a, b), (b, a)])
        .for_each(|(node, other)| neighbours.entry(node).or_default().push(other));
    let (mut points, mut row) = (Vec::new(), 0.0);
    while let Some(&root) = neighbours
        .keys()
        .max_by(|&&a, &&b| values[a].total_cmp(&values[b]))
    {
        let mut waiting = vec![(root, None::<Point>, true)];
        while let Some((node, parent, new_row)) = waiting.pop() {
            row += f64::from(u8::from(new_row));
            points.extend(
                parent
                    .into_iter()
                    .flat_map(|from| [from, [from[0], row], [from[0], row], [values[node], row]]),
            );
            let mut next = neighbours.remove(&node).unwrap_or_default();
            next.retain(|other| neighbours.contains_key(other));
            let turns_back = |child: usize| {
                parent
                    .is_some_and(|from| (values[child] > values[node]) != (values[node] > from[0]))
            };
            next.sort_by_key(|&child| !turns_back(child));
            waiting.extend(next.iter().enumerate().map(|(place, &child)| {
                (
                    child,
                    Some([values[node], row]),
                    place + 1 < next.len() || turns_back(child),
                )
            }));
        }
    }
    points
}
