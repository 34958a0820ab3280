//! Pictures on the GPU, made again only when what they show changes.

use std::collections::HashMap;
use std::fmt::Debug;

use eframe::egui::{
    Color32, ColorImage, Rect, TextureHandle, TextureOptions, Ui, emath::GuiRounding, pos2, vec2,
};

use crate::raster::Canvas;
use crate::study::Held;

/// Each by its key, with whether this frame drew it.
#[derive(Default)]
pub(in crate::app) struct Textures(HashMap<String, (TextureHandle, bool)>);

/// A rectangle moved onto whole pixels, and their number.
pub(in crate::app) fn pixel_area(ui: &Ui, rect: Rect) -> (Rect, [usize; 2]) {
    let (density, longest) = (
        ui.pixels_per_point(),
        ui.input(|input| input.max_texture_side),
    );
    let size = [rect.width(), rect.height()]
        .map(|side| ((side * density).round() as usize).clamp(1, longest));
    (
        Rect::from_min_size(
            rect.min.round_to_pixels(density),
            vec2(size[0] as f32, size[1] as f32) / density,
        ),
        size,
    )
}

impl Textures {
    /// `make` must depend on `key` alone.
    pub(in crate::app) fn paint(
        &mut self,
        ui: &Ui,
        rect: Rect,
        key: impl Debug,
        (options, tint): (TextureOptions, Color32),
        make: impl FnOnce() -> Canvas,
    ) {
        let load = || {
            let Canvas { size, pixels } = make();
            let pixels = pixels
                .into_iter()
                .map(|[r, g, b, a]| Color32::from_rgba_premultiplied(r, g, b, a))
                .collect();
            (
                ui.ctx()
                    .load_texture("picture", ColorImage::new(size, pixels), options),
                true,
            )
        };
        let (texture, used) = self.0.entry(format!("{key:?}")).or_insert_with(load);
        *used = true;
        ui.painter().image(
            texture.id(),
            rect,
            Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
            tint,
        );
    }

    pub(in crate::app) fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        canvas: &Held<Canvas>,
        opacity: f32,
    ) {
        self.paint(
            ui,
            rect,
            canvas,
            (
                TextureOptions::LINEAR,
                Color32::WHITE.gamma_multiply(opacity),
            ),
            || Canvas::clone(canvas),
        );
    }

    /// How many of the slices in view have their main contour at an isovalue.
    #[cfg(test)]
    pub(in crate::app) fn slices_at(&self, isovalue: f64) -> usize {
        let contour = format!("contours: [({isovalue:?},");
        self.0.keys().filter(|key| key.contains(&contour)).count()
    }

    #[cfg(test)]
    #[deprecated(note = "use `textures.slices_at(isovalue)`, which counts the slices")]
    pub(in crate::app) fn keys(&self) -> impl Iterator<Item = &String> {
        self.0.keys()
    }

    pub(in crate::app) fn end_frame(&mut self) {
        self.0.retain(|_, (_, used)| std::mem::take(used));
    }
}
