//! The dataset list, above the open dataset's facts.

use std::path::PathBuf;

use eframe::egui::{
    self, Align, Align2, Layout, Rect, RichText, Role, Sense, Ui, WidgetInfo, vec2,
};
use lucide_icons::Icon;

use super::{Library, facts};
use crate::app::commands::Command;
use crate::app::dialogs::Purpose;
use crate::app::theme::{self, ROW};
use crate::app::{Cx, widgets, workspace};
use crate::formats::{Entry, display_name};
use crate::text::Choice;

pub(in crate::app) fn sidebar(ui: &mut Ui, cx: &mut Cx, library: &mut Library) {
    let whole = ui.max_rect();
    let [list, about] = workspace::split(
        ui,
        cx,
        whole,
        1,
        "datasets",
        (1.0 - 330.0 / whole.height()).clamp(0.45, 0.62),
    );
    widgets::within(ui, list.shrink2(vec2(8.0, 5.0)), "list", |ui| {
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), ROW),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.label(
                    RichText::new("Datasets")
                        .font(theme::bold(12.0))
                        .color(cx.theme.strong),
                );
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.spacing_mut().item_spacing.x = 0.0;
                    cx.live.commands.extend(
                        widgets::icon(ui, Icon::FolderOpen, "Open a folder")
                            .clicked()
                            .then_some(Command::Browse(Purpose::Folder)),
                    );
                    cx.live.commands.extend(
                        widgets::icon(ui, Icon::File, "Open a file")
                            .clicked()
                            .then_some(Command::Browse(Purpose::Open)),
                    );
                });
            },
        );
        ui.add(
            egui::TextEdit::singleline(&mut library.filter)
                .hint_text("Filter")
                .desired_width(f32::INFINITY)
                .margin(vec2(8.0, 4.0)),
        )
        .accessible_name("Filter");
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| datasets(ui, cx, library));
    });
    widgets::within(ui, about.shrink2(vec2(10.0, 2.0)), "facts", |ui| {
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| facts::show(ui, cx))
    });
}

fn group(ui: &mut Ui, name: &str) {
    ui.add_space(6.0);
    ui.add(egui::Label::new(RichText::new(name).small().weak()).truncate());
}

/// A row that opens a dataset; `None` while it is scrolled out of view.
fn row(
    ui: &mut Ui,
    cx: &mut Cx,
    library: &mut Library,
    path: &PathBuf,
    name: &str,
    height: f32,
) -> Option<egui::Response> {
    let ((rect, response), chosen) = (
        ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click()),
        library.cursor.as_ref() == Some(path),
    );
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, chosen, name));
    if chosen && library.scrolled_to.replace(path.clone()).as_ref() != Some(path)
        || response.gained_focus()
    {
        response.scroll_to_me_animation(None, egui::style::ScrollAnimation::none());
    }
    if chosen || response.hovered() || response.has_focus() {
        ui.painter().rect_filled(
            rect,
            4.0,
            if chosen {
                cx.theme.selected
            } else {
                cx.theme.raised
            },
        );
    }
    cx.live.commands.extend(
        response
            .clicked()
            .then(|| Command::Show(vec![path.clone()])),
    );
    ui.is_rect_visible(rect).then_some(response)
}

fn line(
    ui: &Ui,
    at: egui::Pos2,
    right: f32,
    text: &str,
    font: egui::FontId,
    colour: egui::Color32,
) {
    let mut job = egui::text::LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(right - at.x - 4.0);
    let galley = ui.painter().layout_job(job);
    ui.painter()
        .galley(at - vec2(0.0, galley.size().y / 2.0), galley, colour);
}

fn datasets(ui: &mut Ui, cx: &mut Cx, library: &mut Library) {
    let ((entries, builtins), jobs) = (library.shown(), cx.study.jobs);
    let (mut may_start, mut folder) = (
        jobs.running().is_empty() && !ui.input(|input| input.pointer.any_down()),
        None,
    );
    if library.is_reading() {
        group(ui, "Reading the folder…");
    }
    for Entry { path, summary } in &entries {
        if folder.replace(path.parent()) != Some(path.parent()) {
            let parent = path
                .parent()
                .and_then(|parent| parent.join(".").canonicalize().ok())
                .unwrap_or_default();
            group(
                ui,
                &parent.file_name().unwrap_or_default().to_string_lossy(),
            );
        }
        let name = display_name(path);
        let is_ambiguous = entries.len() < 300
            && entries
                .iter()
                .filter(|other| {
                    other.path.parent() == path.parent() && display_name(&other.path) == name
                })
                .count()
                > 1;
        let name = if is_ambiguous {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        } else {
            name
        };
        let Some(response) = row(ui, cx, library, path, &name, 44.0) else {
            continue;
        };
        let (rect, picture) = (
            response.rect,
            Rect::from_center_size(
                response.rect.left_center() + vec2(22.0, 0.0),
                vec2(40.0, 40.0),
            ),
        );
        match summary
            .as_ref()
            .ok()
            .and_then(|_| library.thumbnail(jobs, path, &mut may_start))
        {
            Some(canvas) => cx.live.textures.show(ui, picture, &canvas, 1.0),
            None => {
                _ = ui.painter().text(
                    picture.center(),
                    Align2::CENTER_CENTER,
                    if summary.is_ok() {
                        Icon::Box
                    } else {
                        Icon::TriangleAlert
                    }
                    .unicode(),
                    theme::icons(18.0),
                    cx.theme.weak,
                )
            }
        }
        let detail = match summary {
            Ok(summary) => summary,
            Err(crate::Error::Headerless { .. }) => "No header: click to import",
            Err(_) => "Cannot be opened",
        };
        line(
            ui,
            rect.left_center() + vec2(48.0, if detail.is_empty() { 0.0 } else { -8.0 }),
            rect.right(),
            &name,
            theme::body(),
            cx.theme.strong,
        );
        line(
            ui,
            rect.left_center() + vec2(48.0, 9.0),
            rect.right(),
            detail,
            theme::small(),
            cx.theme.weak,
        );
        response.on_hover_text(
            summary
                .as_ref()
                .map_or_else(ToString::to_string, |_| path.display().to_string()),
        );
    }
    if entries.len() > 1
        && ui
            .add(
                egui::Button::new(
                    RichText::new(format!("Open these {} as an ensemble", entries.len()))
                        .small()
                        .weak(),
                )
                .frame_when_inactive(false),
            )
            .clicked()
    {
        cx.live
            .commands
            .push(Command::Chosen(Purpose::Ensemble, library.files()));
    }
    if !builtins.is_empty() {
        group(ui, "Built in");
    } else if entries.is_empty() {
        group(ui, "Nothing matches the filter");
    }
    for builtin in builtins {
        if let Some(response) = row(
            ui,
            cx,
            library,
            &builtin.input(),
            builtin.label(),
            ROW - 2.0,
        ) {
            line(
                ui,
                response.rect.left_center() + vec2(8.0, 0.0),
                response.rect.right(),
                builtin.label(),
                theme::body(),
                cx.theme.text,
            );
        }
    }
}
