//! What surrounds a plot's curves: the legend, the grid and the axes' labels.

use std::f32::consts::FRAC_PI_2;

use egui::epaint::TextShape;
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Ui, Vec2, pos2, vec2};

use super::plotted::in_frame;
use crate::app::theme::{self, Theme};
use crate::output::figure::{Figure, Style, Tick};

/// The room for the y axis's title and labels.
const LEFT_MARGIN: f32 = 64.0;
const NAME_MARGIN: f32 = 14.0;
const POINTS_PER_X_TICK: f64 = 62.0;
const POINTS_PER_Y_TICK: f64 = 28.0;
const SWATCH_WIDTH: f32 = 14.0;
/// From the start of a legend entry to its name.
const NAME_INDENT: f32 = 18.0;
const LEGEND_LINE_HEIGHT: f32 = 14.0;
/// A title that is longer than its frame by more than this would touch that of the next plot.
const MOST_TITLE_OVERHANG: f32 = 26.0;

/// Whether a plot labels its x axis.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::app) enum XLabels {
    Shown,
    /// A plot below has the same axis, and labels it for both.
    Hidden,
}

/// The room left of the frame. An axis of names may need more than one of numbers.
pub(super) fn left_margin(ui: &Ui, figure: &Figure) -> f32 {
    let mut margin = LEFT_MARGIN;
    if !figure.y.names.is_empty() {
        for tick in figure.y.ticks(figure.y.names.len() as f64) {
            let name = ui
                .painter()
                .layout_no_wrap(tick.label, tick_font(), Color32::WHITE);
            margin = margin.max(name.size().x + NAME_MARGIN);
        }
    }
    margin
}

fn tick_font() -> FontId {
    FontId::proportional(10.5)
}

/// Paints the legend at the top of a rectangle, in as many lines as it needs. Returns its height.
pub(super) fn legend(ui: &Ui, figure: &Figure, rect: Rect) -> f32 {
    let theme = Theme::of(ui);
    let painter = ui.painter();
    let left = rect.left() + LEFT_MARGIN;
    let mut at = pos2(left, rect.top() + 8.0);
    for series in figure.legend() {
        let name = painter.layout_no_wrap(series.name.clone(), theme::small(), theme.text);
        let size = name.size();
        if at.x > left && at.x + NAME_INDENT + size.x > rect.right() {
            at = pos2(left, at.y + LEGEND_LINE_HEIGHT);
        }
        swatch(painter, at, series.style, theme.ink(series.ink));
        painter.galley(at + vec2(NAME_INDENT, -size.y / 2.0), name, theme.text);
        at.x += size.x + 30.0;
    }
    let has_entries = at.x > left;
    if has_entries {
        at.y + 10.0 - rect.top()
    } else {
        6.0
    }
}

/// A sample of how a series is drawn.
fn swatch(painter: &Painter, start: Pos2, style: Style, colour: Color32) {
    let line = [start, start + vec2(SWATCH_WIDTH, 0.0)];
    match style {
        Style::Points => {
            painter.circle_filled(start + vec2(SWATCH_WIDTH / 2.0, 0.0), 3.0, colour);
        }
        Style::Dashed => painter.extend(egui::Shape::dashed_line(&line, (1.5, colour), 4.0, 2.0)),
        _ => {
            let thickness = if style == Style::Area { 8.0 } else { 2.0 };
            painter.line_segment(line, (thickness, colour));
        }
    }
}

pub(super) fn axes(ui: &Ui, figure: &Figure, frame: Rect, x_labels: XLabels) {
    let theme = Theme::of(ui);
    let painter = ui.painter();
    for tick in figure.x.ticks(f64::from(frame.width()) / POINTS_PER_X_TICK) {
        let across = [0.0, 1.0].map(|y| in_frame(frame, [tick.share, y]));
        let label_at = tick_line(ui, &tick, across, Vec2::DOWN);
        if x_labels == XLabels::Shown {
            tick_label(ui, tick, label_at, Align2::CENTER_TOP);
        }
    }
    for tick in figure
        .y
        .ticks(f64::from(frame.height()) / POINTS_PER_Y_TICK)
    {
        let across = [0.0, 1.0].map(|x| in_frame(frame, [x, tick.share]));
        let label_at = tick_line(ui, &tick, across, Vec2::LEFT);
        tick_label(ui, tick, label_at, Align2::RIGHT_CENTER);
    }
    painter.rect_stroke(frame, 0.0, (1.0, theme.line), egui::StrokeKind::Outside);
    y_title(ui, &figure.y.label, frame);
    if x_labels == XLabels::Shown {
        let at = frame.center_bottom() + vec2(0.0, 19.0);
        let title = &figure.x.label;
        painter.text(at, Align2::CENTER_TOP, title, theme::small(), theme.weak);
    }
}

/// Paints a tick outside the frame. A major one goes on across it as a grid line. Returns where its label goes.
fn tick_line(ui: &Ui, tick: &Tick, [on_axis, opposite]: [Pos2; 2], outward: Vec2) -> Pos2 {
    let is_minor = tick.label.is_empty();
    let line = if is_minor {
        [on_axis, on_axis + outward * 2.5]
    } else {
        [opposite, on_axis + outward * 4.0]
    };
    ui.painter().line_segment(line, (1.0, Theme::of(ui).line));
    on_axis + outward * 5.0
}

fn tick_label(ui: &Ui, tick: Tick, at: Pos2, anchor: Align2) {
    ui.painter()
        .text(at, anchor, tick.label, tick_font(), Theme::of(ui).weak);
}

/// The title reads upwards, and is left out if it is much longer than the frame is high.
fn y_title(ui: &Ui, title: &str, frame: Rect) {
    let painter = ui.painter();
    let colour = Theme::of(ui).weak;
    let galley = painter.layout_no_wrap(title.to_owned(), theme::small(), colour);
    let length = galley.size().x;
    if length < frame.height() + MOST_TITLE_OVERHANG {
        let start = pos2(
            frame.left() - LEFT_MARGIN + 5.0,
            frame.center().y + length / 2.0,
        );
        painter.add(TextShape::new(start, galley, colour).with_angle(-FRAC_PI_2));
    }
}
