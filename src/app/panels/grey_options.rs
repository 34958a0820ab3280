//! The settings of the slices' grey scale.

use egui::{Button, Ui};

use crate::app::context::Cx;
use crate::app::widgets;
use crate::field::{BONE_WINDOW, Levels};

/// Black and white in Hounsfield units.
const CT_WINDOWS: [(Option<[f64; 2]>, &str); 4] = [
    (Some([-160.0, 240.0]), "Soft tissue"),
    (Some([-1350.0, 150.0]), "Lung"),
    (Some(BONE_WINDOW), "Bone"),
    (Some([0.0, 80.0]), "Brain"),
];

pub(super) fn show(ui: &mut Ui, cx: &mut Cx) {
    widgets::heading(ui, "Grey scale");
    if let Ok(levels) = cx.study.levels() {
        widgets::setting(ui, "Black and white", |ui| grey_window(ui, cx, levels));
    }
    if cx.study.is_hounsfield() {
        let window = &mut cx.edit.view.slices.window;
        widgets::setting(ui, "CT", |ui| widgets::segments(ui, window, &CT_WINDOWS));
    }
    ui.checkbox(&mut cx.edit.view.slices.equalised, "Equalise the histogram");
}

/// The values that are shown as black and white. The controls are added from the right.
fn grey_window(ui: &mut Ui, cx: &mut Cx, levels: Levels) {
    let window = &mut cx.edit.view.slices.window;
    if ui
        .add_enabled(window.is_some(), Button::new("Auto"))
        .clicked()
    {
        *window = None;
    }
    let [mut black, mut white] = cx.study.grey_window().unwrap_or(levels.range());
    let white_box = ui.add(widgets::data_value(&mut white, levels));
    let black_box = ui.add(widgets::data_value(&mut black, levels));
    if (white_box.changed() || black_box.changed()) && black < white {
        *window = Some([black, white]);
    }
}
