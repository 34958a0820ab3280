//! A coarse texture that guides each picture: how far rays may skip, and how much light arrives.

use rayon::prelude::*;

use super::bricks::Brick;
use super::camera::Eye;
use super::look::Look;
use super::model::{ENTRIES, LAST_ENTRY};
use super::shot::Shot;
use super::spread::{blurred, distances, light};
use super::voxels::{VoxelBox, as_vec3};

// The shaders have these four too. Opacities are those of layers of these thicknesses, in diagonals.
const HAZE_THICKNESS: f32 = 0.1;
const MEDIUM_THICKNESS: f32 = 0.01;
const FAINTEST_HAZE: f32 = 1e-4;
const DENSEST_HAZE: f32 = 0.999;

/// A surface that is more opaque than this casts shade.
const SOLID_OPACITY: f32 = 0.9;
/// The radii, in bricks, of the small blur and of the large one that follows it.
const NEAR_BLUR: &[usize] = &[1];
const FAR_BLUR: &[usize] = &[2, 4];
const BRICKS_PER_TASK: usize = 4096;

/// One brick of the guide.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct GuideTexel {
    /// How many bricks are safe to skip.
    clear_bricks: u8,
    near_density: u8,
    far_density: u8,
    light: u8,
}

pub(super) fn guide(shot: &Shot, eye: &Eye, towards_light: glam::Vec3) -> Vec<GuideTexel> {
    let bricks = &shot.model.bricks;
    let appearance = Appearance::new(shot, eye);
    let (visible, density): (Vec<u8>, Vec<u8>) = bricks
        .all
        .par_iter()
        .enumerate()
        .with_min_len(BRICKS_PER_TASK)
        .map(|(index, brick)| {
            (
                u8::from(appearance.is_visible(brick)),
                appearance.density(index),
            )
        })
        .unzip();
    let (clear_bricks, shading) = rayon::join(
        || distances(visible, bricks.dims),
        || Shading::new(shot, towards_light, &density),
    );
    (0..bricks.all.len())
        .map(|index| GuideTexel {
            clear_bricks: clear_bricks[index],
            near_density: shading.near_density[index],
            far_density: shading.far_density[index],
            light: shading.light[index],
        })
        .collect()
}

/// What the shader lights a picture by, for each brick.
struct Shading {
    near_density: Vec<u8>,
    far_density: Vec<u8>,
    light: Vec<u8>,
}

impl Shading {
    fn new(shot: &Shot, towards_light: glam::Vec3, density: &[u8]) -> Self {
        let dims = shot.model.bricks.dims;
        let near_density = blurred(density, dims, NEAR_BLUR);
        let far_density = blurred(&near_density, dims, FAR_BLUR);
        let light = match shot.look {
            Look::Cloud(_) | Look::Medium(_) => light(density, dims, towards_light),
            Look::Surfaces | Look::Painted(_) => vec![u8::MAX; density.len()],
        };
        Self {
            near_density,
            far_density,
            light,
        }
    }
}

/// Tells how the bricks look in one picture.
struct Appearance<'a> {
    shot: &'a Shot,
    /// Scaled.
    isovalues: Vec<f32>,
    /// For each table entry, the opacity of a brick that is full of it, from 0 to 255.
    opacity: [u16; ENTRIES],
    /// For each table entry and one more, how many of those below it can be seen.
    hazy_below: Vec<usize>,
    first_spared_entry: f32,
    clip: VoxelBox,
    cut: VoxelBox,
}

impl<'a> Appearance<'a> {
    fn new(shot: &'a Shot, eye: &Eye) -> Self {
        let mut opacity = [0; ENTRIES];
        let mut hazy_below = vec![0];
        for entry in 0..ENTRIES {
            let haze = haze(shot, entry);
            let solid = f32::from(is_solid(shot, entry));
            opacity[entry] = (255.0 * haze.max(solid)) as u16;
            hazy_below.push(hazy_below[entry] + usize::from(haze > FAINTEST_HAZE));
        }
        let isovalues = shot.surfaces.iter().map(|surface| surface.isovalue);
        Self {
            shot,
            isovalues: isovalues.map(|value| shot.model.scaled(value)).collect(),
            opacity,
            hazy_below,
            first_spared_entry: shot.first_spared_entry(),
            clip: shot.clip_box(),
            cut: shot.cut_box(eye),
        }
    }

    /// Whether a brick may hold haze or a piece of a surface.
    fn is_visible(&self, brick: &Brick) -> bool {
        let first = ((brick.least * LAST_ENTRY) as usize).min(ENTRIES - 1);
        let last = ((brick.greatest * LAST_ENTRY + 1.0) as usize).min(ENTRIES - 1);
        let is_crossed = |&isovalue: &f32| brick.least < isovalue && isovalue <= brick.greatest;
        self.hazy_below[last + 1] > self.hazy_below[first] || self.isovalues.iter().any(is_crossed)
    }

    /// How much light a brick stops, from 0 to 255.
    fn density(&self, index: usize) -> u8 {
        let brick = &self.shot.model.bricks.all[index];
        let whole = self.mean_opacity(brick, 0.0);
        if whole == 0 || !self.is_within(index, self.clip) {
            0
        } else if self.is_within(index, self.cut) {
            self.mean_opacity(brick, self.first_spared_entry)
        } else {
            whole
        }
    }

    /// Samples below `first_entry` count as clear.
    fn mean_opacity(&self, brick: &Brick, first_entry: f32) -> u8 {
        let sum: u16 = brick
            .samples
            .iter()
            .filter(|&&sample| f32::from(sample) >= first_entry)
            .map(|&sample| self.opacity[usize::from(sample)])
            .sum();
        (sum / brick.samples.len() as u16) as u8
    }

    /// Whether the first half of a brick meets a box.
    fn is_within(&self, index: usize, bounds: VoxelBox) -> bool {
        let bricks = &self.shot.model.bricks;
        let corner = bricks.corner(index);
        let centre = corner + bricks.side as f32 / 2.0;
        centre.cmpge(bounds.low).all() && corner.cmple(bounds.high).all()
    }
}

/// The opacity of a brick that is full of one table entry, leaving surfaces aside.
fn haze(shot: &Shot, entry: usize) -> f32 {
    let thickness = 1.0 / as_vec3(shot.model.bricks.dims).length();
    match &shot.look {
        Look::Cloud(cloud) => {
            // The product over six neighbours that all have this value.
            let gamma = cloud.similarity[entry].powi(6).min(DENSEST_HAZE);
            1.0 - (1.0 - gamma).powf(cloud.density * thickness / HAZE_THICKNESS)
        }
        Look::Medium(medium) => {
            1.0 - (1.0 - medium.tints[entry].opacity).powf(thickness / MEDIUM_THICKNESS)
        }
        Look::Surfaces | Look::Painted(_) => 0.0,
    }
}

/// Surfaces are seen from outside, so what lies within an opaque one shades like a solid.
fn is_solid(shot: &Shot, entry: usize) -> bool {
    shot.surfaces.iter().any(|surface| {
        let is_above = entry as f32 >= shot.model.entry(surface.isovalue);
        let is_inside = is_above != shot.model.is_hollow(surface);
        is_inside && surface.opacity > SOLID_OPACITY
    })
}
