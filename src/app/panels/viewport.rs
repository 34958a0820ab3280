//! A 3D picture under the user's camera, with its mouse controls and options.

use crate::app::commands::Command;
use crate::app::edits;
use crate::field::voxel::corner_of;
use crate::study::Isosurface;
use egui::{Align2, PointerButton, Pos2, Rect, Response, Ui, Vec2, vec2};
use glam::{DVec3, Vec3};

use super::description::{Gesture, gesture};
use crate::app::context::Cx;
use crate::app::stream::{Pointer, Render};
use crate::app::textures::pixel_area;
use crate::app::{theme, widgets};
use crate::field::{Frame, Grid, Inside, Threshold, Volume, position_of};
use crate::picture::render::{Eye, Shot};
use crate::scene::Camera;
use crate::study::{Absent, Outcome, Solid};

pub(super) const MOUSE: &[Gesture] = &[
    gesture("Drag", "Orbit"),
    gesture("Wheel or right-drag", "Zoom"),
    gesture("Middle- or Shift-drag", "Pan"),
    gesture("Click", "Move the crosshair there"),
    gesture("R", "Reset"),
];

const ORBIT_DEGREES_PER_POINT: f32 = 0.45;
/// Dragging or scrolling by this many points zooms by a factor of e.
const ZOOM_DRAG: f32 = 150.0;
const ZOOM_SCROLL: f32 = 300.0;

/// The named views, with their degrees around the vertical and above the horizontal.
const SIDES: [(&str, [f32; 2]); 6] = [
    ("Front", [0.0, 0.0]),
    ("Back", [180.0, 0.0]),
    ("Left", [-90.0, 0.0]),
    ("Right", [90.0, 0.0]),
    ("Top", [0.0, 90.0]),
    ("Bottom", [0.0, -90.0]),
];

/// The length of the axes in the corner, in points.
const TRIAD_ARM: f32 = 24.0;
const TRIAD_WIDTH: f32 = 76.0;
/// What the scale bar takes of the lower right corner.
const SCALE_BAR_HEIGHT: f32 = 34.0;

/// Shows a shot. A click lands on `solid`.
pub(super) fn show(
    ui: &mut Ui,
    cx: &mut Cx,
    rect: Rect,
    name: &'static str,
    shot: &Shot,
    solid: Option<Solid>,
) -> Outcome<()> {
    let (rect, size) = pixel_area(ui, rect);
    let response = widgets::surface(ui, rect, name);
    let eye = shot.eye(rect.aspect_ratio());

    let before = cx.study.scene.view.camera;
    let camera = steered(before, &response, &eye, &shot.model.grid);
    if camera != before {
        cx.edit.view.camera = camera;
    }
    if response.clicked()
        && let Some(solid) = &solid
        && let Some(pointer) = response.interact_pointer_pos()
    {
        move_crosshair(cx, rect, pointer, shot, solid)?;
    }

    let goal = Render::finest(cx.renderer, shot, size);
    let stream = cx.live.streams.entry(name).or_default();
    let latest = stream.next(
        cx.study.jobs,
        &cx.study.recording()?,
        goal,
        pointer_state(ui),
    )?;
    if let Some(delay) = latest.ask_again_in {
        ui.ctx().request_repaint_after(delay);
    }
    cx.live.textures.show(ui, rect, &latest.canvas, 1.0);
    if !cx.bare {
        triad(ui, rect, &eye, shot.model.grid.frame);
        let grid = &shot.model.grid;
        let beside_triad = rect.with_min_x(rect.left() + TRIAD_WIDTH);
        let points_per_unit = f64::from(rect.height()) / eye.height_in(grid);
        widgets::plain_scale_bar(ui, beside_triad, points_per_unit, &grid.unit);
        note_reduction(ui, rect, shot);
    }
    Ok(())
}

/// Keeps the last picture of the data in view while the next shot is being prepared.
pub(super) fn show_last(ui: &Ui, cx: &mut Cx, rect: Rect, name: &'static str) -> Outcome<()> {
    let data = cx.study.recording()?;
    let last = cx
        .live
        .streams
        .get(name)
        .and_then(|stream| stream.last_of(&data));
    cx.live
        .textures
        .show(ui, rect, &last.ok_or(Absent::Pending)?, 1.0);
    Ok(())
}

fn pointer_state(ui: &Ui) -> Pointer {
    if ui.input(|input| input.pointer.any_down() || input.is_scrolling()) {
        Pointer::Busy
    } else {
        Pointer::Idle
    }
}

/// The camera after this frame's dragging and scrolling.
fn steered(mut camera: Camera, response: &Response, eye: &Eye, grid: &Grid) -> Camera {
    let drag = response.drag_delta();
    let shift = response.ctx.input(|input| input.modifiers.shift);
    let is_panning = response.dragged_by(PointerButton::Middle)
        || (shift && response.dragged_by(PointerButton::Primary));
    if is_panning {
        let moved = vec2(drag.x, -drag.y) * eye.height() / response.rect.height();
        camera.pan = (Vec2::from(camera.pan) + moved).into();
    } else if response.dragged_by(PointerButton::Secondary) {
        camera.zoom *= (-drag.y / ZOOM_DRAG).exp();
    } else if drag != Vec2::ZERO {
        let [around, above] = camera.angles.unwrap_or(Eye::usual_angles(grid));
        let turn = drag * ORBIT_DEGREES_PER_POINT;
        camera.angles = Some([around - turn.x, above + turn.y]);
    }
    if response.hovered() {
        let pinch = response.ctx.input(|input| input.zoom_delta());
        let scroll = response.ctx.input(|input| input.smooth_scroll_delta().y);
        camera.zoom *= pinch * (scroll / ZOOM_SCROLL).exp();
    }
    camera.limited()
}

/// Puts the crosshair where the ray through the pointer meets the isosurface, if it does.
fn move_crosshair(
    cx: &mut Cx,
    rect: Rect,
    pointer: Pos2,
    shot: &Shot,
    solid: &Solid,
) -> Outcome<()> {
    let mut threshold = solid.threshold;
    if threshold.inside == Inside::Above
        && shot
            .model
            .is_hollow(&Isosurface::new(threshold, [0; 3], 1.0))
    {
        threshold.inside = Inside::Below;
    }
    let is_inside = |world: DVec3| {
        let voxel = solid.field.grid().voxel_from_world(world);
        threshold.contains(solid.field.interpolate(voxel))
    };
    // Both coordinates run from −1 to 1, with y up.
    let place = (pointer - rect.center()) / rect.size() * vec2(2.0, -2.0);
    let hit = shot.pick(glam::vec2(place.x, place.y), rect.aspect_ratio(), is_inside);
    // The crosshair is a voxel of the analysed volume, which may be finer than the one shown.
    let analysed = cx.study.volume()?;
    if let Some(world) = hit {
        let position = analysed.grid().voxel_from_world(world);
        let voxel = voxel_inside(&analysed, cx.study.chosen().threshold()?, position);
        cx.edit.view.crosshair = Some(voxel);
        if cx.study.scene.view.slices.tool.picks_pieces() {
            cx.live.commands.push(Command::ClickPiece(voxel));
        }
    }
    Ok(())
}

/// Of the eight voxels around a point on the surface, the nearest that is inside the object.
fn voxel_inside(volume: &Volume, threshold: Threshold, position: DVec3) -> [usize; 3] {
    let corner = |number: usize| {
        volume
            .grid()
            .clamped(corner_of(position.to_array().map(|at| at as usize), number))
    };
    let penalty = |&voxel: &[usize; 3]| {
        let is_inside = volume
            .value(voxel)
            .is_some_and(|value| threshold.contains(value));
        position_of(voxel).distance(position) + if is_inside { 0.0 } else { 2.0 }
    };
    (0..8)
        .map(corner)
        .min_by(|a, b| penalty(a).total_cmp(&penalty(b)))
        .unwrap_or_default()
}

/// Draws the world's axes in the lower left corner.
fn triad(ui: &Ui, rect: Rect, eye: &Eye, frame: Frame) {
    let painter = ui.painter();
    let origin = rect.left_bottom() + vec2(40.0, -40.0);
    let names = match frame {
        Frame::Patient => ["L", "P", "S"],
        _ => ["x", "y", "z"],
    };
    for (axis, name) in names.into_iter().enumerate() {
        let colour = theme::AXES[axis];
        let direction = eye.view_from_world * Vec3::AXES[axis];
        let on_screen = vec2(direction.x, -direction.y);
        let tip = origin + on_screen * TRIAD_ARM;
        painter.line_segment([origin, tip], (1.5, colour));
        let beyond = tip + on_screen.normalized() * 8.0;
        painter.text(beyond, Align2::CENTER_CENTER, name, theme::small(), colour);
    }
}

/// Says so if the volume was too large for the GPU and is drawn smaller.
fn note_reduction(ui: &Ui, rect: Rect, shot: &Shot) {
    if shot.model.reduced {
        let size = shot.model.grid.size_text();
        let note = format!("Drawn at {size}; analysed at full size");
        let corner = rect.right_bottom() - vec2(8.0, SCALE_BAR_HEIGHT);
        widgets::tag(ui.painter(), corner, Align2::RIGHT_BOTTOM, note);
    }
}

/// The settings of the clip box and the camera.
pub(super) fn options(ui: &mut Ui, cx: &mut Cx) {
    widgets::heading(ui, "Clip box");
    if cx.study.scene.view.is_clipped() && ui.button("Crop the data to it").clicked() {
        _ = edits::crop_to_clip_box(cx.study, cx.edit);
    }
    let view = &mut cx.edit.view;
    for ([low, high], name) in view.clip.iter_mut().zip(["x", "y", "z"]) {
        // A setting's controls are added from the right.
        widgets::setting(ui, name, |ui| {
            ui.add(egui::Slider::new(high, 0.0..=1.0).show_value(false));
            ui.add(egui::Slider::new(low, 0.0..=1.0).show_value(false));
        });
        *low = low.min(*high);
    }

    widgets::heading(ui, "Camera");
    ui.checkbox(&mut view.orthographic, "Orthographic");
    if let Ok(volume) = cx.study.volume() {
        let usual = Eye::usual_up(volume.grid());
        let mut up = view.camera.up.unwrap_or(usual);
        widgets::setting(ui, "Up", |ui| widgets::choose(ui, &mut up, 0.0));
        view.camera.up = (up != usual).then_some(up);
    }
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding.x = 7.0;
        for (name, angles) in SIDES {
            ui.selectable_value(&mut view.camera.angles, Some(angles), name);
        }
    });
}
