//! Clicking, dragging and zooming in plots and pictures.

use egui::{PointerButton, Pos2, Rect, Response, Role, Sense, Ui, WidgetInfo};

use crate::app::context::Cx;

/// Dragging or scrolling this many points zooms by a factor of e.
const DRAG_PER_ZOOM: f32 = 120.0;
const SCROLL_PER_ZOOM: f32 = 250.0;

/// An area that the pointer works in, named for screen readers and tests.
pub(in crate::app) fn surface(ui: &mut Ui, rect: Rect, name: &str) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, name));
    response
}

/// What the wheel does without Ctrl.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::app) enum Wheel {
    Zooms,
    /// The panel has its own use for it.
    Reserved,
}

/// Zooms by Ctrl-wheel, pinch and right-drag, and pans by middle-drag.
///
/// `name` is that of the scene's zoom, and `whole` is where all of the content would be on the screen.
pub(in crate::app) fn navigate(
    cx: &mut Cx,
    response: &Response,
    name: &str,
    whole: Rect,
    wheel: Wheel,
) {
    let before = cx.study.scene.view.zoom(name);
    let mut zoom = before;

    let factor = zoom_factor(response, wheel);
    if factor != 1.0
        && let Some(fixed) = press_origin(response).or(response.hover_pos())
    {
        let from_left = (fixed.x - whole.left()) / whole.width();
        let from_bottom = (whole.bottom() - fixed.y) / whole.height();
        zoom = zoom.about([from_left.into(), from_bottom.into()], factor.into());
    }
    if response.dragged_by(PointerButton::Middle) {
        let moved = response.drag_delta() / whole.size();
        zoom.centre[0] -= f64::from(moved.x);
        zoom.centre[1] += f64::from(moved.y);
    }

    let is_finite = zoom.centre.iter().all(|share| share.is_finite());
    if is_finite && zoom.limited() != before {
        cx.edit.view.zooms.insert(name.to_owned(), zoom.limited());
        cx.edit.view.zooms.retain(|_, zoom| zoom.factor > 1.0);
    }
}

/// How much this frame's input zooms in.
fn zoom_factor(response: &Response, wheel: Wheel) -> f32 {
    if response.dragged_by(PointerButton::Secondary) {
        return (-response.drag_delta().y / DRAG_PER_ZOOM).exp();
    }
    if !response.hovered() {
        return 1.0;
    }
    let pinch = response.ctx.input(|input| input.zoom_delta());
    let scroll = response.ctx.input(|input| input.smooth_scroll_delta().y);
    match wheel {
        Wheel::Zooms => pinch * (scroll / SCROLL_PER_ZOOM).exp(),
        Wheel::Reserved => pinch,
    }
}

fn press_origin(response: &Response) -> Option<Pos2> {
    response.ctx.input(|input| input.pointer.press_origin())
}

/// Where the pointer is while it clicks or drags with the primary button.
pub(in crate::app) fn pressed_at(response: &Response) -> Option<Pos2> {
    if response.clicked() || response.dragged_by(PointerButton::Primary) {
        response.interact_pointer_pos()
    } else {
        None
    }
}

/// Where a drag with the primary button began, and where it is.
pub(in crate::app) fn dragged_between(response: &Response) -> Option<[Pos2; 2]> {
    if !response.dragged_by(PointerButton::Primary) {
        return None;
    }
    Some([press_origin(response)?, response.interact_pointer_pos()?])
}
