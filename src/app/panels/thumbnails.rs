//! Small pictures of isosurfaces. Each appears once it has been drawn in the background.

use egui::{Rect, Ui, Vec2};

use crate::app::context::Cx;
use crate::base::colour;
use crate::field::{Inside, Threshold};
use crate::picture::render::Fit;
use crate::picture::staging::{self, Subject, THUMBNAIL};
use crate::study::Offer;

const VARIANT_OPACITY: f32 = 0.5;
/// Sides are whole multiples of [`THUMBNAIL`], up to this many, so that resizing seldom draws anew.
const LARGEST_MULTIPLE: f32 = 4.0;

/// A numbered isovalue in its own colour, dimmed if it is a variant.
pub(super) fn numbered(ui: &Ui, cx: &mut Cx, rect: Rect, rank: usize, offer: &Offer) {
    let opacity = if offer.is_variant {
        VARIANT_OPACITY
    } else {
        1.0
    };
    show(ui, cx, rect, &Subject::of(offer, rank), opacity);
}

/// The surface at any isovalue, on the chosen side. With [`Fit::Volume`], several can be compared by size.
pub(super) fn surface(ui: &Ui, cx: &mut Cx, rect: Rect, isovalue: f64, fit: Fit) {
    let inside = match cx.study.chosen().inside() {
        Ok(Inside::Band | Inside::Equal) | Err(_) => Inside::Above,
        Ok(inside) => inside,
    };
    let subject = Subject {
        threshold: Threshold::new(isovalue, inside),
        colour: colour::numbered(0),
        place: None,
        recipe: None,
        fit,
    };
    show(ui, cx, rect, &subject, 1.0);
}

/// Fills the square in the middle of a rectangle.
fn show(ui: &Ui, cx: &mut Cx, rect: Rect, subject: &Subject, opacity: f32) {
    let side = rect.size().min_elem();
    let multiple = (side * ui.pixels_per_point() / THUMBNAIL as f32).ceil();
    let pixels = THUMBNAIL * multiple.clamp(1.0, LARGEST_MULTIPLE) as usize;
    if let Ok(canvas) = cx
        .study
        .at_reference(|study| staging::thumbnail(study, cx.renderer, subject, pixels))
    {
        let square = Rect::from_center_size(rect.center(), Vec2::splat(side));
        cx.live.textures.show(ui, square, &canvas, opacity);
    }
}
