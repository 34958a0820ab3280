//! Asks for a path within the window, when the system has no file dialog or a scene has lost its data.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use egui::{RichText, ScrollArea, Ui};

use super::parts::{MainButton, Next, PathField, buttons};
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::requests::Purpose;
use crate::app::widgets;
use crate::io::builtin::Builtin;
use crate::io::formats::Folder;
use crate::study::{Job, Jobs, Pace};
use crate::{Progress, Result};

const LIST_HEIGHT: f32 = 260.0;
const ROW_HEIGHT: f32 = 22.0;
const PARENT: &str = "..";

pub(in crate::app) struct PathDialog {
    purpose: Purpose,
    field: PathField,
}

impl PathDialog {
    pub(super) fn new(purpose: Purpose, start: &Path) -> Self {
        let field = PathField::new(start);
        Self { purpose, field }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, cx: &mut Cx) -> Next {
        ui.heading(self.title());
        ui.label(RichText::new(self.hint()).weak());
        let entered = self.field.show(ui);
        let path = self.field.path();
        let double_clicked = self.list(ui, &Listing::around(&path, cx.study.jobs));

        let is_missing = !path.exists() && Builtin::parse(&path).is_none();
        let open = MainButton {
            label: "Open",
            obstacle: is_missing.then_some("There is no such file"),
            triggered: entered || double_clicked,
        };
        buttons(ui, "Cancel", |ui| {
            let commands = &mut cx.live.commands;
            let mut next = Next::Stay;
            if open.show(ui) {
                commands.push(Command::Chosen(self.purpose.clone(), vec![path]));
                next = Next::Close;
            }
            // For any other purpose, the system's dialog has been tried already.
            if matches!(self.purpose, Purpose::Locate(_)) && ui.button("Browse…").clicked() {
                commands.push(Command::Browse(self.purpose.clone()));
            }
            next
        })
    }

    fn title(&self) -> &'static str {
        match self.purpose {
            Purpose::Locate(_) => "Where is the scene's data?",
            Purpose::Ensemble => "Open an ensemble",
            Purpose::Deviation => "Choose a deviation volume",
            Purpose::ColourBy => "Choose a volume to colour by",
            _ => "Open",
        }
    }

    fn hint(&self) -> String {
        match &self.purpose {
            Purpose::Locate(scene) => {
                let missing = scene.missing_file().unwrap_or_default();
                format!("{} is no longer there.", missing.display())
            }
            Purpose::Ensemble => "Choose the folder that holds its members.".to_owned(),
            Purpose::Deviation => "It must be on the same grid as the open one.".to_owned(),
            _ => "Choose a file, a scene, or a folder of slices or datasets.".to_owned(),
        }
    }

    /// A click on a row puts its path in the field. Returns whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui, listing: &Listing) -> bool {
        let mut double_clicked = false;
        let area = ScrollArea::vertical()
            .max_height(LIST_HEIGHT)
            .min_scrolled_height(LIST_HEIGHT)
            .auto_shrink(false);
        area.show_rows(ui, ROW_HEIGHT, listing.rows.len(), |ui, in_view| {
            for row in &listing.rows[in_view] {
                let response = widgets::flat(ui, row.label());
                double_clicked |= response.double_clicked() && matches!(row, Row::File(_));
                if response.clicked() {
                    self.field = PathField::new(&row.path_from(&listing.folder));
                }
            }
        });
        double_clicked
    }
}

/// What the dialog offers below the typed path.
struct Listing {
    folder: PathBuf,
    rows: Vec<Row>,
}

impl Listing {
    /// A folder lists its contents, and a file its neighbours. Anything else is taken as half
    /// typed, and lists the names that would complete it.
    fn around(path: &Path, jobs: &Jobs) -> Self {
        let folder = match path.parent() {
            Some(parent) if !path.is_dir() => parent.to_owned(),
            _ => path.to_owned(),
        };
        let prefix = if path.is_dir() || path.is_file() {
            String::new()
        } else {
            file_name(path).to_lowercase()
        };
        let matching = |paths: &[PathBuf]| -> Vec<String> {
            let names = paths.iter().map(|path| file_name(path));
            names
                .filter(|name| name.to_lowercase().starts_with(&prefix))
                .collect()
        };
        let mut rows = vec![Row::Parent];
        if let Ok(contents) = jobs.ask(ReadFolder(folder.clone())) {
            rows.extend(matching(&contents.subfolders).into_iter().map(Row::Folder));
            rows.extend(matching(&contents.files).into_iter().map(Row::File));
        }
        Self { folder, rows }
    }
}

fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

enum Row {
    Parent,
    Folder(String),
    File(String),
}

impl Row {
    fn label(&self) -> String {
        match self {
            Self::Parent => format!("{PARENT}{MAIN_SEPARATOR}"),
            Self::Folder(name) => format!("{name}{MAIN_SEPARATOR}"),
            Self::File(name) => name.clone(),
        }
    }

    /// A folder's path ends in a separator, so that a name can be typed straight after it.
    fn path_from(&self, folder: &Path) -> PathBuf {
        match self {
            Self::Parent => {
                let parent = folder.join(PARENT).canonicalize().unwrap_or_default();
                parent.join("")
            }
            Self::Folder(name) => folder.join(name).join(""),
            Self::File(name) => folder.join(name),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct ReadFolder(PathBuf);

impl Job for ReadFolder {
    type Output = Folder;
    const LABEL: &str = "Folder";

    fn run(&self, _: &Progress) -> Result<Folder> {
        // The dot makes an empty path mean the working directory.
        Folder::read(&self.0.join("."))
    }

    fn pace(&self) -> Pace {
        Pace::Passing
    }
}
