//! The lines and symbols that are drawn over a tensor field.
//!
//! Positions and sizes are in pixels. The constant widths are in points, and `density` is the number
//! of pixels to one of those.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::base::colour::Rgb;
use crate::picture::raster::canvas::{Canvas, Pen};

pub(super) const WHITE: Rgb = [255; 3];
pub(super) const DARK: Rgb = [16, 18, 22];
const TRISECTOR: Rgb = [255, 130, 190];

const THIN_WIDTH: f32 = 0.8;
/// A symbol's dark outline is this much wider than its strokes.
const OUTLINE_WIDTH: f32 = 1.6;
const OUTLINE_OPACITY: f32 = 0.8;
/// The width of a symbol's strokes, as a share of its radius.
const STROKE_SHARE: f32 = 0.3;

/// The edges of a triangle fade in while two of them together grow by this many points.
const FADE_LENGTH: f32 = 12.0;
/// The share of that length at which they begin to.
const FADE_START: f32 = 0.4;

/// A glyph's radius, as a share of the distance to the next one.
const GLYPH_RADIUS: f32 = 0.42;
const DIRECTION_OPACITY: f32 = 0.8;
const ELLIPSE_OPACITY: f32 = 0.7;
const ELLIPSE_SEGMENTS: u8 = 16;

fn white_pen(width: f32, opacity: f32) -> Pen {
    Pen {
        width,
        colour: WHITE,
        opacity,
    }
}

/// Triangles of a pixel or two would only whiten the picture, so small ones fade out.
pub(super) fn triangle(canvas: &mut Canvas, [a, b, c]: [Vec2; 3], opacity: f32, density: f32) {
    let two_edges = a.distance(b) + b.distance(c);
    let fade = (two_edges / (FADE_LENGTH * density) - FADE_START).min(1.0);
    if fade > 0.0 {
        for edge in [[a, b], [b, c], [c, a]] {
            canvas.line(edge, white_pen(THIN_WIDTH * density, opacity * fade));
        }
    }
}

pub(super) fn dot(canvas: &mut Canvas, centre: Vec2, diameter: f32, colour: Rgb, density: f32) {
    outlined(
        canvas,
        &[[centre; 2]],
        Pen::opaque(diameter, colour),
        density,
    );
}

/// A white triangle.
pub(super) fn wedge(canvas: &mut Canvas, centre: Vec2, radius: f32, density: f32) {
    let [a, b, c] = tips(centre, radius);
    let pen = Pen::opaque(STROKE_SHARE * radius, WHITE);
    outlined(canvas, &[[a, b], [b, c], [c, a]], pen, density);
}

/// A pink star with three arms.
pub(super) fn trisector(canvas: &mut Canvas, centre: Vec2, radius: f32, density: f32) {
    let arms = tips(centre, radius).map(|tip| [tip, centre]);
    let pen = Pen::opaque(STROKE_SHARE * radius, TRISECTOR);
    outlined(canvas, &arms, pen, density);
}

/// The corners of a triangle that points up.
fn tips(centre: Vec2, radius: f32) -> [Vec2; 3] {
    [-90f32, 30.0, 150.0].map(|degrees| centre + Vec2::from_angle(degrees.to_radians()) * radius)
}

fn outlined(canvas: &mut Canvas, strokes: &[[Vec2; 2]], pen: Pen, density: f32) {
    let outline = Pen {
        width: pen.width + OUTLINE_WIDTH * density,
        colour: DARK,
        opacity: OUTLINE_OPACITY,
    };
    for pen in [outline, pen] {
        for &stroke in strokes {
            canvas.line(stroke, pen);
        }
    }
}

/// One tensor, shown at a size that does not depend on its magnitude.
pub(super) struct Glyph {
    /// The components xx, xy and yy.
    tensor: Vec3,
    deviator: Vec2,
    centre: Vec2,
    /// From the centre along the eigenvector of the greater eigenvalue.
    major: Vec2,
}

impl Glyph {
    /// `pitch` is the distance between glyphs.
    pub(super) fn new(tensor: Vec3, [x, y]: [usize; 2], pitch: usize) -> Self {
        let [xx, xy, yy] = tensor.to_array();
        let deviator = Vec2::new(xx - yy, 2.0 * xy);
        // The angle is negated because the picture's y runs down.
        let direction = Vec2::from_angle(-deviator.to_angle() / 2.0);
        Self {
            tensor,
            deviator,
            centre: Vec2::new(x as f32, y as f32),
            major: direction * GLYPH_RADIUS * pitch as f32,
        }
    }

    pub(super) fn draw_direction(&self, canvas: &mut Canvas, density: f32) {
        if self.deviator != Vec2::ZERO {
            let ends = [self.centre - self.major, self.centre + self.major];
            canvas.line(ends, white_pen(density, DIRECTION_OPACITY));
        }
    }

    pub(super) fn draw_ellipse(&self, canvas: &mut Canvas, density: f32) {
        if self.tensor == Vec3::ZERO {
            return;
        }
        let mean = self.tensor.x.midpoint(self.tensor.z);
        let half_difference = self.deviator.length() / 2.0;
        let radii = Vec2::new(mean + half_difference, mean - half_difference).abs();
        let rim = |segment: u8| {
            let angle = f32::from(segment) * TAU / f32::from(ELLIPSE_SEGMENTS);
            let unturned = Vec2::from_angle(angle) * radii / radii.max_element();
            self.centre + self.major.rotate(unturned)
        };
        let pen = white_pen(THIN_WIDTH * density, ELLIPSE_OPACITY);
        for segment in 0..ELLIPSE_SEGMENTS {
            canvas.line([rim(segment), rim(segment + 1)], pen);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shear_is_drawn_along_the_rising_diagonal() {
        let major = Glyph::new(Vec3::new(0.0, 1.0, 0.0), [0, 0], 10).major;
        assert!(
            major
                .normalize()
                .abs_diff_eq(Vec2::new(1.0, -1.0).normalize(), 1e-6)
        );
    }

    #[test]
    fn the_axes_of_an_ellipse_are_as_the_eigenvalues() {
        let mut canvas = Canvas::transparent([100, 100]);
        Glyph::new(Vec3::new(1.0, 0.0, 3.0), [50, 50], 100).draw_ellipse(&mut canvas, 1.0);
        let is_inked = |x: usize, y: usize| canvas.pixels[100 * y + x][3] > 0;
        assert!(is_inked(50, 50 - 42) && is_inked(50 - 14, 50));
        assert!(!is_inked(50, 50 - 14) && !is_inked(50 - 42, 50));
    }
}
