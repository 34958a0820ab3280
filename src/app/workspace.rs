//! Lays out each workspace's panels, and frames them.

use eframe::egui::{self, Align, CursorIcon, Layout, Rect, RichText, Sense, Ui, vec2};
use lucide_icons::Icon;

use super::commands::Command;
use super::dialogs::Purpose;
use super::{Cx, panels, theme, widgets};
use crate::builtin::Builtin;
use crate::scene::{Panel, Workspace};
use crate::study::Absent;
use crate::text::Choice;

pub(super) const GUTTER: f32 = 3.0;
const TITLE: f32 = 32.0;

/// Cuts a rectangle in two along an axis, at a divider that can be dragged.
pub(super) fn split(
    ui: &mut Ui,
    cx: &mut Cx,
    rect: Rect,
    axis: usize,
    name: &str,
    usual: f32,
) -> [Rect; 2] {
    let (length, mut parts) = (rect.size()[axis], [rect; 3]);
    let least = (150.0 / length).min(0.5);
    let at = (rect.min[axis]
        + length
            * cx.study
                .scene
                .layout
                .dividers
                .get(name)
                .copied()
                .unwrap_or(usual)
                .clamp(least, 1.0 - least))
    .round();
    (
        parts[0].max[axis],
        parts[1].min[axis],
        parts[1].max[axis],
        parts[2].min[axis],
    ) = (at, at, at + GUTTER, at + GUTTER);
    let response = ui
        .interact(parts[1].expand(1.0), ui.scope_id().with(name), Sense::DRAG)
        .on_hover_cursor([CursorIcon::ResizeHorizontal, CursorIcon::ResizeVertical][axis]);
    if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.drag_delta() != egui::Vec2::ZERO)
    {
        cx.edit.layout.dividers.insert(
            name.to_owned(),
            ((pointer[axis] - rect.min[axis]) / length).clamp(0.0, 1.0),
        );
    }
    ui.painter().rect_filled(
        parts[1],
        0.0,
        if response.hovered() || response.dragged() {
            cx.theme.selected
        } else {
            cx.theme.gutter
        },
    );
    [parts[0], parts[2]]
}

pub(super) fn show(ui: &mut Ui, cx: &mut Cx, rect: Rect) {
    let (study, workspace) = (cx.study, cx.study.scene.workspace);
    if study.scene.data.inputs.is_empty() {
        let offers = [
            Command::Browse(Purpose::Open),
            Command::Browse(Purpose::Folder),
            Command::Show(vec![Builtin::Head.input()]),
        ];
        let waiting = !study.jobs.running().is_empty();
        return widgets::message(
            ui,
            cx,
            rect,
            if waiting {
                "Opening…"
            } else {
                "Drop a file or a folder here, or:"
            },
            if waiting { &[] } else { &offers },
        );
    }
    let fits = if workspace == Workspace::Tensors {
        study.dataset().and_then(|dataset| {
            if dataset.tensors.is_some() {
                Ok(())
            } else {
                study.plane().map(drop)
            }
        })
    } else {
        study
            .levels()
            .and_then(|_| Ok(study.volume()?.grid().squeezed().map(drop)?))
    };
    if let Err(Absent::Failed(error)) = fits
        && error != crate::Error::Cancelled
    {
        let suited = [
            Builtin::Head,
            Builtin::MarschnerLobb,
            Builtin::Ackley,
            Builtin::TwoPointLoad,
        ][workspace as usize];
        return widgets::message(
            ui,
            cx,
            rect,
            &widgets::sentence(&error),
            &[
                Command::Show(vec![suited.input()]),
                Command::Browse(Purpose::Open),
            ],
        );
    }
    let is_solid = workspace == Workspace::Tensors
        || study
            .volume()
            .map_or(true, |volume| volume.grid().dimension() == 3);
    let mut cut = |rect, axis, name: &str, usual| {
        split(
            ui,
            cx,
            rect,
            axis,
            &format!("{} {name}", workspace.keyword()),
            usual,
        )
    };
    let placed = match (study.scene.layout.maximised, workspace) {
        (Some(panel), _) => vec![(panel, rect)],
        (_, Workspace::Isovalues) => {
            let [left, right] = cut(rect, 0, "columns", 0.6);
            let ([view, slices], [map, plots]) =
                (cut(left, 1, "left", 0.64), cut(right, 1, "right", 0.64));
            // An image is better seen as a slice than as a slab.
            let [view, slices] = if is_solid {
                [view, slices]
            } else {
                [slices, view]
            };
            vec![
                (Panel::View, view),
                (Panel::Map, map),
                (Panel::Slices, slices),
                (Panel::Distribution, plots),
            ]
        }
        (_, Workspace::Statistics) => {
            let [plots, pictures] = cut(rect, 0, "columns", 0.74);
            let ([top, bottom], [view, slices]) = (
                cut(plots, 1, "rows", 0.5),
                cut(pictures, 1, "pictures", 0.4),
            );
            let ([volume, surface], [complexity, experiments]) =
                (cut(top, 0, "top", 0.5), cut(bottom, 0, "bottom", 0.5));
            vec![
                (Panel::VolumeStatistics, volume),
                (Panel::SurfaceStatistics, surface),
                (Panel::Complexity, complexity),
                (Panel::Experiments, experiments),
                (Panel::View, view),
                (Panel::Slices, slices),
            ]
        }
        (_, Workspace::Uncertainty) => {
            let [top, bottom] = cut(rect, 1, "rows", 0.63);
            let [boxes, cases] = cut(bottom, 0, "bottom", 0.56);
            let pictures = if is_solid {
                cut(top, 0, "top", 0.56).to_vec()
            } else {
                vec![top]
            };
            [Panel::UncertainSlice, Panel::UncertainSurface]
                .into_iter()
                .zip(pictures)
                .chain([(Panel::BoxPlots, boxes), (Panel::Cases, cases)])
                .collect()
        }
        (_, Workspace::Tensors) => {
            let [field, bottom] = cut(rect, 1, "rows", 0.55);
            let [histograms, tree] = cut(bottom, 0, "bottom", 0.5);
            vec![
                (Panel::TensorField, field),
                (Panel::TensorHistograms, histograms),
                (Panel::Tree, tree),
            ]
        }
    };
    placed.into_iter().for_each(|(panel, rect)| {
        widgets::within(ui, rect, panel, |ui| framed(ui, cx, panel, rect))
    });
}

fn framed(ui: &mut Ui, cx: &mut Cx, panel: Panel, rect: Rect) {
    let (about, (bar, body), name) = (
        panels::describe(panel),
        rect.split_top_bottom_at_y(rect.top() + TITLE),
        panel.label(),
    );
    let is_maximised = cx.study.scene.layout.maximised.is_some();
    let mut toggled = ui
        .interact(bar, ui.scope_id().with("title"), Sense::CLICK)
        .double_clicked();
    let (left, right) = bar
        .shrink2(vec2(8.0, 0.0))
        .split_left_right_at_x(bar.right() - 8.0 - 4.0 * theme::ROW);
    widgets::row(ui, left, Layout::left_to_right(Align::Center), |ui| {
        ui.label(
            RichText::new(name)
                .font(theme::bold(12.0))
                .color(cx.theme.strong),
        );
        (about.controls)(ui, cx);
    });
    let exports: Vec<Command> = (about.exports)(cx.study)
        .into_iter()
        .map(Command::Export)
        .chain([Command::Screenshot(Some(panel))])
        .collect();
    widgets::row(ui, right, Layout::left_to_right(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        match about.options {
            Some(options) => widgets::popup(
                &widgets::icon(ui, Icon::SlidersHorizontal, &format!("{name} options")),
                |ui| options(ui, cx),
            ),
            None => ui.add_space(theme::ROW),
        }
        widgets::popup(
            &widgets::icon(ui, Icon::CircleQuestionMark, &format!("About {name}")),
            |ui| {
                ui.set_width(340.0);
                ui.label(about.help);
                ui.add_space(8.0);
                for gesture in about.mouse {
                    widgets::fact(ui, gesture.input, gesture.effect);
                }
            },
        );
        egui::Popup::menu(&widgets::icon(
            ui,
            Icon::Download,
            &format!("Export {name}"),
        ))
        .show(|ui| {
            exports
                .into_iter()
                .for_each(|command| widgets::command(ui, cx, command))
        });
        toggled |= if is_maximised {
            widgets::icon(ui, Icon::Minimize2, &format!("Restore {name}"))
        } else {
            widgets::icon(ui, Icon::Maximize2, &format!("Maximise {name}"))
        }
        .clicked();
    });
    if toggled {
        cx.edit.layout.maximised = (!is_maximised).then_some(panel);
    }
    widgets::within(ui, body, "body", |ui| {
        (about.body)(ui, cx, body).unwrap_or_else(|absent| widgets::absence(ui, cx, body, &absent))
    });
}
