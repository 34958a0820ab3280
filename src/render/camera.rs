//! From a camera's settings to rays.
//!
//! View space has x right, y up and z towards the viewer, with the volume's centre at the origin and its diagonal 1.

use glam::{DMat3, DVec3, Mat3, Vec2, Vec3};

use crate::field::{Frame, Grid};
use crate::scene::{Camera, Up};

const DISTANCE: f32 = 2.2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Eye {
    pub view_from_world: Mat3,
    pub(super) voxel_from_view: Mat3,
    /// The voxel at the centre of the picture.
    pub(super) target: Vec3,
    /// Half the picture's width and height at the target.
    pub(super) reach: Vec2,
    /// One over the distance to the eye; 0 for parallel rays.
    pub(super) convergence: f32,
}

/// The first and last voxel position; a flat axis gets some thickness.
pub(super) fn extent(grid: &Grid) -> [Vec3; 2] {
    let dims = Vec3::from(grid.dims().map(|n| n as f32));
    let thickness = Vec3::select(
        dims.cmpeq(Vec3::ONE),
        Vec3::splat(0.01 * dims.max_element() * grid.spacing()[0] as f32)
            / DVec3::from(grid.spacing()).as_vec3(),
        Vec3::ZERO,
    );
    [-thickness, dims - 1.0 + thickness]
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
        match (0..3).find(|&world| grid.dims()[grid.nearest_axes()[world].0] == 1) {
            None => [32.0, 16.0],
            Some(0) => [78.0, 10.0],
            Some(flat) if (flat == 1) == (grid.frame == Frame::Patient) => [12.0, 10.0],
            Some(_) => [
                0.0,
                if grid.frame == Frame::Patient {
                    -75.0
                } else {
                    75.0
                },
            ],
        }
    }

    /// At zoom 1 the box `framed`, in voxels, just fits the usual view.
    pub(super) fn new(
        grid: &Grid,
        framed: [Vec3; 2],
        camera: Camera,
        projection: Projection,
        aspect: f32,
    ) -> Self {
        let (right, up) = match camera.up.unwrap_or(Self::usual_up(grid)) {
            Up::X => (Vec3::Y, Vec3::X),
            Up::MinusX => (Vec3::Y, Vec3::NEG_X),
            Up::Y => (Vec3::X, Vec3::Y),
            Up::MinusY => (Vec3::X, Vec3::NEG_Y),
            Up::Z => (Vec3::X, Vec3::Z),
            Up::MinusZ => (Vec3::X, Vec3::NEG_Z),
        };
        let upright = Mat3::from_cols(right, up, right.cross(up)).transpose();
        let turned = |[around, above]: [f32; 2]| {
            Mat3::from_rotation_x(above.to_radians())
                * Mat3::from_rotation_y(-around.to_radians())
                * upright
        };
        let ([low, high], convergence) = (
            extent(grid),
            if projection == Projection::Orthographic {
                0.0
            } else {
                1.0 / DISTANCE
            },
        );
        let diagonal =
            (DMat3::from_diagonal(grid.spacing().into()) * (high - low).as_dvec3()).length();
        let (steps, usual) = (
            (grid.steps() / diagonal).as_mat3(),
            turned(Self::usual_angles(grid)),
        );
        let corner = |corner: usize| {
            usual
                * steps
                * ((framed[1] - framed[0])
                    * Vec3::from([0, 1, 2].map(|axis| (corner >> axis & 1) as f32 - 0.5)))
        };
        let needed = (0..8)
            .map(corner)
            .map(|at| at.truncate().abs() / (1.0 - at.z * convergence))
            .fold(Vec2::splat(1e-4), Vec2::max);
        let view_from_world = camera.angles.map_or(usual, turned);
        let voxel_from_view = (view_from_world * steps).inverse();
        let target =
            framed[0].midpoint(framed[1]) - voxel_from_view * Vec2::from(camera.pan).extend(0.0);
        Self {
            view_from_world,
            voxel_from_view,
            target,
            reach: Vec2::new(aspect, 1.0) * needed.y.max(needed.x / aspect) / camera.zoom,
            convergence,
        }
    }

    /// Diagonals per picture height, for panning.
    pub(crate) fn height(&self) -> f32 {
        2.0 * self.reach.y
    }

    /// In voxels: a ray's start and its step per diagonal. `place` runs from −1 to 1, y up. The shader does the same.
    pub(crate) fn ray(&self, place: Vec2) -> [Vec3; 2] {
        let through = (place * self.reach).extend(0.0);
        let direction = (through * self.convergence - Vec3::Z).normalize();
        [
            self.target + self.voxel_from_view * (through - direction * DISTANCE),
            self.voxel_from_view * direction,
        ]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Projection {
    Perspective,
    Orthographic,
}

crate::key::bitwise!(Projection);
