//! Dividing a panel into rectangles, and keeping widgets within them.

use std::fmt::Debug;
use std::hash::Hash;

use egui::{Align, Layout, Rect, Ui, UiBuilder, Vec2};

/// A panel that is squeezed enough can give its parts a negative size, which egui cannot lay out.
fn at_least_a_point(rect: Rect) -> Rect {
    Rect::from_min_size(rect.min, rect.size().max(Vec2::splat(1.0)))
}

/// Lays out widgets from the top of a rectangle that they cannot draw outside of.
pub(in crate::app) fn within<R>(
    ui: &mut Ui,
    rect: Rect,
    name: impl Hash + Debug,
    contents: impl FnOnce(&mut Ui) -> R,
) -> R {
    let rect = at_least_a_point(rect);
    let builder = UiBuilder::new()
        .id_salt(name)
        .max_rect(rect)
        .layout(Layout::top_down(Align::Min));
    let mut child = ui.new_child(builder);
    child.shrink_clip_rect(rect);
    contents(&mut child)
}

/// Lays out widgets in a rectangle, with a point to spare around it for their outlines.
pub(in crate::app) fn row<R>(
    ui: &mut Ui,
    rect: Rect,
    layout: Layout,
    contents: impl FnOnce(&mut Ui) -> R,
) -> R {
    let builder = UiBuilder::new()
        .max_rect(at_least_a_point(rect))
        .layout(layout);
    let mut child = ui.new_child(builder);
    child.shrink_clip_rect(rect.expand(1.0));
    contents(&mut child)
}

/// Equal parts of a rectangle, side by side (axis 0) or stacked (axis 1).
pub(in crate::app) fn parts(
    rect: Rect,
    axis: usize,
    count: usize,
    gap: f32,
) -> impl Iterator<Item = Rect> {
    let pitch = (rect.size()[axis] + gap) / count as f32;
    (0..count).map(move |index| {
        let mut part = rect;
        part.min[axis] += pitch * index as f32;
        part.max[axis] = part.min[axis] + (pitch - gap).max(1.0);
        part
    })
}
