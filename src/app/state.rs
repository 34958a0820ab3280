//! All that the window holds from one frame to the next.

use std::collections::HashMap;
use std::path::PathBuf;

use super::chrome::{Library, Toasts};
use super::context::Live;
use super::dialogs::Dialog;
use super::history::History;
use super::settings::Settings;
use super::tasks::Task;
use super::theme;
use crate::picture::render::Renderer;
use crate::scene::Scene;
use crate::study::{Jobs, Study};

pub(super) struct App {
    pub scene: Scene,
    pub opening: Option<Opening>,
    /// The scenes that were saved to files, or opened from them.
    pub saved: Vec<Scene>,
    /// How each dataset was left, by its inputs.
    pub visited: HashMap<Vec<PathBuf>, Scene>,
    pub history: History,
    pub jobs: Jobs,
    pub renderer: Renderer,
    pub live: Live,
    pub library: Library,
    pub dialog: Option<Dialog>,
    pub tasks: Vec<Task>,
    pub toasts: Toasts,
    pub settings: Settings,
    pub recovery: Option<super::recovery::Recovery>,
    /// A system dialog that has the window as its parent.
    pub child_dialog: rfd::AsyncFileDialog,
    /// Whether the window closes once its exports are done.
    pub is_quitting: bool,
    /// Whether the user has chosen to quit without saving.
    pub may_lose_work: bool,
}

/// A scene that replaces the current one once its data has opened.
pub(super) struct Opening {
    pub scene: Scene,
    /// Whether to go to the workspace that suits the data.
    pub adapt_workspace: bool,
    /// What to say once it is in view.
    pub caption: Option<String>,
}

impl Opening {
    pub(super) fn as_it_is(scene: Scene) -> Self {
        Self {
            scene,
            adapt_workspace: false,
            caption: None,
        }
    }

    pub(super) fn in_suited_workspace(scene: Scene) -> Self {
        Self {
            scene,
            adapt_workspace: true,
            caption: None,
        }
    }
}

impl App {
    pub(super) fn new(
        ctx: &egui::Context,
        jobs: Jobs,
        renderer: Renderer,
        settings: Settings,
    ) -> Self {
        theme::install(ctx, settings.theme());
        Self {
            scene: Scene::default(),
            saved: Vec::new(),
            opening: None,
            visited: HashMap::new(),
            history: History::default(),
            jobs,
            renderer,
            live: Live::default(),
            library: Library::default(),
            dialog: None,
            tasks: Vec::new(),
            toasts: Toasts::default(),
            settings,
            recovery: None,
            child_dialog: rfd::AsyncFileDialog::new(),
            is_quitting: false,
            may_lose_work: false,
        }
    }

    /// An application whose jobs run in the background, and ask for a frame when they finish.
    pub(super) fn interactive(ctx: &egui::Context, renderer: Renderer, settings: Settings) -> Self {
        let waker = ctx.clone();
        let jobs = Jobs::background(move |within| waker.request_repaint_after(within));
        Self::new(ctx, jobs, renderer, settings)
    }

    pub(super) fn study(&self) -> Study<'_> {
        Study {
            scene: &self.scene,
            jobs: &self.jobs,
        }
    }
}
