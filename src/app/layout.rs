//! Draws the whole window: menus on top, the sidebar at the left, and the workspace beside it.

use egui::{Rect, Ui};

use super::context::Cx;
use super::dialogs::Next;
use super::divider::{self, GUTTER};
use super::state::App;
use super::theme::Theme;
use super::{chrome, widgets, workspace};
use crate::scene::{Scene, Workspace};
use crate::study::Study;

const MENU_BAR_HEIGHT: f32 = 38.0;
const STATUS_BAR_HEIGHT: f32 = 26.0;
const SLIDER_HEIGHT: f32 = 76.0;
const TIMELINE_HEIGHT: f32 = 34.0;
/// The sidebar's width until it is dragged, and the most of a narrow window that it takes then.
const SIDEBAR_WIDTH: f32 = 244.0;
const LARGEST_SIDEBAR_SHARE: f32 = 0.3;

impl App {
    /// Draws everything, and returns the scene as the user has edited it.
    pub(super) fn draw(&mut self, ui: &mut Ui) -> Scene {
        self.live.begin_frame();
        if self.scene.view.workspace == Workspace::Compare {
            self.live.listed = self.library.files();
        }
        let mut edit = self.scene.clone();
        let cx = &mut Cx {
            study: Study {
                scene: &self.scene,
                jobs: &self.jobs,
            },
            edit: &mut edit,
            live: &mut self.live,
            renderer: &self.renderer,
            theme: Theme::of(ui),
            bare: false,
        };

        let whole = ui.max_rect();

        let (menus, rest) = whole.split_top_bottom_at_y(whole.top() + MENU_BAR_HEIGHT);
        let (middle, status) = rest.split_top_bottom_at_y(whole.bottom() - STATUS_BAR_HEIGHT);
        widgets::within(ui, menus, "menus", |ui| {
            chrome::menu_bar(ui, cx, &self.history, &self.settings);
        });

        let sidebar_share = (SIDEBAR_WIDTH / whole.width()).min(LARGEST_SIDEBAR_SHARE);
        let [sidebar, main] = divider::columns(ui, cx, middle, "sidebar", sidebar_share);
        let (above, slider) = main.split_top_bottom_at_y(main.bottom() - SLIDER_HEIGHT);
        let has_time = !self.scene.sources.data.inputs.is_empty() && cx.study.step_count() > 1;
        let (panels, timeline) = above
            .split_top_bottom_at_y(above.bottom() - if has_time { TIMELINE_HEIGHT } else { 0.0 });
        if has_time {
            widgets::within(ui, timeline, "timeline", |ui| chrome::timeline(ui, cx));
        }
        let gutter =
            Rect::from_x_y_ranges(slider.x_range(), timeline.top()..=timeline.top() + GUTTER);
        ui.painter().rect_filled(gutter, 0.0, cx.theme.gutter);
        widgets::within(ui, sidebar, "sidebar", |ui| {
            chrome::sidebar(ui, cx, &mut self.library);
        });
        workspace::show(ui, cx, panels);
        widgets::within(ui, slider, "slider", |ui| chrome::slider(ui, cx));
        widgets::within(ui, status, "status", |ui| {
            chrome::status_bar(ui, cx, &self.tasks);
        });

        if let Some(dialog) = &mut self.dialog
            && dialog.show(ui.ctx(), cx) == Next::Close
        {
            self.dialog = None;
        }
        self.toasts.show(ui.ctx());
        edit
    }

    /// Draws again if the scene is no longer the one that was `drawn`, and frees what went unused.
    pub(super) fn end_frame(&mut self, ctx: &egui::Context, drawn: &Scene) {
        // A drag or a scroll is one step of undo, so nothing is recorded until it ends.
        let is_in_gesture = ctx.input(|input| input.pointer.any_down() || input.is_scrolling());
        if !is_in_gesture && !self.live.timeline.is_playing {
            self.history.record(&self.scene);
        }
        if self.scene != *drawn {
            ctx.request_discard("the scene changed");
            ctx.request_repaint();
        } else if self.live.has_hover_moved() {
            ctx.request_repaint();
        }
        self.live.textures.end_frame();
        self.jobs.end_frame();
    }
}
