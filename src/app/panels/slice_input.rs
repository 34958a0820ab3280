//! What the pointer does in a slice.

use egui::{Event, Pos2, Response, Ui, Vec2};
use glam::DVec3;

use super::description::{Gesture, gesture};
use super::strokes;
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::edits;
use crate::app::widgets::{self, Placed};
use crate::base::text::{self, Choice};
use crate::field::voxel::uncropped;
use crate::field::{Levels, Region, Volume, position_of};
use crate::picture::raster::{FieldLayer, Painting, SlicePicture};
use crate::scene::Tool;
use crate::study::Outcome;

pub(super) const MOUSE: &[Gesture] = &[
    gesture("Click or drag", "Move the crosshair"),
    gesture("Double-click", "Take the structure there"),
    gesture("Wheel, PgUp, PgDn", "Step through the slices"),
    gesture("Ctrl-wheel or right-drag", "Zoom"),
    gesture("Middle-drag", "Pan"),
    gesture("Alt-click", "Take the isovalue from a voxel"),
    gesture("Shift-drag", "Draw a box for statistics"),
];

/// Dragging by this many points moves the grey window across the whole analysed range.
const WINDOW_DRAG: f32 = 300.0;
/// A voxel can lie exactly between two cells. Adding a little over a half always gives the later one.
const ROUND_UP_TIES: f64 = 0.501;
/// What separates the parts of the status bar's readout.
const GAP: &str = "      ";

pub(super) fn respond(
    ui: &Ui,
    cx: &mut Cx,
    response: &Response,
    placed: Placed,
    picture: &SlicePicture,
) -> Outcome<()> {
    let levels = cx.study.levels()?;
    let crosshair = position_of(cx.study.crosshair()?);
    let voxel_at = |screen: Pos2| {
        let position = picture.facing.voxel(placed.point(screen), crosshair);
        let nearest = position.to_array().map(|at| (at + 0.5) as usize);
        picture.volume.grid().clamped(nearest)
    };
    if let Some(pointer) = response.hover_pos() {
        hover(cx, response, picture, voxel_at(pointer));
    }

    let modifiers = response.ctx.input(|input| input.modifiers);
    let tool = if modifiers.shift {
        Tool::Box
    } else {
        cx.study.scene.view.slices.tool
    };
    let dragged = widgets::dragged_between(response);
    if matches!(tool, Tool::Eraser | Tool::Scissors) {
        strokes::respond(ui, cx, response, picture.facing.axes[2], voxel_at)?;
    } else if tool == Tool::Crop || tool == Tool::Noise {
        if let Some(part) = dragged_box(ui, cx, response, picture, voxel_at) {
            use_box(cx, picture, part)?;
        }
    } else if tool == Tool::Window && dragged.is_some() {
        drag_window(cx, picture.window, levels, response.drag_delta());
    } else if tool == Tool::Box
        && let Some(ends) = dragged
    {
        drag_box(cx, picture, ends.map(voxel_at));
    } else if let Some(pointer) = widgets::pressed_at(response) {
        let voxel = voxel_at(pointer);
        if response.double_clicked() {
            cx.live.double_clicked = Some(uncropped(voxel, &cx.study.scan()?.1));
        } else if !modifiers.alt {
            cx.edit.view.crosshair = Some(voxel);
            if response.clicked() && tool.picks_pieces() {
                cx.live.commands.push(Command::ClickPiece(voxel));
            }
        } else if let Some(value) = picture.volume.value(voxel) {
            cx.set_isovalue(value);
        }
    }
    Ok(())
}

/// Tells the other panels about the voxel under the pointer, and lets the wheel step the slice.
fn hover(cx: &mut Cx, response: &Response, picture: &SlicePicture, voxel: [usize; 3]) {
    cx.live.slice_axis = Some(picture.facing.axes[2]);
    cx.live.hovered = picture.volume.value(voxel);
    cx.live.is_hovered_in_slice = true;
    cx.live.readout = readout(picture, voxel);
    if let Some(hint) = hint(cx.study.scene.view.slices.tool) {
        cx.live.readout += &format!("{GAP}{hint}");
    }
    let turned: f32 = response
        .ctx
        .input(|input| input.events.iter().map(wheel_steps).sum());
    let steps = (cx.live.wheel_rest + turned).trunc() as isize;
    cx.live.wheel_rest = (cx.live.wheel_rest + turned).fract();
    if steps != 0 && picture.volume.grid().dimension() == 3 {
        cx.live.commands.push(Command::StepSlice(steps));
    }
}

fn hint(tool: Tool) -> Option<&'static str> {
    Some(match tool {
        Tool::Crosshair => "Double-click to take the structure here",
        Tool::Keep => "Click a piece of the object to keep only that",
        Tool::Drop => "Click a piece of the object to drop it",
        Tool::Merge => "Click two pieces to join them",
        Tool::Eraser => "Paint over what should go",
        Tool::Scissors => "Draw around what should go, in all slices",
        Tool::Window | Tool::Box | Tool::Crop | Tool::Noise => return None,
    })
}

/// A notch of the wheel is one step at most, however far the system says that it scrolls. A
/// trackpad gives parts of one.
fn wheel_steps(event: &Event) -> f32 {
    const POINTS_PER_STEP: f32 = 24.0;
    match event {
        Event::MouseWheel { modifiers, .. } if modifiers.command => 0.0,
        Event::MouseWheel {
            unit: egui::MouseWheelUnit::Point,
            delta,
            ..
        } => (delta.y / POINTS_PER_STEP).clamp(-1.0, 1.0),
        Event::MouseWheel { delta, .. } => delta.y.clamp(-1.0, 1.0),
        _ => 0.0,
    }
}

/// What the status bar says about a voxel.
fn readout(picture: &SlicePicture, voxel: [usize; 3]) -> String {
    let volume = &picture.volume;
    let world = volume.grid().world_from_voxel(position_of(voxel));
    let indices = voxel.map(|index| index.to_string()).join(", ");
    let position = world.to_array().map(text::number).join(", ");
    let value = match volume.value(voxel) {
        Some(value) => text::rounded(value, 6),
        None => "missing".to_owned(),
    };
    let mut parts = vec![
        format!("Voxel {indices}"),
        format!("Position {position} {}", volume.grid().unit),
        format!("Value {value} {}", volume.unit()),
    ];
    if let Painting::Field(FieldLayer { values, field, .. }) = &picture.painting
        && let Some(value) = value_in_layer(values, picture.facing.axes[2], world)
    {
        parts.push(format!("{} {}", field.label(), text::rounded(value, 3)));
    }
    parts.join(GAP)
}

/// The value at a position of a layer that is one cell thick along the axis `across`.
fn value_in_layer(layer: &Volume, across: usize, world: DVec3) -> Option<f64> {
    let position = layer.grid().voxel_from_world(world);
    let mut cell = position.to_array().map(|at| (at + ROUND_UP_TIES) as usize);
    cell[across] = 0;
    layer.value(cell)
}

/// Dragging up raises the middle of the grey window, and dragging right widens it.
fn drag_window(cx: &mut Cx, window: [f64; 2], levels: Levels, drag: Vec2) {
    let drag = drag / WINDOW_DRAG;
    if drag == Vec2::ZERO {
        return;
    }
    let count = levels.count() as f64;
    let [black, white] = window.map(|end| levels.position(end).max(-count));
    let middle = black.midpoint(white) - f64::from(drag.y) * count;
    let width = ((white - black) * f64::from(2.0 * drag.x).exp()).clamp(1.0, 4.0 * count);
    let moved = [-0.5, 0.5].map(|side| levels.value(middle + side * width));
    if moved.iter().all(|end| end.is_finite()) {
        cx.edit.view.slices.window = Some(moved);
    }
}

/// Sets the box for statistics within the slice. Its extent across the slice stays as it was.
fn drag_box(cx: &mut Cx, picture: &SlicePicture, [from, to]: [[usize; 3]; 2]) {
    let dims = picture.volume.grid().dims();
    let whole = dims.map(|count| [0, count - 1]);
    let mut region = cx.study.scene.view.statistics.region.unwrap_or(whole);
    for &axis in &picture.facing.axes[..2] {
        region[axis] = [from[axis].min(to[axis]), from[axis].max(to[axis])];
    }
    let has_cells_along = |axis: usize| region[axis][0] < region[axis][1] || dims[axis] == 1;
    if (0..3).all(has_cells_along) {
        cx.edit.view.statistics.region = Some(region);
    }
}

/// Crops to a box, or takes the noise from the slice within it.
fn use_box(cx: &mut Cx, picture: &SlicePicture, mut part: Region) -> Outcome<()> {
    if cx.study.scene.view.slices.tool == Tool::Crop {
        return edits::crop_further(cx.study, cx.edit, &part);
    }
    let across = picture.facing.axes[2];
    part[across] = picture.voxel[across]..picture.voxel[across] + 1;
    cx.live.commands.push(Command::TakeNoise(part));
    Ok(())
}

/// Outlines the box that is being dragged. When the drag ends, returns it, through all slices.
fn dragged_box(
    ui: &Ui,
    cx: &mut Cx,
    response: &Response,
    picture: &SlicePicture,
    voxel_at: impl Fn(Pos2) -> [usize; 3],
) -> Option<Region> {
    response
        .clone()
        .on_hover_cursor(egui::CursorIcon::Crosshair);
    // Where the drag began is forgotten by the time that it ends, so egui keeps both ends.
    let id = response.id.with("crop");
    if let Some(ends) = widgets::dragged_between(response) {
        let outline = egui::Rect::from_two_pos(ends[0], ends[1]).intersect(response.rect);
        ui.painter().rect_stroke(
            outline,
            0.0,
            (1.5, cx.theme.accent),
            egui::StrokeKind::Middle,
        );
        ui.data_mut(|data| data.insert_temp(id, ends.map(&voxel_at)));
    } else if response.drag_stopped()
        && let Some([from, to]) = ui.data_mut(|data| data.remove_temp::<[[usize; 3]; 2]>(id))
    {
        let mut part = picture.volume.grid().whole();
        for &axis in &picture.facing.axes[..2] {
            part[axis] = from[axis].min(to[axis])..from[axis].max(to[axis]) + 1;
        }
        if picture.facing.axes[..2]
            .iter()
            .all(|&axis| part[axis].len() > 1)
        {
            return Some(part);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn a_pixel_of_scrolling_is_a_small_part_of_a_slice() {
        let scrolled = |unit, y| {
            wheel_steps(&Event::MouseWheel {
                unit,
                delta: egui::vec2(0.0, y),
                modifiers: Default::default(),
                phase: egui::TouchPhase::Move,
                source: egui::MouseWheelSource::Unknown,
            })
        };
        assert_eq!(scrolled(egui::MouseWheelUnit::Point, 3.0), 0.125);
        assert_eq!(scrolled(egui::MouseWheelUnit::Line, -3.0), -1.0);
    }
}
