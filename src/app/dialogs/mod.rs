//! Dialogs: the system's own for files, and ours.

mod export;
mod help;
mod import;
mod naming;
mod object_options;
mod parts;
mod path;
mod preview;
mod print_options;
mod quit;
mod recover;
mod system;

use std::path::{Path, PathBuf};

use export::ExportDialog;
use import::ImportDialog;
pub(super) use parts::Next;
use path::PathDialog;
pub(super) use system::ask_system;

use super::context::Cx;
use super::requests::{Order, Purpose};
use crate::study::Study;

const WIDTH: f32 = 520.0;

/// One of our dialogs. The rest of the window waits while it is open.
pub(super) enum Dialog {
    Export(ExportDialog),
    Import(ImportDialog),
    Path(PathDialog),
    /// Offers the scene of a window that crashed.
    Recover(Box<crate::scene::Scene>),
    /// Asks about the unsaved work on the dataset with these inputs.
    Quit(Vec<PathBuf>),
    Shortcuts,
    About,
}

impl Dialog {
    pub(super) fn export(order: Order, study: Study, folder: &Path) -> Self {
        Self::Export(ExportDialog::new(order, study, folder))
    }

    pub(super) fn import(path: PathBuf, file_bytes: usize) -> Self {
        Self::Import(ImportDialog::new(path, file_bytes))
    }

    pub(super) fn path(purpose: Purpose, start: &Path) -> Self {
        Self::Path(PathDialog::new(purpose, start))
    }

    pub(super) fn destination(&self) -> Option<PathBuf> {
        match self {
            Self::Export(dialog) => Some(dialog.destination()),
            _ => None,
        }
    }

    /// Fills in where to save, if this dialog asks for that.
    pub(super) fn set_path(&mut self, path: &Path) {
        if let Self::Export(dialog) = self {
            dialog.set_path(path);
        }
    }

    pub(super) fn show(&mut self, ctx: &egui::Context, cx: &mut Cx) -> Next {
        let modal = egui::Modal::new(egui::Id::unique("dialog"))
            .frame(egui::Frame::window(&ctx.global_style()))
            .show(ctx, |ui| self.contents(ui, cx));
        if modal.inner == Next::Close || modal.should_close() {
            Next::Close
        } else {
            Next::Stay
        }
    }

    fn contents(&mut self, ui: &mut egui::Ui, cx: &mut Cx) -> Next {
        ui.set_width(WIDTH);
        ui.spacing_mut().item_spacing.y = 4.0;
        match self {
            Self::Export(dialog) => dialog.show(ui, cx),
            Self::Import(dialog) => dialog.show(ui, cx),
            Self::Path(dialog) => dialog.show(ui, cx),
            Self::Recover(scene) => recover::show(ui, cx, scene),
            Self::Quit(inputs) => quit::show(ui, cx, inputs),
            Self::Shortcuts => help::shortcuts(ui),
            Self::About => help::about(ui),
        }
    }
}
