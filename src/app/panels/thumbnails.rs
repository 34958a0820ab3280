//! Small pictures of isosurfaces. Each appears once it has been drawn in the background.

use egui::{Rect, Ui, Vec2, vec2};

use crate::app::context::Cx;
use crate::figure::colour::{self, Rgb};
use crate::render::Fit;
use crate::similarity::Pick;
use crate::staging::{self, THUMBNAIL};

const VARIANT_OPACITY: f32 = 0.5;
/// Sides are whole multiples of [`THUMBNAIL`], up to this many, so that resizing seldom draws anew.
const LARGEST_MULTIPLE: f32 = 4.0;

/// A representative in its own colour, dimmed if it is a variant.
pub(super) fn representative(ui: &Ui, cx: &mut Cx, rect: Rect, rank: usize, pick: &Pick) {
    let opacity = if pick.is_variant() {
        VARIANT_OPACITY
    } else {
        1.0
    };
    close_up(ui, cx, rect, pick.isovalue, colour::numbered(rank), opacity);
}

/// The surface at any isovalue.
pub(super) fn surface(ui: &Ui, cx: &mut Cx, rect: Rect, isovalue: f64) {
    close_up(ui, cx, rect, isovalue, colour::numbered(0), 1.0);
}

/// Fills the square at the top of a rectangle with a surface.
fn close_up(ui: &Ui, cx: &mut Cx, rect: Rect, isovalue: f64, colour: Rgb, opacity: f32) {
    let side = rect.size().min_elem();
    let multiple = (side * ui.pixels_per_point() / THUMBNAIL as f32).ceil();
    let pixels = THUMBNAIL * multiple.clamp(1.0, LARGEST_MULTIPLE) as usize;
    let drawn = staging::thumbnail(
        cx.study,
        cx.renderer,
        isovalue,
        colour,
        pixels,
        Fit::Surface,
    );
    if let Ok(canvas) = drawn {
        let centre = rect.center_top() + vec2(0.0, side / 2.0);
        let square = Rect::from_center_size(centre, Vec2::splat(side));
        cx.live.textures.show(ui, square, &canvas, opacity);
    }
}

/// A surface as it lies in the whole volume, so that several can be compared by size.
pub(super) fn to_scale(ui: &Ui, cx: &mut Cx, rect: Rect, isovalue: f64) {
    let colour = colour::numbered(0);
    let drawn = staging::thumbnail(
        cx.study,
        cx.renderer,
        isovalue,
        colour,
        THUMBNAIL,
        Fit::Volume,
    );
    if let Ok(canvas) = drawn {
        let square = Rect::from_center_size(rect.center(), Vec2::splat(rect.size().min_elem()));
        cx.live.textures.show(ui, square, &canvas, 1.0);
    }
}
