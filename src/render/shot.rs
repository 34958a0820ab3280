//! What a 3D picture shows.

use glam::{DVec3, Vec2, Vec3};

use super::camera::extent;
use super::{Eye, Model};
use crate::figure::colour::Rgb;
use crate::scene::{Camera, Pin};
use crate::study::Held;

/// Entries in a table over the scaled values from 0 to 1.
pub(super) const ENTRIES: usize = 256;

#[derive(Clone, Debug)]
pub(super) enum Look {
    Surfaces,
    /// The similarity of each value to the one surface, and the factor on the opacity.
    Cloud(Vec<f32>, f32),
    /// Each value's colour and its opacity over a hundredth of the diagonal. With a cutaway: its inner corner as
    /// shares of the axes, and the value from which samples are spared.
    Medium(Vec<(Rgb, f32)>, Option<([f32; 3], f64)>),
    /// The one surface painted with a field, and over it an isosurface of a second field.
    Painted(Held<Model>, Option<(Held<Model>, f64)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Shot {
    pub model: Held<Model>,
    pub(super) look: Look,
    /// In ascending order.
    pub(super) surfaces: Vec<Pin>,
    pub(super) camera: Camera,
    pub(super) orthographic: bool,
    pub(super) clip: [[f32; 2]; 3],
    /// Frame what is visible instead of the whole volume.
    pub(super) close_up: bool,
}

impl Shot {
    pub(crate) fn eye(&self, aspect: f32) -> Eye {
        let framed = self
            .surfaces
            .first()
            .filter(|_| self.close_up)
            .and_then(|surface| super::bricks::bounds_within(&self.model, surface.isovalue));
        Eye::new(
            &self.model.grid,
            framed.unwrap_or(extent(&self.model.grid)),
            self.camera,
            self.orthographic,
            aspect,
        )
    }

    /// In voxels.
    pub(super) fn clip_box(&self) -> [Vec3; 2] {
        let [low, high] = extent(&self.model.grid);
        [0, 1].map(|end| low + (high - low) * Vec3::from(self.clip.map(|ends| ends[end])))
    }

    /// The corner of the volume that faces the viewer, in voxels; empty without a cutaway.
    pub(super) fn cut_box(&self, eye: &Eye) -> [Vec3; 2] {
        let (Look::Medium(_, Some((shares, _))), [low, high]) =
            (&self.look, extent(&self.model.grid))
        else {
            return [Vec3::splat(-9e3); 2];
        };
        let (inner, outer) = (
            low + (high - low) * Vec3::from(*shares),
            Vec3::select(
                eye.voxel_from_view.z_axis.cmpgt(Vec3::ZERO),
                high + 1.0,
                low - 1.0,
            ),
        );
        [inner.min(outer), inner.max(outer)]
    }

    /// The first point along the ray through `place` (−1 to 1, y up) where `is_inside` holds for a world position.
    pub(crate) fn pick(
        &self,
        place: Vec2,
        aspect: f32,
        is_inside: impl Fn(DVec3) -> bool,
    ) -> Option<DVec3> {
        let ([start, along], [low, high]) = (self.eye(aspect).ray(place), self.clip_box());
        let [a, b] = [low, high].map(|corner| (corner - start) / along);
        let (near, far, step) = (
            a.min(b).max_element(),
            a.max(b).min_element(),
            0.5 / along.length(),
        );
        let points = (0..8192u16)
            .map(|index| near + f32::from(index) * step)
            .take_while(|&at| at <= far);
        points
            .map(|at| {
                self.model
                    .grid
                    .world_from_voxel((start + along * at).as_dvec3())
            })
            .find(|&world| is_inside(world))
    }
}
