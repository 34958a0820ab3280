//! Draws a [`Figure`], and links it to the isovalue or the anisotropy.

mod axes;
mod contents;
mod plotted;
mod pointer;

use crate::app::theme;
use crate::base::key::Key;
use crate::output::figure::Series;
use crate::study::PairStudy;
pub(in crate::app) use axes::XLabels;
use egui::{Align2, Rect, Ui, Vec2, vec2};
pub(in crate::app) use plotted::Plotted;

use super::gestures::surface;
use super::layout::within;
use super::marks::{COLOUR_BAR, colour_bar};
use crate::app::context::Cx;
use crate::base::colour::{GREEN, Ink};
use crate::base::text::Choice;
use crate::output::figure::{Axis, Figure, Heat, Shape};
use crate::output::plots::{self, Plot};
use crate::picture::raster::Canvas;
use crate::study::Outcome;

const MARGIN_HEADROOM: f64 = 1.1;

/// Draws a plot in a rectangle, and handles the pointer in it.
pub(in crate::app) fn plot(
    ui: &mut Ui,
    cx: &mut Cx,
    rect: Rect,
    plot: Plot,
    x_labels: XLabels,
) -> Outcome<Plotted> {
    let plotted = draw(ui, cx, rect, plot, x_labels)?;
    link(ui, cx, &plotted, plot)?;
    pointer::zoom_and_pan(cx, &plotted, &plot.keyword());
    Ok(plotted)
}

/// Draws a plot's shapes, and ties it to the values that are chosen and hovered.
fn link(ui: &mut Ui, cx: &mut Cx, plotted: &Plotted, plot: Plot) -> Outcome<()> {
    let picks_isovalue = plots::picks_isovalue(cx.study.scene, plot);
    // A linked plot has the slider's value along x.
    let is_linked = picks_isovalue || plot.is_of_tensors();

    if picks_isovalue && plotted.figure.heat.is_none() {
        paint_selection(ui, cx, plotted);
    }
    if is_linked && let Some(value) = cx.live.marked {
        contents::shape(ui, plotted, &Shape::Cursor(value, Ink::Muted));
    }
    for shape in &plotted.figure.shapes {
        contents::shape(ui, plotted, shape);
    }

    if let Some(at) = plotted.response.hover_pos() {
        let [x, _] = plotted.point(at);
        cx.live.hovered = is_linked.then_some(x);
        cx.live.readout = pointer::readout(&plotted.figure, x);
    }

    if plot.is_of_tensors() {
        pointer::choose_anisotropy(cx, plotted);
    } else if picks_isovalue {
        pointer::choose_isovalue(ui, cx, plotted)?;
    }
    Ok(())
}

/// Draws a plot of shares as a strip along the top of another, whose x axis it takes.
pub(in crate::app) fn margin(
    ui: &mut Ui,
    cx: &mut Cx,
    below: &Plotted,
    height: f32,
    plot: Plot,
) -> Outcome<()> {
    let mut figure = plots::figure(cx.study, plot)?;
    figure.x = below.figure.x.clone();
    figure.y.range = Series::widen([0.0; 2], &figure.series).map(|end| MARGIN_HEADROOM * end);
    let bottom = below.frame.top() - 3.0;
    let frame = Rect::from_x_y_ranges(below.frame.x_range(), bottom - height..=bottom);
    ui.painter().rect_filled(frame, 0.0, cx.theme.raised);
    let name = frame.left_center() - vec2(6.0, 0.0);
    ui.painter().text(
        name,
        Align2::RIGHT_CENTER,
        "Mean",
        theme::small(),
        cx.theme.weak,
    );
    within(ui, frame, "margin", |ui| {
        contents::curves(ui, &figure, frame);
    });
    let response = surface(ui, frame, plot.label());
    link(
        ui,
        cx,
        &Plotted {
            figure,
            frame,
            response,
        },
        plot,
    )
}

/// Draws the legend, the axes and the data.
fn draw(ui: &mut Ui, cx: &mut Cx, rect: Rect, plot: Plot, x_labels: XLabels) -> Outcome<Plotted> {
    let figure = plots::figure(cx.study, plot)?;
    let legend_height = axes::legend(ui, &figure, rect);
    let margins = vec2(axes::left_margin(ui, &figure), legend_height);
    let frame = frame_within(rect, &figure, margins, x_labels);
    axes::axes(ui, &figure, frame, x_labels);
    within(ui, frame, (plot.keyword(), "curves"), |ui| {
        contents::curves(ui, &figure, frame);
    });
    let response = surface(ui, frame, plot.label());
    let plotted = Plotted {
        figure,
        frame,
        response,
    };
    if let Some(heat) = &plotted.figure.heat {
        heat_map(ui, cx, &plotted, heat, plot)?;
    }
    contents::dots(ui, &plotted);
    Ok(plotted)
}

/// What the legend and the labels leave for the data. A heat map is square, and has a colour bar.
fn frame_within(rect: Rect, figure: &Figure, left_and_top: Vec2, x_labels: XLabels) -> Rect {
    let is_heat_map = figure.heat.is_some();
    let right_margin = if is_heat_map { COLOUR_BAR - 8.0 } else { 16.0 };
    let bottom_margin = match x_labels {
        XLabels::Shown => 37.0,
        XLabels::Hidden => 6.0,
    };
    let top_left = rect.min + left_and_top;
    let bottom_right = rect.max - vec2(right_margin, bottom_margin);
    let room = (bottom_right - top_left).max(Vec2::splat(8.0));
    let size = if is_heat_map {
        Vec2::splat(room.min_elem())
    } else {
        room
    };
    Rect::from_center_size(top_left + room / 2.0, size)
}

fn heat_map(ui: &mut Ui, cx: &mut Cx, plotted: &Plotted, heat: &Heat, plot: Plot) -> Outcome<()> {
    let [low, high] = heat.corners().map(|corner| plotted.screen(corner));
    let whole = Rect::from_two_pos(low, high);
    let source = match plot {
        Plot::SeriesMap => Key::new(cx.study.chosen().series()?),
        Plot::CrossSimilarity => Key::new(PairStudy::of(cx.study)?.cross_map()?),
        Plot::JointHistogram => Key::new(PairStudy::of(cx.study)?.joint_histogram()?),
        _ => Key::new(cx.study.similarity().map()?.map),
    };
    let key = (source, heat.ramp);
    let picture = || Canvas {
        size: heat.places.each_ref().map(Vec::len),
        pixels: heat.pixels(),
    };
    let frame = plotted.frame;
    within(ui, frame, "heat", |ui| {
        cx.live.textures.paint(ui, whole, key, picture);
    });
    let beside = frame.translate(vec2(frame.width(), 0.0));
    colour_bar(ui, beside, heat.ramp, &Axis::new("", [0.0, 1.0]));
    Ok(())
}

fn paint_selection(ui: &Ui, cx: &Cx, plotted: &Plotted) {
    if let Some([from, to]) = cx.study.scene.view.selection {
        let [bottom, top] = plotted.figure.y.range;
        let band = Shape::Rectangle([[from, bottom], [to, top]], GREEN);
        contents::shape(ui, plotted, &band);
    }
}
