//! The editor for the size of a voxel.

use egui::Ui;

use crate::app::context::Cx;
use crate::app::widgets::{self, number, setting};
use crate::field::Grid;
use crate::io::formats::{AxisUse, ReadOptions};

/// A spacing that is being typed, and the one that it started from.
#[derive(Clone, Copy)]
struct Draft {
    from: [f64; 3],
    spacing: [f64; 3],
}

const UNITS: [&str; 5] = ["m", "mm", "µm", "nm", "Å"];

/// The popup in which the size of a voxel is set.
pub(in crate::app) fn spacing_popup(button: &egui::Response, cx: &mut Cx, grid: &Grid) {
    let is_mesh = cx.study.is_mesh();
    let data = &mut cx.edit.sources.data;
    widgets::popup(button, |ui| {
        // A mesh has coordinates of its own.
        if is_mesh {
            return unit_choice(ui, grid, &mut data.reading);
        }
        ui.push_id(data.inputs.clone(), |ui| {
            spacing_editor(ui, grid, &mut data.reading);
        });
    });
}

fn spacing_editor(ui: &mut Ui, grid: &Grid, reading: &mut ReadOptions) {
    // A new spacing starts every analysis again, so egui keeps the draft until it is applied.
    let id = ui.scope_id();
    let kept = ui.data(|data| data.get_temp::<Draft>(id));
    let mut draft = kept
        .filter(|draft| draft.from == grid.spacing())
        .unwrap_or(Draft {
            from: grid.spacing(),
            spacing: grid.spacing(),
        });
    for (axis, step) in ["x", "y", "z"].into_iter().zip(&mut draft.spacing) {
        let editor = number(step, 1e-12..=1e12).speed(0.01).max_decimals(12);
        setting(ui, axis, |ui| ui.add(editor));
    }
    ui.data_mut(|data| data.insert_temp(id, draft));
    unit_choice(ui, grid, reading);
    ui.horizontal(|ui| {
        if ui.button("Apply").clicked() {
            reading.spacing = Some(draft.spacing);
        }
        if ui.button("As in the file").clicked() {
            reading.spacing = None;
            reading.unit = None;
            ui.data_mut(|data| data.remove::<Draft>(id));
        }
    });
    let mut is_periodic = grid.is_periodic;
    let may_change = reading.periodic || !grid.is_periodic;
    if ui
        .add_enabled(
            may_change,
            egui::Checkbox::new(&mut is_periodic, "Opposite faces are joined"),
        )
        .changed()
    {
        reading.periodic = is_periodic;
    }
    if grid.dims()[2] > 1 || reading.ensemble {
        ui.checkbox(
            &mut reading.ensemble,
            "The slices are members of a 2D ensemble",
        );
    }
    let mut is_time = reading.axis == Some(AxisUse::SlicesAsTime);
    if (grid.dims()[2] > 1 || is_time)
        && ui
            .checkbox(&mut is_time, "The slices are time steps")
            .changed()
    {
        reading.axis = is_time.then_some(AxisUse::SlicesAsTime);
    }
}

fn unit_choice(ui: &mut Ui, grid: &Grid, reading: &mut ReadOptions) {
    setting(ui, "Unit", |ui| {
        for unit in UNITS.into_iter().rev() {
            if ui.selectable_label(grid.unit == unit, unit).clicked() {
                reading.unit = Some(unit.to_owned());
            }
        }
    });
}
