//! How a simplex's volume is spread over the values. In a tetrahedron, the share below a value is a
//! piecewise cubic of it (Blöchl, Jepsen and Andersen, 1994).

use crate::field::{CellField, Simplex};

pub(crate) struct Spline {
    /// The values at the corners, in ascending order. A triangle repeats its last.
    pub knots: [f64; 4],
    is_triangle: bool,
    pub size: f64,
    /// The size times the gradient's length. By the coarea formula, that turns a density into an area.
    flux: f64,
}

/// What an isovalue cuts off a simplex.
#[derive(Clone, Copy, Default)]
pub(crate) struct Section {
    pub size_below: f64,
    pub area: f64,
    pub triangles: f64,
}

impl Spline {
    pub(crate) fn of(field: &CellField, simplex: &Simplex) -> Self {
        let mesh = &field.mesh;
        let is_triangle = mesh.flat_axis.is_some();
        let mut knots = simplex.map(|corner| field.values[corner as usize]);
        knots[..mesh.corners(simplex).len()].sort_unstable_by(f64::total_cmp);
        if is_triangle {
            knots[3] = knots[2];
        }
        Self {
            knots,
            is_triangle,
            size: mesh.size(simplex),
            flux: mesh.weighted_gradient(simplex, &field.values).length(),
        }
    }

    #[inline]
    pub(crate) fn at(&self, isovalue: f64) -> Section {
        let [least, .., greatest] = self.knots;
        if isovalue <= least || isovalue > greatest {
            return Section {
                size_below: if isovalue > greatest { self.size } else { 0.0 },
                ..Section::default()
            };
        }
        let [share, density] = if self.is_triangle {
            self.in_triangle(isovalue)
        } else {
            self.in_tetrahedron(isovalue)
        };
        let is_quad = !self.is_triangle && self.knots[1] < isovalue && isovalue <= self.knots[2];
        Section {
            size_below: self.size * share,
            area: self.flux * density,
            triangles: if is_quad { 2.0 } else { 1.0 },
        }
    }

    /// The share below an isovalue, and its derivative.
    fn in_triangle(&self, isovalue: f64) -> [f64; 2] {
        let [low, middle, high, _] = self.knots;
        if isovalue <= middle {
            let slope = (isovalue - low) / (middle - low) / (high - low);
            return [slope * (isovalue - low), 2.0 * slope];
        }
        let slope = (high - isovalue) / (high - middle) / (high - low);
        [1.0 - slope * (high - isovalue), 2.0 * slope]
    }

    #[inline]
    fn in_tetrahedron(&self, isovalue: f64) -> [f64; 2] {
        let [first, second, third, fourth] = self.knots;
        if isovalue <= second {
            let rise = isovalue - first;
            let slope = rise * rise / ((second - first) * (third - first) * (fourth - first));
            return [slope * rise, 3.0 * slope];
        }
        if isovalue > third {
            let fall = fourth - isovalue;
            let slope = fall * fall / ((fourth - first) * (fourth - second) * (fourth - third));
            return [1.0 - slope * fall, 3.0 * slope];
        }
        let gap = second - first;
        let rise = isovalue - second;
        let bend = (third - first + fourth - second) / ((third - second) * (fourth - second))
            * rise
            * rise;
        let scale = ((third - first) * (fourth - first)).recip();
        [
            scale * (gap * gap + 3.0 * rise * (gap + rise) - bend * rise),
            3.0 * scale * (gap + 2.0 * rise - bend),
        ]
    }
}
