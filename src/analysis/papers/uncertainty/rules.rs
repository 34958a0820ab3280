//! The choices that are made for the user: hixel size, box plots' isovalues and colour scales.
use super::query::Field;
use crate::field::{Grid, Levels};

/// The side of a hixel unless one is chosen (Athawale et al. reduce by 4).
const USUAL_HIXEL: usize = 4;
/// How many isovalues get a box plot.
const BOXES: usize = 24;
/// The position variance at the top of its colour map. A uniform position has 1/12.
const HIGH_VARIANCE: f64 = 0.1;

/// The usual side of a hixel, or a smaller one that leaves two hixels along each axis.
pub(crate) fn fitting_hixel(grid: &Grid) -> usize {
    let mut side = USUAL_HIXEL;
    for axis in grid.long_axes() {
        side = side.min(grid.dims()[axis] / 2);
    }
    side.max(2)
}

/// Isovalues spread evenly over the analysed range, each in the middle of its stretch.
pub(crate) fn box_plot_isovalues(levels: Levels) -> Vec<f64> {
    let isovalues = levels.count() - 1;
    let boxes = BOXES.min(isovalues);
    let middle = |index| levels.isovalue((2 * index + 1) * isovalues / (2 * boxes));
    (0..boxes).map(middle).collect()
}

impl Field {
    /// The value at the top of the field's colour map.
    pub(crate) fn top(self, grid: &Grid) -> f64 {
        let corners = f64::from(1 << grid.dimension());
        match self {
            Self::Entropy => corners,
            Self::CaseCount => corners.exp2(),
            Self::Crossing => 1.0,
            Self::PositionVariance => HIGH_VARIANCE,
            Self::LikeliestCase => corners.exp2() - 1.0,
        }
    }

    /// What a colour bar calls the field's values.
    pub(crate) fn unit(self) -> &'static str {
        match self {
            Self::Entropy => "bits",
            Self::CaseCount => "cases",
            Self::Crossing => "prob.",
            Self::PositionVariance => "var.",
            Self::LikeliestCase => "case",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::from_fn;

    #[test]
    fn hixels_shrink_to_fit_a_thin_volume() {
        let side = |dims| fitting_hixel(&Grid::new(dims, [1.0; 3]).unwrap());
        assert_eq!(side([64, 64, 1]), 4);
        assert_eq!(side([64, 64, 7]), 3);
        assert_eq!(side([64, 64, 2]), 2);
    }

    #[test]
    fn few_levels_get_a_box_plot_each() {
        let ramp = from_fn([4, 2, 1], [1.0; 3], |[x, ..]| x);
        let levels = Levels::new(&ramp, 256, None).unwrap();
        assert_eq!(box_plot_isovalues(levels), [0.5, 1.5, 2.5]);
    }
}
