//! The directions from which slices are seen.

use glam::{DVec2, DVec3};

use crate::base::key::bitwise;
use crate::field::{Frame, Grid};

struct View {
    /// To the right, upward, and through the slice.
    world_axes: [usize; 3],
    /// The patient's sides at the left, right, bottom and top.
    letters: [&'static str; 4],
}

/// Axial, coronal and sagittal.
const VIEWS: [View; 3] = [
    View {
        world_axes: [0, 1, 2],
        letters: ["R", "L", "P", "A"],
    },
    View {
        world_axes: [0, 2, 1],
        letters: ["R", "L", "I", "S"],
    },
    View {
        world_axes: [1, 2, 0],
        letters: ["A", "P", "I", "S"],
    },
];

/// How one of the three slice views lies in a grid. Views follow the world's axes, whatever the
/// storage order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facing {
    /// The index axes to the right, upward, and through the slice.
    pub axes: [usize; 3],
    /// The length of a step along the first two. It is negative where indices run the other way.
    steps: DVec2,
    /// How far to the right a step along the second leads, where the two are not at right angles.
    shear: f64,
    /// The letters at the left, right, bottom and top.
    pub letters: Option<[&'static str; 4]>,
}

bitwise!(Facing {
    axes,
    steps,
    shear,
    letters
});

impl Facing {
    /// The views that show more than a line. The one across z comes first.
    pub(crate) fn all(grid: &Grid) -> Vec<Self> {
        let has_area = |facing: &Self| facing.axes[..2].iter().all(|&axis| grid.dims()[axis] > 1);
        VIEWS
            .iter()
            .map(|view| Self::new(grid, view))
            .filter(has_area)
            .collect()
    }

    fn new(grid: &Grid, view: &View) -> Self {
        let aligned = grid.aligned_axes();
        let step_along = |world_axis: usize| {
            let axis = aligned[world_axis];
            let length = grid.spacing()[axis.index];
            if axis.reversed { -length } else { length }
        };
        let [right, up, _] = view.world_axes;
        let mut steps = DVec2::new(step_along(right), step_along(up));
        let directions = grid.directions();
        let cosine = directions
            .col(aligned[right].index)
            .dot(directions.col(aligned[up].index));
        let shear = if grid.is_sheared() {
            cosine * steps.y.abs() * steps.x.signum()
        } else {
            0.0
        };
        steps.y *= (1.0 - (shear / steps.y).powi(2)).sqrt();
        // Images and patients are shown with y running down.
        if up == 1 && grid.frame != Frame::Plain {
            steps.y = -steps.y;
        }
        Self {
            axes: view.world_axes.map(|world_axis| aligned[world_axis].index),
            steps,
            shear,
            letters: (grid.frame == Frame::Patient).then_some(view.letters),
        }
    }

    /// The place in the slice of a position in voxels.
    pub(crate) fn point(&self, voxel: DVec3) -> DVec2 {
        DVec2::new(voxel[self.axes[0]], voxel[self.axes[1]]) * self.steps
            + DVec2::X * self.shear * voxel[self.axes[1]]
    }

    /// Moves `voxel` within its slice to a place there.
    pub(crate) fn voxel(&self, point: DVec2, mut voxel: DVec3) -> DVec3 {
        let in_voxels = (point - DVec2::X * self.shear * point.y / self.steps.y) / self.steps;
        voxel[self.axes[0]] = in_voxels.x;
        voxel[self.axes[1]] = in_voxels.y;
        voxel
    }

    /// The lower left and upper right corner of a slice. It reaches half a voxel beyond the samples.
    pub(crate) fn bounds(&self, grid: &Grid) -> [DVec2; 2] {
        let first = DVec3::splat(-0.5);
        let last = grid.dims().map(|count| count as f64 - 0.5).into();
        let corners = self.corners(first, last);
        [
            corners.into_iter().fold(corners[0], DVec2::min),
            corners.into_iter().fold(corners[0], DVec2::max),
        ]
    }

    /// The corners of a box of voxels, in order around it.
    pub(crate) fn corners(&self, first: DVec3, last: DVec3) -> [DVec2; 4] {
        let mixed = |mut voxel: DVec3, other: DVec3| {
            voxel[self.axes[0]] = other[self.axes[0]];
            voxel
        };
        [first, mixed(first, last), last, mixed(last, first)].map(|voxel| self.point(voxel))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_image_has_one_view_with_its_first_row_on_top() {
        let grid = Grid::new([4, 3, 1], [2.0, 1.0, 1.0]).unwrap();
        let grid = grid.in_frame(Frame::Image, "");
        let facings = Facing::all(&grid);
        assert_eq!(facings.len(), 1);
        let corners = [DVec2::new(-1.0, -2.5), DVec2::new(7.0, 0.5)];
        assert_eq!(facings[0].bounds(&grid), corners);
        assert_eq!(facings[0].letters, None);
    }

    #[test]
    fn a_place_in_the_slice_leads_back_to_its_voxel() {
        let grid = Grid::new([4, 5, 6], [0.5, 2.0, 4.0]).unwrap();
        let voxel = DVec3::new(1.0, 2.0, 3.0);
        for facing in Facing::all(&grid.in_frame(Frame::Patient, "mm")) {
            let in_slice = voxel * DVec3::AXES[facing.axes[2]];
            assert_eq!(facing.voxel(facing.point(voxel), in_slice), voxel);
        }
    }

    #[test]
    fn a_skewed_cell_keeps_its_lengths_in_a_slice() {
        let steps =
            glam::DMat3::from_cols(DVec3::X, DVec3::new(-0.5, 0.75f64.sqrt(), 0.0), DVec3::Z);
        let grid = Grid::placed([4; 3], steps, DVec3::ZERO).unwrap();
        let facing = Facing::all(&grid)[0];
        let voxel = DVec3::new(3.0, 2.0, 0.0);
        assert!(
            facing
                .point(voxel)
                .distance(grid.world_from_voxel(voxel).truncate())
                < 1e-12
        );
        assert!(
            facing
                .voxel(facing.point(voxel), DVec3::ZERO)
                .distance(voxel)
                < 1e-12
        );
    }
}
