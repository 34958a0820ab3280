//! The timeline above the slider, for data that has time steps.

use egui::{Align, Layout, Rect, RichText, Sense, Ui, WidgetInfo, pos2, vec2};
use lucide_icons::Icon;

use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::{theme, widgets};
use crate::base::text;
use crate::io::formats::Clock;

/// The rail starts where the slider's does, and leaves this room at the right.
const RAIL_START: f32 = 112.0;
const RIGHT_ROOM: f32 = 330.0;
/// Steps that would lie closer than this get no ticks.
const LEAST_TICK_GAP: f32 = 5.0;

pub(in crate::app) fn timeline(ui: &mut Ui, cx: &mut Cx) {
    let Ok(recording) = cx.study.recording() else {
        return;
    };
    let clock = &recording.extent.clock;
    let area = ui
        .max_rect()
        .shrink2(vec2(10.0, 0.0))
        .translate(vec2(0.0, 4.0));
    widgets::row(ui, area, Layout::left_to_right(Align::Center), |ui| {
        ui.label(
            RichText::new("Time")
                .font(theme::bold(12.0))
                .color(cx.theme.strong),
        );
        let (icon, label) = if cx.live.timeline.is_playing {
            (Icon::Pause, "Pause")
        } else {
            (Icon::Play, "Play")
        };
        if widgets::icon(ui, icon, label).clicked() {
            cx.live.commands.push(Command::Play);
        }
    });
    let ends = area.left() + RAIL_START..=area.right() - RIGHT_ROOM;
    rail(
        ui,
        cx,
        Rect::from_x_y_ranges(ends, area.center().y - 2.0..=area.center().y + 2.0),
        clock.times.len(),
    );
    let right = area.with_min_x(area.right() - RIGHT_ROOM + 14.0);
    widgets::row(ui, right, Layout::left_to_right(Align::Center), |ui| {
        ui.label(position_text(clock, cx.study.scene.sources.time))
    });
    widgets::row(ui, right, Layout::right_to_left(Align::Center), |ui| {
        ui.checkbox(&mut cx.edit.recipe.follow, "Follow")
            .on_hover_text("Keeps the isovalue on the same structure while its brightness drifts");
        let reference = cx.study.scene.reference_time();
        let hint = format!(
            "The suggestions and levels are those of step {reference}. Click to take this step's."
        );
        if reference != cx.study.scene.sources.time
            && ui.button("Suggest here").on_hover_text(hint).clicked()
        {
            cx.edit.sources.reference_time = None;
            cx.edit.forget_values();
        }
    });
}

fn position_text(clock: &Clock, step: usize) -> String {
    let counted = format!("{step} / {}", clock.times.len() - 1);
    match clock.times.get(step) {
        // A unit like "days since 1970" is cut to its first word.
        Some(&time) if clock.label() != "Step" => format!(
            "{counted}  ·  {} {}",
            text::rounded(time, 5),
            clock.unit.split(' ').next().unwrap_or_default()
        ),
        _ => counted,
    }
}

fn rail(ui: &mut Ui, cx: &mut Cx, rect: Rect, steps: usize) {
    let timeline = &mut cx.live.timeline;
    let last = (steps - 1) as f32;
    let x_of = |step: usize| egui::lerp(rect.x_range(), step as f32 / last);
    let response = ui.interact(
        rect.expand2(vec2(8.0, 10.0)),
        ui.scope_id().with("rail"),
        Sense::CLICK | Sense::DRAG,
    );
    response
        .widget_info(|| WidgetInfo::slider(true, cx.study.scene.sources.time as f64, "Time step"));
    if let Some(pointer) = widgets::pressed_at(&response) {
        timeline.is_playing = false;
        timeline.wanted = Some(
            (((pointer.x - rect.left()) / rect.width()).clamp(0.0, 1.0) * last).round() as usize,
        );
        ui.ctx().request_repaint();
    }
    let painter = ui.painter();
    painter.rect_filled(rect, 2.0, cx.theme.selected);
    for step in (0..steps).filter(|_| rect.width() / last >= LEAST_TICK_GAP) {
        painter.vline(
            x_of(step),
            rect.bottom() + 2.0..=rect.bottom() + 5.0,
            (1.0, cx.theme.weak),
        );
    }
    let shown = timeline
        .wanted
        .filter(|_| !timeline.is_playing)
        .unwrap_or(cx.study.scene.sources.time);
    painter.circle(
        pos2(x_of(shown), rect.center().y),
        6.5,
        cx.theme.strong,
        (2.0, cx.theme.panel),
    );
}
