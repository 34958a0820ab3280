//! From a camera's settings to rays.
//!
//! View space has x right, y up and z towards the viewer. The volume's centre is at the origin, and
//! its diagonal is 1.

use glam::{DMat3, Mat3, Vec2, Vec3};

use super::voxels::VoxelBox;
use crate::field::{Frame, Grid};
use crate::scene::{Camera, Up};

/// From the eye to the target, in diagonals.
const DISTANCE: f32 = 2.2;
/// Keeps the picture of a single point from having no size.
const LEAST_REACH: f32 = 1e-4;

// The usual views, in degrees around the vertical and above the horizontal. A flat grid is seen
// almost face on.
const OBLIQUE: [f32; 2] = [32.0, 16.0];
const FROM_THE_SIDE: [f32; 2] = [78.0, 10.0];
const FROM_THE_FRONT: [f32; 2] = [12.0, 10.0];
const FROM_ABOVE: [f32; 2] = [0.0, 75.0];
const FROM_BELOW: [f32; 2] = [0.0, -75.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Projection {
    Perspective,
    Orthographic,
}

crate::base::key::bitwise!(Projection);

/// In voxels.
pub(crate) struct Ray {
    pub start: Vec3,
    /// The way that it goes in one diagonal of the volume.
    pub along: Vec3,
}

/// A camera that is aimed at a grid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Eye {
    pub view_from_world: Mat3,
    pub(super) voxel_from_view: Mat3,
    /// The voxel at the centre of the picture.
    pub(super) target: Vec3,
    /// Half the picture's width and height at the target.
    pub(super) reach: Vec2,
    /// One over the distance to the eye, or 0 for parallel rays.
    pub(super) convergence: f32,
}

impl Eye {
    pub(crate) fn usual_up(grid: &Grid) -> Up {
        match grid.frame {
            Frame::Plain => Up::Y,
            Frame::Image => Up::MinusY,
            Frame::Patient => Up::Z,
        }
    }

    /// The angles from which a grid is first seen.
    pub(crate) fn usual_angles(grid: &Grid) -> [f32; 2] {
        let flat_world_axis = grid
            .aligned_axes()
            .iter()
            .position(|axis| grid.dims()[axis.index] == 1);
        match (flat_world_axis, grid.frame) {
            (None, _) => OBLIQUE,
            (Some(0), _) => FROM_THE_SIDE,
            (Some(1), Frame::Patient) => FROM_THE_FRONT,
            (Some(1), _) => FROM_ABOVE,
            (Some(_), Frame::Patient) => FROM_BELOW,
            (Some(_), _) => FROM_THE_FRONT,
        }
    }

    /// At zoom 1, the voxels `framed` just fit the usual view.
    pub(super) fn new(
        grid: &Grid,
        framed: &[Vec3],
        camera: Camera,
        projection: Projection,
        aspect: f32,
    ) -> Self {
        let convergence = match projection {
            Projection::Perspective => 1.0 / DISTANCE,
            Projection::Orthographic => 0.0,
        };
        let size = VoxelBox::of(grid).size().as_dvec3();
        let diagonal = (DMat3::from_diagonal(grid.spacing().into()) * size).length();
        let world_from_voxel = (grid.steps() / diagonal).as_mat3();

        let up = camera.up.unwrap_or(Self::usual_up(grid));
        let usual_angles = Self::usual_angles(grid);
        let usual_from_voxel = rotation(up, usual_angles) * world_from_voxel;
        let needed = reach_to_fit(framed, usual_from_voxel, convergence);

        let view_from_world = rotation(up, camera.angles.unwrap_or(usual_angles));
        let voxel_from_view = (view_from_world * world_from_voxel).inverse();
        let pan = voxel_from_view * Vec2::from(camera.pan).extend(0.0);
        Self {
            view_from_world,
            voxel_from_view,
            target: VoxelBox::around(framed).centre() - pan,
            reach: Vec2::new(aspect, 1.0) * needed.y.max(needed.x / aspect) / camera.zoom,
            convergence,
        }
    }

    /// The picture's height in diagonals, for panning.
    pub(crate) fn height(&self) -> f32 {
        2.0 * self.reach.y
    }

    /// The picture's height at the target, in the unit of the grid that the eye is aimed at.
    pub(crate) fn height_in(&self, grid: &Grid) -> f64 {
        let diagonal = grid.steps() * self.voxel_from_view.y_axis.as_dvec3();
        f64::from(self.height()) * diagonal.length()
    }

    /// In voxels.
    pub(super) fn towards_viewer(&self) -> Vec3 {
        self.voxel_from_view.z_axis
    }

    /// Where a voxel is seen. It runs from −1 to 1 with y up.
    pub(crate) fn place_of(&self, voxel: Vec3) -> Vec2 {
        let seen = self.voxel_from_view.inverse() * (voxel - self.target);
        seen.truncate() / (1.0 - seen.z * self.convergence) / self.reach
    }

    /// The ray that the shader casts through `place`, which runs from −1 to 1 with y up.
    pub(crate) fn ray(&self, place: Vec2) -> Ray {
        let through = (place * self.reach).extend(0.0);
        let direction = (through * self.convergence - Vec3::Z).normalize();
        Ray {
            start: self.target + self.voxel_from_view * (through - direction * DISTANCE),
            along: self.voxel_from_view * direction,
        }
    }
}

/// From world to view. The angles are in degrees.
fn rotation(up: Up, [around, above]: [f32; 2]) -> Mat3 {
    let (right, up) = match up {
        Up::X => (Vec3::Y, Vec3::X),
        Up::MinusX => (Vec3::Y, Vec3::NEG_X),
        Up::Y => (Vec3::X, Vec3::Y),
        Up::MinusY => (Vec3::X, Vec3::NEG_Y),
        Up::Z => (Vec3::X, Vec3::Z),
        Up::MinusZ => (Vec3::X, Vec3::NEG_Z),
    };
    let upright = Mat3::from_cols(right, up, right.cross(up)).transpose();
    Mat3::from_rotation_x(above.to_radians())
        * Mat3::from_rotation_y(-around.to_radians())
        * upright
}

/// Half the width and height of a picture that holds some points, when it is aimed at their middle.
fn reach_to_fit(framed: &[Vec3], view_from_voxel: Mat3, convergence: f32) -> Vec2 {
    let centre = VoxelBox::around(framed).centre();
    let mut reach = Vec2::splat(LEAST_REACH);
    for &point in framed {
        let seen = view_from_voxel * (point - centre);
        reach = reach.max(seen.truncate().abs() / (1.0 - seen.z * convergence));
    }
    reach
}
