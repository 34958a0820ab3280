//! Runs the application in a window on the desktop.

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui_wgpu::WgpuSetup;

use super::dialogs::Dialog;
use super::recovery::Recovery;
use super::settings::{SMALLEST_WINDOW, Settings};
use super::state::App;
use super::{backends, theme};
use crate::io::builtin::Builtin;
use crate::io::formats;
use crate::picture::render::Renderer;
use crate::scene::Scene;
use crate::study::Cache;
use crate::{Error, Result};

/// Opens the window. `adjust` applies the command line's options to the first scene.
pub(crate) fn run(inputs: Vec<PathBuf>, adjust: impl Fn(Scene) -> Result<Scene>) -> Result<()> {
    let settings = Settings::load();
    // A bad option is reported before any window appears.
    adjust(Scene::default())?;
    let start = |creation: &eframe::CreationContext| {
        if let Some(state) = &creation.wgpu_render_state {
            backends::watch(&state.device);
        }
        let mut app = App::interactive(&creation.egui_ctx, Renderer::default(), settings.clone());
        use_this_machine(&mut app);
        open_first(&mut app, inputs.clone());
        if let Some(opening) = &mut app.opening {
            opening.scene = adjust(opening.scene.clone())?;
            app.saved.push(opening.scene.clone());
        }
        Ok(Box::new(app) as _)
    };
    let open = |backends| {
        eframe::run_native(
            "Isoscope",
            window_options(&settings, backends),
            Box::new(start),
        )
    };
    backends::with_first_that_works(open).map_err(unopened)
}

fn unopened(error: eframe::Error) -> Error {
    Error::new(
        format!("the window cannot be opened ({error})"),
        "Check the display and its driver, or use a subcommand; --help lists them",
    )
}

/// Gives the application the user's cache, and the scene of a window that crashed.
fn use_this_machine(app: &mut App) {
    app.jobs.cache = dirs::cache_dir().map(|folder| Cache::new(folder.join("isoscope")));
    if let Some(folder) = dirs::data_local_dir().map(|folder| folder.join("isoscope")) {
        app.dialog =
            Recovery::take_left_behind(&folder).map(|scene| Dialog::Recover(Box::new(scene)));
        app.recovery = Recovery::start(&folder);
    }
}

fn window_options(settings: &Settings, backends: wgpu::Backends) -> eframe::NativeOptions {
    let viewport = egui::ViewportBuilder::default()
        .with_title("Isoscope")
        .with_app_id("isoscope")
        .with_inner_size(settings.window)
        .with_min_inner_size(SMALLEST_WINDOW)
        .with_icon(theme::icon());
    let mut options = eframe::NativeOptions {
        viewport,
        dithering: false,
        ..Default::default()
    };
    if let WgpuSetup::CreateNew(setup) = &mut options.wgpu_options.wgpu_setup {
        setup.instance_descriptor.backends = backends;
        setup.device_descriptor = Arc::new(|adapter| wgpu::DeviceDescriptor {
            required_limits: adapter.limits(),
            ..Default::default()
        });
    }
    options
}

/// Opens what the command line names, or else the built-in head.
fn open_first(app: &mut App, mut inputs: Vec<PathBuf>) {
    if inputs.is_empty() {
        inputs.push(Builtin::Head.input());
    }
    app.open(inputs.clone());
    // A folder of slices is opened without waiting for its listing, so that the options apply to it.
    let first = &inputs[0];
    if app.opening.is_none() && first.is_dir() && formats::is_one_dataset(first) {
        app.library.list_folder(first.clone());
        app.show(inputs);
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut eframe::Frame) {
        self.child_dialog = rfd::AsyncFileDialog::new().set_parent(frame);
        self.settings.window = (ui.max_rect().size() * ui.ctx().zoom_factor()).into();
        self.frame(ui);
    }

    // This is the panels' background. Filling each would more than treble a frame's cost on a
    // software renderer.
    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }

    fn on_exit(&mut self) {
        self.settings.save();
        if let Some(recovery) = self.recovery.take()
            && !std::thread::panicking()
        {
            recovery.finish();
        }
    }
}
