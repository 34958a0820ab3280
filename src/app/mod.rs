//! The window.
//!
//! Each frame, panels read the scene and its results and edit a copy of the scene. If that differs afterwards it
//! becomes the scene, and the frame is run again, so that every panel follows at once.

mod actions;
mod capture;
mod chrome;
mod commands;
mod context;
mod dialogs;
mod history;
mod opening;
mod panels;
#[cfg(feature = "bench")]
mod rig;
mod screen;
mod settings;
mod theme;
mod widgets;
mod workspace;

use std::collections::HashMap;
use std::path::PathBuf;

pub(crate) use capture::Capture;
use chrome::{Library, Toasts};
use commands::Command;
use context::{Cx, Live};
use eframe::egui::{self, Rect, Ui};
use history::History;
#[cfg(feature = "bench")]
pub use rig::Rig;
use settings::Settings;
use theme::Theme;

use crate::scene::Scene;
use crate::study::{Jobs, Study};
use crate::{Error, Result};

struct App {
    scene: Scene,
    /// The scene that replaces this one once its data has opened.
    opening: Option<opening::Opening>,
    /// How each dataset was left.
    visited: HashMap<Vec<PathBuf>, Scene>,
    history: History,
    jobs: Jobs,
    renderer: crate::render::Renderer,
    live: Live,
    library: Library,
    dialog: Option<dialogs::Dialog>,
    tasks: Vec<actions::Task>,
    toasts: Toasts,
    settings: Settings,
}

impl App {
    fn new(ctx: &egui::Context, jobs: Jobs, settings: Settings) -> Self {
        theme::install(ctx, settings.light);
        let (live, library, toasts, history) = Default::default();
        Self {
            scene: Scene::default(),
            opening: None,
            visited: HashMap::new(),
            history,
            jobs,
            renderer: Default::default(),
            live,
            library,
            dialog: None,
            tasks: Vec::new(),
            toasts,
            settings,
        }
    }

    fn interactive(ctx: &egui::Context, settings: Settings) -> Self {
        let waker = ctx.clone();
        Self::new(
            ctx,
            Jobs::background(move || waker.request_repaint()),
            settings,
        )
    }

    fn study(&self) -> Study<'_> {
        Study {
            scene: &self.scene,
            jobs: &self.jobs,
        }
    }

    fn frame(&mut self, ui: &mut Ui) {
        let ctx = ui.ctx().clone();
        self.take_input(&ctx);
        self.poll_opening(&ctx);
        self.poll_tasks(&ctx);
        let mut edit = self.scene.clone();
        (self.live.hovered, self.live.readout) = ([self.live.hovered[1], None], String::new());
        let mut cx = Cx {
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
        let (top, rest) = whole.split_top_bottom_at_y(whole.top() + 38.0);
        let (middle, status) = rest.split_top_bottom_at_y(whole.bottom() - 26.0);
        widgets::within(ui, top, "menus", |ui| {
            chrome::menu_bar(ui, &mut cx, &self.history, &self.settings)
        });
        let [side, main] = workspace::split(
            ui,
            &mut cx,
            middle,
            0,
            "sidebar",
            (232.0 / whole.width()).min(0.3),
        );
        let (panels, slider) = main.split_top_bottom_at_y(main.bottom() - 76.0);
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(
                slider.x_range(),
                slider.top()..=slider.top() + workspace::GUTTER,
            ),
            0.0,
            cx.theme.gutter,
        );
        widgets::within(ui, side, "sidebar", |ui| {
            chrome::sidebar(ui, &mut cx, &mut self.library)
        });
        workspace::show(ui, &mut cx, panels);
        widgets::within(ui, slider, "slider", |ui| chrome::slider(ui, &mut cx));
        widgets::within(ui, status, "status", |ui| {
            chrome::status_bar(ui, &mut cx, &self.tasks)
        });
        self.dialog.take_if(|dialog| !dialog.show(&ctx, &mut cx));
        self.toasts.show(&ctx);
        let (earlier, acted) = (self.scene.clone(), !self.live.commands.is_empty());
        self.adopt(edit);
        std::mem::take(&mut self.live.commands)
            .into_iter()
            .for_each(|command| self.execute(command, &ctx));
        if ctx.input(|input| !input.pointer.any_down() && !input.is_scrolling()) {
            self.history.record(&self.scene);
        }
        if self.scene != earlier {
            ctx.request_discard("the scene changed");
        }
        if acted || self.scene != earlier || self.live.hovered[0] != self.live.hovered[1] {
            ctx.request_repaint();
        }
        self.live.textures.end_frame();
        self.jobs.end_frame();
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.settings.window = (ui.max_rect().size() * ui.ctx().zoom_factor()).into();
        self.frame(ui);
    }

    // Panels are not filled, which would more than treble a frame's cost on a software renderer.
    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }

    fn on_exit(&mut self) {
        self.settings.save();
    }
}

/// Opens the window. `adjust` applies the command line's options to the first scene.
pub(crate) fn run(inputs: Vec<PathBuf>, adjust: impl Fn(Scene) -> Result<Scene>) -> Result<()> {
    let settings = Settings::load();
    adjust(Scene::default())?;
    let viewport = egui::ViewportBuilder::default()
        .with_title("Isoscope")
        .with_app_id("isoscope")
        .with_inner_size(settings.window)
        .with_min_inner_size([960.0, 600.0]);
    let mut options = eframe::NativeOptions {
        viewport: viewport.with_icon(theme::icon()),
        dithering: false,
        ..Default::default()
    };
    if let eframe::egui_wgpu::WgpuSetup::CreateNew(setup) = &mut options.wgpu_options.wgpu_setup {
        setup.device_descriptor = std::sync::Arc::new(|adapter| wgpu::DeviceDescriptor {
            required_limits: adapter.limits(),
            ..Default::default()
        });
    }
    let start = |creation: &eframe::CreationContext| {
        let mut app = App::interactive(&creation.egui_ctx, settings);
        let inputs = if inputs.is_empty() {
            vec![crate::builtin::Builtin::Head.input()]
        } else {
            inputs
        };
        app.open(inputs.clone());
        // A folder of slices is opened at once, so that the options apply to it.
        if app.opening.is_none() && inputs[0].is_dir() && crate::formats::is_one_dataset(&inputs[0])
        {
            app.library.browse(inputs[0].clone(), false);
            app.show(inputs);
        }
        if let Some(opening) = &mut app.opening {
            opening.scene = adjust(opening.scene.clone())?;
        }
        Ok(Box::new(app) as _)
    };
    let failed = |error| {
        Error::new(
            format!("the window cannot be opened ({error})"),
            "Check the display and its driver, or use a subcommand; --help lists them",
        )
    };
    eframe::run_native("Isoscope", options, Box::new(start)).map_err(failed)
}

#[cfg(test)]
mod tests;
