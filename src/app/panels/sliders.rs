//! The similarity panel's page that compares the slider mappings.
//!
//! It has their curves above the surfaces at equal steps of each slider (Bruckner and Möller,
//! figures 4b and 3).

use crate::picture::render::Fit;
use egui::{Align2, Rect, Ui, vec2};

use super::thumbnails;
use crate::analysis::papers::similarity::{Mapping, SimilarityMap, Slider};
use crate::app::context::Cx;
use crate::app::theme;
use crate::app::widgets::{self, XLabels};
use crate::base::text::Choice;
use crate::output::plots::Plot;
use crate::study::Outcome;

/// How many surfaces are shown for each mapping.
const STEPS: usize = 7;
const LABEL_WIDTH: f32 = 50.0;
const GAP: f32 = 2.0;

pub(super) fn page(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let map = cx.study.similarity().exact_map()?;
    let rows = Mapping::ALL.len();
    let side = ((rect.width() - 70.0) / STEPS as f32).min(rect.height() / 6.5);
    let (above, below) = rect.split_top_bottom_at_y(rect.bottom() - rows as f32 * side - 8.0);

    let plots = [Plot::Slider, Plot::SliderDifference];
    for (part, plot) in widgets::parts(above, 0, plots.len(), 0.0).zip(plots) {
        widgets::plot(ui, cx, part, plot, XLabels::Shown)?;
    }
    let strips = widgets::parts(below.shrink2(vec2(8.0, 4.0)), 1, rows, GAP);
    for (strip, &mapping) in strips.zip(Mapping::ALL) {
        surfaces_along(ui, cx, strip, &map, mapping);
    }
    Ok(())
}

/// A mapping's name, and the surfaces at equal steps of its slider.
fn surfaces_along(ui: &mut Ui, cx: &mut Cx, strip: Rect, map: &SimilarityMap, mapping: Mapping) {
    let label = mapping.label();
    let left = strip.left_center();
    ui.painter().text(
        left,
        Align2::LEFT_CENTER,
        label,
        theme::body(),
        cx.theme.weak,
    );

    let levels = map.levels;
    let slider = Slider::new(map, mapping);
    let pictures = strip.with_min_x(strip.left() + LABEL_WIDTH);
    for (step, tile) in widgets::parts(pictures, 0, STEPS, GAP).enumerate() {
        let value = slider.value((step as f64 + 0.5) / STEPS as f64);
        let isovalue = levels.snapped(value);
        thumbnails::surface(ui, cx, tile, isovalue, Fit::Volume);
        let name = format!("{label} step {}", step + 1);
        let response = widgets::tile(ui, tile, &name, isovalue, cx.study.chosen().isovalue().ok());
        if response.on_hover_text(levels.text(isovalue)).clicked() {
            cx.set_isovalue(isovalue);
        }
    }
}
