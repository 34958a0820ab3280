//! What is marked along the isovalue's slider.

use crate::field::{Inside, Threshold};
use egui::{Align2, Rect, Ui, pos2, vec2};

use super::track::Track;
use crate::app::context::Cx;
use crate::app::{edits, theme, widgets};
use crate::base::colour::{self, GREEN};
use crate::scene::Marks;

const BADGE_SIDE: f32 = 17.0;
/// How far above the rail the badges and the classical thresholds' names stand.
const MARK_HEIGHT: f32 = 19.0;

pub(super) fn paint_selection(ui: &Ui, cx: &Cx, track: &Track) {
    if let Some([from, to]) = cx.study.scene.view.selection {
        let rect = Rect::from_x_y_ranges(track.x_of(from)..=track.x_of(to), track.rect.y_range());
        ui.painter().rect_filled(rect, 0.0, cx.theme.ink(GREEN));
    }
}

/// Each numbered isovalue's badge above the track, and its range on it. Returns where the badges are.
pub(super) fn numbered(ui: &mut Ui, cx: &mut Cx, track: &Track) -> Vec<Rect> {
    let offers = cx.study.advice().offers().unwrap_or_default();
    let mut badges: Vec<Rect> = Vec::new();
    for offer in &offers {
        let centre = pos2(
            track.x_of(offer.threshold.isovalue),
            track.rect.top() - MARK_HEIGHT,
        );
        let mut badge = Rect::from_center_size(centre, vec2(BADGE_SIDE, BADGE_SIDE));
        // The two sides of one isovalue would hide each other.
        while badges.iter().any(|better| better.contains(badge.center())) {
            badge = badge.translate(vec2(BADGE_SIDE, 0.0));
        }
        badges.push(badge);
    }
    // The best is drawn last, so that it lies on top.
    for (rank, offer) in offers.iter().enumerate().rev() {
        if let Some(suggestion) = &offer.suggestion {
            let [from, to] = suggestion.range.map(|end| track.x_of(end));
            let span = Rect::from_x_y_ranges(
                from + 1.0..=(to - 1.0).max(from + 2.0),
                track.rect.y_range(),
            );
            ui.painter().rect_filled(
                span,
                2.5,
                theme::rgb(colour::numbered(rank)).gamma_multiply(0.75),
            );
        }
        widgets::badge(ui.painter(), badges[rank].center(), rank, offer);
        if widgets::surface(ui, badges[rank], &format!("Marker {}", rank + 1)).clicked() {
            edits::take_offer(cx.edit, rank, offer);
        }
    }
    badges
}

/// A tick for each classical threshold, under its name if that has room beside what is `taken`.
pub(super) fn classical(ui: &mut Ui, cx: &mut Cx, track: &Track, mut taken: Vec<Rect>) {
    let count = match cx.study.scene.view.similarity.classical {
        Marks::None => return,
        Marks::Otsu => 1,
        Marks::All => usize::MAX,
    };
    let (Ok(classical), Some(levels)) = (cx.study.advice().classical(), track.levels) else {
        return;
    };
    for (name, value) in classical.named().into_iter().take(count) {
        let x = track.x_of(value);
        let tick = Rect::from_x_y_ranges(
            x - 3.0..=x + 3.0,
            track.rect.top() - 10.0..=track.rect.top() - 2.0,
        );
        ui.painter().vline(x, tick.y_range(), (1.0, cx.theme.weak));
        let galley = ui
            .painter()
            .layout_no_wrap(name.to_owned(), theme::small(), cx.theme.weak);
        let beside = Align2::CENTER_CENTER
            .anchor_size(pos2(x, track.rect.top() - MARK_HEIGHT), galley.size());
        let aside = vec2(galley.size().x / 2.0 + BADGE_SIDE / 2.0 + 6.0, 0.0);
        let places = [beside, beside.translate(aside), beside.translate(-aside)];
        let is_free = |label: &Rect| {
            taken
                .iter()
                .all(|other| !other.shrink2(vec2(-5.0, 3.0)).intersects(*label))
        };
        let mut target = tick;
        if let Some(label) = places.into_iter().find(is_free) {
            ui.painter().galley(label.min, galley, cx.theme.weak);
            taken.push(label);
            target = label;
        }
        let hint = format!("{name}: {}", levels.text(value));
        if widgets::surface(ui, target, name)
            .on_hover_text(hint)
            .clicked()
        {
            cx.set_isovalue(value);
        }
    }
}

/// A handle for each pinned surface, which can be dragged along the track.
pub(super) fn pins(ui: &mut Ui, cx: &mut Cx, track: &Track) {
    for (index, other) in cx.study.others() {
        let Ok(pin) = other.isosurface() else {
            continue;
        };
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
        let response = widgets::surface(ui, handle, &format!("Pin {index}"));
        if let Some([_, pointer]) = widgets::dragged_between(&response) {
            edits::move_other(cx.edit, index, track.snapped_value_at(pointer.x));
        }
    }
}

/// A band's stretch of the track, with a handle for its top.
pub(super) fn band(ui: &mut Ui, cx: &mut Cx, track: &Track) {
    let Ok(Threshold {
        inside: Inside::Band,
        isovalue,
        top,
    }) = cx.study.chosen().threshold()
    else {
        return;
    };
    let centre = pos2(track.x_of(top), track.rect.center().y);
    let stretch = Rect::from_x_y_ranges(track.x_of(isovalue)..=centre.x, track.rect.y_range());
    ui.painter().rect_filled(stretch, 0.0, cx.theme.accent);
    ui.painter()
        .circle(centre, 6.0, cx.theme.panel, (2.5, cx.theme.accent));
    let response = widgets::surface(
        ui,
        Rect::from_center_size(centre, vec2(14.0, 18.0)),
        "Top of the band",
    );
    if let Some([_, pointer]) = widgets::dragged_between(&response) {
        edits::set_band_top(cx.study, cx.edit, track.snapped_value_at(pointer.x));
    }
}

/// The isovalues at which large pieces join or part.
pub(super) fn bridges(ui: &mut Ui, cx: &mut Cx, track: &Track) {
    for (index, event) in widgets::marked_bridges(cx.study).iter().enumerate().rev() {
        let centre = pos2(track.x_of(event.isovalue), track.rect.bottom() + 8.0);
        widgets::bridge(
            ui,
            cx,
            centre,
            &format!("Bridge {} on the slider", index + 1),
            event,
        );
    }
}
