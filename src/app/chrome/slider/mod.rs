//! The slider for the isovalue, or in the Tensors workspace for the anisotropy.

mod marks;
mod track;

use crate::app::edits;
use crate::base::text::Choice;
use crate::scene::Isovalue;
use std::cell::Cell;

use egui::{Align, Key, Layout, Rect, Response, RichText, Sense, Ui, WidgetInfo, pos2, vec2};
use track::Track;

use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::theme;
use crate::app::widgets::{self, stepped_value};
use crate::field::Stated;
use crate::scene::Workspace;
use crate::study::Outcome;

/// With Shift held, the knob moves this many times slower than the pointer.
const FINE_DRAG_RATIO: f64 = 10.0;
pub(in crate::app) fn slider(ui: &mut Ui, cx: &mut Cx) {
    // The panels say why if there is nothing to slide.
    if !cx.study.scene.sources.data.inputs.is_empty() {
        _ = show(ui, cx);
    }
}

fn show(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let area = ui.max_rect().shrink2(vec2(10.0, 0.0));
    let is_anisotropy = cx.study.scene.view.workspace == Workspace::Tensors;
    let track = if is_anisotropy {
        Track::of_anisotropy(cx.study, area)?
    } else {
        Track::of_isovalue(cx.study, area)?
    };

    let typed = number_box(ui, cx, &track, area);
    let grip = track.rect.expand2(vec2(8.0, 14.0));
    let response = ui.interact(grip, ui.scope_id().with("track"), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, track.current, track.name));
    let chosen = pointed_value(ui, &track, &response).or(typed);
    if response.has_focus() {
        take_arrow_keys(ui, cx, &response);
    }
    if let Some(pointer) = response.hover_pos() {
        cx.live.hovered = Some(track.value_at(pointer.x));
    }

    paint_rail(ui, cx, &track);
    if is_anisotropy {
        cx.edit.view.tensors.level = chosen.or(cx.edit.view.tensors.level);
    } else {
        if let Some(value) = chosen {
            cx.set_isovalue(value);
        }
        let badges = marks::numbered(ui, cx, &track);
        marks::classical(ui, cx, &track, badges);
        marks::paint_selection(ui, cx, &track);
        marks::band(ui, cx, &track);
        marks::pins(ui, cx, &track);
        mapping_choice(ui, cx, &track, area);
    }
    paint_knob(ui, cx, &track, &response);
    if !is_anisotropy {
        marks::bridges(ui, cx, &track);
    }
    Ok(())
}

/// The slider's name above its value. Returns a value that the user has entered.
fn number_box(ui: &mut Ui, cx: &mut Cx, track: &Track, area: Rect) -> Option<f64> {
    let rect = Rect::from_min_size(area.min + vec2(0.0, 14.0), vec2(88.0, 56.0));
    widgets::row(ui, rect, Layout::top_down_justified(Align::Min), |ui| {
        let title = RichText::new(track.name).font(theme::bold(12.0));
        ui.label(title.color(cx.theme.strong));
        ui.add_space(4.0);
        let mut value = track.current;
        // Deviations and percentages need the data, so they go to the scene as they are.
        let stated = Cell::new(None);
        let parse = |text: &str| {
            stated.set(Stated::parse(&text.replace(',', ".")));
            widgets::parse_value(text)
        };
        let response = ui
            .add(stepped_value(&mut value, track.step()).custom_parser(parse))
            .accessible_name(format!("{} number", track.name));
        if track.levels.is_some() {
            response
                .clone()
                .on_hover_text("Type a value, or the likes of 1.5 sigma or 10%");
            if let Some(stated) = stated.get() {
                edits::set_isovalue(cx.study, cx.edit, Isovalue::Stated(stated));
                return None;
            }
        }
        response.changed().then_some(value)
    })
}

/// The value that a click or a drag on the track asks for.
fn pointed_value(ui: &Ui, track: &Track, response: &Response) -> Option<f64> {
    let pointer = widgets::pressed_at(response)?;
    let is_fine = ui.input(|input| input.modifiers.shift) && response.dragged();
    if !is_fine {
        return Some(track.snapped_value_at(pointer.x));
    }
    let moved = f64::from(response.drag_delta().x / track.rect.width());
    let position = track.slider.position(track.current) + moved / FINE_DRAG_RATIO;
    Some(track.slider.value(position))
}

/// Makes the left and right arrows step the value, where they would otherwise move the focus.
fn take_arrow_keys(ui: &Ui, cx: &mut Cx, response: &Response) {
    let filter = egui::EventFilter {
        horizontal_arrows: true,
        ..Default::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    let presses = |key| ui.input(|input| input.num_presses(key)) as isize;
    let steps = presses(Key::ArrowRight) - presses(Key::ArrowLeft);
    if steps != 0 {
        cx.live.commands.push(Command::StepIsovalue(steps));
    }
}

fn paint_rail(ui: &Ui, cx: &Cx, track: &Track) {
    let painter = ui.painter();
    painter.rect_filled(track.rect, 2.5, cx.theme.selected);
    track::paint_ticks(ui, cx, track);
    if let Some(hovered) = cx.live.marked {
        let span = track.rect.expand(5.0).y_range();
        painter.vline(track.x_of(hovered), span, (1.0, cx.theme.weak));
    }
}

/// A button that names how the track is shared out, and opens the slider's options.
fn mapping_choice(ui: &mut Ui, cx: &mut Cx, track: &Track, area: Rect) {
    let rect = Rect::from_min_max(pos2(track.rect.right() + 16.0, area.top() + 8.0), area.max);
    widgets::row(ui, rect, Layout::right_to_left(Align::Center), |ui| {
        let settings = &mut cx.edit.view.similarity;
        widgets::popup(&widgets::dropdown(ui, settings.mapping.label()), |ui| {
            widgets::heading(ui, "The track is shared out by");
            widgets::radios(ui, &mut settings.mapping);
            ui.add_space(6.0);
            widgets::setting(ui, "Classical thresholds", |ui| {
                widgets::choose(ui, &mut settings.classical, 0.0);
            });
        });
    });
}

fn paint_knob(ui: &Ui, cx: &Cx, track: &Track, response: &Response) {
    let centre = pos2(track.x_of(track.current), track.rect.center().y);
    let rim = if response.has_focus() {
        cx.theme.strong
    } else {
        cx.theme.panel
    };
    ui.painter()
        .circle(centre, 7.5, cx.theme.accent, (2.0, rim));
}
