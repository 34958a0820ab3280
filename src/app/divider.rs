//! Cuts a rectangle in two at a divider that can be dragged.
//!
//! The scene remembers a moved divider by its name. Until then it is at its `usual` share of the room.

use egui::{CursorIcon, Rect, Sense, Ui, Vec2};

use super::context::Cx;

/// The thickness of a divider.
pub(super) const GUTTER: f32 = 3.0;
/// Neither part gets smaller than this while there is room for both.
const SMALLEST_PART: f32 = 150.0;
/// The pointer's shape over a divider, by the axis that it moves along.
const CURSORS: [CursorIcon; 2] = [CursorIcon::ResizeHorizontal, CursorIcon::ResizeVertical];

/// The left part and the right one.
pub(super) fn columns(ui: &mut Ui, cx: &mut Cx, rect: Rect, name: &str, usual: f32) -> [Rect; 2] {
    split(ui, cx, rect, 0, name, usual)
}

/// The upper part and the lower one.
pub(super) fn rows(ui: &mut Ui, cx: &mut Cx, rect: Rect, name: &str, usual: f32) -> [Rect; 2] {
    split(ui, cx, rect, 1, name, usual)
}

fn split(ui: &mut Ui, cx: &mut Cx, rect: Rect, axis: usize, name: &str, usual: f32) -> [Rect; 2] {
    let length = rect.size()[axis];
    let least = (SMALLEST_PART / length).min(0.5);
    let moved = cx.study.scene.view.layout.dividers.get(name).copied();
    let share = moved.unwrap_or(usual).clamp(least, 1.0 - least);
    let at = (rect.min[axis] + length * share).round();

    let [mut before, mut divider, mut after] = [rect; 3];
    before.max[axis] = at;
    divider.min[axis] = at;
    divider.max[axis] = at + GUTTER;
    after.min[axis] = at + GUTTER;

    let response = ui
        .interact(divider.expand(1.0), ui.scope_id().with(name), Sense::DRAG)
        .on_hover_cursor(CURSORS[axis]);
    if let Some(pointer) = response.interact_pointer_pos()
        && response.drag_delta() != Vec2::ZERO
    {
        let dragged = ((pointer[axis] - rect.min[axis]) / length).clamp(0.0, 1.0);
        cx.edit
            .view
            .layout
            .dividers
            .insert(name.to_owned(), dragged);
    }
    let colour = if response.hovered() || response.dragged() {
        cx.theme.selected
    } else {
        cx.theme.gutter
    };
    ui.painter().rect_filled(divider, 0.0, colour);
    [before, after]
}
