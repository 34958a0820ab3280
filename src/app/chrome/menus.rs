//! The menus and the workspace tabs.

use eframe::egui::{self, Align, Layout, Popup, Rect, Ui, vec2};

use crate::app::commands::Command;
use crate::app::dialogs::Purpose;
use crate::app::widgets::{self, command, command_unless};
use crate::app::{Cx, History, Settings};
use crate::export::Export;
use crate::scene::Workspace;
use crate::text::Choice;

pub(in crate::app) fn menu_bar(ui: &mut Ui, cx: &mut Cx, history: &History, settings: &Settings) {
    let rect = ui.max_rect();
    ui.painter().rect_filled(rect, 0.0, cx.theme.gutter);
    widgets::row(
        ui,
        rect.shrink2(vec2(6.0, 0.0)),
        Layout::left_to_right(Align::Center),
        |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let mut menu = |name: &str, commands: &[Command], more: &dyn Fn(&mut Ui, &mut Cx)| {
                Popup::menu(&widgets::flat(ui, name)).show(|ui| {
                    ui.set_min_width(220.0);
                    more(ui, cx);
                    commands
                        .iter()
                        .for_each(|each| command(ui, cx, each.clone()));
                });
            };
            menu(
                "File",
                &[Command::Export(Export::Scene), Command::Quit],
                &|ui, cx| {
                    [Purpose::Open, Purpose::Folder, Purpose::Ensemble]
                        .into_iter()
                        .for_each(|purpose| command(ui, cx, Command::Browse(purpose)));
                    if !settings.recent.is_empty() {
                        ui.separator();
                        ui.label(egui::RichText::new("Recent").weak());
                        settings
                            .recent
                            .iter()
                            .for_each(|path| command(ui, cx, Command::Open(vec![path.clone()])));
                    }
                    ui.separator();
                },
            );
            menu("Edit", &[Command::Pin], &|ui, cx| {
                command_unless(
                    ui,
                    cx,
                    Command::Undo,
                    (!history.can_step(-1)).then_some("There is nothing to undo"),
                );
                command_unless(
                    ui,
                    cx,
                    Command::Redo,
                    (!history.can_step(1)).then_some("There is nothing to redo"),
                );
                ui.separator();
            });
            menu(
                "View",
                &[
                    Command::ResetView,
                    Command::ResetLayout,
                    Command::ToggleTheme,
                ],
                &|_, _| {},
            );
            let exports = [
                Export::Mesh(true),
                Export::Volume,
                Export::Field,
                Export::Map,
                Export::TransferFunction,
                Export::DegeneratePoints,
            ]
            .map(Command::Export);
            menu(
                "Export",
                &[&exports[..], &[Command::Screenshot(None), Command::Report]].concat(),
                &|ui, _| {
                    _ = ui.label(egui::RichText::new("Each plot exports from its own panel").weak())
                },
            );
            menu("Help", &[Command::Shortcuts, Command::About], &|_, _| {});
        },
    );
    widgets::row(
        ui,
        Rect::from_center_size(rect.center(), vec2(340.0, rect.height())),
        Layout::left_to_right(Align::Center),
        |ui| {
            let mut workspace = cx.study.scene.workspace;
            widgets::segments(
                ui,
                &mut workspace,
                &Workspace::ALL
                    .iter()
                    .map(|&each| (each, each.label()))
                    .collect::<Vec<_>>(),
            );
            cx.live.commands.extend(
                (workspace != cx.study.scene.workspace).then_some(Command::Workspace(workspace)),
            );
        },
    );
}
