//! Runs the interface on a texture instead of a display.

use eframe::egui_wgpu::{self, RendererOptions, ScreenDescriptor};
use egui::epaint::ClippedShape;
use egui::{Pos2, RawInput, Rect, Ui, Vec2, ViewportId};

use super::vector::{self, Pictures};
use crate::output::figure::Svg;
use crate::picture::raster::Canvas;
use crate::picture::render::Gpu;
use crate::{Error, Result};

pub(super) struct Screen {
    pub ctx: egui::Context,
    gpu: Gpu,
    painter: egui_wgpu::Renderer,
    /// The input of a frame in which nothing happens.
    idle_input: RawInput,
    descriptor: ScreenDescriptor,
    /// What the last frame drew.
    meshes: Vec<egui::ClippedPrimitive>,
    /// The same before it was cut into triangles, and the pictures in it.
    shapes: Vec<ClippedShape>,
    pictures: Pictures,
}

impl Screen {
    /// `size` is in pixels.
    pub(super) fn new(gpu: &Gpu, size: [usize; 2], pixels_per_point: f32) -> Result<Self> {
        let longest = gpu.device.limits().max_texture_dimension_2d as usize;
        if size.iter().any(|&side| side > longest) {
            return Err(Error::new(
                format!("this GPU draws no more than {longest} pixels a side"),
                "Ask for a smaller picture",
            ));
        }
        let size_in_points = Vec2::from(size.map(|side| side as f32)) / pixels_per_point;
        let mut idle_input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, size_in_points)),
            max_texture_side: Some(longest),
            ..Default::default()
        };
        let viewport = idle_input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(pixels_per_point);
        let options = RendererOptions {
            dithering: false,
            ..Default::default()
        };
        Ok(Self {
            ctx: egui::Context::default(),
            gpu: gpu.clone(),
            painter: egui_wgpu::Renderer::new(&gpu.device, Gpu::FORMAT, options),
            idle_input,
            descriptor: ScreenDescriptor {
                size_in_pixels: size.map(|side| side as u32),
                pixels_per_point,
            },
            meshes: Vec::new(),
            shapes: Vec::new(),
            pictures: Pictures::new(),
        })
    }

    /// Does a frame's work on the CPU.
    pub(super) fn run(&mut self, events: Vec<egui::Event>, contents: impl FnMut(&mut Ui)) {
        let input = RawInput {
            events,
            ..self.idle_input.clone()
        };
        let mut output = self.ctx.run_ui(input, contents);
        let Gpu { device, queue, .. } = &self.gpu;
        for (id, deltas) in output.textures_delta.set.drain() {
            for delta in &deltas {
                self.painter.update_texture(device, queue, id, delta);
                let egui::ImageData::Color(picture) = &delta.image;
                self.pictures.insert(id, picture.clone());
            }
        }
        // An upload must be submitted before its texture is destroyed.
        queue.submit([]);
        for id in output.textures_delta.free.drain() {
            self.painter.free_texture(&id);
            self.pictures.remove(&id);
        }
        let pixels_per_point = self.descriptor.pixels_per_point;
        self.shapes.clone_from(&output.shapes);
        self.meshes = self.ctx.tessellate(output.shapes, pixels_per_point);
    }

    /// The last frame on a page of this size.
    pub(super) fn svg(&self, page: [usize; 2]) -> Svg {
        let points = self
            .idle_input
            .screen_rect
            .map_or(Vec2::ZERO, |rect| rect.size());
        vector::svg(
            &self.shapes,
            &self.pictures,
            points,
            page.map(|side| side as f64),
        )
    }

    /// The pixels of the last frame.
    pub(super) fn paint(&mut self) -> Result<Canvas> {
        let Self {
            gpu,
            painter,
            descriptor,
            meshes,
            ..
        } = self;
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut uploads =
            painter.update_buffers(&gpu.device, &gpu.queue, &mut encoder, meshes, descriptor);
        uploads.push(encoder.finish());
        let size = descriptor.size_in_pixels.map(|side| side as usize);
        gpu.draw(size, uploads, |pass| {
            painter.render(pass, meshes, descriptor);
        })
    }
}
