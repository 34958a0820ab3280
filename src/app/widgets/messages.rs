//! What a panel says when it has nothing to show.

use egui::{Align, Layout, Rect, RichText, Ui, vec2};

use super::layout::row;
use crate::Error;
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::base::text;
use crate::study::Absent;

const WIDEST_MESSAGE: f32 = 420.0;
const TEXT_HEIGHT: f32 = 34.0;
const OFFER_HEIGHT: f32 = 28.0;

/// An error as it is shown: with a capital, unless it starts with a file's name.
pub(in crate::app) fn sentence(error: &Error) -> String {
    let text = error.to_string();
    match error {
        Error::Unusable { file: Some(_), .. } | Error::Headerless { .. } => text,
        _ => text::capitalised(&text),
    }
}

/// Says why a rectangle is empty, and offers what to do.
pub(in crate::app) fn message(
    ui: &mut Ui,
    cx: &mut Cx,
    rect: Rect,
    text: &str,
    offers: &[Command],
) {
    let height = TEXT_HEIGHT + OFFER_HEIGHT * offers.len() as f32;
    let half_width = (rect.width() / 2.0 - 12.0).min(WIDEST_MESSAGE / 2.0);
    let middle = Rect::from_min_max(
        rect.center() - vec2(half_width, height / 2.0),
        rect.center_bottom() + vec2(half_width, 0.0),
    );
    row(ui, middle, Layout::top_down(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.y = 8.0;
        ui.label(RichText::new(text).color(cx.theme.weak));
        for offer in offers {
            let label = match offer {
                Command::Show(_) => format!("Try {}", offer.label()),
                _ => offer.label(),
            };
            if ui.button(label).clicked() {
                cx.live.commands.push(offer.clone());
            }
        }
    });
}

/// Says why a result is missing.
pub(in crate::app) fn absence(ui: &mut Ui, cx: &mut Cx, rect: Rect, absent: &Absent) {
    match absent {
        Absent::Pending => message(ui, cx, rect, "Computing…", &[]),
        Absent::Failed(Error::Cancelled) => message(ui, cx, rect, "Cancelled.", &[Command::Retry]),
        Absent::Failed(error) => message(ui, cx, rect, &sentence(error), &[]),
    }
}
