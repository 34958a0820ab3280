//! The dialogs of the Help menu.

use egui::{RichText, Ui, vec2};

use super::parts::{Next, buttons};
use crate::app::commands::Command;
use crate::app::widgets::{self, fact};

pub(super) fn shortcuts(ui: &mut Ui) -> Next {
    ui.heading("Shortcuts");
    let rows = shortcut_rows(ui.ctx());
    ui.spacing_mut().item_spacing = vec2(24.0, 0.0);
    ui.columns(2, |columns| {
        for (index, row) in rows.iter().enumerate() {
            let column = 2 * index / rows.len();
            fact(&mut columns[column], &row.action, &row.keys);
        }
    });
    ui.add_space(8.0);
    ui.label(RichText::new("Each panel's ? lists its mouse controls.").weak());
    buttons(ui, "Close", |_| Next::Stay)
}

struct Row {
    action: String,
    keys: String,
}

fn shortcut_rows(ctx: &egui::Context) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut add = |action: &str, keys: &str| {
        rows.push(Row {
            action: action.to_owned(),
            keys: keys.to_owned(),
        });
    };
    for shortcut in Command::shortcuts() {
        // The nine suggestions share one row.
        if !matches!(shortcut.command, Command::Numbered(_)) {
            let action = shortcut.command.label().replace('…', "");
            add(&action, &ctx.format_shortcut(&shortcut.keys));
        }
    }
    add("Pick a suggestion", "1 to 9");
    add("Go through the controls", "Tab");
    add("Press one", "Space");
    add("Leave it", "Esc");
    rows
}

pub(super) fn about(ui: &mut Ui) -> Next {
    ui.heading(format!("Isoscope {}", env!("CARGO_PKG_VERSION")));
    ui.label("Which isovalue to use, and how far to trust it. MIT or Apache-2.0.");
    widgets::heading(ui, "Methods");
    fact(
        ui,
        "Isosurface statistics",
        "Scheidegger et al. 2008; Duffy, Carr and Möller 2013",
    );
    fact(ui, "Similarity maps", "Bruckner and Möller 2010");
    fact(
        ui,
        "Topology uncertainty",
        "Athawale, Sane and Johnson 2021",
    );
    fact(ui, "Anisotropy histograms", "Masood and Hotz 2021");
    buttons(ui, "Close", |_| Next::Stay)
}
