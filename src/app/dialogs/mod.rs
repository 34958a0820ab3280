//! Dialogs: the system's own for files, and ours.

mod export;
mod import;
mod path;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::{self, Align, Context, Layout, RichText, Ui};
pub(super) use export::Order;

use super::actions::Done;
use super::commands::Command;
pub(super) use super::commands::Purpose;
use super::{Cx, widgets};
use crate::study::Study;

pub(super) enum Dialog {
    Export(export::ExportDialog),
    Import(import::ImportDialog),
    Path(path::PathDialog),
    Shortcuts,
    About,
}

/// Opens the system's dialog, which some systems only allow on the main thread; the answer is awaited elsewhere.
pub(super) fn ask_system(
    purpose: Purpose,
    folder: &Path,
) -> impl Future<Output = Done> + Send + use<> {
    type Answer = std::pin::Pin<Box<dyn Future<Output = Option<Vec<rfd::FileHandle>>> + Send>>;
    fn one(asked: impl Future<Output = Option<rfd::FileHandle>> + Send + 'static) -> Answer {
        Box::pin(async { asked.await.map(|file| vec![file]) })
    }
    let (dialog, started) = (
        rfd::AsyncFileDialog::new().set_directory(folder),
        Instant::now(),
    );
    let known = [crate::formats::extensions(), vec![crate::scene::EXTENSION]].concat();
    let answer: Answer = match purpose {
        // Tests have no user to answer.
        _ if cfg!(test) => Box::pin(async { None }),
        Purpose::Folder => one(dialog.pick_folder()),
        Purpose::Save => one(dialog.save_file()),
        _ => Box::pin(
            dialog
                .add_filter("All files", &["*"])
                .add_filter("Data and scenes", &known)
                .pick_files(),
        ),
    };
    async move {
        match answer.await {
            // Without a portal, the answer is the same as for Cancel, but comes at once.
            None if started.elapsed() < Duration::from_millis(600) => Done::NoDialog(purpose),
            files => Done::Chosen(
                purpose,
                files
                    .into_iter()
                    .flatten()
                    .map(|file| file.path().to_owned())
                    .collect(),
            ),
        }
    }
}

/// The row of buttons at the bottom, from the right. Returns whether the dialog stays open.
fn buttons(ui: &mut Ui, close: &str, others: impl FnOnce(&mut Ui) -> bool) -> bool {
    ui.add_space(12.0);
    ui.allocate_ui_with_layout(
        egui::vec2(ui.available_width(), 24.0),
        Layout::right_to_left(Align::Center),
        |ui| others(ui) & !ui.button(close).clicked(),
    )
    .inner
}

/// The button that Enter presses too. `obstacle` disables it and says why.
fn confirm(ui: &mut Ui, label: &str, entered: bool, obstacle: Option<&str>) -> bool {
    let button = egui::Button::new(RichText::new(label).color(super::theme::UNDER_MARK))
        .fill(super::Theme::named(false).accent);
    ui.add_enabled(obstacle.is_none(), button)
        .on_disabled_hover_text(obstacle.unwrap_or_default())
        .clicked()
        || entered && obstacle.is_none()
}

/// A text field that takes the focus when nothing has it. Returns whether Enter was pressed in it.
fn path_field(ui: &mut Ui, text: &mut String) -> bool {
    let response = ui
        .add(
            egui::TextEdit::singleline(text)
                .desired_width(f32::INFINITY)
                .margin(egui::vec2(8.0, 5.0)),
        )
        .accessible_name("Path");
    let entered = response.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
    if ui.memory(|memory| memory.focused().is_none()) {
        response.request_focus();
    }
    entered
}

/// A typed path, with `~` for the home folder.
fn typed(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    text.strip_prefix("~/")
        .zip(dirs::home_dir())
        .map_or_else(|| text.into(), |(rest, home)| home.join(rest))
}

impl Dialog {
    pub(super) fn export(order: Order, study: Study, folder: &Path) -> Self {
        Self::Export(export::ExportDialog::new(order, study, folder))
    }

    pub(super) fn import(path: PathBuf, bytes: usize) -> Self {
        Self::Import(import::ImportDialog::new(path, bytes))
    }

    pub(super) fn path(purpose: Purpose, start: PathBuf) -> Self {
        Self::Path(path::PathDialog {
            purpose,
            text: start.display().to_string(),
        })
    }

    pub(super) fn set_path(&mut self, path: &Path) {
        if let Self::Export(dialog) = self {
            dialog.path = path.display().to_string();
        }
    }

    /// Returns whether it stays open.
    pub(super) fn show(&mut self, ctx: &Context, cx: &mut Cx) -> bool {
        let modal = egui::Modal::new(egui::Id::unique("dialog"))
            .frame(egui::Frame::window(&ctx.global_style()))
            .show(ctx, |ui| {
                ui.set_width(520.0);
                ui.spacing_mut().item_spacing.y = 4.0;
                match self {
                    Self::Export(dialog) => dialog.show(ui, cx),
                    Self::Import(dialog) => dialog.show(ui, cx),
                    Self::Path(dialog) => dialog.show(ui, cx),
                    Self::Shortcuts => shortcuts(ui),
                    Self::About => about(ui),
                }
            });
        modal.inner && !modal.should_close()
    }
}

fn shortcuts(ui: &mut Ui) -> bool {
    ui.heading("Shortcuts");
    let listed = Command::shortcuts()
        .into_iter()
        .filter(|(command, _)| !matches!(command, Command::Representative(_)));
    let mut rows: Vec<_> = listed
        .map(|(command, keys)| {
            (
                command.label().replace('…', ""),
                ui.ctx().format_shortcut(&keys),
            )
        })
        .collect();
    rows.extend(
        [
            ("Pick a representative", "1 to 9"),
            ("Go through the controls", "Tab"),
            ("Press one", "Space"),
            ("Leave it", "Esc"),
        ]
        .map(|(name, keys)| (name.to_owned(), keys.to_owned())),
    );
    ui.spacing_mut().item_spacing = egui::vec2(24.0, 0.0);
    ui.columns(2, |columns| {
        rows.iter().enumerate().for_each(|(index, (name, keys))| {
            widgets::fact(&mut columns[2 * index / rows.len()], name, keys)
        })
    });
    ui.add_space(8.0);
    ui.label(RichText::new("Each panel's ? lists its mouse controls.").weak());
    buttons(ui, "Close", |_| true)
}

fn about(ui: &mut Ui) -> bool {
    ui.heading(format!("Isoscope {}", env!("CARGO_PKG_VERSION")));
    ui.label("Which isovalue to use, and how far to trust it. MIT or Apache-2.0.");
    widgets::heading(ui, "Methods");
    widgets::fact(
        ui,
        "Isosurface statistics",
        "Scheidegger et al. 2008; Duffy, Carr and Möller 2013",
    );
    widgets::fact(ui, "Similarity maps", "Bruckner and Möller 2010");
    widgets::fact(
        ui,
        "Topology uncertainty",
        "Athawale, Sane and Johnson 2021",
    );
    widgets::fact(ui, "Anisotropy histograms", "Masood and Hotz 2021");
    buttons(ui, "Close", |_| true)
}
