//! The slider for the isovalue, or in the Tensors workspace for the anisotropy.

use eframe::egui::{
    self, Align, Align2, Layout, Rect, RichText, Sense, Ui, WidgetInfo, pos2, vec2,
};

use crate::app::widgets::{self, badge, data_value};
use crate::app::{Cx, theme};
use crate::figure::Axis;
use crate::scene::Workspace;
use crate::similarity::Slider;
use crate::study::Outcome;

pub(in crate::app) fn slider(ui: &mut Ui, cx: &mut Cx) {
    // The panels say why if there is nothing to slide.
    if !cx.study.scene.data.inputs.is_empty() {
        _ = show(ui, cx);
    }
}

/// Ticks at round values, whose spacing shows the mapping. The coarsest get labels first.
fn ticks(ui: &Ui, cx: &Cx, slider: &Slider, track: Rect) {
    let (axis, mut taken) = (
        Axis::new("", [slider.value(0.0), slider.value(1.0)]),
        Vec::<Rect>::new(),
    );
    let x = |share: f64| egui::lerp(track.x_range(), slider.position(axis.value(share)) as f32);
    for tick in axis.ticks(60.0) {
        ui.painter().vline(
            x(tick.share),
            track.bottom() + 3.0..=track.bottom() + 7.0,
            (1.0, cx.theme.weak),
        );
    }
    for tick in [6.0, 14.0, 60.0]
        .into_iter()
        .flat_map(|most| axis.ticks(most))
    {
        let galley = ui.painter().layout_no_wrap(
            tick.label,
            egui::FontId::proportional(10.5),
            cx.theme.weak,
        );
        let rect = Align2::CENTER_TOP
            .anchor_size(pos2(x(tick.share), track.bottom() + 11.0), galley.size());
        if taken
            .iter()
            .all(|other| !other.expand2(vec2(14.0, 0.0)).intersects(rect))
        {
            ui.painter().vline(
                rect.center().x,
                track.bottom() + 3.0..=track.bottom() + 10.0,
                (1.0, cx.theme.weak),
            );
            ui.painter().galley(rect.min, galley, cx.theme.weak);
            taken.push(rect);
        }
    }
}

fn show(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let (study, rect, of_tensors) = (
        cx.study,
        ui.max_rect().shrink2(vec2(10.0, 0.0)),
        cx.study.scene.workspace == Workspace::Tensors,
    );
    let (slider, levels) = (
        study.slider()?,
        if of_tensors {
            None
        } else {
            Some(study.levels()?)
        },
    );
    let (name, current) = if of_tensors {
        ("Anisotropy", study.level()?)
    } else {
        ("Isovalue", study.isovalue()?)
    };
    let (mut value, mut chosen) = (current, None);
    widgets::row(
        ui,
        Rect::from_min_size(rect.min + vec2(0.0, 14.0), vec2(88.0, 56.0)),
        Layout::top_down_justified(Align::Min),
        |ui| {
            ui.label(
                RichText::new(name)
                    .font(theme::bold(12.0))
                    .color(cx.theme.strong),
            );
            ui.add_space(4.0);
            let step = levels.map_or(slider.value(1.0) / 2000.0, |levels| levels.step());
            chosen = ui
                .add(data_value(&mut value, step))
                .accessible_name(format!("{name} number"))
                .changed()
                .then_some(value);
        },
    );
    let right = rect.right() - if of_tensors { 24.0 } else { 190.0 };
    let track = Rect::from_min_max(
        pos2(rect.left() + 112.0, rect.top() + 39.0),
        pos2(right, rect.top() + 44.0),
    );
    let (x, position) = (
        |value: f64| egui::lerp(track.x_range(), slider.position(value) as f32),
        |x: f32| f64::from((x - track.left()) / track.width()),
    );
    let snapped = |value: f64| {
        levels.map_or(value, |levels| {
            levels.isovalue(levels.nearest_isovalue(value))
        })
    };
    let response = ui.interact(
        track.expand2(vec2(8.0, 14.0)),
        ui.scope_id().with("track"),
        Sense::click_and_drag(),
    );
    response.widget_info(|| WidgetInfo::slider(true, current, name));
    if let Some(pointer) = widgets::pressed_at(&response) {
        let fine = ui.input(|input| input.modifiers.shift) && response.dragged();
        chosen = Some(if fine {
            slider.value(
                slider.position(current)
                    + f64::from(response.drag_delta().x / track.width()) / 10.0,
            )
        } else {
            snapped(slider.value(position(pointer.x)))
        });
    }
    if response.has_focus() {
        ui.memory_mut(|memory| {
            memory.set_focus_lock_filter(
                response.id,
                egui::EventFilter {
                    horizontal_arrows: true,
                    ..Default::default()
                },
            )
        });
        let steps = ui.input(|input| {
            input.num_presses(egui::Key::ArrowRight) as isize
                - input.num_presses(egui::Key::ArrowLeft) as isize
        });
        cx.live
            .commands
            .extend((steps != 0).then_some(crate::app::commands::Command::StepIsovalue(steps)));
    }
    cx.live.hovered[1] = response
        .hover_pos()
        .map(|pointer| slider.value(position(pointer.x)))
        .or(cx.live.hovered[1]);
    ui.painter().rect_filled(track, 2.5, cx.theme.selected);
    ticks(ui, cx, &slider, track);
    cx.live.hovered[0].into_iter().for_each(|value| {
        _ = ui
            .painter()
            .vline(x(value), track.expand(5.0).y_range(), (1.0, cx.theme.weak))
    });
    if !of_tensors {
        if let Some([from, to]) = study.scene.selection {
            ui.painter().rect_filled(
                Rect::from_x_y_ranges(x(from)..=x(to), track.y_range()),
                0.0,
                cx.theme.ink(crate::figure::colour::GREEN),
            );
        }
        for (rank, pick) in study
            .representatives()
            .iter()
            .flat_map(|picks| picks.iter().enumerate().rev())
        {
            let centre = pos2(x(pick.isovalue), track.top() - 19.0);
            badge(ui.painter(), centre, rank, pick.is_variant());
            chosen = widgets::surface(
                ui,
                Rect::from_center_size(centre, vec2(17.0, 17.0)),
                &format!("Marker {}", rank + 1),
            )
            .clicked()
            .then_some(pick.isovalue)
            .or(chosen);
        }
        for (index, pin) in cx.edit.pins.iter_mut().enumerate() {
            let handle =
                Rect::from_center_size(pos2(x(pin.isovalue), track.center().y), vec2(8.0, 18.0));
            ui.painter().rect(
                handle,
                2.0,
                theme::rgb(pin.colour),
                (1.0, theme::UNDER_MARK),
                egui::StrokeKind::Inside,
            );
            let response = widgets::surface(
                ui,
                if pin.isovalue == current {
                    handle.translate(vec2(0.0, 14.0))
                } else {
                    handle
                },
                &format!("Pin {}", index + 1),
            );
            pin.isovalue = widgets::dragged_between(&response)
                .map_or(pin.isovalue, |[_, pointer]| {
                    snapped(slider.value(position(pointer.x)))
                });
        }
        let mappings = Rect::from_min_max(pos2(right + 16.0, rect.top() + 8.0), rect.max);
        widgets::row(ui, mappings, Layout::right_to_left(Align::Center), |ui| {
            widgets::choose(ui, &mut cx.edit.similarity.mapping, 0.0)
        });
    }
    ui.painter().circle(
        pos2(x(current), track.center().y),
        7.5,
        cx.theme.accent,
        (
            2.0,
            if response.has_focus() {
                cx.theme.strong
            } else {
                cx.theme.panel
            },
        ),
    );
    let target = if of_tensors {
        &mut cx.edit.tensors.level
    } else {
        &mut cx.edit.isovalue
    };
    *target = chosen.or(*target);
    Ok(())
}
