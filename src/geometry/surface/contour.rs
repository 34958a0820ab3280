//! Marching squares, with the segments joined into lines.

use crate::field::Threshold;
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use glam::DVec2;

use super::cases::{Edge, Ring};

/// The corners of a cell of an image, in order around it.
const SQUARE: Ring = Ring([0, 1, 3, 2]);
/// The cases in which a contour crosses a cell. In the others, no corner is above or all four are.
const CROSSED: Range<usize> = 1..15;

/// Points in sample coordinates. A closed line repeats its first point.
pub(crate) type Polyline = Vec<DVec2>;

/// An edge of the image: from a sample, one step along an axis.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct ImageEdge {
    sample: usize,
    axis: usize,
}

/// The contours of an image whose rows have `nx` values. Cells with a NaN corner are left out.
pub(crate) fn contours(values: &[f64], nx: usize, threshold: Threshold) -> Vec<Polyline> {
    if threshold.needs_mask() {
        let mask: Vec<f64> = values
            .iter()
            .map(|&value| threshold.masked(value))
            .collect();
        return contours(&mask, nx, Threshold::OF_MASK);
    }
    threshold
        .parts()
        .into_iter()
        .flat_map(|part| of_one_side(values, nx, part))
        .collect()
}

fn of_one_side(values: &[f64], nx: usize, threshold: Threshold) -> Vec<Polyline> {
    let isovalue = threshold.isovalue;
    let mut segments = segments(values, nx, threshold);
    // An open line must be followed from its start, where no segment ends. What is left after those is closed lines.
    let ends: HashSet<ImageEdge> = segments.values().copied().collect();
    let (open_starts, others): (Vec<ImageEdge>, Vec<ImageEdge>) =
        segments.keys().partition(|edge| !ends.contains(edge));
    let mut lines = Vec::new();
    for start in open_starts.into_iter().chain(others) {
        if !segments.contains_key(&start) {
            continue;
        }
        let mut line = vec![crossing(values, nx, isovalue, start)];
        let mut edge = start;
        while let Some(next) = segments.remove(&edge) {
            line.push(crossing(values, nx, isovalue, next));
            edge = next;
        }
        lines.push(line);
    }
    lines
}

/// Every segment of the contours, as a map from the edge where it starts to the edge where it ends.
fn segments(values: &[f64], nx: usize, threshold: Threshold) -> BTreeMap<ImageEdge, ImageEdge> {
    let offsets = [0, 1, nx, nx + 1];
    let mut segments = BTreeMap::new();
    // A cell is known by its first sample, which is in neither the last row nor the last column.
    let cells = (0..values.len().saturating_sub(nx + 1)).filter(|first| first % nx + 1 < nx);
    for first in cells {
        let corners = offsets.map(|offset| values[first + offset]);
        let case: usize = (0..4)
            .map(|corner| usize::from(threshold.contains(corners[corner])) << corner)
            .sum();
        if !CROSSED.contains(&case) || corners.iter().any(|value| value.is_nan()) {
            continue;
        }
        let in_image = |edge: Edge| ImageEdge {
            sample: first + offsets[edge.corner],
            axis: edge.axis,
        };
        for run in SQUARE.runs(case) {
            let cut = run.cut();
            segments.insert(in_image(cut.from), in_image(cut.to));
        }
    }
    segments
}

/// The point on an edge where the values reach the isovalue.
fn crossing(values: &[f64], nx: usize, isovalue: f64, edge: ImageEdge) -> DVec2 {
    let ImageEdge { sample, axis } = edge;
    let strides = [1, nx];
    let start = values[sample];
    let end = values[sample + strides[axis]];
    let share = (isovalue - start) / (end - start);
    DVec2::new((sample % nx) as f64, (sample / nx) as f64) + DVec2::AXES[axis] * share
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, ball};

    fn circle(radius: f64) -> Vec<Polyline> {
        contours(
            &ball([41, 41, 1], [1.0; 3]).to_f64(),
            41,
            Threshold::above(-radius),
        )
    }

    #[test]
    fn a_circle_is_one_closed_line_of_the_right_length() {
        let lines = circle(15.2);
        assert_eq!(lines.len(), 1);
        let line = &lines[0];
        assert_eq!(line.first(), line.last());
        let length = line.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        assert_close(length, 15.2 * std::f64::consts::TAU, 0.1);
    }

    #[test]
    fn a_circle_larger_than_the_image_is_four_arcs() {
        assert_eq!(circle(24.0).len(), 4);
    }
}
