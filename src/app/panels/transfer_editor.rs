//! The transfer function, drawn over the histogram as knots that can be edited.

use egui::color_picker::{Alpha, color_picker_color32};
use egui::{Popup, PopupCloseBehavior, Pos2, Rect, Response, Ui, Vec2, pos2};

use crate::app::context::Cx;
use crate::app::theme;
use crate::app::widgets::{self, Plotted};
use crate::base::colour::Rgb;
use crate::scene::Knot;

/// The side of the square in which a knot can be grabbed, in points.
const GRIP: f32 = 13.0;
const FEWEST_KNOTS: usize = 2;

/// Draws `knots` on a plot over values, and writes any change to the scene.
pub(super) fn show(ui: &mut Ui, cx: &mut Cx, plotted: &Plotted, knots: &[Knot]) {
    let line = knots.iter().map(|knot| place(plotted, knot)).collect();
    let painter = ui.painter().with_clip_rect(plotted.frame.expand(1.0));
    painter.line(line, (1.2, cx.theme.strong));

    let mut edited = Vec::new();
    for index in 0..knots.len() {
        if let Some(knot) = edit_knot(ui, plotted, knots, index) {
            edited.push(knot);
        }
    }
    if plotted.response.double_clicked()
        && let Some(pointer) = plotted.response.interact_pointer_pos()
    {
        let value = plotted.point(pointer)[0];
        let index = edited.partition_point(|knot| knot.value < value);
        // A new knot takes the colour of its neighbour.
        let neighbour = knots[index.min(knots.len() - 1)];
        edited.insert(index, knot_at(plotted, pointer, neighbour.colour));
    }
    if edited != knots {
        cx.edit.view.transfer = Some(edited);
    }
}

/// Where a knot is on the screen. Its height is the square root of its opacity, which leaves room
/// for the faint opacities that matter most.
fn place(plotted: &Plotted, knot: &Knot) -> Pos2 {
    let frame = plotted.frame;
    let x = plotted.screen([knot.value, 0.0]).x;
    pos2(x, frame.bottom() - knot.opacity.sqrt() * frame.height())
}

/// The inverse of [`place`].
fn knot_at(plotted: &Plotted, screen: Pos2, colour: Rgb) -> Knot {
    let frame = plotted.frame;
    let height = (frame.bottom() - screen.y) / frame.height();
    Knot {
        value: plotted.point(screen)[0],
        opacity: height.clamp(0.0, 1.0).powi(2),
        colour,
    }
}

/// Draws one knot, and returns it as the user leaves it: `None` if it was removed.
fn edit_knot(ui: &mut Ui, plotted: &Plotted, knots: &[Knot], index: usize) -> Option<Knot> {
    let mut knot = knots[index];
    let response = handle(ui, plotted, &knot, index);
    if let Some([_, pointer]) = widgets::dragged_between(&response) {
        knot = knot_at(plotted, pointer, knot.colour);
        // A knot cannot pass its neighbours.
        let low = knots[..index].last().map_or(f64::MIN, |left| left.value);
        let high = knots.get(index + 1).map_or(f64::MAX, |right| right.value);
        knot.value = knot.value.max(low).min(high);
    }
    let mut is_removed = false;
    Popup::context_menu(&response)
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .show(|ui| {
            pick_colour(ui, &mut knot.colour);
            is_removed = knots.len() > FEWEST_KNOTS && ui.button("Remove").clicked();
        });
    if is_removed { None } else { Some(knot) }
}

/// The dot that a knot is dragged by.
fn handle(ui: &mut Ui, plotted: &Plotted, knot: &Knot, index: usize) -> Response {
    let centre = place(plotted, knot);
    let grip = Rect::from_center_size(centre, Vec2::splat(GRIP));
    let response = widgets::surface(ui, grip, &format!("Knot {}", index + 1));
    let radius = if response.hovered() { 5.5 } else { 4.5 };
    let painter = ui.painter().with_clip_rect(plotted.frame.expand(6.0));
    painter.circle(
        centre,
        radius,
        theme::rgb(knot.colour),
        (1.0, theme::UNDER_MARK),
    );
    response
}

fn pick_colour(ui: &mut Ui, colour: &mut Rgb) {
    let mut picked = theme::rgb(*colour);
    ui.spacing_mut().slider_width = 180.0;
    ui.name_inputs("Colour", |ui| {
        color_picker_color32(ui, &mut picked, Alpha::Opaque)
    });
    *colour = [picked.r(), picked.g(), picked.b()];
}
