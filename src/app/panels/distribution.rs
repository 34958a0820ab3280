//! The histogram and the interval volume, above the mean similarity.

use egui::{Rect, Ui};

use super::description::{Description, PLOT_MOUSE, X_AXIS_HEIGHT};
use super::{curve_options, transfer_editor};
use crate::app::context::Cx;
use crate::app::widgets::{self, XLabels};
use crate::output::export::Export;
use crate::output::plots::Plot;
use crate::scene::Mode;
use crate::study::Outcome;

pub(super) const PANEL: Description = Description {
    help: "The share of samples at each value, and the share of the space between them: peaks are \
           materials and valleys their boundaries. In Volume mode the dots are the transfer \
           function: drag one, double-click to add one, right-click one for its colour.",
    mouse: PLOT_MOUSE,
    controls: |ui, cx| curve_options::scale(ui, &mut cx.edit.view.statistics.volume.log),
    options: Some(curve_options::of_volume),
    exports: |_| {
        vec![
            Export::figure(Plot::Distribution),
            Export::figure(Plot::SimilarityDistribution),
        ]
    },
    body,
};

/// The upper plot's share of the height.
const UPPER_SHARE: f32 = 0.62;

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let upper_height = (rect.height() - X_AXIS_HEIGHT) * UPPER_SHARE;
    let (upper, lower) = rect.split_top_bottom_at_y(rect.top() + upper_height);
    let histogram = widgets::plot(ui, cx, upper, Plot::Distribution, XLabels::Hidden)?;
    if cx.study.scene.view.mode == Mode::Volume
        && let Ok(knots) = cx.study.similarity().transfer_function()
    {
        transfer_editor::show(ui, cx, &histogram, &knots);
    }
    // The similarity takes longer, and the histogram is shown meanwhile.
    if let Err(absent) = widgets::plot(ui, cx, lower, Plot::SimilarityDistribution, XLabels::Shown)
    {
        widgets::absence(ui, cx, lower, &absent);
    }
    Ok(())
}
