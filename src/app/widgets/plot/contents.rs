//! What is drawn within a plot's frame: curves, dots and shapes.

use egui::{Align2, Color32, Painter, Rect, Stroke, Ui, pos2, vec2};
use egui_plot::{Line, LineStyle, PlotBounds};

use super::plotted::{Plotted, in_frame};
use crate::app::theme::{self, Theme};
use crate::app::widgets::marks::{BadgeStyle, diamond, styled_badge};
use crate::base::colour::Ink;
use crate::output::figure::{Figure, Point, REPRESENTATIVE_RADIUS, Shape, Style};

/// Curves are kept between these heights, as shares of the frame's. Both are out of sight.
const FLOOR: f64 = -0.5;
const CEILING: f64 = 3.0;
/// The height of a row for the names of marks.
const MARK_ROW: f32 = 12.0;

/// egui_plot only draws the lines, in a unit square. It has no log axis, so the figure places the points.
pub(super) fn curves(ui: &mut Ui, figure: &Figure, frame: Rect) {
    let theme = Theme::of(ui);
    let canvas = egui_plot::Plot::new("curves")
        .width(frame.width())
        .height(frame.height())
        .min_size(vec2(1.0, 1.0))
        .sense(egui::Sense::hover())
        .show_axes(false)
        .show_grid(false)
        .show_background(false)
        .show_x(false)
        .show_y(false)
        .show_crosshair(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_drag(false)
        .allow_boxed_zoom(false);
    canvas.show(ui, |canvas| {
        canvas.set_plot_bounds(PlotBounds::from_min_max([0.0; 2], [1.0; 2]));
        for series in &figure.series {
            for run in figure.runs(series) {
                canvas.line(line(run, series.style, theme.ink(series.ink)));
            }
        }
    });
}

fn line(mut run: Vec<Point>, style: Style, colour: Color32) -> Line<'static> {
    for [_, y] in &mut run {
        *y = y.clamp(FLOOR, CEILING);
    }
    let line = Line::new("", run).color(colour).allow_hover(false);
    match style {
        Style::Area => line.width(0.5).fill(FLOOR as f32).fill_alpha(0.75),
        Style::Dashed => line.width(1.5).style(LineStyle::Dashed { length: 5.0 }),
        Style::Segments => line.width(1.0),
        _ => line.width(1.5),
    }
}

pub(super) fn dots(ui: &Ui, plotted: &Plotted) {
    let theme = Theme::of(ui);
    for (shares, ink) in plotted.figure.dots() {
        let centre = in_frame(plotted.frame, shares);
        ui.painter().circle_filled(centre, 2.8, theme.ink(ink));
    }
}

pub(super) fn shape(ui: &Ui, plotted: &Plotted, shape: &Shape) {
    let theme = Theme::of(ui);
    let frame = plotted.frame;
    let painter = ui.painter().with_clip_rect(frame);
    match *shape {
        Shape::Rectangle([from, to], ink) => {
            let rect = Rect::from_two_pos(plotted.screen(from), plotted.screen(to));
            let colour = theme.ink(ink);
            let fill = colour.gamma_multiply(0.22);
            painter.rect(rect, 0.0, fill, (1.0, colour), egui::StrokeKind::Middle);
        }
        Shape::Segment(ends, ink) => {
            painter.line_segment(ends.map(|end| plotted.screen(end)), (1.3, theme.ink(ink)));
        }
        Shape::Mark { value, name, row } => {
            let x = plotted.screen([value; 2]).x;
            let ends = [pos2(x, frame.top()), pos2(x, frame.bottom())];
            painter.extend(egui::Shape::dashed_line(&ends, (1.0, theme.weak), 3.0, 3.0));
            let at = pos2(x + 3.0, frame.top() + MARK_ROW * row as f32);
            painter.text(at, Align2::LEFT_TOP, name, theme::small(), theme.text);
        }
        Shape::Level(level, ref label) => {
            let y = plotted.screen([0.0, level]).y;
            level_line(&painter, frame, y, label, theme.weak);
        }
        Shape::Badge {
            at: point,
            rank,
            dimmed,
        } => {
            let centre = plotted.screen(point);
            let style = if dimmed {
                BadgeStyle::DIMMED
            } else {
                BadgeStyle::FULL
            };
            // A badge at the frame's edge is drawn whole.
            if frame.contains(centre) {
                styled_badge(ui.painter(), centre, rank, style);
            }
        }
        Shape::Representative { isovalue, rank } => {
            representative(&painter, plotted, isovalue, rank);
        }
        Shape::Cursor(value, ink) => {
            let at = plotted.screen([value; 2]);
            let width = if ink == Ink::Accent { 1.5 } else { 1.0 };
            let stroke = Stroke::new(width, theme.ink(ink));
            painter.vline(at.x, frame.y_range(), stroke);
            // A heat map has the same values along both axes.
            if plotted.figure.heat.is_some() {
                painter.hline(frame.x_range(), at.y, stroke);
            }
        }
    }
}

fn level_line(painter: &Painter, frame: Rect, y: f32, label: &str, colour: Color32) {
    let ends = [pos2(frame.left(), y), pos2(frame.right(), y)];
    painter.extend(egui::Shape::dashed_line(&ends, (1.0, colour), 4.0, 4.0));
    let anchor = if y > frame.center().y {
        Align2::RIGHT_TOP
    } else {
        Align2::RIGHT_BOTTOM
    };
    let at = pos2(frame.right() - 4.0, y);
    painter.text(at, anchor, label, theme::small(), colour);
}

fn representative(painter: &Painter, plotted: &Plotted, isovalue: f64, rank: usize) {
    if !plotted
        .frame
        .expand(1.0)
        .contains(plotted.screen([isovalue; 2]))
    {
        return;
    }
    let centre = plotted.representative(isovalue);
    diamond(
        painter,
        centre,
        REPRESENTATIVE_RADIUS as f32,
        theme::ON_PICTURE,
    );
    painter.text(
        centre,
        Align2::CENTER_CENTER,
        rank + 1,
        theme::bold(9.0),
        theme::UNDER_MARK,
    );
}
