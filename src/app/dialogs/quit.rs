//! Asks before work that was done by hand is lost.

use std::path::PathBuf;

use super::parts::{MainButton, Next, buttons};
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::io::formats::display_name;
use crate::output::export::Export;

/// `inputs` are those of the dataset that the work was done on.
pub(super) fn show(ui: &mut egui::Ui, cx: &mut Cx, inputs: &[PathBuf]) -> Next {
    let name = inputs
        .first()
        .map(|input| display_name(input))
        .unwrap_or_default();
    ui.heading("Save your work?");
    ui.label(format!(
        "The objects of {name} and their steps are lost unless its scene is saved."
    ));
    let (label, way_to_save) = if cx.study.scene.sources.data.inputs == inputs {
        ("Save scene…", Command::Export(Export::Scene))
    } else {
        ("Go back to it", Command::Show(inputs.to_vec()))
    };
    buttons(ui, "Cancel", |ui| {
        let save = MainButton {
            label,
            obstacle: None,
            triggered: false,
        };
        let mut chosen = save.show(ui).then_some(way_to_save);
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
