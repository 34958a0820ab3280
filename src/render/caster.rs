//! Runs the shaders.

use glam::Vec2;
use wgpu::{TextureDimension, TextureFormat};

use super::gpu::Gpu;
use super::guide::guide;
use super::look::Look;
use super::model::ENTRIES;
use super::pipelines::{Pipelines, Program, Textures};
use super::shot::{Quality, Shot};
use super::table::table;
use super::uniforms::Uniforms;
use crate::raster::Canvas;
use crate::{Progress, Result};

/// An open device, and the pipelines that were compiled for it.
pub(super) struct Caster {
    pub gpu: Gpu,
    pipelines: Pipelines,
}

impl Caster {
    pub(super) fn new(gpu: Gpu) -> Self {
        let pipelines = Pipelines::new(&gpu.device);
        Self { gpu, pipelines }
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
        let (table, guide) = rayon::join(|| table(shot), || guide(shot, &eye));
        let table = self.gpu.texture(
            [ENTRIES, table.len() / ENTRIES, 1],
            TextureDimension::D2,
            TextureFormat::Rgba16Float,
            bytemuck::cast_slice(&table),
        );
        let guide = self.gpu.texture(
            shot.model.bricks.dims,
            TextureDimension::D3,
            TextureFormat::Rgba8Unorm,
            bytemuck::cast_slice(&guide),
        );
        let textures = textures(shot, &table, &guide);
        let pipeline = self.pipelines.get(program(&shot.look, quality));
        let mut uniforms = Uniforms::new(shot, &eye, size, quality);

        let side = self.tile_side(quality);
        let mut canvas = Canvas::transparent(size);
        progress.begin(width.div_ceil(side) * height.div_ceil(side));
        for top in (0..height).step_by(side) {
            for left in (0..width).step_by(side) {
                uniforms.tile_origin = Vec2::new(left as f32, top as f32);
                let tile_size = [side.min(width - left), side.min(height - top)];
                let tile = self.draw_tile(pipeline, &uniforms, &textures, tile_size)?;
                canvas.paste(&tile, [left, top]);
                progress.advance(1)?;
            }
        }
        Ok(canvas)
    }

    /// In pixels. A software renderer gets smaller tiles the dearer the pixels are, but several of the
    /// squares of 64 pixels that it shares among its threads.
    fn tile_side(&self, quality: Quality) -> usize {
        if !self.gpu.is_software {
            return 1024;
        }
        match quality {
            Quality::Draft => 512,
            Quality::Fine(..=1) => 256,
            Quality::Fine(_) => 128,
        }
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
