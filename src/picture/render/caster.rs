//! Runs the shaders.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use glam::{Vec2, Vec3};
use wgpu::{TextureDimension, TextureFormat};

use super::camera::Eye;
use super::gpu::Gpu;
use super::guide::guide;
use super::look::Look;
use super::model::ENTRIES;
use super::pacing::Pacing;
use super::pipelines::{Pipelines, Program, Textures};
use super::shot::{Quality, Shot};
use super::table::table;
use super::uniforms::Uniforms;
use crate::base::key::Exact;
use crate::picture::raster::Canvas;
use crate::{Progress, Result};

/// An open device, and the pipelines that were compiled for it.
pub(super) struct Caster {
    pub gpu: Gpu,
    pipelines: Pipelines,
    /// For drafts, and for fine pictures.
    pacing: [Pacing; 2],
    /// The latest first. Each is under the hash of what it depends on, which keeps no volume alive.
    aids: Mutex<Vec<(u64, Aids)>>,
}

/// Tiles are made of whole squares of this many pixels.
const SQUARE: usize = 64;
/// The view, its refinements and a thumbnail or two.
const MOST_KEPT_AIDS: usize = 4;
/// A draft takes the light from the nearest of a few directions, so that most share one guide.
const DRAFT_LIGHT_STEPS: f32 = 2.0;

/// The textures that are worked out for a shot.
#[derive(Clone)]
struct Aids {
    table: wgpu::TextureView,
    guide: wgpu::TextureView,
}

impl Caster {
    /// Fails if the device cannot compile the usual shader.
    pub(super) fn new(gpu: Gpu) -> Result<Self> {
        let pipelines = Pipelines::new(&gpu.device);
        pipelines.get(Program::Surfaces);
        gpu.check()?;
        Ok(Self {
            gpu,
            pipelines,
            pacing: Default::default(),
            aids: Mutex::default(),
        })
    }

    /// Moving the camera changes neither, unless light or a cutaway follows it.
    fn aids(&self, shot: &Shot, eye: &Eye, quality: Quality) -> Aids {
        let towards_light = match shot.look {
            Look::Surfaces | Look::Painted(_) => Vec3::Z,
            _ if quality == Quality::Draft => {
                (eye.towards_viewer().normalize() * DRAFT_LIGHT_STEPS).round()
            }
            _ => eye.towards_viewer(),
        };
        let mut hasher = DefaultHasher::new();
        Exact(Shot {
            camera: Default::default(),
            ..shot.clone()
        })
        .hash(&mut hasher);
        [towards_light, shot.cut_box(eye).centre()]
            .map(|vector| vector.to_array().map(f32::to_bits))
            .hash(&mut hasher);
        let key = hasher.finish();
        let kept = || self.aids.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, aids)) = kept().iter().find(|(known, _)| *known == key) {
            return aids.clone();
        }
        let (table, guide) = rayon::join(|| table(shot), || guide(shot, eye, towards_light));
        let aids = Aids {
            table: self.gpu.texture(
                [ENTRIES, table.len() / ENTRIES, 1],
                TextureDimension::D2,
                TextureFormat::Rgba16Float,
                bytemuck::cast_slice(&table),
            ),
            guide: self.gpu.texture(
                shot.model.bricks.dims,
                TextureDimension::D3,
                TextureFormat::Rgba8Unorm,
                bytemuck::cast_slice(&guide),
            ),
        };
        let mut kept = kept();
        kept.insert(0, (key, aids.clone()));
        kept.truncate(MOST_KEPT_AIDS);
        aids
    }

    /// Draws a tile at a time, so that it can be cancelled.
    pub(super) fn render(
        &self,
        shot: &Shot,
        size: [usize; 2],
        quality: Quality,
        progress: &Progress,
    ) -> Result<Canvas> {
        let [width, height] = size;
        let eye = shot.eye(width as f32 / height as f32);
        let aids = self.aids(shot, &eye, quality);
        let textures = textures(shot, &aids.table, &aids.guide);
        let pipeline = self.pipelines.get(program(&shot.look, quality));
        let mut uniforms = Uniforms::new(shot, &eye, size, quality);
        let pacing = &self.pacing[usize::from(quality != Quality::Draft)];
        let rays = quality.rays_per_pixel();
        let mut canvas = Canvas::transparent(size);
        progress.begin(width * height);
        let mut top = 0;
        while top < height {
            let rows = pacing
                .pixels(rays)
                .isqrt()
                .next_multiple_of(SQUARE)
                .min(height - top);
            let mut left = 0;
            while left < width {
                let columns = (pacing.pixels(rays) / rows)
                    .next_multiple_of(SQUARE)
                    .min(width - left);
                uniforms.tile_origin = Vec2::new(left as f32, top as f32);
                let started = Instant::now();
                let tile = self.draw_tile(pipeline, &uniforms, &textures, [columns, rows])?;
                pacing.record(columns * rows * usize::from(rays), started.elapsed());
                canvas.paste(&tile, [left, top]);
                progress.advance(columns * rows)?;
                left += columns;
            }
            top += rows;
        }
        Ok(canvas)
    }

    fn draw_tile(
        &self,
        pipeline: &wgpu::RenderPipeline,
        uniforms: &Uniforms,
        textures: &Textures,
        size: [usize; 2],
    ) -> Result<Canvas> {
        let buffer = self.gpu.uniform_buffer(bytemuck::bytes_of(uniforms));
        let bindings = self.pipelines.bind(&buffer, textures);
        self.gpu.draw(size, Vec::new(), |pass| {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.draw(0..3, 0..1);
        })
    }
}

fn program(look: &Look, quality: Quality) -> Program {
    match look {
        Look::Surfaces => Program::Surfaces,
        Look::Cloud(_) if quality == Quality::Draft => Program::DraftCloud,
        Look::Cloud(_) => Program::Cloud,
        Look::Medium(_) => Program::Medium,
        Look::Painted(_) => Program::Painted,
    }
}

/// Every binding needs a texture, so the volume stands in for fields that the look does not read.
fn textures<'a>(
    shot: &'a Shot,
    table: &'a wgpu::TextureView,
    guide: &'a wgpu::TextureView,
) -> Textures<'a> {
    let volume = &shot.model.texture;
    let mut textures = Textures {
        table,
        volume,
        guide,
        paint: volume,
        shell: volume,
    };
    if let Look::Painted(painted) = &shot.look {
        textures.paint = &painted.paint.texture;
        if let Some(shell) = &painted.shell {
            textures.shell = &shell.model.texture;
        }
    }
    textures
}
