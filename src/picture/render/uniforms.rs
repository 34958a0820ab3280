//! The numbers that the shaders are given.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use super::camera::Eye;
use super::look::{Look, Painted};
use super::model::Model;
use super::shot::{Quality, Shot};
use super::table::linear;
use super::voxels::{VoxelBox, as_vec3};
use crate::field::voxel::per_axis;
use crate::study::Isosurface;

/// Seven pins and the chosen surface, each with two sides.
const MOST_SURFACES: usize = 16;
/// A scaled value that no sample reaches.
const UNREACHED: f32 = 9999.0;
/// Scaled isovalues are kept this close to zero, and so between the two bounds that are not reached.
const GREATEST_ISOVALUE: f32 = 999.0;

/// `Uniforms` in `inputs.wgsl` has the same layout, and explains each field.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Uniforms {
    voxel_from_view: [PaddedVec3; 3],
    centre: Vec3,
    convergence: f32,
    reach: Vec2,
    picture_size: Vec2,
    pub tile_origin: Vec2,
    rays_per_pixel: f32,
    step: f32,
    texel: Vec3,
    cloud_density: f32,
    brick_dims: Vec3,
    brick_side: f32,
    field_scale: Vec3,
    surface_count: i32,
    field_offset: Vec3,
    hollow_count: i32,
    clip: PaddedBox,
    cut: PaddedBox,
    bounds: [PaddedScalar; MOST_SURFACES + 2],
    surfaces: [Surface; MOST_SURFACES],
    shell_isovalue: f32,
    paint_is_numbered: f32,
    padding: [f32; 2],
}

/// Where a picture is fewer voxels high than this, one sees that the usual steps miss the corners of a surface.
const FEWEST_VOXELS_FOR_USUAL_STEPS: f32 = 80.0;
const LEAST_STEP_SHARE: f32 = 0.15;

/// The share of their usual length that the steps along a ray have.
fn step_share(shot: &Shot, eye: &Eye, quality: Quality) -> f32 {
    let is_solid = matches!(shot.look, Look::Surfaces | Look::Painted(_));
    if quality == Quality::Draft || !is_solid {
        return 1.0;
    }
    let voxels = eye.height() * eye.towards_viewer().length();
    (voxels / FEWEST_VOXELS_FOR_USUAL_STEPS).clamp(LEAST_STEP_SHARE, 1.0)
}

impl Uniforms {
    pub(super) fn new(
        shot: &Shot,
        eye: &Eye,
        [width, height]: [usize; 2],
        quality: Quality,
    ) -> Self {
        let model = &*shot.model;
        let mut uniforms = Self {
            voxel_from_view: per_axis(|axis| eye.voxel_from_view.col(axis).into()),
            centre: eye.target,
            convergence: eye.convergence,
            reach: eye.reach,
            picture_size: Vec2::new(width as f32, height as f32),
            rays_per_pixel: quality.rays_per_pixel().into(),
            step: quality.step() * step_share(shot, eye, quality),
            texel: as_vec3(model.grid.dims()).recip(),
            brick_dims: as_vec3(model.bricks.dims),
            brick_side: model.bricks.side as f32,
            clip: shot.clip_box().into(),
            cut: shot.cut_box(eye).into(),
            shell_isovalue: UNREACHED,
            ..Self::default()
        };
        uniforms.set_surfaces(model, &shot.surfaces);
        match &shot.look {
            Look::Cloud(cloud) => uniforms.cloud_density = cloud.density,
            Look::Painted(painted) => uniforms.set_fields(model, painted),
            Look::Surfaces | Look::Medium(_) => {}
        }
        uniforms
    }

    fn set_surfaces(&mut self, model: &Model, surfaces: &[Isosurface]) {
        let is_hollow = |surface: &&Isosurface| model.is_hollow(surface);
        self.surface_count = surfaces.len().min(MOST_SURFACES) as i32;
        self.hollow_count = surfaces.iter().filter(is_hollow).count() as i32;
        self.bounds.fill(UNREACHED.into());
        self.bounds[0] = (-UNREACHED).into();
        for (index, surface) in surfaces.iter().take(MOST_SURFACES).enumerate() {
            let isovalue = model.scaled(surface.isovalue);
            self.bounds[index + 1] = isovalue.clamp(-GREATEST_ISOVALUE, GREATEST_ISOVALUE).into();
            self.surfaces[index] = Surface {
                colour: linear(surface.colour),
                opacity: surface.opacity,
            };
        }
    }

    fn set_fields(&mut self, model: &Model, painted: &Painted) {
        self.paint_is_numbered = painted.palette.is_some().into();
        let grid = &painted.paint.grid;
        let texture_place = |voxel: Vec3| {
            let world = model.grid.world_from_voxel(voxel.as_dvec3());
            (grid.voxel_from_world(world).as_vec3() + 0.5) / as_vec3(grid.dims())
        };
        self.field_offset = texture_place(Vec3::ZERO);
        self.field_scale = texture_place(Vec3::ONE) - self.field_offset;
        if let Some(shell) = &painted.shell {
            self.shell_isovalue = shell.model.scaled(shell.isovalue);
        }
    }
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Surface {
    colour: Vec3,
    opacity: f32,
}

/// WGSL aligns vectors, the items of arrays and the end of the uniforms to 16 bytes.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
struct PaddedScalar([f32; 4]);

impl From<f32> for PaddedScalar {
    fn from(value: f32) -> Self {
        Self([value, 0.0, 0.0, 0.0])
    }
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
struct PaddedVec3([f32; 4]);

impl From<Vec3> for PaddedVec3 {
    fn from(vector: Vec3) -> Self {
        Self(vector.extend(0.0).to_array())
    }
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct PaddedBox {
    low: PaddedVec3,
    high: PaddedVec3,
}

impl From<VoxelBox> for PaddedBox {
    fn from(VoxelBox { low, high }: VoxelBox) -> Self {
        Self {
            low: low.into(),
            high: high.into(),
        }
    }
}
