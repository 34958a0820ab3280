//! The histograms of anisotropy, above their cumulative forms.

use egui::{Rect, Ui};

use super::curve_options;
use super::description::{Description, X_AXIS_HEIGHT, gesture};
use crate::analysis::papers::anisotropy::MOST_BINS;
use crate::app::context::Cx;
use crate::app::widgets::{self, XLabels};
use crate::output::export::Export;
use crate::output::plots::Plot;
use crate::study::Outcome;

pub(super) const PANEL: Description = Description {
    help: "The area at each anisotropy, and below it the area up to each, computed exactly. Where \
           the curves part, linear interpolation overstates the anisotropy.",
    mouse: &[
        gesture("Click or drag", "Set the anisotropy"),
        gesture("Wheel", "Zoom"),
        gesture("Middle-drag", "Pan"),
    ],
    controls: |ui, cx| curve_options::scale(ui, &mut cx.edit.view.tensors.log),
    options: Some(options),
    exports: |_| {
        vec![
            Export::figure(Plot::Anisotropy),
            Export::figure(Plot::AnisotropyCumulative),
        ]
    },
    body,
};

fn options(ui: &mut Ui, cx: &mut Cx) {
    let bins = widgets::number(&mut cx.edit.view.tensors.bins, 1..=MOST_BINS);
    widgets::setting(ui, "Bins", |ui| ui.add(bins));
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let upper_height = (rect.height() - X_AXIS_HEIGHT) / 2.0;
    let (upper, lower) = rect.split_top_bottom_at_y(rect.top() + upper_height);
    widgets::plot(ui, cx, upper, Plot::Anisotropy, XLabels::Hidden)?;
    widgets::plot(ui, cx, lower, Plot::AnisotropyCumulative, XLabels::Shown)?;
    Ok(())
}
