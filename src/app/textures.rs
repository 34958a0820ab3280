//! Pictures on the GPU, made again only when what they show changes.

use std::collections::HashMap;
use std::hash::Hash;

use egui::emath::GuiRounding;
use egui::{Color32, ColorImage, Rect, TextureHandle, TextureOptions, Ui, pos2, vec2};

use crate::base::key::Key;
use crate::picture::raster::Canvas;
use crate::study::Held;

const WHOLE_TEXTURE: Rect = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));

/// A rectangle moved onto whole pixels, and its width and height in pixels.
pub(super) fn pixel_area(ui: &Ui, rect: Rect) -> (Rect, [usize; 2]) {
    let density = ui.pixels_per_point();
    let longest = ui.input(|input| input.max_texture_side);
    let pixels = |points: f32| ((points * density).round() as usize).clamp(1, longest);
    let size = [pixels(rect.width()), pixels(rect.height())];
    let corner = rect.min.round_to_pixels(density);
    let extent = vec2(size[0] as f32, size[1] as f32) / density;
    (Rect::from_min_size(corner, extent), size)
}

/// The textures in view, each under the key of what it shows.
#[derive(Default)]
pub(super) struct Textures(HashMap<Key, Texture>);

struct Texture {
    handle: TextureHandle,
    /// Whether the current frame has drawn it.
    is_used: bool,
}

impl Texture {
    fn upload(ui: &Ui, canvas: &Canvas, filter: TextureOptions) -> Self {
        let colour = |&[r, g, b, a]: &[u8; 4]| Color32::from_rgba_premultiplied(r, g, b, a);
        let image = ColorImage::new(canvas.size, canvas.pixels.iter().map(colour).collect());
        Self {
            handle: ui.ctx().load_texture("picture", image, filter),
            is_used: false,
        }
    }

    fn draw(&mut self, ui: &Ui, rect: Rect, tint: Color32) {
        self.is_used = true;
        ui.painter()
            .image(self.handle.id(), rect, WHOLE_TEXTURE, tint);
    }
}

impl Textures {
    /// Draws a picture with sharp pixels. `make` is called only for a new key, so it must depend on
    /// the key alone.
    pub(super) fn paint(
        &mut self,
        ui: &Ui,
        rect: Rect,
        key: impl Hash + Eq + Send + Sync + 'static,
        make: impl FnOnce() -> Canvas,
    ) {
        let upload = || Texture::upload(ui, &make(), TextureOptions::NEAREST);
        let texture = self.0.entry(Key::new(key)).or_insert_with(upload);
        texture.draw(ui, rect, Color32::WHITE);
    }

    /// Draws a job's picture, scaled smoothly to the rectangle.
    pub(super) fn show(&mut self, ui: &Ui, rect: Rect, canvas: &Held<Canvas>, opacity: f32) {
        let upload = || Texture::upload(ui, canvas, TextureOptions::LINEAR);
        let key = Key::new(canvas.clone());
        let texture = self.0.entry(key).or_insert_with(upload);
        texture.draw(ui, rect, Color32::WHITE.gamma_multiply(opacity));
    }

    /// Frees the textures that this frame did not draw.
    pub(super) fn end_frame(&mut self) {
        self.0
            .retain(|_, texture| std::mem::take(&mut texture.is_used));
    }

    /// How many of the slices in view have their main contour at an isovalue.
    #[cfg(test)]
    pub(super) fn slices_at(&self, isovalue: f64) -> usize {
        use crate::base::key::Exact;
        use crate::picture::raster::SlicePicture;

        let slices = self.0.keys().filter_map(Key::get::<Exact<SlicePicture>>);
        let main_contours = slices.filter_map(|slice| slice.contours.last());
        main_contours
            .filter(|contour| contour.threshold.isovalue == isovalue)
            .count()
    }
}
