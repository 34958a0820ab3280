//! The export dialog's controls for a figure's page and lettering.

use egui::{TextEdit, Ui};

use crate::app::context::Cx;
use crate::app::widgets;
use crate::base::text::Choice;
use crate::output::export::{COLUMN_WIDTHS, LONGEST_SIDE, PIXELS_PER_MILLIMETRE, page_of_width};
use crate::output::figure::Shape;
use crate::output::plots::{self, Plot};
use crate::scene::{FONT_SIZES, Panel};

pub(super) const SHORTEST_SIDE: usize = 160;

pub(super) fn of_plot(ui: &mut Ui, cx: &mut Cx, plot: Plot, size: &mut [usize; 2]) {
    page(ui, size, plot.usual_size());
    let Ok(usual) = plots::figure(cx.study, plot) else {
        return;
    };
    let print = &mut cx.edit.view.print;
    let mut own = print.of_figure(&plot.keyword());
    title(ui, &mut own.title, &usual.title);
    range(ui, "Range of x", &mut own.x_range, usual.x.range);
    if usual.y.names.is_empty() {
        range(ui, "Range of y", &mut own.y_range, usual.y.range);
    }
    print.set_figure(plot.keyword(), own);
    let has_marker = usual
        .shapes
        .iter()
        .any(|shape| matches!(shape, Shape::Cursor(..)));
    widgets::setting(ui, "Font size", |ui| {
        if has_marker {
            ui.checkbox(&mut print.marker, "Isovalue marker");
        }
        if usual.legend().next().is_some() {
            ui.checkbox(&mut print.legend, "Legend");
        }
        ui.add_space(12.0);
        font_size(ui, &mut print.font_size);
    });
}

pub(super) fn of_plate(ui: &mut Ui, cx: &mut Cx, plate: Panel, size: &mut [usize; 2]) {
    page(ui, size, plate.page().unwrap_or(*size));
    let print = &mut cx.edit.view.print;
    let mut own = print.of_figure(&plate.keyword());
    title(ui, &mut own.title, "");
    print.set_figure(plate.keyword(), own);
    widgets::setting(ui, "Font size", |ui| font_size(ui, &mut print.font_size));
}

fn page(ui: &mut Ui, size: &mut [usize; 2], usual: [usize; 2]) {
    let [one, two] = COLUMN_WIDTHS.map(|width| page_of_width(width, usual));
    let presets = [
        (one, "One column"),
        (two, "Two columns"),
        ([960, 540], "Slide"),
    ];
    widgets::setting(ui, "Size", |ui| {
        // A setting's controls run from the right, so the height comes first.
        for side in size.iter_mut().rev() {
            millimetres(ui, side);
        }
        ui.add_space(8.0);
        widgets::segments(ui, size, &presets);
    });
}

fn millimetres(ui: &mut Ui, pixels: &mut usize) {
    let [least, most] =
        [SHORTEST_SIDE, LONGEST_SIDE].map(|side| side as f64 / PIXELS_PER_MILLIMETRE);
    let mut length = (*pixels as f64 / PIXELS_PER_MILLIMETRE).round();
    if ui
        .add(
            widgets::number(&mut length, least..=most)
                .max_decimals(0)
                .suffix(" mm"),
        )
        .changed()
    {
        *pixels = (length * PIXELS_PER_MILLIMETRE).round() as usize;
    }
}

fn font_size(ui: &mut Ui, points: &mut f64) {
    let [least, most] = FONT_SIZES.map(|size| size as f64);
    ui.add(
        widgets::number(points, least..=most)
            .speed(0.1)
            .max_decimals(1)
            .suffix(" pt"),
    );
}

fn title(ui: &mut Ui, given: &mut Option<String>, usual: &str) {
    let mut text = given.clone().unwrap_or(usual.to_owned());
    let field = TextEdit::singleline(&mut text)
        .hint_text("None")
        .desired_width(400.0);
    if widgets::setting(ui, "Title", |ui| ui.add(field)).changed() {
        *given = Some(text);
    }
}

fn range(ui: &mut Ui, name: &str, given: &mut Option<[f64; 2]>, usual: [f64; 2]) {
    let before = given.unwrap_or(usual);
    let mut ends = before;
    widgets::setting(ui, name, |ui| {
        for end in ends.iter_mut().rev() {
            let size = if *end == 0.0 {
                usual[1] - usual[0]
            } else {
                end.abs()
            };
            ui.add(widgets::stepped_value(end, size / 100.0));
        }
        if given.is_some() && ui.button("Auto").clicked() {
            *given = None;
        }
    });
    if ends != before && ends[0] < ends[1] {
        *given = Some(ends);
    }
}
