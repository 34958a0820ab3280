//! The histogram and the interval volume.

use egui::{Rect, Ui};

use super::description::{Description, PLOT_MOUSE};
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
            Export::figure(Plot::Overlay),
        ]
    },
    body,
};

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let histogram = widgets::plot(ui, cx, rect, Plot::Distribution, XLabels::Shown)?;
    if cx.study.scene.view.mode == Mode::Volume
        && let Ok(knots) = cx.study.similarity().transfer_function()
    {
        transfer_editor::show(ui, cx, &histogram, &knots);
    }

    Ok(())
}
