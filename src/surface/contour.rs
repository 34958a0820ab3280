//! Marching squares, with the segments joined into lines.

use std::collections::{BTreeMap, HashSet};

use glam::DVec2;

use super::cases::{Edge, runs, side};

/// Points in sample coordinates. A closed line repeats its first point.
pub(crate) type Polyline = Vec<DVec2>;

/// The contours of an image whose rows have `nx` values. Cells with a NaN corner are left out.
pub(crate) fn contours(values: &[f64], nx: usize, isovalue: f64) -> Vec<Polyline> {
    const RING: [usize; 4] = [0, 1, 3, 2];
    let offsets = [0, 1, nx, nx + 1];
    // An edge is known by its first sample and its axis.
    let mut next = BTreeMap::new();
    for first in (0..values.len().saturating_sub(nx + 1)).filter(|first| first % nx + 1 < nx) {
        let corners = offsets.map(|offset| values[first + offset]);
        let case: usize = (0..4)
            .map(|corner| usize::from(corners[corner] >= isovalue) << corner)
            .sum();
        if (1..15).contains(&case) && !corners.iter().any(|value| value.is_nan()) {
            let key = |edge: Edge| (first + offsets[edge.corner], edge.axis);
            next.extend(
                runs(RING, case)
                    .map(|(before, last)| (key(side(RING, before)), key(side(RING, last)))),
            );
        }
    }
    let point = |(sample, axis): (usize, usize)| {
        let (a, b) = (values[sample], values[sample + [1, nx][axis]]);
        DVec2::new((sample % nx) as f64, (sample / nx) as f64)
            + DVec2::AXES[axis] * ((isovalue - a) / (b - a))
    };
    let entered: HashSet<_> = next.values().copied().collect();
    let (open, closed): (Vec<_>, Vec<_>) = next
        .keys()
        .copied()
        .partition(|edge| !entered.contains(edge));
    let follow = |start| {
        std::iter::successors(Some(start), |edge| next.remove(edge))
            .map(point)
            .collect::<Polyline>()
    };
    open.into_iter()
        .chain(closed)
        .map(follow)
        .filter(|line| line.len() > 1)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, ball};

    #[test]
    fn a_circle_is_one_closed_line_of_the_right_length() {
        let lines = contours(&ball([41, 41, 1], [1.0; 3]).to_f64(), 41, -15.2);
        assert_eq!((lines.len(), lines[0].first()), (1, lines[0].last()));
        assert_close(
            lines[0]
                .windows(2)
                .map(|pair| pair[0].distance(pair[1]))
                .sum(),
            15.2 * std::f64::consts::TAU,
            0.1,
        );
    }

    #[test]
    fn a_circle_larger_than_the_image_is_four_arcs() {
        assert_eq!(
            contours(&ball([41, 41, 1], [1.0; 3]).to_f64(), 41, -24.0).len(),
            4
        );
    }
}
