//! The controls and marks that panels are made of.

mod controls;
mod marks;
mod plot;
mod textures;

pub(super) use controls::*;
use eframe::egui::{Align, Layout, Rect, RichText, Ui, UiBuilder, vec2};
pub(super) use marks::*;
pub(super) use plot::{Plotted, plot};
pub(super) use textures::{Textures, pixel_area};

use super::Cx;
use super::commands::Command;
use crate::Error;
use crate::study::Absent;

/// Runs some interface in a rectangle that it cannot draw outside of.
pub(super) fn within<R>(
    ui: &mut Ui,
    rect: Rect,
    name: impl std::hash::Hash + std::fmt::Debug,
    contents: impl FnOnce(&mut Ui) -> R,
) -> R {
    let rect = Rect::from_min_size(rect.min, rect.size().max(vec2(1.0, 1.0)));
    let mut child = ui.new_child(
        UiBuilder::new()
            .id_salt(name)
            .max_rect(rect)
            .layout(Layout::top_down(Align::Min)),
    );
    child.shrink_clip_rect(rect);
    contents(&mut child)
}

pub(super) fn row<R>(
    ui: &mut Ui,
    rect: Rect,
    layout: Layout,
    contents: impl FnOnce(&mut Ui) -> R,
) -> R {
    let mut child = ui.new_child(
        UiBuilder::new()
            .max_rect(Rect::from_min_size(
                rect.min,
                rect.size().max(vec2(1.0, 1.0)),
            ))
            .layout(layout),
    );
    child.shrink_clip_rect(rect.expand(1.0));
    contents(&mut child)
}

/// Equal parts of a rectangle, side by side (axis 0) or stacked.
pub(super) fn parts(rect: Rect, axis: usize, count: usize, gap: f32) -> impl Iterator<Item = Rect> {
    let pitch = (rect.size()[axis] + gap) / count as f32;
    (0..count).map(move |index| {
        let mut part = rect;
        part.min[axis] += pitch * index as f32;
        part.max[axis] = part.min[axis] + (pitch - gap).max(1.0);
        part
    })
}

/// An error as it is shown: with a capital, unless it starts with a file's name.
pub(super) fn sentence(error: &Error) -> String {
    let text = error.to_string();
    match error {
        Error::Unusable { file: Some(_), .. } | Error::Headerless { .. } => text,
        _ => text
            .chars()
            .take(1)
            .flat_map(char::to_uppercase)
            .chain(text.chars().skip(1))
            .collect(),
    }
}

/// Says why a rectangle is empty, and offers what to do.
pub(super) fn message(ui: &mut Ui, cx: &mut Cx, rect: Rect, text: &str, offers: &[Command]) {
    let height = 34.0 + 28.0 * offers.len() as f32;
    let middle = Rect::from_min_max(
        rect.center() - vec2((rect.width() / 2.0 - 12.0).min(210.0), height / 2.0),
        rect.center_bottom() + vec2((rect.width() / 2.0 - 12.0).min(210.0), 0.0),
    );
    row(ui, middle, Layout::top_down(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.y = 8.0;
        ui.label(RichText::new(text).color(cx.theme.weak));
        for offer in offers {
            let label = if matches!(offer, Command::Show(_)) {
                format!("Try {}", offer.label())
            } else {
                offer.label()
            };
            cx.live
                .commands
                .extend(ui.button(label).clicked().then(|| offer.clone()));
        }
    });
}

pub(super) fn absence(ui: &mut Ui, cx: &mut Cx, rect: Rect, absent: &Absent) {
    match absent {
        Absent::Pending => message(ui, cx, rect, "Computing…", &[]),
        Absent::Failed(Error::Cancelled) => message(ui, cx, rect, "Cancelled.", &[Command::Retry]),
        Absent::Failed(error) => message(ui, cx, rect, &sentence(error), &[]),
    }
}
