//! The slider for the isovalue, or in the Tensors workspace for the anisotropy.

use egui::{
    Align, Align2, Key, Layout, Rect, Response, RichText, Sense, Ui, WidgetInfo, pos2, vec2,
};

use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::theme;
use crate::app::widgets::{self, stepped_value};
use crate::field::{Levels, Scale};
use crate::figure::Axis;
use crate::figure::colour::GREEN;
use crate::scene::Workspace;
use crate::similarity::Slider;
use crate::study::{Outcome, Study};

/// With Shift held, the knob moves this many times slower than the pointer.
const FINE_DRAG_RATIO: f64 = 10.0;
/// The anisotropy has no levels, so its number box divides the range into this many steps.
const ANISOTROPY_STEPS: f64 = 2000.0;
/// The most ticks of each fineness, from coarse to fine.
const TICK_COUNTS: [f64; 3] = [6.0, 14.0, FINEST_TICK_COUNT];
const FINEST_TICK_COUNT: f64 = 60.0;
const LABEL_GAP: f32 = 14.0;

/// The slider's rail on the screen, and the values along it.
struct Track {
    rect: Rect,
    slider: Slider,
    name: &'static str,
    current: f64,
    /// Isovalues snap to these. The anisotropy has none.
    levels: Option<Levels>,
}

impl Track {
    fn of_isovalue(study: Study, area: Rect) -> Outcome<Self> {
        Ok(Self {
            // The choice of mapping takes the room at the right.
            rect: Self::rail(area, 190.0),
            slider: study.slider()?,
            levels: Some(study.levels()?),
            name: "Isovalue",
            current: study.isovalue()?,
        })
    }

    fn of_anisotropy(study: Study, area: Rect) -> Outcome<Self> {
        Ok(Self {
            rect: Self::rail(area, 24.0),
            slider: study.slider()?,
            levels: None,
            name: "Anisotropy",
            current: study.level()?,
        })
    }

    fn rail(area: Rect, right_margin: f32) -> Rect {
        Rect::from_min_max(
            pos2(area.left() + 112.0, area.top() + 39.0),
            pos2(area.right() - right_margin, area.top() + 44.0),
        )
    }

    fn x_of(&self, value: f64) -> f32 {
        egui::lerp(self.rect.x_range(), self.slider.position(value) as f32)
    }

    fn value_at(&self, x: f32) -> f64 {
        let position = (x - self.rect.left()) / self.rect.width();
        self.slider.value(position.into())
    }

    fn snapped_value_at(&self, x: f32) -> f64 {
        let value = self.value_at(x);
        match self.levels {
            Some(levels) => levels.snapped(value),
            None => value,
        }
    }

    fn step(&self) -> f64 {
        match self.levels {
            Some(levels) => levels.step_near(self.current),
            None => self.slider.value(1.0) / ANISOTROPY_STEPS,
        }
    }
}

pub(in crate::app) fn slider(ui: &mut Ui, cx: &mut Cx) {
    // The panels say why if there is nothing to slide.
    if !cx.study.scene.data.inputs.is_empty() {
        _ = show(ui, cx);
    }
}

fn show(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let area = ui.max_rect().shrink2(vec2(10.0, 0.0));
    let is_anisotropy = cx.study.scene.workspace == Workspace::Tensors;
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
        cx.edit.tensors.level = chosen.or(cx.edit.tensors.level);
    } else {
        paint_selection(ui, cx, &track);
        let marked = markers(ui, cx, &track);
        pins(ui, cx, &track);
        mapping_choice(ui, cx, &track, area);
        cx.edit.isovalue = marked.or(chosen).or(cx.edit.isovalue);
    }
    paint_knob(ui, cx, &track, &response);
    Ok(())
}

/// The slider's name above its value. Returns a value that the user has entered.
fn number_box(ui: &mut Ui, cx: &Cx, track: &Track, area: Rect) -> Option<f64> {
    let rect = Rect::from_min_size(area.min + vec2(0.0, 14.0), vec2(88.0, 56.0));
    widgets::row(ui, rect, Layout::top_down_justified(Align::Min), |ui| {
        let title = RichText::new(track.name).font(theme::bold(12.0));
        ui.label(title.color(cx.theme.strong));
        ui.add_space(4.0);
        let mut value = track.current;
        let response = ui
            .add(stepped_value(&mut value, track.step()))
            .accessible_name(format!("{} number", track.name));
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
    paint_ticks(ui, cx, track);
    if let Some(hovered) = cx.live.marked {
        let span = track.rect.expand(5.0).y_range();
        painter.vline(track.x_of(hovered), span, (1.0, cx.theme.weak));
    }
}

/// Ticks at round values, whose spacing shows the mapping. The coarsest get labels first.
fn paint_ticks(ui: &Ui, cx: &Cx, track: &Track) {
    let painter = ui.painter();
    let colour = cx.theme.weak;
    let bottom = track.rect.bottom();
    let scale = track.levels.map_or(Scale::Linear, |levels| levels.scale());
    let axis = Axis::of_values(
        "",
        [track.slider.value(0.0), track.slider.value(1.0)],
        scale,
    );
    for tick in axis.ticks(FINEST_TICK_COUNT) {
        let x = track.x_of(axis.value(tick.share));
        painter.vline(x, bottom + 3.0..=bottom + 7.0, (1.0, colour));
    }
    let mut labels: Vec<Rect> = Vec::new();
    for tick in TICK_COUNTS.into_iter().flat_map(|most| axis.ticks(most)) {
        if tick.label.is_empty() {
            continue;
        }
        let x = track.x_of(axis.value(tick.share));
        let galley = painter.layout_no_wrap(tick.label, egui::FontId::proportional(10.5), colour);
        let label = Align2::CENTER_TOP.anchor_size(pos2(x, bottom + 11.0), galley.size());
        let is_too_near = |other: &Rect| other.expand2(vec2(LABEL_GAP, 0.0)).intersects(label);
        if labels.iter().any(is_too_near) {
            continue;
        }
        painter.vline(
            label.center().x,
            bottom + 3.0..=bottom + 10.0,
            (1.0, colour),
        );
        painter.galley(label.min, galley, colour);
        labels.push(label);
    }
}

fn paint_selection(ui: &Ui, cx: &Cx, track: &Track) {
    if let Some([from, to]) = cx.study.scene.selection {
        let rect = Rect::from_x_y_ranges(track.x_of(from)..=track.x_of(to), track.rect.y_range());
        ui.painter().rect_filled(rect, 0.0, cx.theme.ink(GREEN));
    }
}

/// The representatives' badges above the track. Returns the isovalue of one that was clicked.
fn markers(ui: &mut Ui, cx: &Cx, track: &Track) -> Option<f64> {
    let picks = cx.study.representatives().ok()?;
    let mut clicked = None;
    // The best is drawn last, so that it lies on top.
    for (rank, pick) in picks.iter().enumerate().rev() {
        let centre = pos2(track.x_of(pick.isovalue), track.rect.top() - 19.0);
        widgets::pick_badge(ui.painter(), centre, rank, pick);
        let rect = Rect::from_center_size(centre, vec2(17.0, 17.0));
        if widgets::surface(ui, rect, &format!("Marker {}", rank + 1)).clicked() {
            clicked = Some(pick.isovalue);
        }
    }
    clicked
}

/// A handle for each pinned surface, which can be dragged along the track.
fn pins(ui: &mut Ui, cx: &mut Cx, track: &Track) {
    for (index, pin) in cx.edit.pins.iter_mut().enumerate() {
        let centre = pos2(track.x_of(pin.isovalue), track.rect.center().y);
        let mut handle = Rect::from_center_size(centre, vec2(8.0, 18.0));
        ui.painter().rect(
            handle,
            2.0,
            theme::rgb(pin.colour),
            (1.0, theme::UNDER_MARK),
            egui::StrokeKind::Inside,
        );
        // A pin under the knob is gripped lower down, so that the knob can still be dragged.
        if pin.isovalue == track.current {
            handle = handle.translate(vec2(0.0, 14.0));
        }
        let response = widgets::surface(ui, handle, &format!("Pin {}", index + 1));
        if let Some([_, pointer]) = widgets::dragged_between(&response) {
            pin.isovalue = track.snapped_value_at(pointer.x);
        }
    }
}

fn mapping_choice(ui: &mut Ui, cx: &mut Cx, track: &Track, area: Rect) {
    let rect = Rect::from_min_max(pos2(track.rect.right() + 16.0, area.top() + 8.0), area.max);
    widgets::row(ui, rect, Layout::right_to_left(Align::Center), |ui| {
        widgets::choose(ui, &mut cx.edit.similarity.mapping, 0.0);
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
