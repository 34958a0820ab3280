//! One frame of the interactive window: take input, draw, and carry out what was asked for.

use crate::study::Hurry;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::{Context, InputState, Ui, ViewportCommand};

use super::commands::Command;
use super::dialogs::Dialog;
use super::state::App;

/// A drag rests when the isovalue has not moved for this long.
const REST: Duration = Duration::from_millis(300);

impl App {
    pub(super) fn frame(&mut self, ui: &mut Ui) {
        let ctx = ui.ctx().clone();
        self.open(ctx.input(dropped_paths));
        self.take_shortcuts(&ctx);
        self.drop_shortened_data();
        self.poll_opening(&ctx);
        self.poll_tasks(&ctx);
        self.poll_double_click();
        self.finish_exports_before_closing(&ctx);
        self.ask_before_closing(&ctx);
        self.replace_failed_renderer();

        self.poll_time(&ctx);
        self.pace_jobs(&ctx);
        let edit = self.draw(ui);
        let drawn = self.scene.clone();
        self.adopt(edit);
        for command in std::mem::take(&mut self.live.commands) {
            self.execute(command, &ctx);
            ctx.request_repaint();
        }
        if self.scene.chosen().threshold != drawn.chosen().threshold {
            self.live.moved_at = Some(Instant::now());
        }
        self.work_ahead(&ctx);
        crate::output::cohort::keep_up(self.study());
        self.keep_scene(&ctx);
        self.end_frame(&ctx, &drawn);
    }

    fn ask_before_closing(&mut self, ctx: &Context) {
        if self.may_lose_work || !ctx.input(|input| input.viewport().close_requested()) {
            return;
        }
        let Some(unsaved) = self.unsaved_scene() else {
            return;
        };
        self.dialog = Some(Dialog::Quit(unsaved.sources.data.inputs.clone()));
        self.is_quitting = false;
        ctx.send_viewport_cmd(ViewportCommand::CancelClose);
    }

    fn finish_exports_before_closing(&mut self, ctx: &Context) {
        let is_exporting = self.tasks.iter().any(|task| !task.is_dialog());
        if is_exporting && ctx.input(|input| input.viewport().close_requested()) {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.is_quitting = true;
            self.toasts
                .tell("Isoscope closes when the export is done, or cancelled.");
        }
        if self.is_quitting && !is_exporting {
            ctx.send_viewport_cmd(ViewportCommand::Close);
        }
    }

    /// The renderer is a part of every picture's key, so all are drawn anew on the new device.
    fn replace_failed_renderer(&mut self) {
        if let Some(renderer) = self.renderer.replacement() {
            self.renderer = renderer;
            self.jobs.forget_unused();
            self.toasts.tell(
                "The graphics device failed and was restarted. If it fails again, volumes are \
                 drawn reduced.",
            );
        }
    }

    fn keep_scene(&mut self, ctx: &Context) {
        let is_at_rest =
            !ctx.input(|input| input.pointer.any_down()) && !self.live.timeline.is_playing;
        if is_at_rest
            && let Some(recovery) = &mut self.recovery
            && let Some(wait) = recovery.keep(&self.scene)
        {
            ctx.request_repaint_after(wait);
        }
    }

    /// Holds back the work on pieces while the isovalue is on the move.
    fn pace_jobs(&self, ctx: &Context) {
        let is_held = ctx.input(|input| input.pointer.any_down() || !input.keys_down.is_empty());
        match self
            .live
            .moved_at
            .and_then(|moved_at| REST.checked_sub(moved_at.elapsed()))
        {
            _ if self.live.timeline.is_playing => self.jobs.set_hurried(Hurry::Dragging),
            Some(wait) if is_held => {
                self.jobs.set_hurried(Hurry::Dragging);
                ctx.request_repaint_after(wait);
            }
            _ => self.jobs.set_hurried(Hurry::AtRest),
        }
    }

    fn take_shortcuts(&mut self, ctx: &Context) {
        if self.dialog.is_some() || ctx.text_edit_focused() || egui::Popup::is_any_open(ctx) {
            return;
        }
        let has_focus = ctx.memory(|memory| memory.focused().is_some());
        for shortcut in Command::shortcuts() {
            // While a widget has the keyboard's focus, the arrow keys and Space belong to it.
            let is_arrow = matches!(
                shortcut.command,
                Command::StepIsovalue(_) | Command::StepDataset(_) | Command::Play
            );
            if has_focus && is_arrow {
                continue;
            }
            let keys = shortcut.keys;
            let presses = ctx
                .input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key));
            for _ in 0..presses {
                self.live.commands.push(shortcut.command.clone());
            }
        }
    }
}

fn dropped_paths(input: &InputState) -> Vec<PathBuf> {
    let files = &input.raw.dropped_files;
    files.iter().map(|file| file.path().to_owned()).collect()
}
