//! The settings of the model of uncertainty, which several panels offer.

use egui::{RadioButton, Ui};

use crate::analysis::papers::uncertainty::{MOST_DRAWS, Model};
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::requests::Purpose;
use crate::app::widgets;
use crate::base::text::Choice;
use crate::io::formats;
use crate::scene::{Single, Uncertainty};

pub(super) const NEEDS_MEMBERS: &str = "This needs the members of an ensemble";

const USUAL_HIXEL_SIDE: usize = 4;
/// A number box holds a float, which is exact up to here.
const LARGEST_SEED: u64 = 1 << 50;

/// Whether the uncertainty comes from an ensemble's members. The multivariate model needs them.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Members {
    Used,
    Lacking,
}

pub(super) fn show(ui: &mut Ui, cx: &mut Cx) {
    let hixel_side = cx.study.spread().hixel().ok().flatten();
    let is_ensemble = cx
        .study
        .dataset()
        .is_ok_and(|dataset| dataset.members() > 1);
    let settings = &mut cx.edit.view.uncertainty;
    let members = if is_ensemble && hixel_side.is_none() && settings.deviation.is_none() {
        Members::Used
    } else {
        Members::Lacking
    };

    widgets::heading(ui, "Uncertainty");
    choose(ui, &mut settings.model, members);
    if is_ensemble {
        let label = "Hixels instead of the members";
        widgets::optional(ui, label, &mut settings.hixel, USUAL_HIXEL_SIDE);
    }
    if !is_ensemble && settings.deviation.is_none() {
        let mut single = if hixel_side.is_some() {
            Single::Hixels
        } else {
            Single::Noise
        };
        let before = single;
        widgets::radios(ui, &mut single);
        if single != before {
            settings.single = single;
            settings.hixel = None;
        }
    }
    if let Some(mut side) = hixel_side {
        let number = widgets::number(&mut side, 2..=64);
        if widgets::setting(ui, "Hixel side", |ui| ui.add(number)).changed() {
            settings.hixel = Some(side);
        }
    }
    let threshold = widgets::number(&mut settings.threshold, 0.0..=1.0).speed(0.001);
    widgets::setting(ui, "Count cases likelier than", |ui| ui.add(threshold));
    if members == Members::Used {
        sampling(ui, settings);
    }
    remove_deviation(ui, settings);
    if settings.hixel.is_some() || settings.deviation.is_some() {
        avoid_multivariate(settings);
    }
    widgets::command(ui, cx, Command::Browse(Purpose::Deviation));
}

/// A radio button for each model.
pub(super) fn choose(ui: &mut Ui, chosen: &mut Model, members: Members) {
    ui.horizontal(|ui| {
        for &model in Model::ALL {
            let is_possible = model != Model::Multivariate || members == Members::Used;
            let button = RadioButton::new(*chosen == model, model.label());
            let response = ui.add_enabled(is_possible, button);
            if response.on_disabled_hover_text(NEEDS_MEMBERS).clicked() {
                *chosen = model;
            }
        }
    });
}

/// The settings of Monte Carlo sampling.
fn sampling(ui: &mut Ui, settings: &mut Uncertainty) {
    let draws = widgets::number(&mut settings.draws, 1..=MOST_DRAWS).speed(10);
    widgets::setting(ui, "Draws", |ui| ui.add(draws));
    let seed = widgets::number(&mut settings.seed, 0..=LARGEST_SEED);
    widgets::setting(ui, "Seed", |ui| ui.add(seed));
}

fn remove_deviation(ui: &mut Ui, settings: &mut Uncertainty) {
    let Some(path) = &settings.deviation else {
        return;
    };
    let label = format!(
        "Stop using {} as the deviation",
        formats::display_name(path)
    );
    if ui.button(label).clicked() {
        settings.deviation = None;
    }
}

/// Hixels and given deviations have no correlations, so the Gaussian model takes over.
fn avoid_multivariate(settings: &mut Uncertainty) {
    if settings.model == Model::Multivariate {
        settings.model = Model::Gaussian;
    }
    if settings.compared == Some(Model::Multivariate) {
        settings.compared = Some(Model::Gaussian);
    }
}
