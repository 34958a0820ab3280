//! Runs the interface on a texture instead of a display.

use eframe::egui::{self, Rect, Ui};
use eframe::egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};

use crate::raster::Canvas;
use crate::render::Gpu;
use crate::{Error, Result};

pub(super) struct Screen {
    pub ctx: egui::Context,
    gpu: &'static Gpu,
    renderer: Renderer,
    input: egui::RawInput,
    descriptor: ScreenDescriptor,
    meshes: Vec<egui::ClippedPrimitive>,
}

impl Screen {
    /// `scale` is pixels to a point.
    pub(super) fn new(size: [usize; 2], scale: f32) -> Result<Self> {
        let gpu = Gpu::get()?;
        let longest = gpu.device.limits().max_texture_dimension_2d as usize;
        if size.iter().any(|&side| side > longest) {
            return Err(Error::new(
                format!("this GPU draws no more than {longest} pixels a side"),
                "Ask for a smaller picture",
            ));
        }
        let screen_rect = Some(Rect::from_min_size(
            egui::Pos2::ZERO,
            egui::Vec2::from(size.map(|side| side as f32)) / scale,
        ));
        let mut input = egui::RawInput {
            screen_rect,
            max_texture_side: Some(longest),
            ..Default::default()
        };
        input
            .viewports
            .entry(egui::ViewportId::ROOT)
            .or_default()
            .native_pixels_per_point = Some(scale);
        let renderer = Renderer::new(
            &gpu.device,
            Gpu::FORMAT,
            RendererOptions {
                dithering: false,
                ..Default::default()
            },
        );
        let descriptor = ScreenDescriptor {
            size_in_pixels: size.map(|side| side as u32),
            pixels_per_point: scale,
        };
        Ok(Self {
            ctx: egui::Context::default(),
            gpu,
            renderer,
            input,
            descriptor,
            meshes: Vec::new(),
        })
    }

    /// A frame's work on the CPU.
    pub(super) fn run(&mut self, events: Vec<egui::Event>, contents: impl FnMut(&mut Ui)) {
        let mut output = self.ctx.run_ui(
            egui::RawInput {
                events,
                ..self.input.clone()
            },
            contents,
        );
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| {
                self.renderer
                    .update_texture(&self.gpu.device, &self.gpu.queue, id, delta)
            });
        }
        // An upload must be submitted before its texture is destroyed.
        self.gpu.queue.submit([]);
        output
            .textures_delta
            .free
            .drain()
            .for_each(|id| self.renderer.free_texture(&id));
        self.meshes = self
            .ctx
            .tessellate(output.shapes, self.descriptor.pixels_per_point);
    }

    /// The pixels of the last frame.
    pub(super) fn paint(&mut self) -> Result<Canvas> {
        let Self {
            gpu,
            renderer,
            descriptor,
            meshes,
            ..
        } = self;
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut uploads =
            renderer.update_buffers(&gpu.device, &gpu.queue, &mut encoder, meshes, descriptor);
        uploads.push(encoder.finish());
        gpu.draw(
            descriptor.size_in_pixels.map(|side| side as usize),
            uploads,
            |pass| renderer.render(pass, meshes, descriptor),
        )
    }
}
