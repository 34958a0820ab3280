//! The status bar, and notices that come and go.

use std::time::{Duration, Instant};

use eframe::egui::{self, Align, Align2, Context, Layout, RichText, Ui, vec2};
use lucide_icons::Icon;

use crate::Error;
use crate::app::actions::Task;
use crate::app::commands::Command;
use crate::app::theme::{self, Theme};
use crate::app::{Cx, widgets};

pub(in crate::app) fn status_bar(ui: &mut Ui, cx: &mut Cx, tasks: &[Task]) {
    let (rect, mut running) = (ui.max_rect(), cx.study.jobs.running());
    running.extend(
        tasks
            .iter()
            .filter_map(|task| Some(("Exporting", task.progress.as_ref()?.fraction()))),
    );
    ui.painter().rect_filled(rect, 0.0, cx.theme.gutter);
    widgets::row(
        ui,
        rect.shrink2(vec2(10.0, 0.0)),
        Layout::right_to_left(Align::Center),
        |ui| {
            if let Some(&(name, fraction)) = running.first() {
                cx.live.commands.extend(
                    widgets::icon(ui, Icon::X, "Cancel")
                        .clicked()
                        .then_some(Command::Cancel),
                );
                ui.add(
                    egui::ProgressBar::new(fraction)
                        .desired_width(130.0)
                        .desired_height(5.0)
                        .fill(cx.theme.accent),
                )
                .accessible_name("Progress");
                ui.label(
                    RichText::new(if running.len() > 1 {
                        format!("{name} and {} more", running.len() - 1)
                    } else {
                        name.to_owned()
                    })
                    .weak(),
                );
                ui.ctx().request_repaint_after(Duration::from_millis(250));
            } else if cx.study.jobs.has_cancelled() {
                cx.live.commands.extend(
                    widgets::flat(ui, "Resume cancelled work")
                        .clicked()
                        .then_some(Command::Retry),
                );
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(egui::Label::new(RichText::new(&cx.live.readout).weak()).truncate())
            });
        },
    );
}

/// Each with when it goes; an error stays until it is closed.
#[derive(Default)]
pub(in crate::app) struct Toasts(Vec<(String, Option<Instant>)>);

impl Toasts {
    fn add(&mut self, text: String, until: Option<Instant>) {
        self.0.retain(|(known, _)| *known != text);
        self.0.push((text, until));
        self.0.drain(..self.0.len().saturating_sub(4));
    }

    pub(in crate::app) fn tell(&mut self, text: &str) {
        self.add(
            text.to_owned(),
            Some(Instant::now() + Duration::from_secs(6)),
        );
    }

    pub(in crate::app) fn fail(&mut self, error: &Error) {
        self.add(widgets::sentence(error), None);
    }

    pub(in crate::app) fn clear(&mut self) {
        self.0.clear();
    }

    pub(in crate::app) fn show(&mut self, ctx: &Context) {
        let now = Instant::now();
        self.0
            .retain(|(_, until)| until.is_none_or(|until| until > now));
        self.0
            .iter()
            .filter_map(|(_, until)| *until)
            .for_each(|until| ctx.request_repaint_after(until - now));
        if self.0.is_empty() {
            return;
        }
        egui::Area::new(egui::Id::unique("toasts"))
            .anchor(Align2::CENTER_BOTTOM, vec2(0.0, -112.0))
            .order(egui::Order::Foreground)
            .show(ctx, |ui| {
                ui.spacing_mut().item_spacing.y = 6.0;
                self.0.retain(|(text, until)| {
                    let (icon, colour) = if until.is_some() {
                        (Icon::Info, Theme::of(ui).accent)
                    } else {
                        (Icon::CircleAlert, Theme::of(ui).error)
                    };
                    let toast = |ui: &mut Ui| {
                        ui.label(
                            RichText::new(icon.unicode())
                                .font(theme::icons(15.0))
                                .color(colour),
                        );
                        ui.allocate_ui(vec2(460.0, 0.0), |ui| {
                            ui.add(egui::Label::new(text).wrap())
                        });
                        !widgets::icon(ui, Icon::X, "Close").clicked()
                    };
                    egui::Frame::popup(ui.style())
                        .show(ui, |ui| ui.horizontal(toast).inner)
                        .inner
                });
            });
    }
}
