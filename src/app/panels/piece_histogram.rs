//! The histogram of the column that the table of pieces is sorted by.

use egui::{Rect, Ui};

use super::description::{Description, gesture};
use crate::app::context::Cx;
use crate::app::widgets::{self, XLabels};
use crate::output::export::Export;
use crate::output::plots::Plot;
use crate::study::Outcome;

pub(super) const PANEL: Description = Description {
    help: "How many pieces have each value of the column that the table is sorted by. Click \
           another heading of the table to see that column.",
    mouse: &[
        gesture("Drag", "List only those pieces"),
        gesture("Click", "List all"),
    ],
    controls: |_, _| {},
    options: None,
    exports: |_| vec![Export::figure(Plot::Pieces)],
    body,
};

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    if cx.study.chosen().measures()?.with_caveat().0.pieces.len() < 2 {
        widgets::message(
            ui,
            cx,
            rect,
            "A histogram needs several pieces. Split may part them.",
            &[],
        );
        return Ok(());
    }
    let plotted = widgets::plot(ui, cx, rect, Plot::Pieces, XLabels::Shown)?;
    if let Some(ends) = widgets::dragged_between(&plotted.response) {
        let [from, to] = ends.map(|end| plotted.point(end)[0]);
        cx.edit.view.table.filter = Some([from.min(to), from.max(to)]);
    } else if plotted.response.clicked() {
        cx.edit.view.table.filter = None;
    }
    Ok(())
}
