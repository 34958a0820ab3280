//! The status bar: what is under the pointer, and what is being computed.

use egui::{Align, Layout, RichText, Ui, vec2};
use lucide_icons::Icon;

use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::tasks::Task;
use crate::app::widgets;
use crate::study::{BUSY_INTERVAL, Running};

pub(in crate::app) fn status_bar(ui: &mut Ui, cx: &mut Cx, tasks: &[Task]) {
    let mut running = cx.study.jobs.listed();
    for progress in tasks.iter().filter_map(|task| task.progress.as_ref()) {
        running.push(Running {
            label: "Exporting",
            fraction: progress.fraction(),
        });
    }
    let rect = ui.max_rect();
    ui.painter().rect_filled(rect, 0.0, cx.theme.gutter);
    let inner = rect.shrink2(vec2(10.0, 0.0));
    widgets::row(ui, inner, Layout::right_to_left(Align::Center), |ui| {
        if let [oldest, others @ ..] = &running[..] {
            progress(ui, cx, oldest, others.len());
        } else if cx.study.jobs.has_cancelled() {
            offer_to_resume(ui, cx);
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(egui::Label::new(RichText::new(&cx.live.readout).weak()).truncate())
        });
    });
}

fn progress(ui: &mut Ui, cx: &mut Cx, job: &Running, others: usize) {
    if widgets::icon(ui, Icon::X, "Cancel").clicked() {
        cx.live.commands.push(Command::Cancel);
    }
    let bar = egui::ProgressBar::new(job.fraction)
        .desired_width(130.0)
        .desired_height(5.0)
        .fill(cx.theme.accent);
    ui.add(bar).accessible_name("Progress");
    let label = match others {
        0 => job.label.to_owned(),
        _ => format!("{} and {others} more", job.label),
    };
    ui.label(RichText::new(label).weak());
    ui.ctx().request_repaint_after(BUSY_INTERVAL);
}

fn offer_to_resume(ui: &mut Ui, cx: &mut Cx) {
    if widgets::flat(ui, "Resume cancelled work").clicked() {
        cx.live.commands.push(Command::Retry);
    }
}
