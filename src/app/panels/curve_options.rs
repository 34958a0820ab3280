//! The settings of the plots of statistics.

use egui::{RichText, Ui};

use crate::app::context::Cx;
use crate::app::widgets;
use crate::base::text::Choice;
use crate::output::plots;
use crate::scene::{Curve, Curves, toggle};
use crate::study::Study;

/// The choice between a logarithmic and a linear y axis.
pub(super) fn scale(ui: &mut Ui, is_log: &mut bool) {
    widgets::segments(ui, is_log, &[(true, "Log"), (false, "Linear")]);
}

/// The options of the curves that share the domain among the levels.
pub(super) fn of_volume(ui: &mut Ui, cx: &mut Cx) {
    let offered = Curve::ALL.iter().filter(|curve| curve.is_of_volume());
    curves(ui, cx.study, &mut cx.edit.view.statistics.volume, offered);
    ui.checkbox(&mut cx.edit.view.statistics.volume.normalised, "Normalised");
    widgets::setting(ui, "Classical thresholds", |ui| {
        widgets::choose(ui, &mut cx.edit.view.similarity.classical, 0.0);
    });
    domain(ui, cx);
}

/// The options of the curves that measure each isosurface.
pub(super) fn of_surface(ui: &mut Ui, cx: &mut Cx) {
    let offered = Curve::ALL.iter().filter(|curve| !curve.is_of_volume());
    curves(ui, cx.study, &mut cx.edit.view.statistics.surface, offered);
    ui.checkbox(
        &mut cx.edit.view.statistics.surface.normalised,
        "Normalised",
    );
    domain(ui, cx);
}

pub(super) fn of_overlay(ui: &mut Ui, cx: &mut Cx) {
    curves(
        ui,
        cx.study,
        &mut cx.edit.view.statistics.overlay,
        Curve::ALL.iter(),
    );
}

/// Which curves are shown, and how.
fn curves<'a>(
    ui: &mut Ui,
    study: Study,
    settings: &mut Curves,
    offered: impl Iterator<Item = &'a Curve>,
) {
    for &curve in offered {
        let name = plots::curve_name(study, curve).map(|found| found.name);
        let mut is_shown = settings.shown.contains(&curve);
        if ui
            .checkbox(&mut is_shown, name.unwrap_or_default())
            .changed()
        {
            toggle(&mut settings.shown, curve);
        }
    }
    ui.separator();

    ui.checkbox(&mut settings.cumulative, "Cumulative");
}

/// Which cells are counted.
fn domain(ui: &mut Ui, cx: &mut Cx) {
    let settings = &mut cx.edit.view.statistics;
    ui.checkbox(
        &mut settings.periodic,
        "Periodic: count cells between opposite faces",
    );
    ui.separator();
    if settings.region.is_none() {
        ui.label(RichText::new("Shift-drag in a slice to compare a box with the whole.").weak());
    }
    remove_box(ui, cx);
}

/// A button that removes the box for statistics, if there is one.
pub(super) fn remove_box(ui: &mut Ui, cx: &mut Cx) {
    let region = &mut cx.edit.view.statistics.region;
    if region.is_some() && ui.button("Remove the box").clicked() {
        *region = None;
    }
}
