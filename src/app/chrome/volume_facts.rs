//! A volume's facts in the sidebar, and the settings for how it is read.

use crate::app::panels::spacing_popup;
use egui::{Button, RichText, Ui};

use crate::app::context::Cx;
use crate::app::widgets::{self, fact, number, setting, stepped_value};
use crate::base::text::{self, Choice};
use crate::field::{Grid, Levels, Scale, Volume};
use crate::scene::{Range, Scaling};
use crate::study::Scope;

pub(super) fn show(ui: &mut Ui, cx: &mut Cx, volume: &Volume) {
    let grid = volume.grid();
    let summary = volume.summary();
    let levels = cx.study.levels().ok();

    let sample_type = volume.samples().kind().short_name();
    if let Some(field) = volume.cells() {
        fact(ui, "Size", &text::counted(field.mesh.cells, "cell"));
    } else {
        fact(ui, "Size", &format!("{}  {sample_type}", grid.size_text()));
    }
    setting(
        ui,
        if cx.study.is_mesh() {
            "Viewed every"
        } else {
            "Spacing"
        },
        |ui| {
            // The grid that shows a mesh has nearly equal steps, whose last digits are of no interest.
            let digits = if cx.study.is_mesh() { 2 } else { 3 };
            // What is edited is the scan's spacing, and not that of a reduction.
            let grid = &cx
                .study
                .scan()
                .map_or_else(|_| grid.clone(), |(scan, _)| scan);
            let button = ui.add(Button::new(spacing_text(grid, digits)).truncate());
            spacing_popup(&button, cx, grid);
        },
    );

    let values = format!(
        "{} {}",
        span_text([summary.min, summary.max]),
        volume.unit()
    );
    fact(ui, "Values", values.trim());
    setting(ui, "Analysed", |ui| {
        let ends = levels.as_ref().map_or(summary.range, Levels::range);
        let mut label = span_text(ends);
        if levels.is_some_and(|levels| levels.scale() != Scale::Linear) {
            label += ", log";
        }
        let button = ui
            .add(Button::new(label).truncate())
            .accessible_name("Range and levels");
        widgets::popup(&button, |ui| {
            let steps = ends.map(|end| levels.map_or(1.0, |levels| levels.step_near(end)));
            range_editor(ui, &mut cx.edit.recipe.range, ends, steps);
            ui.separator();
            scale_choice(ui, cx);
            ui.separator();
            level_count(ui, cx, levels);
        });
    });
}

fn level_count(ui: &mut Ui, cx: &mut Cx, levels: Option<Levels>) {
    setting(ui, "Levels", |ui| {
        ui.add(number(&mut cx.edit.recipe.levels, 2..=Levels::MOST));
        if let Some(levels) = levels
            && levels.count() != cx.edit.recipe.levels
        {
            ui.label(RichText::new(format!("{} of at most", levels.count())).weak());
        }
    });
    let homogeneous = match cx.study.statistics().counts_in(Scope::Whole) {
        Ok(counts) => text::percent(counts.homogeneous_fraction),
        Err(_) => "…".to_owned(),
    };
    fact(ui, "Homogeneous cells", &homogeneous);
}

fn span_text(ends: [f64; 2]) -> String {
    ends.map(|end| text::rounded(end, 4)).join(" … ")
}

fn spacing_text(grid: &Grid, digits: usize) -> String {
    let mut steps: Vec<_> = grid
        .long_axes()
        .into_iter()
        .map(|axis| text::rounded(grid.spacing()[axis], digits))
        .collect();
    // The sidebar is narrow, so a long number that all axes share is given once.
    if steps.iter().all(|step| *step == steps[0] && step.len() > 3) {
        steps.truncate(1);
    }
    format!("{} {}", text::product(steps), grid.unit)
        .trim()
        .to_owned()
}

fn range_editor(ui: &mut Ui, range: &mut Range, [mut low, mut high]: [f64; 2], steps: [f64; 2]) {
    ui.radio_value(range, Range::Auto, "Without padding and outliers");
    ui.radio_value(range, Range::Full, "All values");
    let from = setting(ui, "From", |ui| ui.add(stepped_value(&mut low, steps[0])));
    let to = setting(ui, "To", |ui| ui.add(stepped_value(&mut high, steps[1])));
    if (from.changed() || to.changed()) && low + steps[0] <= high {
        *range = Range::Between([low, high]);
    }
}

fn scale_choice(ui: &mut Ui, cx: &mut Cx) {
    ui.label(RichText::new("Scale").weak());
    for &scaling in Scaling::ALL {
        ui.radio_value(&mut cx.edit.recipe.scale, scaling, scaling.label());
    }
    if cx.edit.recipe.scale != cx.study.scene.recipe.scale {
        cx.edit.view.zooms.clear();
    }
}
