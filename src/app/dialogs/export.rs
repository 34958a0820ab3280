//! Asks where and how to save something.

use super::naming::proposed_path;
use super::object_options;
use super::preview::Preview;
use super::print_options::{self, SHORTEST_SIDE};
use crate::io::formats::write::known_extension;
use std::path::Path;

use egui::{RichText, Ui};

use super::parts::{MainButton, Next, PathField, buttons};
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::requests::{Capture, Order, Purpose};
use crate::app::widgets;
use crate::output::export::{self, Export, LONGEST_SIDE};
use crate::study::Study;

/// A tooltip shows so many letters of a command.
const LONGEST_HINT: usize = 300;

pub(in crate::app) struct ExportDialog {
    order: Order,
    destination: PathField,
    preview: Preview,
}

impl ExportDialog {
    pub(super) fn new(order: Order, study: Study, folder: &Path) -> Self {
        let destination = PathField::new(&proposed_path(order, study, folder));
        Self {
            order,
            destination,
            preview: Preview::default(),
        }
    }

    pub(super) fn destination(&self) -> std::path::PathBuf {
        self.destination.path()
    }

    pub(super) fn set_path(&mut self, path: &Path) {
        self.destination = PathField::new(path);
    }

    pub(super) fn show(&mut self, ui: &mut Ui, cx: &mut Cx) -> Next {
        ui.heading(self.title());
        ui.add_space(4.0);
        let entered = self.destination.show(ui);

        let extensions = self.order.extensions(cx.study);
        let mut path = self.destination.path();
        if known_extension(&path, extensions).is_none()
            && let Some(usual) = extensions.first()
        {
            path.add_extension(usual);
        }
        if extensions.len() > 1 {
            self.choose_format(ui, &path, extensions);
        }
        let format = known_extension(&path, extensions).unwrap_or_default();
        self.preview.show(ui, cx, self.order, format);
        self.options(ui, cx, format);

        self.choose_steps(ui, cx, &path);
        let save = MainButton {
            label: if path.exists() { "Replace" } else { "Save" },
            obstacle: self
                .destination
                .is_blank()
                .then_some("Type where to save it"),
            triggered: entered,
        };
        buttons(ui, "Cancel", |ui| self.actions(ui, cx, save, &path))
    }

    /// The name of the menu item that opens the dialog.
    fn title(&self) -> String {
        let command = match self.order {
            Order::File(export) => Command::Export(export),
            Order::Picture(capture) => Command::Screenshot(capture.panel),
            Order::Report { .. } => Command::Report,
        };
        command.label().trim_end_matches('…').to_owned()
    }

    /// The format is the path's extension, so choosing another one changes the path.
    fn choose_format(&mut self, ui: &mut Ui, path: &Path, extensions: &[&'static str]) {
        let current = known_extension(path, extensions).unwrap_or(extensions[0]);
        // This is only another spelling.
        let extensions: Vec<&str> = extensions
            .iter()
            .copied()
            .filter(|&each| each != "tiff")
            .collect();
        let labels: Vec<String> = extensions.iter().map(|each| each.to_uppercase()).collect();
        let options: Vec<_> = std::iter::zip(&extensions, &labels)
            .map(|(&extension, label)| (extension, label.as_str()))
            .collect();
        let mut chosen = current;
        widgets::setting(ui, "Format", |ui| {
            widgets::segments(ui, &mut chosen, &options);
        });
        if chosen != current {
            let mut stem = path.to_owned();
            for _ in current.split('.') {
                stem.set_extension("");
            }
            stem.as_mut_os_string().push(format!(".{chosen}"));
            self.set_path(&stem);
        }
    }

    /// Whether every time step is written is part of the path too.
    fn choose_steps(&mut self, ui: &mut Ui, cx: &Cx, path: &Path) {
        let is_repeatable = matches!(
            self.order,
            Order::Picture(_) | Order::File(Export::Mesh { .. } | Export::Mask(_) | Export::Volume)
        );
        let Some(extension) = known_extension(path, self.order.extensions(cx.study)) else {
            return;
        };
        if !is_repeatable || cx.study.step_count() == 1 || extension == "gif" {
            return;
        }
        let mut is_repeated = export::has_step_mark(path);
        if ui
            .checkbox(&mut is_repeated, "A file for every time step")
            .changed()
        {
            let mark = format!("-{}", export::STEP_MARK);
            let mut text = path
                .to_string_lossy()
                .replace(&mark, "")
                .replace(export::STEP_MARK, "");
            if is_repeated {
                text.insert_str(text.len() - extension.len() - 1, &mark);
            }
            self.set_path(Path::new(&text));
        }
    }

    fn options(&mut self, ui: &mut Ui, cx: &mut Cx, format: &str) {
        match &mut self.order {
            Order::File(Export::Figure { plot, size }) => {
                print_options::of_plot(ui, cx, *plot, size);
            }
            Order::File(Export::Mesh { border }) => object_options::of_mesh(ui, cx, border, format),
            Order::File(Export::Mask(marking)) => object_options::of_mask(ui, cx, marking),
            Order::File(Export::TransferFunction) => {
                let hint = "JSON is a ParaView colour-map preset, VP a 3D Slicer volume property.";
                ui.label(RichText::new(hint).weak());
            }
            Order::File(_) => {}
            Order::Picture(Capture {
                panel: Some(plate),
                size,
                ..
            }) if plate.page().is_some() => print_options::of_plate(ui, cx, *plate, size),
            Order::Picture(capture) => picture_options(ui, capture),
            Order::Report { whole_list } => {
                ui.checkbox(whole_list, "Include every dataset in the list");
            }
        }
    }

    /// The buttons, from the right. Saving and copying the result close the dialog.
    fn actions(&self, ui: &mut Ui, cx: &mut Cx, save: MainButton, path: &Path) -> Next {
        let mut chosen = None;
        if save.show(ui) {
            chosen = Some(Command::Write(self.order, path.to_owned()));
        }
        if ui.button("Browse…").clicked() {
            cx.live.commands.push(Command::Browse(Purpose::Save));
        }
        for copy in self.ways_to_copy() {
            if ui.button(copy.label()).clicked() {
                chosen = Some(copy);
            }
        }
        self.copy_as_command(ui, cx, path);
        let Some(command) = chosen else {
            return Next::Stay;
        };
        cx.live.commands.push(command);
        Next::Close
    }

    fn ways_to_copy(&self) -> Vec<Command> {
        let picture = Command::CopyPicture(self.order);
        match self.order {
            Order::File(Export::Figure { plot, .. }) => vec![Command::CopyTable(plot), picture],
            Order::Picture(_) => vec![picture],
            _ => Vec::new(),
        }
    }

    /// A button for the command line that writes the same file.
    fn copy_as_command(&self, ui: &mut Ui, cx: &mut Cx, path: &Path) {
        let study = cx.study;
        let command_line = || {
            let words = self.order.words(study.scene.view.workspace);

            let scene = if self.order.is_of_datasets() {
                &study.scene.of_list()
            } else {
                study.scene
            };
            export::command_line(scene, words, self.order.defaults(), path)
        };
        let button = ui.button("Copy as command").on_hover_ui(|ui| {
            let line = command_line();
            match line.char_indices().nth(LONGEST_HINT) {
                Some((end, _)) => ui.label(format!("{}…", &line[..end])),
                None => ui.label(line),
            };
        });
        if button.clicked() {
            cx.live
                .commands
                .push(Command::CopyCommandLine(command_line()));
        }
    }
}

fn picture_options(ui: &mut Ui, capture: &mut Capture) {
    let [width, height] = capture.size;
    let presets = [(1920, "2K"), (3840, "4K"), (7680, "8K")].map(|(wanted, name)| {
        let height = (height * wanted / width).clamp(SHORTEST_SIDE, LONGEST_SIDE);
        ([wanted, height], name)
    });
    widgets::setting(ui, "Pixels", |ui| {
        size_fields(ui, &mut capture.size);
        widgets::segments(ui, &mut capture.size, &presets);
    });
    ui.checkbox(&mut capture.transparent, "Transparent background");
    ui.checkbox(&mut capture.light, "Light theme");
    if capture.panel.is_some() {
        ui.checkbox(&mut capture.bare, "No annotations");
    }
}

/// A setting's controls run from the right, so the height comes first.
fn size_fields(ui: &mut Ui, [width, height]: &mut [usize; 2]) {
    ui.add(widgets::number(height, SHORTEST_SIDE..=LONGEST_SIDE));
    ui.add(widgets::number(width, SHORTEST_SIDE..=LONGEST_SIDE));
    ui.add_space(8.0);
}
