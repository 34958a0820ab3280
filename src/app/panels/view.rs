//! The 3D view.

use eframe::egui::{self, Align2, PointerButton, Rect, Ui, vec2};
use glam::{DVec3, Vec3};
use lucide_icons::Icon;

use super::Description;
use crate::app::theme::{self, AXES};
use crate::app::widgets::{self, heading, slide};
use crate::app::{Command, Cx};
use crate::export::Export;
use crate::field::{Frame, Volume};
use crate::render::{Eye, Shot};
use crate::scene::{Camera, MOST_REPRESENTATIVES, Mode};
use crate::study::Outcome;

pub(super) const MOUSE: &[(&str, &str)] = &[
    ("Drag", "Orbit"),
    ("Wheel or right-drag", "Zoom"),
    ("Middle- or Shift-drag", "Pan"),
    ("Click", "Move the crosshair there"),
    ("R", "Reset"),
];

pub(super) const VIEW: Description = Description {
    help: "The isosurface, alone or in the cloud of similar isovalues: a thick cloud means the surface could as well lie anywhere in it. \
           Classified colours each sample by its most similar representative, and Volume uses the transfer function drawn on the histogram.",
    mouse: MOUSE,
    controls: |ui, cx| widgets::choose(ui, &mut cx.edit.view.mode, 0.0),
    options: Some(options),
    exports: |_| vec![Export::Mesh(true), Export::TransferFunction],
    body: |ui, cx, rect| {
        show(
            ui,
            cx,
            rect,
            "3D view",
            &cx.study.shot()?,
            &*cx.study.volume()?,
        )
    },
};

fn options(ui: &mut Ui, cx: &mut Cx) {
    let view = &mut cx.edit.view;
    match view.mode {
        Mode::Surface => widgets::command(ui, cx, Command::Pin),
        Mode::Cloud => {
            _ = widgets::setting(ui, "Density", |ui| {
                ui.add(
                    egui::Slider::new(&mut view.density, 0.1..=100.0)
                        .logarithmic(true)
                        .clamping(egui::SliderClamping::Edits),
                )
            })
        }
        Mode::Volume
            if ui
                .add_enabled(
                    view.transfer.is_some(),
                    egui::Button::new("Propose the transfer function again"),
                )
                .on_disabled_hover_text("It has not been edited")
                .clicked() =>
        {
            view.transfer = None
        }
        Mode::Volume => {}
        Mode::Classified => {
            let structures = cx.study.structures(view.class_count).unwrap_or_default();
            let mut count = structures.len().max(1);
            view.class_count = slide(ui, "Representatives", &mut count, 1..=MOST_REPRESENTATIVES)
                .changed()
                .then_some(count)
                .or(view.class_count);
            for (rank, pick) in structures {
                widgets::setting(
                    ui,
                    &format!("{}: {}", rank + 1, crate::text::rounded(pick.isovalue, 5)),
                    |ui| {
                        let class = &mut view.classes[rank];
                        class.visible ^= widgets::icon(
                            ui,
                            if class.visible {
                                Icon::Eye
                            } else {
                                Icon::EyeOff
                            },
                            &format!("Show or hide {}", rank + 1),
                        )
                        .clicked();
                        ui.add(egui::Slider::new(&mut class.opacity, 0.0..=1.0).show_value(false))
                            .on_hover_text("Opacity");
                    },
                );
            }
            widgets::optional(ui, "Cutaway", &mut view.cutaway, [0.5; 3]);
            view.cutaway
                .iter_mut()
                .flatten()
                .zip(["Along x", "Along y", "Along z"])
                .for_each(|(share, name)| _ = slide(ui, name, share, 0.0..=1.0));
        }
    }
    camera_options(ui, cx);
}

pub(super) fn camera_options(ui: &mut Ui, cx: &mut Cx) {
    let view = &mut cx.edit.view;
    heading(ui, "Clip box");
    for ([low, high], name) in view.clip.iter_mut().zip(["x", "y", "z"]) {
        widgets::setting(ui, name, |ui| {
            ui.add(egui::Slider::new(high, 0.0..=1.0).show_value(false));
            ui.add(egui::Slider::new(low, 0.0..=1.0).show_value(false));
        });
        *low = low.min(*high);
    }
    heading(ui, "Camera");
    ui.checkbox(&mut view.orthographic, "Orthographic");
    if let Ok(usual) = cx.study.volume().map(|volume| Eye::usual_up(volume.grid())) {
        let mut up = view.camera.up.unwrap_or(usual);
        widgets::setting(ui, "Up", |ui| widgets::choose(ui, &mut up, 0.0));
        view.camera.up = (up != usual).then_some(up);
    }
    ui.horizontal(|ui| {
        (
            ui.spacing_mut().item_spacing.x,
            ui.spacing_mut().button_padding.x,
        ) = (2.0, 7.0);
        for (name, angles) in [
            ("Front", [0.0, 0.0]),
            ("Back", [180.0, 0.0]),
            ("Left", [-90.0, 0.0]),
            ("Right", [90.0, 0.0]),
            ("Top", [0.0, 90.0]),
            ("Bottom", [0.0, -90.0]),
        ] {
            ui.selectable_value(&mut view.camera.angles, Some(angles), name);
        }
    });
}

fn triad(ui: &Ui, rect: Rect, eye: &Eye, frame: Frame) {
    let (origin, names) = (
        rect.left_bottom() + vec2(40.0, -40.0),
        if frame == Frame::Patient {
            ["L", "P", "S"]
        } else {
            ["x", "y", "z"]
        },
    );
    for axis in 0..3 {
        let direction = eye.view_from_world * Vec3::AXES[axis];
        let along = vec2(direction.x, -direction.y);
        ui.painter()
            .line_segment([origin, origin + along * 24.0], (1.5, AXES[axis]));
        ui.painter().text(
            origin + along * 24.0 + along.normalized() * 8.0,
            Align2::CENTER_CENTER,
            names[axis],
            theme::small(),
            AXES[axis],
        );
    }
}

/// A shot under the user's camera. A click lands on the isosurface of `volume`.
pub(super) fn show(
    ui: &mut Ui,
    cx: &mut Cx,
    rect: Rect,
    name: &'static str,
    shot: &Shot,
    volume: &Volume,
) -> Outcome<()> {
    let ((rect, size), grid, before) = (
        widgets::pixel_area(ui, rect),
        volume.grid(),
        cx.study.scene.view.camera,
    );
    let (response, eye) = (
        widgets::surface(ui, rect, name),
        shot.eye(rect.aspect_ratio()),
    );
    let (shift, wheel, busy) = ui.input(|input| {
        (
            input.modifiers.shift,
            input.zoom_delta() * (input.smooth_scroll_delta().y / 300.0).exp(),
            input.pointer.any_down() || input.is_scrolling(),
        )
    });
    let (delta, mut camera) = (response.drag_delta(), before);
    if response.dragged_by(PointerButton::Middle)
        || response.dragged_by(PointerButton::Primary) && shift
    {
        camera.pan = (egui::Vec2::from(camera.pan)
            + vec2(delta.x, -delta.y) * eye.height() / rect.height())
        .into();
    } else if response.dragged_by(PointerButton::Secondary) {
        camera.zoom *= (-delta.y / 150.0).exp();
    } else if delta != egui::Vec2::ZERO {
        let [around, above] = camera.angles.unwrap_or(Eye::usual_angles(grid));
        camera.angles = Some([around - 0.45 * delta.x, above + 0.45 * delta.y]);
    }
    cx.edit.view.camera = Some(
        Camera {
            zoom: camera.zoom * if response.hovered() { wheel } else { 1.0 },
            ..camera
        }
        .limited(),
    )
    .filter(|camera| *camera != before)
    .unwrap_or(cx.edit.view.camera);
    if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.clicked())
    {
        let (place, isovalue) = (
            (pointer - rect.center()) / rect.size() * vec2(2.0, -2.0),
            cx.study.isovalue()?,
        );
        let hit = shot.pick(
            <[f32; 2]>::from(place).into(),
            rect.aspect_ratio(),
            |world: DVec3| {
                (volume.interpolate(grid.voxel_from_world(world)) >= isovalue)
                    != shot.model.is_hollow(isovalue)
            },
        );
        let data = cx.study.volume()?;
        cx.edit.crosshair = hit
            .map(|world| {
                data.grid()
                    .voxel_from_world(world)
                    .to_array()
                    .map(|at| (at + 0.5) as usize)
            })
            .or(cx.edit.crosshair);
    }
    let (canvas, again) =
        cx.live
            .streams
            .entry(name)
            .or_default()
            .next(cx.study.jobs, shot, size, busy)?;
    again
        .into_iter()
        .for_each(|delay| ui.ctx().request_repaint_after(delay));
    cx.live.textures.show(ui, rect, &canvas, 1.0);
    if !cx.bare {
        triad(ui, rect, &eye, grid.frame);
        if shot.model.reduced {
            widgets::tag(
                ui.painter(),
                rect.right_bottom() - vec2(8.0, 8.0),
                Align2::RIGHT_BOTTOM,
                format!(
                    "Drawn at {}; analysed at full size",
                    shot.model.grid.size_text()
                ),
            );
        }
    }
    Ok(())
}
