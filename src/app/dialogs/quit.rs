//! Asks before work that was done by hand is lost.

use super::parts::{MainButton, Next, buttons};
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::output::export::Export;

pub(super) fn show(ui: &mut egui::Ui, cx: &mut Cx) -> Next {
    ui.heading("Save your work?");
    ui.label("The objects and their steps are lost unless the scene is saved.");
    buttons(ui, "Cancel", |ui| {
        let save = MainButton {
            label: "Save scene…",
            obstacle: None,
            triggered: false,
        };
        let mut chosen = save.show(ui).then_some(Command::Export(Export::Scene));
        if ui.button(Command::QuitUnsaved.label()).clicked() {
            chosen = Some(Command::QuitUnsaved);
        }
        let Some(command) = chosen else {
            return Next::Stay;
        };
        cx.live.commands.push(command);
        Next::Close
    })
}
