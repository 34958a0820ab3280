//! Converts between the screen and the values in a plot.

use egui::{Pos2, Rect, Response, vec2};

use crate::output::figure::{Figure, Point, REPRESENTATIVE_OFFSET, REPRESENTATIVE_RADIUS};

/// A figure where it was drawn.
pub(in crate::app) struct Plotted {
    pub figure: Figure,
    pub frame: Rect,
    pub response: Response,
}

impl Plotted {
    pub(in crate::app) fn screen(&self, point: Point) -> Pos2 {
        in_frame(self.frame, self.figure.place(point))
    }

    /// Where the diamond of a representative is.
    pub(super) fn representative(&self, isovalue: f64) -> Pos2 {
        let beside = self.screen([isovalue; 2]) + egui::Vec2::splat(REPRESENTATIVE_OFFSET as f32);
        beside.min(self.frame.max - egui::Vec2::splat(REPRESENTATIVE_RADIUS as f32))
    }

    /// The values at the nearest place within the frame.
    pub(in crate::app) fn point(&self, screen: Pos2) -> Point {
        let share = (self.frame.clamp(screen) - self.frame.min) / self.frame.size();
        [
            self.figure.x.value(share.x.into()),
            self.figure.y.value((1.0 - share.y).into()),
        ]
    }
}

/// The place at some shares of a frame's width and height, from its lower left.
pub(super) fn in_frame(frame: Rect, [x, y]: Point) -> Pos2 {
    frame.lerp_inside(vec2(x as f32, 1.0 - y as f32))
}
