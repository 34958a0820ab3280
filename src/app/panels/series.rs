//! The panels of the Time workspace.

use egui::{Align2, Rect, Ui, vec2};

use super::description::{Description, Gesture, gesture};
use crate::app::context::Cx;
use crate::app::widgets::{self, Plotted, XLabels};
use crate::base::text;
use crate::output::export::Export;
use crate::output::plots::Plot;
use crate::study::Outcome;

const MOUSE: &[Gesture] = &[
    gesture("Click or drag", "Go to that step"),
    gesture("Space", "Play or pause"),
    gesture("Comma, full stop", "Step"),
];

pub(super) const PLOT: Description = Description {
    help: "The object's size at every time step. If it fades as the dye bleaches, tick Follow on the \
           timeline: the isovalue then keeps to the same structure, and real growth still shows.",
    mouse: MOUSE,
    controls: |ui, cx| widgets::choose(ui, &mut cx.edit.view.plotted, 0.0),
    options: None,
    exports: |_| {
        vec![
            Export::figure(Plot::Series),
            Export::Series,
            Export::CLOSED_MESH,
        ]
    },
    body: plot,
};

pub(super) const MAP: Description = Description {
    help: "How alike the surfaces of any two time steps are. Each bright square is a phase in which \
           little happens, and the corner between two squares is a sudden change.",
    mouse: MOUSE,
    controls: |_, _| {},
    options: None,
    exports: |_| vec![Export::figure(Plot::SeriesMap)],
    body: map,
};

fn plot(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let plotted = widgets::plot(ui, cx, rect, Plot::Series, XLabels::Shown)?;
    let times = &cx.study.recording()?.extent.clock.times;
    go_to_pressed(ui, cx, &plotted, |time| {
        times
            .windows(2)
            .take_while(|pair| pair[0].midpoint(pair[1]) < time)
            .count()
    });
    if let faults @ 1.. = cx.study.chosen().series()?.faults.len() {
        let note = format!("{} could not be read", text::counted(faults, "step"));
        widgets::tag(
            ui.painter(),
            plotted.frame.left_top() + vec2(6.0, 6.0),
            Align2::LEFT_TOP,
            note,
        );
    }
    if !cx.study.scene.recipe.follow {
        let hint = "At a fixed isovalue. If the signal fades, tick Follow below.".to_owned();
        widgets::tag(
            ui.painter(),
            plotted.frame.left_bottom() + vec2(6.0, -6.0),
            Align2::LEFT_BOTTOM,
            hint,
        );
    }
    Ok(())
}

fn map(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let plotted = widgets::plot(ui, cx, rect, Plot::SeriesMap, XLabels::Shown)?;
    let last = cx.study.step_count() - 1;
    go_to_pressed(ui, cx, &plotted, |step| last.min(step.round() as usize));
    Ok(())
}

fn go_to_pressed(ui: &Ui, cx: &mut Cx, plotted: &Plotted, step_at: impl Fn(f64) -> usize) {
    if let Some(pointer) = widgets::pressed_at(&plotted.response) {
        cx.live.timeline.is_playing = false;
        cx.live.timeline.wanted = Some(step_at(plotted.point(pointer)[0]));
        ui.ctx().request_repaint();
    }
}
