//! What a 3D picture shows.

use glam::{DVec3, Vec2, Vec3};

use super::camera::extent;
use super::{Eye, Look, Model, Projection};
use crate::scene::{Camera, Pin};
use crate::study::Held;

/// Entries in a table over the scaled values from 0 to 1.
pub(super) const ENTRIES: usize = 256;

/// What just fills the picture at zoom 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fit {
    Volume,
    /// The first of the shot's surfaces.
    Surface,
}

/// All that a 3D picture depends on, but for its size. `Exact<Shot>` is its key.
#[derive(Clone, Debug)]
pub(crate) struct Shot {
    pub model: Held<Model>,
    pub look: Look,
    /// In ascending order.
    pub surfaces: Vec<Pin>,
    pub camera: Camera,
    pub projection: Projection,
    /// The share of each index axis that is kept.
    pub clip: [[f32; 2]; 3],
    pub fit: Fit,
}

crate::key::bitwise!(Fit);
crate::key::bitwise!(Shot {
    model,
    look,
    surfaces,
    camera,
    projection,
    clip,
    fit
});

impl Shot {
    pub(crate) fn eye(&self, aspect: f32) -> Eye {
        let framed = self
            .surfaces
            .first()
            .filter(|_| self.fit == Fit::Surface)
            .and_then(|surface| super::bricks::bounds_within(&self.model, surface.isovalue));
        Eye::new(
            &self.model.grid,
            framed.unwrap_or(extent(&self.model.grid)),
            self.camera,
            self.projection,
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
        let (Some(cutaway), [low, high]) = (self.look.cutaway(), extent(&self.model.grid)) else {
            return [Vec3::splat(-9e3); 2];
        };
        let (inner, outer) = (
            low + (high - low) * Vec3::from(cutaway.corner),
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
