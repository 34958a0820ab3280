//! The menus and the workspace tabs.

use crate::app::papers::Paper;
use crate::base::text::Choice;
use crate::output::plots::Plot;
use crate::scene::{Panel, Workspace};
use egui::{Align, Layout, Popup, Rect, RichText, Ui, vec2};

use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::history::History;
use crate::app::requests::Purpose;
use crate::app::settings::Settings;
use crate::app::widgets::{self, command, command_unless};
use crate::output::export::{Export, Marking};

const MENU_WIDTH: f32 = 220.0;
const TABS_WIDTH: f32 = 540.0;

pub(in crate::app) fn menu_bar(ui: &mut Ui, cx: &mut Cx, history: &History, settings: &Settings) {
    let rect = ui.max_rect();
    let layout = Layout::left_to_right(Align::Center);
    ui.painter().rect_filled(rect, 0.0, cx.theme.gutter);
    widgets::row(ui, rect.shrink2(vec2(6.0, 0.0)), layout, |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        menu(ui, "File", |ui| file_menu(ui, cx, settings));
        menu(ui, "Edit", |ui| edit_menu(ui, cx, history));
        menu(ui, "View", |ui| view_menu(ui, cx));
        menu(ui, "Export", |ui| export_menu(ui, cx));
        menu(ui, "Help", |ui| help_menu(ui, cx));
    });
    let middle = Rect::from_center_size(rect.center(), vec2(TABS_WIDTH, rect.height()));
    widgets::row(ui, middle, layout, |ui| workspace_tabs(ui, cx));
}

fn menu(ui: &mut Ui, name: &str, items: impl FnOnce(&mut Ui)) {
    Popup::menu(&widgets::flat(ui, name)).show(|ui| {
        ui.set_min_width(MENU_WIDTH);
        items(ui);
    });
}

fn file_menu(ui: &mut Ui, cx: &mut Cx, settings: &Settings) {
    for purpose in [Purpose::Open, Purpose::Folder, Purpose::Ensemble] {
        command(ui, cx, Command::Browse(purpose));
    }
    if !settings.recent.is_empty() {
        ui.separator();
        ui.label(RichText::new("Recent").weak());
        for path in &settings.recent {
            command(ui, cx, Command::Open(vec![path.clone()]));
        }
    }
    ui.separator();
    command(ui, cx, Command::Export(Export::Scene));
    command(ui, cx, Command::Quit);
}

fn edit_menu(ui: &mut Ui, cx: &mut Cx, history: &History) {
    let no_undo = (!history.can_step(-1)).then_some("There is nothing to undo");
    let no_redo = (!history.can_step(1)).then_some("There is nothing to redo");
    command_unless(ui, cx, Command::Undo, no_undo);
    command_unless(ui, cx, Command::Redo, no_redo);
    ui.separator();
    command(ui, cx, Command::Pin);
}

fn view_menu(ui: &mut Ui, cx: &mut Cx) {
    command(ui, cx, Command::ResetView);
    command(ui, cx, Command::ResetLayout);
    command(ui, cx, Command::ToggleTheme);
}

fn export_menu(ui: &mut Ui, cx: &mut Cx) {
    ui.label(RichText::new("Each plot exports from its own panel").weak());
    for export in [
        Export::CLOSED_MESH,
        Export::Mask(Marking::Ones),
        Export::Pieces,
        Export::Datasets,
        Export::Series,
        Export::Volume,
        Export::Field,
        Export::Map,
        Export::TransferFunction,
        Export::DegeneratePoints,
    ] {
        command(ui, cx, Command::Export(export));
    }
    ui.separator();
    ui.label(RichText::new("The papers' figures, of this data").weak());
    command(ui, cx, Command::Export(Export::figure(Plot::Overlay)));
    for plate in Panel::plates() {
        command(ui, cx, Command::Plate(plate));
    }
    ui.separator();
    command(ui, cx, Command::Screenshot(None));
    command(ui, cx, Command::Report);
    command(ui, cx, Command::CopySummary);
}

fn help_menu(ui: &mut Ui, cx: &mut Cx) {
    ui.label(RichText::new("The papers' main figures").weak());
    for &paper in Paper::ALL {
        command(ui, cx, Command::Paper(paper));
    }
    ui.separator();
    command(ui, cx, Command::Shortcuts);
    command(ui, cx, Command::About);
}

fn workspace_tabs(ui: &mut Ui, cx: &mut Cx) {
    let mut workspace = cx.study.scene.view.workspace;
    let has_time = !cx.study.scene.sources.data.inputs.is_empty() && cx.study.step_count() > 1;
    let offered = Workspace::ALL
        .iter()
        .filter(|&&one| one != Workspace::Time || has_time || workspace == one);
    let options: Vec<_> = offered.map(|&one| (one, one.label())).collect();
    widgets::segments(ui, &mut workspace, &options);
    if workspace != cx.study.scene.view.workspace {
        cx.live.commands.push(Command::Workspace(workspace));
    }
}
