//! The sidebar's rows for cropping and smoothing the data.

use egui::{Button, Ui};

use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::requests::Purpose;
use crate::app::{edits, widgets};
use crate::base::text;
use crate::base::text::Choice;
use crate::field::Grid;
use crate::field::voxel::per_axis;
use crate::geometry::object::StepKind;
use crate::scene::{MOST_SMOOTHING, Preparation, Tool, Within};
use crate::study::Outcome;

const USUAL_SIGMA: f64 = 1.0;

pub(super) fn show(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let settings = &cx.study.scene.recipe.preparation;
    if settings.crop.is_none() && !matches!(cx.study.grid(), Ok(Some(_))) {
        return Ok(());
    }
    widgets::heading(ui, "Prepare");
    // A crop that does not fit the data must still be removable.
    let scan = cx.study.scan().ok().map(|(scan, _)| scan);
    widgets::setting(ui, "Crop", |ui| {
        let label = match cx.study.grid() {
            _ if cx.study.scene.view.slices.tool == Tool::Crop => "Drag in a slice".to_owned(),
            Ok(Some(grid)) if settings.crop.is_some() => grid.size_text(),
            _ => "None".to_owned(),
        };
        let button = ui
            .add(Button::new(label).truncate())
            .accessible_name("Crop options");
        widgets::popup(&button, |ui| crop_editor(ui, cx, scan.as_ref()));
    });
    widgets::setting(ui, "Smooth the scan", |ui| {
        let button = ui
            .add(Button::new(smoothing_text(settings)).truncate())
            .accessible_name("Smoothing options");
        widgets::popup(&button, |ui| {
            smoothing_editor(ui, &mut cx.edit.recipe.preparation);
        });
    });
    widgets::setting(ui, "Within", |ui| region_choice(ui, cx));
    ui.checkbox(
        &mut cx.edit.recipe.preparation.flatten,
        "Flatten the brightness",
    )
    .on_hover_text(StepKind::Flatten.help());
    Ok(())
}

fn region_choice(ui: &mut Ui, cx: &mut Cx) {
    let choices = [
        (None, "The whole box"),
        (Some(Within::Sample), "The specimen"),
        (Some(Within::Cylinder), "A fitted cylinder"),
    ];
    let within = &mut cx.edit.recipe.preparation.within;
    let current = choices
        .iter()
        .find(|(choice, _)| choice == within)
        .map_or("A mask", |(_, label)| label);
    egui::Popup::menu(&widgets::dropdown(ui, current)).show(|ui| {
        for (choice, label) in choices.clone() {
            ui.selectable_value(within, choice, label);
        }
        if ui.button("A mask file…").clicked() {
            cx.live.commands.push(Command::Browse(Purpose::Region));
        }
    });
}

fn crop_editor(ui: &mut Ui, cx: &mut Cx, scan: Option<&Grid>) {
    let scene = cx.study.scene;
    if ui.button("Drag a box in a slice").clicked() {
        cx.edit.view.slices.tool = Tool::Crop;
        ui.close();
    }
    let take_clip_box = ui.add_enabled(scene.view.is_clipped(), Button::new("Take the clip box"));
    if take_clip_box
        .on_disabled_hover_text("Set one in the 3D view's options first")
        .clicked()
    {
        _ = edits::crop_to_clip_box(cx.study, cx.edit);
    }
    if let Some(scan) = scan {
        ranges(ui, cx, scan);
    }
    if scene.recipe.preparation.crop.is_some() && ui.button("Remove the crop").clicked() {
        edits::set_crop(cx.edit, None);
    }
}

/// The first sample that is kept along each axis, and the one after the last.
fn ranges(ui: &mut Ui, cx: &mut Cx, scan: &Grid) {
    let dims = scan.dims();
    let before = cx
        .study
        .scene
        .recipe
        .preparation
        .crop
        .unwrap_or(dims.map(|count| [0, count]));
    let before = per_axis(|axis| before[axis].map(|at| at.min(dims[axis])));
    let mut crop = before;
    for axis in scan.long_axes() {
        let [start, end] = &mut crop[axis];
        // A setting's controls are added from the right.
        widgets::setting(ui, ["Along x", "Along y", "Along z"][axis], |ui| {
            ui.add(widgets::number(
                end,
                (*start + 2).min(dims[axis])..=dims[axis],
            ));
            ui.add(widgets::number(start, 0..=end.saturating_sub(2)));
        });
    }
    if crop != before {
        edits::set_crop(cx.edit, Some(crop));
    }
}

fn smoothing_text(settings: &Preparation) -> String {
    let sigma = text::rounded(settings.smooth, 2);
    match (settings.median, settings.smooth > 0.0) {
        (false, false) => "Off".to_owned(),
        (true, false) => "Median".to_owned(),
        (false, true) => format!("Gaussian {sigma}"),
        (true, true) => format!("Median, Gaussian {sigma}"),
    }
}

fn smoothing_editor(ui: &mut Ui, settings: &mut Preparation) {
    ui.checkbox(
        &mut settings.median,
        "Median: removes specks and keeps edges",
    );
    let mut is_on = settings.smooth > 0.0;
    if ui
        .checkbox(&mut is_on, "Gaussian: evens out noise")
        .changed()
    {
        settings.smooth = if is_on { USUAL_SIGMA } else { 0.0 };
    }
    if is_on {
        let sigma = widgets::number(&mut settings.smooth, 0.1..=MOST_SMOOTHING)
            .speed(0.02)
            .max_decimals(1);
        widgets::setting(ui, "Its width, in voxels", |ui| ui.add(sigma));
    }
}
