//! Converts between the screen and the data in a flat picture.

use egui::{Color32, Painter, Pos2, Rect, Ui, Vec2};
use glam::DVec2;

use crate::app::context::Cx;
use crate::app::textures::pixel_area;
use crate::picture::raster::Framing;

/// A picture's framing on the screen.
#[derive(Clone, Copy)]
pub(in crate::app) struct Placed {
    pub rect: Rect,
    pub framing: Framing,
}

impl Placed {
    /// Frames data in a rectangle, under the scene's zoom of that name.
    pub(in crate::app) fn new(
        ui: &Ui,
        cx: &Cx,
        rect: Rect,
        bounds: [DVec2; 2],
        zoom: &str,
    ) -> Self {
        let (rect, size) = pixel_area(ui, rect);
        let zoom = cx.study.scene.view.zoom(zoom);
        let framing = Framing::new(bounds, zoom, size, ui.pixels_per_point());
        Self { rect, framing }
    }

    pub(in crate::app) fn screen(&self, point: DVec2) -> Pos2 {
        let pixel = Vec2::from(self.framing.pixel(point).to_array());
        self.rect.min + pixel / self.framing.density
    }

    pub(in crate::app) fn point(&self, screen: Pos2) -> DVec2 {
        let pixel = (screen - self.rect.min) * self.framing.density;
        self.framing.point([pixel.x, pixel.y].into())
    }

    pub(in crate::app) fn points_per_unit(&self) -> f64 {
        self.framing.scale / f64::from(self.framing.density)
    }

    fn screen_rect(&self, corners: [DVec2; 2]) -> Rect {
        Rect::from_two_pos(self.screen(corners[0]), self.screen(corners[1]))
    }

    /// Where all of the data would be on the screen.
    pub(in crate::app) fn whole(&self) -> Rect {
        self.screen_rect(self.framing.bounds)
    }

    /// Outlines a box of the data, and returns where it is on the screen.
    pub(in crate::app) fn outline(
        &self,
        painter: &Painter,
        corners: [DVec2; 2],
        colour: Color32,
    ) -> Rect {
        let rect = self.screen_rect(corners);
        painter.rect_stroke(rect, 0.0, (1.5, colour), egui::StrokeKind::Middle);
        rect
    }
}
