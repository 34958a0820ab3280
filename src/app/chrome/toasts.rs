//! Notices and errors that float above the window.

use std::time::{Duration, Instant};

use egui::{Align2, Context, RichText, Ui, vec2};
use lucide_icons::Icon;

use crate::Error;
use crate::app::theme::{self, Theme};
use crate::app::widgets;

const MOST_TOASTS: usize = 4;
const NOTICE_LIFETIME: Duration = Duration::from_secs(6);
const TEXT_WIDTH: f32 = 460.0;
/// This keeps toasts clear of the slider and the status bar.
const BOTTOM_MARGIN: f32 = 112.0;

struct Toast {
    text: String,
    /// An error has no end: it stays until it is closed.
    until: Option<Instant>,
}

impl Toast {
    /// Returns the close button's response.
    fn show(&self, ui: &mut Ui) -> egui::Response {
        let (icon, colour) = match self.until {
            Some(_) => (Icon::Info, Theme::of(ui).accent),
            None => (Icon::CircleAlert, Theme::of(ui).error),
        };
        let contents = |ui: &mut Ui| {
            let icon = RichText::new(icon.unicode()).font(theme::icons(15.0));
            ui.label(icon.color(colour));
            // Laid out beforehand, it has a height by which the row can centre it.
            let colour = Theme::of(ui).text;
            let text = ui
                .painter()
                .layout(self.text.clone(), theme::body(), colour, TEXT_WIDTH);
            ui.label(text);
            widgets::icon(ui, Icon::X, "Close")
        };
        egui::Frame::popup(ui.style())
            .show(ui, |ui| ui.horizontal(contents).inner)
            .inner
    }
}

/// The toasts on show, oldest first.
#[derive(Default)]
pub(in crate::app) struct Toasts(Vec<Toast>);

impl Toasts {
    fn add(&mut self, toast: Toast) {
        self.0.retain(|known| known.text != toast.text);
        self.0.push(toast);
        if self.0.len() > MOST_TOASTS {
            self.0.remove(0);
        }
    }

    pub(in crate::app) fn tell(&mut self, text: &str) {
        self.add(Toast {
            text: text.to_owned(),
            until: Some(Instant::now() + NOTICE_LIFETIME),
        });
    }

    pub(in crate::app) fn fail(&mut self, error: &Error) {
        self.add(Toast {
            text: widgets::sentence(error),
            until: None,
        });
    }

    pub(in crate::app) fn clear(&mut self) {
        self.0.clear();
    }

    pub(in crate::app) fn show(&mut self, ctx: &Context) {
        let now = Instant::now();
        self.0
            .retain(|toast| toast.until.is_none_or(|until| until > now));
        if self.0.is_empty() {
            return;
        }
        for until in self.0.iter().filter_map(|toast| toast.until) {
            ctx.request_repaint_after(until - now);
        }
        egui::Area::new(egui::Id::unique("toasts"))
            .anchor(Align2::CENTER_BOTTOM, vec2(0.0, -BOTTOM_MARGIN))
            .order(egui::Order::Foreground)
            .show(ctx, |ui| {
                ui.spacing_mut().item_spacing.y = 6.0;
                self.0.retain(|toast| !toast.show(ui).clicked());
            });
    }
}
