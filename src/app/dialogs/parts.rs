//! The controls that our dialogs share.

use std::path::{Path, PathBuf};

use egui::{Align, Key, Layout, TextEdit, Ui, vec2};

use crate::app::{theme, widgets};

/// What a dialog does after this frame.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::app) enum Next {
    Stay,
    Close,
}

/// The row of buttons at the bottom. From the right come `others`, and then the one that closes.
pub(super) fn buttons(ui: &mut Ui, close: &str, others: impl FnOnce(&mut Ui) -> Next) -> Next {
    ui.add_space(12.0);
    let size = vec2(ui.available_width(), theme::ROW);
    let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        let next = others(ui);
        if ui.button(close).clicked() {
            Next::Close
        } else {
            next
        }
    });
    row.inner
}

/// The button that does what the dialog is for.
pub(super) struct MainButton<'a> {
    pub label: &'a str,
    /// Why it is disabled, if it is.
    pub obstacle: Option<&'a str>,
    /// Whether Enter or a double click elsewhere in the dialog has pressed it.
    pub triggered: bool,
}

impl MainButton<'_> {
    /// Draws the button, and returns whether it was pressed.
    pub(super) fn show(self, ui: &mut Ui) -> bool {
        let is_enabled = self.obstacle.is_none();

        let response = ui
            .add_enabled(is_enabled, widgets::main_button(self.label))
            .on_disabled_hover_text(self.obstacle.unwrap_or_default());
        response.clicked() || (self.triggered && is_enabled)
    }
}

/// A text field for a path.
pub(super) struct PathField {
    text: String,
    /// Whether the caret is still where it was in an earlier path.
    is_new: bool,
}

impl PathField {
    pub(super) fn new(path: &Path) -> Self {
        Self {
            text: path.display().to_string(),
            is_new: true,
        }
    }

    /// Draws the field, and returns whether Enter was pressed in it. It takes the focus when
    /// nothing else has it.
    pub(super) fn show(&mut self, ui: &mut Ui) -> bool {
        let field = TextEdit::singleline(&mut self.text)
            .desired_width(f32::INFINITY)
            .margin(vec2(8.0, 5.0));
        let response = ui.add(field).accessible_name("Path");
        if std::mem::take(&mut self.is_new) {
            TextEdit::store_state(ui.ctx(), response.id, Default::default());
        }
        let entered = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.memory(|memory| memory.focused().is_none()) {
            response.request_focus();
        }
        entered
    }

    pub(super) fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// The path that was typed. It may be in quotes, and `~` stands for the home folder.
    pub(super) fn path(&self) -> PathBuf {
        let text = self.text.trim().trim_matches('"');
        if let Some(rest) = text.strip_prefix("~/")
            && let Some(home) = dirs::home_dir()
        {
            return home.join(rest);
        }
        text.into()
    }
}
