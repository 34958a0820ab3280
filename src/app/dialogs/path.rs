//! Asks for a path within the window, where the system has no file dialog or a scene has lost its data.

use std::path::{MAIN_SEPARATOR, Path};

use eframe::egui::{self, RichText, Ui};

use super::{Purpose, buttons, confirm, path_field, typed};
use crate::app::commands::Command;
use crate::app::{Cx, widgets};
use crate::study::Pace;

pub(in crate::app) struct PathDialog {
    pub(super) purpose: Purpose,
    pub(super) text: String,
}

impl PathDialog {
    pub(super) fn show(&mut self, ui: &mut Ui, cx: &mut Cx) -> bool {
        let (title, hint) = match &self.purpose {
            Purpose::Locate(scene) => (
                "Where is the scene's data?",
                format!(
                    "{} is no longer there.",
                    scene.missing_file().unwrap_or_default().display()
                ),
            ),
            Purpose::Ensemble => (
                "Open an ensemble",
                "Choose the folder that holds its members.".to_owned(),
            ),
            Purpose::Deviation => (
                "Choose a deviation volume",
                "It must be on the same grid as the open one.".to_owned(),
            ),
            _ => (
                "Open",
                "Choose a file, a scene, or a folder of slices or datasets.".to_owned(),
            ),
        };
        ui.heading(title);
        ui.label(RichText::new(hint).weak());
        let (entered, path) = (path_field(ui, &mut self.text), typed(&self.text));
        let (folder, start) = if path.is_dir() {
            (path.clone(), String::new())
        } else {
            (
                path.parent().unwrap_or(&path).to_owned(),
                path.file_name()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .to_lowercase(),
            )
        };
        let listed = folder.join(".");
        let children = cx.study.jobs.get(
            ("Folder", Pace::Quick),
            &folder,
            |_| 0,
            move |_| crate::formats::children(&listed),
        );
        let rows = children.iter().flat_map(|found| {
            found
                .1
                .iter()
                .map(|path| (path, true))
                .chain(found.0.iter().map(|path| (path, false)))
        });
        let name = |path: &Path| {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        let matching = rows
            .map(|(path, is_folder)| (name(path), is_folder))
            .filter(|(name, _)| path.is_file() || name.to_lowercase().starts_with(&start));
        let (rows, mut opened): (Vec<_>, _) = (
            [("..".to_owned(), true)]
                .into_iter()
                .chain(matching)
                .collect(),
            false,
        );
        egui::ScrollArea::vertical()
            .max_height(260.0)
            .min_scrolled_height(260.0)
            .auto_shrink(false)
            .show_rows(ui, 22.0, rows.len(), |ui, shown| {
                for (name, is_folder) in &rows[shown] {
                    let response = widgets::flat(
                        ui,
                        if *is_folder {
                            format!("{name}{MAIN_SEPARATOR}")
                        } else {
                            name.clone()
                        },
                    );
                    opened |= response.double_clicked() && !is_folder;
                    if response.clicked() {
                        let chosen = if name == ".." {
                            folder.join("..").canonicalize().unwrap_or_default()
                        } else {
                            folder.join(name)
                        };
                        self.text = if *is_folder { chosen.join("") } else { chosen }
                            .display()
                            .to_string();
                    }
                }
            });
        buttons(ui, "Cancel", |ui| {
            let confirmed = confirm(
                ui,
                "Open",
                entered || opened,
                (!path.exists() && crate::builtin::Builtin::parse(&path).is_none())
                    .then_some("There is no such file"),
            );
            cx.live
                .commands
                .extend(confirmed.then(|| Command::Chosen(self.purpose.clone(), vec![path])));
            cx.live.commands.extend(
                (matches!(self.purpose, Purpose::Locate(_)) && ui.button("Browse…").clicked())
                    .then(|| Command::Browse(self.purpose.clone())),
            );
            !confirmed
        })
    }
}
