//! What a 3D picture shows.

use glam::{DVec3, Vec2, Vec3};

use super::camera::{Eye, Projection, Ray};
use super::look::Look;
use super::model::Model;
use super::voxels::VoxelBox;
use crate::base::key::{Exact, bitwise};
use crate::scene::Camera;
use crate::study::{Held, Isosurface};

/// The room around framed points, as a share of their distance from the middle.
const MARGIN: f32 = 0.12;
/// Picking looks at the volume at steps of this many voxels.
const PICKING_STEP: f32 = 0.5;
/// Enough to cross the largest model.
const MOST_PICKING_STEPS: u16 = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quality {
    /// Long steps, for dragging.
    Draft,
    /// Short steps, and this many rays to a pixel.
    Fine(u8),
}

impl Quality {
    /// The distance between samples, in voxels.
    pub(super) fn step(self) -> f32 {
        match self {
            Self::Draft => 1.4,
            Self::Fine(_) => 0.6,
        }
    }

    pub(super) fn rays_per_pixel(self) -> u8 {
        match self {
            Self::Draft => 1,
            Self::Fine(rays) => rays,
        }
    }
}

/// What just fills the picture at zoom 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fit {
    Volume,
    /// The shot's surfaces.
    Surface,
    /// Some points in the world, with a margin.
    Around(Exact<Vec<[f64; 3]>>),
}

/// All that a 3D picture depends on, but for its size and quality. `Exact<Shot>` is its key.
#[derive(Clone, Debug)]
pub(crate) struct Shot {
    pub model: Held<Model>,
    pub look: Look,
    /// In ascending order.
    pub surfaces: Vec<Isosurface>,
    pub camera: Camera,
    pub projection: Projection,
    /// The share of each index axis that is kept.
    pub clip: [[f32; 2]; 3],
    pub fit: Fit,
}

bitwise!(Fit);
bitwise!(Shot {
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
        Eye::new(
            &self.model.grid,
            &self.framed(),
            self.camera,
            self.projection,
            aspect,
        )
    }

    /// The points, in voxels, that the picture must hold.
    fn framed(&self) -> Vec<Vec3> {
        let grid = &self.model.grid;
        let whole = VoxelBox::of(grid);
        match &self.fit {
            Fit::Surface => {
                let bounds = self
                    .surfaces
                    .iter()
                    .filter_map(|surface| self.model.bounds_within(surface));
                bounds.reduce(VoxelBox::union).unwrap_or(whole).corners()
            }
            Fit::Around(points) if points.len() > 1 => {
                let voxel = |point: &[f64; 3]| grid.voxel_from_world(DVec3::from(*point)).as_vec3();
                let voxels: Vec<Vec3> = points.iter().map(voxel).collect();
                let centre = VoxelBox::around(&voxels).centre();
                let widened = |&voxel: &Vec3| {
                    voxel + (voxel - centre) * MARGIN + (voxel - centre).normalize_or_zero()
                };
                voxels.iter().map(widened).collect()
            }
            Fit::Volume | Fit::Around(_) => whole.corners(),
        }
    }

    /// The part of the volume that is drawn.
    pub(super) fn clip_box(&self) -> VoxelBox {
        let whole = VoxelBox::of(&self.model.grid);
        VoxelBox {
            low: whole.at(self.clip.map(|[low, _]| low)),
            high: whole.at(self.clip.map(|[_, high]| high)),
        }
    }

    /// The corner of the volume that faces the viewer, if there is a cutaway.
    pub(super) fn cut_box(&self, eye: &Eye) -> VoxelBox {
        let Some(cutaway) = self.look.cutaway() else {
            return VoxelBox::NOWHERE;
        };
        let whole = VoxelBox::of(&self.model.grid);
        let is_high_end_nearer = eye.towards_viewer().cmpgt(Vec3::ZERO);
        let outer = Vec3::select(is_high_end_nearer, whole.high + 1.0, whole.low - 1.0);
        VoxelBox::between(whole.at(cutaway.corner), outer)
    }

    /// The first table entry that the cutaway leaves standing. Without a cutaway, all are left.
    pub(super) fn first_spared_entry(&self) -> f32 {
        match self.look.cutaway() {
            Some(cutaway) => self.model.entry(cutaway.spared_from),
            None => 0.0,
        }
    }

    /// The first world position for which `is_inside` holds, along the ray through `place`. That runs
    /// from −1 to 1 with y up.
    pub(crate) fn pick(
        &self,
        place: Vec2,
        aspect: f32,
        is_inside: impl Fn(DVec3) -> bool,
    ) -> Option<DVec3> {
        let Ray { start, along } = self.eye(aspect).ray(place);
        let clip = self.clip_box();
        let to_low = (clip.low - start) / along;
        let to_high = (clip.high - start) / along;
        let enter = to_low.min(to_high).max_element();
        let leave = to_low.max(to_high).min_element();
        let step = PICKING_STEP / along.length();
        (0..MOST_PICKING_STEPS)
            .map(|index| enter + f32::from(index) * step)
            .take_while(|&distance| distance <= leave)
            .map(|distance| (start + along * distance).as_dvec3())
            .map(|voxel| self.model.grid.world_from_voxel(voxel))
            .find(|&world| is_inside(world))
    }
}
