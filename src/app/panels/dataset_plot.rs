//! One column of the table of datasets against another.

use egui::{Rect, Ui};

use super::description::{Description, gesture};
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::widgets::{self, XLabels};
use crate::io::formats::display_name;
use crate::output::cohort::{QUANTITIES, Quantity};
use crate::output::export::Export;
use crate::output::plots::Plot;
use crate::study::Outcome;

pub(super) const PANEL: Description = Description {
    help: "A column of the table for each dataset, or against another column, with a colour for each \
           folder. Volumes have their ranges. Triangles against cells on log axes is figure 7 of \
           Scheidegger et al.: smooth surfaces have an exponent of 2/3.",
    mouse: &[gesture("Click a point", "Open that scan")],
    controls: |_, _| {},
    options: None,
    exports: |_| {
        vec![
            Export::figure(Plot::Datasets),
            Export::figure(Plot::AreaGrowth),
        ]
    },
    body,
};

const CHOOSERS_HEIGHT: f32 = 30.0;
/// A point is under the pointer within this many points.
const REACH: f32 = 10.0;

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    if cx.study.scene.comparison.datasets.is_empty() {
        return Ok(());
    }
    let (top, rest) = rect.split_top_bottom_at_y(rect.top() + CHOOSERS_HEIGHT);
    widgets::row(
        ui,
        top.shrink2(egui::vec2(8.0, 0.0)),
        egui::Layout::left_to_right(egui::Align::Center),
        |ui| choosers(ui, cx),
    );
    let plotted = widgets::plot(ui, cx, rest, Plot::Datasets, XLabels::Shown)?;
    let Some(pointer) = plotted.response.hover_pos() else {
        return Ok(());
    };
    let points = plotted
        .figure
        .series
        .iter()
        .flat_map(|series| series.labels.iter().zip(&series.points));
    let gaps = points.map(|(label, &point)| (label, plotted.screen(point).distance(pointer)));
    if let Some((label, ..REACH)) = gaps.min_by(|a, b| a.1.total_cmp(&b.1)) {
        widgets::tag(
            ui.painter(),
            plotted.frame.left_top() + egui::vec2(6.0, 6.0),
            egui::Align2::LEFT_TOP,
            label,
        );
        let dataset = cx
            .study
            .scene
            .comparison
            .datasets
            .iter()
            .find(|path| display_name(path) == *label);
        if let Some(dataset) = dataset.filter(|_| plotted.response.clicked()) {
            cx.live.commands.push(Command::Show(vec![dataset.clone()]));
        }
    }
    Ok(())
}

fn choosers(ui: &mut Ui, cx: &mut Cx) {
    let settings = &mut cx.edit.view.compare;
    let label = |key: &str| Quantity::named(key).map_or("Dataset".to_owned(), Quantity::label);
    let all = || {
        QUANTITIES
            .iter()
            .map(|one| (one.key.to_owned(), one.label()))
    };
    let current = label(&settings.y);
    widgets::menu_of(ui, &mut settings.y, &current, all());
    ui.weak("against");
    let current = label(settings.x.as_deref().unwrap_or_default());
    let options =
        std::iter::once((None, label(""))).chain(all().map(|(key, label)| (Some(key), label)));
    widgets::menu_of(ui, &mut settings.x, &current, options);
    ui.checkbox(&mut settings.log, "Log");
}
