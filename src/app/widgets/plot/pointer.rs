//! What the pointer does in a plot.

use crate::app::commands::Command;
use crate::app::edits;
use crate::study::Study;
use egui::{Rect, Ui, vec2};

use super::plotted::Plotted;
use crate::app::context::Cx;
use crate::app::widgets::gestures::{Wheel, dragged_between, navigate, pressed_at};
use crate::base::text;
use crate::output::figure::{Figure, Point, Shape, Style};
use crate::study::Outcome;

/// How near the pointer must be, in points.
const PIN_REACH: f32 = 5.0;
const BADGE_REACH: f32 = 9.0;
const MOST_READOUT_VALUES: usize = 6;

/// The status bar's text for an x: each curve's nearest value.
pub(super) fn readout(figure: &Figure, x: f64) -> String {
    let distance = |point: &Point| (point[0] - x).abs();
    let mut values = Vec::new();
    for series in &figure.series {
        if matches!(series.style, Style::Segments | Style::Points) {
            continue;
        }
        let nearest = series
            .points
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        if let Some(&[_, y]) = nearest
            && y.is_finite()
        {
            values.push(format!("      {} {}", series.name, text::number(y)));
        }
    }
    values.truncate(MOST_READOUT_VALUES);
    let step = figure.x.value(figure.x.share(x) + 0.02) - x;
    let place = text::resolved(x, step);
    format!("{} {place}{}", figure.x.label, values.concat())
}

/// `name` is that of the scene's zoom.
pub(super) fn zoom_and_pan(cx: &mut Cx, plotted: &Plotted, name: &str) {
    let zoom = cx.study.scene.view.zoom(name);
    let factor = zoom.factor as f32;
    let [left, _] = zoom.span(0);
    let [_, top] = zoom.span(1);
    let frame = plotted.frame;
    let hidden = frame.size() * vec2(left as f32, 1.0 - top as f32) * factor;
    let whole = Rect::from_min_size(frame.min - hidden, frame.size() * factor);
    navigate(cx, &plotted.response, name, whole, Wheel::Zooms);
}

fn pressed_value(plotted: &Plotted) -> Option<f64> {
    pressed_at(&plotted.response).map(|at| plotted.point(at)[0])
}

pub(super) fn choose_anisotropy(cx: &mut Cx, plotted: &Plotted) {
    if let Some(level) = pressed_value(plotted) {
        cx.edit.view.tensors.level = Some(level);
    }
}

/// A drag with Shift selects a range, and one that starts on a pin moves it.
/// Any other click or drag chooses the isovalue.
pub(super) fn choose_isovalue(ui: &Ui, cx: &mut Cx, plotted: &Plotted) -> Outcome<()> {
    let levels = cx.study.levels()?;
    let reach = cx.study.spread().reach().unwrap_or(levels);
    let [low, high] = levels.range();
    let snapped = |value: f64| {
        if (low..=high).contains(&value) {
            levels
        } else {
            reach
        }
        .snapped(value)
    };
    if let Some(ends) = dragged_between(&plotted.response) {
        let [from, to] = ends.map(|end| snapped(plotted.point(end)[0]));
        let pin = held_pin(ui, plotted, cx.study, ends[0].x);
        if ui.input(|input| input.modifiers.shift) {
            cx.edit.view.selection = (from != to).then_some([from.min(to), from.max(to)]);
            return Ok(());
        }
        if let Some(index) = pin {
            edits::move_other(cx.edit, index, to);
            return Ok(());
        }
    }
    match clicked_shape(plotted) {
        Some(&Shape::Badge { rank, .. }) => cx.live.commands.push(Command::Numbered(rank)),
        Some(
            &(Shape::Mark { value, .. }
            | Shape::Representative {
                isovalue: value, ..
            }),
        ) => cx.set_isovalue(value),
        _ if let Some(value) = pressed_value(plotted) => cx.set_isovalue(snapped(value)),
        _ => {}
    }
    Ok(())
}

/// The other object whose line a drag began on. That moves away, so egui remembers which it was.
fn held_pin(ui: &Ui, plotted: &Plotted, study: Study, start_x: f32) -> Option<usize> {
    let id = plotted.response.id.with("pin");
    if plotted.response.drag_started() {
        let is_near = |isovalue| (plotted.screen([isovalue; 2]).x - start_x).abs() < PIN_REACH;
        let near = study
            .others()
            .find(|(_, other)| other.isovalue().is_ok_and(is_near));
        ui.data_mut(|data| data.insert_temp(id, near.map(|(index, _)| index)));
    }
    let index = ui
        .data(|data| data.get_temp::<Option<usize>>(id))
        .flatten()?;
    (index < study.scene.recipe.objects.len()).then_some(index)
}

/// The topmost badge or mark under a click.
fn clicked_shape(plotted: &Plotted) -> Option<&Shape> {
    if !plotted.response.clicked() {
        return None;
    }
    let pointer = plotted.response.interact_pointer_pos()?;
    plotted.figure.shapes.iter().rfind(|shape| match **shape {
        Shape::Badge { at, .. } => pointer.distance(plotted.screen(at)) < BADGE_REACH,
        Shape::Representative { isovalue, .. } => {
            pointer.distance(plotted.representative(isovalue)) < BADGE_REACH
        }
        Shape::Mark { value, .. } => (pointer.x - plotted.screen([value; 2]).x).abs() < PIN_REACH,
        _ => false,
    })
}
