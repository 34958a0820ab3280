//! Offers the scene that a crash left behind.

use super::parts::{MainButton, Next, buttons};
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::io::formats::display_name;
use crate::scene::Scene;

pub(super) fn show(ui: &mut egui::Ui, cx: &mut Cx, scene: &Scene) -> Next {
    ui.heading("Restore your work?");
    ui.label(format!(
        "Isoscope did not close properly while {} was open.",
        display_name(&scene.sources.data.inputs[0])
    ));
    buttons(ui, "Discard", |ui| {
        let restore = MainButton {
            label: "Restore",
            obstacle: None,
            triggered: false,
        };
        if !restore.show(ui) {
            return Next::Stay;
        }
        cx.live
            .commands
            .push(Command::Restore(Box::new(scene.clone())));
        Next::Close
    })
}
