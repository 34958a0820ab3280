//! Draws a [`Figure`], and links it to the isovalue.

use eframe::egui::{
    self, Align2, Color32, Pos2, Rect, Response, Stroke, Ui, epaint::TextShape, pos2, vec2,
};
use egui_plot::{Line, LineStyle, PlotBounds};

use super::{
    COLOUR_BAR, badge, colour_bar, dragged_between, navigate, pressed_at, surface, within,
};
use crate::app::Cx;
use crate::app::theme::{self, Theme};
use crate::figure::colour::{GREEN, Ink};
use crate::figure::{Axis, Figure, Point, Shape, Style};
use crate::raster::Canvas;
use crate::study::{Outcome, Plot};
use crate::text::{self, Choice};

const LEFT: f32 = 58.0;

/// A figure where it was drawn.
pub(in crate::app) struct Plotted {
    pub figure: Figure,
    pub frame: Rect,
    pub response: Response,
}

impl Plotted {
    pub(in crate::app) fn screen(&self, point: Point) -> Pos2 {
        let [x, y] = self.figure.place(point);
        self.frame.lerp_inside(vec2(x as f32, 1.0 - y as f32))
    }

    pub(in crate::app) fn point(&self, screen: Pos2) -> Point {
        let share = (self.frame.clamp(screen) - self.frame.min) / self.frame.size();
        [
            self.figure.x.value(share.x.into()),
            self.figure.y.value((1.0 - share.y).into()),
        ]
    }
}

/// Returns its height.
fn legend(ui: &Ui, figure: &Figure, rect: Rect) -> f32 {
    let (theme, painter, mut at) = (Theme::of(ui), ui.painter(), rect.min + vec2(LEFT, 8.0));
    for series in figure.legend() {
        let (galley, colour) = (
            painter.layout_no_wrap(series.name.clone(), theme::small(), theme.text),
            theme.ink(series.ink),
        );
        if at.x > rect.left() + LEFT && at.x + 18.0 + galley.size().x > rect.right() {
            at = pos2(rect.left() + LEFT, at.y + 14.0);
        }
        match series.style {
            Style::Points => _ = painter.circle_filled(at + vec2(7.0, 0.0), 3.0, colour),
            Style::Dashed => painter.extend(egui::Shape::dashed_line(
                &[at, at + vec2(14.0, 0.0)],
                (1.5, colour),
                4.0,
                2.0,
            )),
            style => {
                _ = painter.line_segment(
                    [at, at + vec2(14.0, 0.0)],
                    (if style == Style::Area { 8.0 } else { 2.0 }, colour),
                )
            }
        }
        let size = galley.size();
        painter.galley(at + vec2(18.0, -size.y / 2.0), galley, theme.text);
        at.x += size.x + 30.0;
    }
    if at.x > rect.left() + LEFT {
        at.y + 10.0 - rect.top()
    } else {
        6.0
    }
}

fn axes(ui: &Ui, figure: &Figure, frame: Rect, labelled: bool) {
    let (theme, painter) = (Theme::of(ui), ui.painter());
    for (axis, ticks) in [
        figure.x.ticks(f64::from(frame.width()) / 62.0),
        figure.y.ticks(f64::from(frame.height()) / 28.0),
    ]
    .into_iter()
    .enumerate()
    {
        for tick in ticks {
            let [from, to] = [0.0, 1.0].map(|across| {
                frame.lerp_inside(if axis == 0 {
                    vec2(tick.share as f32, 1.0 - across)
                } else {
                    vec2(across, 1.0 - tick.share as f32)
                })
            });
            let (outward, major) = (
                [vec2(0.0, 1.0), vec2(-1.0, 0.0)][axis],
                !tick.label.is_empty(),
            );
            painter.line_segment(
                [
                    if major { to } else { from },
                    from + outward * if major { 4.0 } else { 2.5 },
                ],
                (1.0, theme.line),
            );
            if axis == 1 || labelled {
                painter.text(
                    from + outward * 5.0,
                    [Align2::CENTER_TOP, Align2::RIGHT_CENTER][axis],
                    tick.label,
                    egui::FontId::proportional(10.5),
                    theme.weak,
                );
            }
        }
    }
    painter.rect_stroke(frame, 0.0, (1.0, theme.line), egui::StrokeKind::Outside);
    let upright = painter.layout_no_wrap(figure.y.label.clone(), theme::small(), theme.weak);
    if upright.size().x < frame.height() + 34.0 {
        painter.add(
            TextShape::new(
                pos2(
                    frame.left() - LEFT + 5.0,
                    frame.center().y + upright.size().x / 2.0,
                ),
                upright,
                theme.weak,
            )
            .with_angle(-std::f32::consts::FRAC_PI_2),
        );
    }
    if labelled {
        painter.text(
            frame.center_bottom() + vec2(0.0, 19.0),
            Align2::CENTER_TOP,
            &figure.x.label,
            theme::small(),
            theme.weak,
        );
    }
}

fn curves(ui: &mut Ui, figure: &Figure, frame: Rect) {
    let theme = Theme::of(ui);
    let plot = egui_plot::Plot::new("curves")
        .width(frame.width())
        .height(frame.height())
        .min_size(vec2(1.0, 1.0))
        .sense(egui::Sense::hover());
    let plot = plot
        .show_axes(false)
        .show_grid(false)
        .show_background(false)
        .show_x(false)
        .show_y(false)
        .show_crosshair(false);
    plot.allow_zoom(false)
        .allow_scroll(false)
        .allow_drag(false)
        .allow_boxed_zoom(false)
        .show(ui, |plot| {
            plot.set_plot_bounds(PlotBounds::from_min_max([0.0; 2], [1.0; 2]));
            for (series, run) in figure.series.iter().flat_map(|series| {
                figure
                    .runs(series)
                    .into_iter()
                    .map(move |run| (series, run))
            }) {
                // Curves are placed on their own scales already; egui_plot has no log axis.
                let (colour, run): (_, Vec<Point>) = (
                    theme.ink(series.ink),
                    run.into_iter()
                        .map(|[x, y]| [x, y.clamp(-0.5, 3.0)])
                        .collect(),
                );
                match series.style {
                    Style::Area => plot.line(
                        Line::new("", run)
                            .color(colour)
                            .width(0.5)
                            .fill(-0.5)
                            .fill_alpha(0.75)
                            .allow_hover(false),
                    ),
                    Style::Dashed => plot.line(
                        Line::new("", run)
                            .color(colour)
                            .width(1.5)
                            .style(LineStyle::Dashed { length: 5.0 })
                            .allow_hover(false),
                    ),
                    style => plot.line(
                        Line::new("", run)
                            .color(colour)
                            .width(if style == Style::Segments { 1.0 } else { 1.5 })
                            .allow_hover(false),
                    ),
                }
            }
        });
}

fn shapes(ui: &Ui, plotted: &Plotted, extra: impl Iterator<Item = Shape>) {
    let (theme, frame, painter) = (
        Theme::of(ui),
        plotted.frame,
        ui.painter().with_clip_rect(plotted.frame),
    );
    for ([x, y], ink) in plotted.figure.dots() {
        ui.painter().circle_filled(
            frame.lerp_inside(vec2(x as f32, 1.0 - y as f32)),
            2.8,
            theme.ink(ink),
        );
    }
    for shape in extra.chain(plotted.figure.shapes.iter().cloned()) {
        match shape {
            Shape::Rectangle([a, b], ink) => {
                let rect = Rect::from_two_pos(plotted.screen(a), plotted.screen(b));
                painter.rect(
                    rect,
                    0.0,
                    theme.ink(ink).gamma_multiply(0.22),
                    (1.0, theme.ink(ink)),
                    egui::StrokeKind::Middle,
                );
            }
            Shape::Segment(ends, ink) => {
                _ = painter.line_segment(ends.map(|end| plotted.screen(end)), (1.3, theme.ink(ink)))
            }
            Shape::Level(level, label) => {
                let y = plotted.screen([0.0, level]).y;
                painter.extend(egui::Shape::dashed_line(
                    &[pos2(frame.left(), y), pos2(frame.right(), y)],
                    (1.0, theme.weak),
                    4.0,
                    4.0,
                ));
                painter.text(
                    pos2(frame.right() - 4.0, y),
                    if y > frame.center().y {
                        Align2::RIGHT_TOP
                    } else {
                        Align2::RIGHT_BOTTOM
                    },
                    label,
                    theme::small(),
                    theme.weak,
                );
            }
            Shape::Badge(point, rank, dimmed) if frame.contains(plotted.screen(point)) => {
                badge(ui.painter(), plotted.screen(point), rank, dimmed)
            }
            Shape::Badge(..) => {}
            Shape::Cursor(value, ink) => {
                let (at, stroke) = (
                    plotted.screen([value; 2]),
                    Stroke::new(if ink == Ink::Accent { 1.5 } else { 1.0 }, theme.ink(ink)),
                );
                painter.vline(at.x, frame.y_range(), stroke);
                painter.extend(
                    plotted
                        .figure
                        .heat
                        .as_ref()
                        .map(|_| egui::Shape::hline(frame.x_range(), at.y, stroke)),
                );
            }
        }
    }
}

/// Each curve's value nearest to an x.
fn readout(figure: &Figure, x: f64) -> String {
    let curves = figure
        .series
        .iter()
        .filter(|series| !matches!(series.style, Style::Segments | Style::Points));
    let nearest = curves.filter_map(|series| {
        Some((
            &series.name,
            series
                .points
                .iter()
                .min_by(|a, b| (a[0] - x).abs().total_cmp(&(b[0] - x).abs()))?[1],
        ))
    });
    let values = nearest
        .filter(|(_, y)| y.is_finite())
        .take(6)
        .map(|(name, y)| format!("      {name} {}", text::number(y)));
    format!(
        "{} {}{}",
        figure.x.label,
        text::resolved(x, (figure.x.range[1] - figure.x.range[0]) / 50.0),
        values.collect::<String>()
    )
}

/// Clicks and drags choose the value along x; with Shift, and in the map, a drag selects a range.
fn link(ui: &Ui, cx: &mut Cx, plot: Plot, plotted: &Plotted) -> Outcome<()> {
    let Plotted {
        response, figure, ..
    } = plotted;
    let (pressed, selecting) = (
        pressed_at(response).map(|at| plotted.point(at)[0]),
        ui.input(|input| input.modifiers.shift),
    );
    if plot.is_of_tensors() {
        cx.edit.tensors.level = pressed.or(cx.edit.tensors.level);
        return Ok(());
    }
    let levels = cx.study.levels()?;
    let snapped = |value: f64| levels.isovalue(levels.nearest_isovalue(value));
    let near = |value: f64, at: Pos2| (plotted.screen([value; 2]).x - at.x).abs() < 5.0;
    let held_pin = response.id.with("pin");
    if let Some([origin, _]) = dragged_between(response).filter(|_| response.drag_started()) {
        ui.data_mut(|data| {
            data.insert_temp(
                held_pin,
                cx.edit
                    .pins
                    .iter()
                    .position(|pin| near(pin.isovalue, origin)),
            )
        });
    }
    let pin = ui
        .data(|data| data.get_temp::<Option<usize>>(held_pin))
        .flatten()
        .and_then(|index| cx.edit.pins.get_mut(index));
    match (
        dragged_between(response).map(|ends| ends.map(|end| snapped(plotted.point(end)[0]))),
        pin,
    ) {
        (Some([a, b]), _) if selecting => {
            cx.edit.selection = (a != b).then_some([a.min(b), a.max(b)])
        }
        (Some([_, value]), Some(pin)) => pin.isovalue = value,
        _ => {
            let on_badge = |shape: &Shape| match shape {
                Shape::Badge(point, ..)
                    if response.clicked()
                        && response
                            .interact_pointer_pos()?
                            .distance(plotted.screen(*point))
                            < 9.0 =>
                {
                    Some(point[0])
                }
                _ => None,
            };
            cx.edit.isovalue = figure
                .shapes
                .iter()
                .rev()
                .find_map(on_badge)
                .or(pressed.map(snapped))
                .or(cx.edit.isovalue);
        }
    }
    Ok(())
}

/// An unlabelled x axis leaves the labels to a plot below.
pub(in crate::app) fn plot(
    ui: &mut Ui,
    cx: &mut Cx,
    rect: Rect,
    plot: Plot,
    labelled: bool,
) -> Outcome<Plotted> {
    let (figure, name) = (cx.study.figure(plot)?, plot.keyword());
    let margins = vec2(
        if figure.heat.is_some() {
            COLOUR_BAR - 8.0
        } else {
            16.0
        },
        if labelled { 37.0 } else { 6.0 },
    );
    let corner = rect.min + vec2(LEFT, legend(ui, &figure, rect));
    let room = (rect.max - margins - corner).max(vec2(8.0, 8.0));
    let size = if figure.heat.is_some() {
        egui::Vec2::splat(room.min_elem())
    } else {
        room
    };
    let frame = Rect::from_center_size(corner + room / 2.0, size);
    axes(ui, &figure, frame, labelled);
    within(ui, frame, (&name, "curves"), |ui| {
        curves(ui, &figure, frame)
    });
    let plotted = Plotted {
        response: surface(ui, frame, plot.label()),
        figure,
        frame,
    };
    if let Some(heat) = &plotted.figure.heat {
        let (whole, key) = (
            Rect::from_two_pos(
                plotted.screen([heat.range[0]; 2]),
                plotted.screen([heat.range[1]; 2]),
            ),
            (cx.study.map()?.map, heat.ramp),
        );
        within(ui, frame, "heat", |ui| {
            cx.live.textures.paint(ui, whole, key, || Canvas {
                size: [heat.places.len(); 2],
                pixels: heat.pixels(),
            })
        });
        colour_bar(
            ui,
            frame.translate(vec2(frame.width(), 0.0)),
            heat.ramp,
            &Axis::new("", [0.0, 1.0]),
        );
    }
    let (linked, [low, high]) = (
        plot.is_of_tensors() || cx.study.picks_isovalue(plot),
        plotted.figure.y.range,
    );
    let selection = cx
        .study
        .scene
        .selection
        .filter(|_| cx.study.picks_isovalue(plot) && plotted.figure.heat.is_none())
        .map(|[a, b]| Shape::Rectangle([[a, low], [b, high]], GREEN));
    shapes(
        ui,
        &plotted,
        selection.into_iter().chain(
            cx.live.hovered[0]
                .filter(|_| linked)
                .map(|value| Shape::Cursor(value, Ink::Muted)),
        ),
    );
    if let Some([x, _]) = plotted.response.hover_pos().map(|at| plotted.point(at)) {
        (cx.live.hovered[1], cx.live.readout) = (linked.then_some(x), readout(&plotted.figure, x));
    }
    let zoom = cx.study.scene.zoom(&name);
    let whole = Rect::from_min_size(
        frame.min
            - frame.size()
                * vec2(zoom.span(0)[0] as f32, 1.0 - zoom.span(1)[1] as f32)
                * zoom.factor as f32,
        frame.size() * zoom.factor as f32,
    );
    navigate(cx, &plotted.response, &name, whole, true);
    if linked {
        link(ui, cx, plot, &plotted)?;
    }
    Ok(plotted)
}
