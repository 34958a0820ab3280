//! Draws pictures of the window or of one panel, without a display.

use super::playback::STEP_TIME;
use super::theme;
use crate::Error;
use crate::base::text::Choice;
use image::Delay;
use image::codecs::gif::{GifEncoder, Repeat};
use std::path::Path;

use egui::{Ui, Vec2, vec2};

use super::context::Cx;
use super::panels;
use super::requests::Capture;
use super::screen::Screen;
use super::settings::Settings;
use super::state::App;
use super::theme::Theme;
use crate::Result;
use crate::output::{export, figure};
use crate::picture::raster::Canvas;
use crate::picture::render::Renderer;
use crate::scene::{Panel, Workspace};
use crate::study::{Outcome, Study};

/// Some widgets size themselves from the pass before, so a layout takes this many to settle.
const PASSES: usize = 3;
const TITLE_HEIGHT: f32 = 24.0;
const SMALLEST_SCALE: f32 = 0.1;
/// From 1 to 30. A faster choice of colours is a little worse.
const GIF_SPEED: i32 = 10;

/// The sizes, in points, between which a picture is drawn at one pixel to the point.
struct Room {
    least: Vec2,
    most: Vec2,
}

const PANEL_ROOM: Room = Room {
    least: vec2(240.0, 160.0),
    most: vec2(800.0, 560.0),
};
const WINDOW_ROOM: Room = Room {
    least: vec2(1100.0, 660.0),
    most: vec2(1600.0, 1000.0),
};

impl Capture {
    /// A GIF shows all time steps. So do the pictures of a path with a [`STEP_MARK`](export::STEP_MARK).
    pub(crate) fn save(self, study: Study, renderer: &Renderer, path: &Path) -> Result<()> {
        let target = export::target(study, path)?;
        let extension = target.extension(&["png", "svg", "pdf", "gif"])?;
        if extension == "gif" {
            return target.write_bytes(self.animation(study, renderer)?);
        }
        let save = |study: Study, path: &Path| {
            let bytes = match extension {
                "svg" => self
                    .screen(study, renderer, 1.0)?
                    .svg(self.size)
                    .text
                    .into_bytes(),
                "pdf" => self.screen(study, renderer, 1.0)?.svg(self.size).pdf()?,
                _ => figure::png(&self.draw(study, renderer)?.to_image()),
            };
            export::target(study, path)?.write_bytes(bytes)
        };
        if export::has_step_mark(path) {
            return export::for_each_step(study, |step| {
                save(step, &export::path_of_step(step, path))
            });
        }
        save(study, path)
    }

    fn animation(self, study: Study, renderer: &Renderer) -> Result<Vec<u8>> {
        let unusable = |error| {
            Error::new(
                format!("the GIF cannot be made ({error})"),
                "Ask for a smaller picture",
            )
        };
        let mut bytes = Vec::new();
        let mut encoder = GifEncoder::new_with_speed(&mut bytes, GIF_SPEED);
        encoder.set_repeat(Repeat::Infinite).map_err(unusable)?;
        export::for_each_step(study, |step| {
            let picture = self.draw(step, renderer)?.to_image();
            encoder
                .encode_frame(image::Frame::from_parts(
                    picture,
                    0,
                    0,
                    Delay::from_saturating_duration(STEP_TIME),
                ))
                .map_err(unusable)
        })?;
        drop(encoder);
        Ok(bytes)
    }

    pub(super) fn draw(self, study: Study, renderer: &Renderer) -> Result<Canvas> {
        self.screen(study, renderer, 1.0)?.paint()
    }

    /// The same layout, with at most so many pixels along its longer side.
    pub(super) fn draw_within(
        self,
        study: Study,
        renderer: &Renderer,
        longest: usize,
    ) -> Result<Canvas> {
        let own = self.size[0].max(self.size[1]) as f32 * self.oversampling();
        self.screen(study, renderer, (longest as f32 / own).min(1.0))?
            .paint()
    }

    /// A plate's size is that of its page, which is drawn more finely.
    fn oversampling(self) -> f32 {
        if self.is_plate() {
            export::print_scale(self.size) as f32
        } else {
            1.0
        }
    }

    /// Lays the picture out, at a share of its resolution.
    fn screen(self, study: Study, renderer: &Renderer, share: f32) -> Result<Screen> {
        // A picture of nothing but an error message helps nobody, so unsuitable data fails here.
        if study.scene.view.workspace == Workspace::Tensors {
            study.tensors().plane()?;
        } else {
            study.levels()?;
        }
        let factor = share * self.oversampling();
        let size = self
            .size
            .map(|side| ((side as f32 * factor).round() as usize).max(1));
        let density = if self.is_plate() {
            study.scene.view.print.scale() as f32
        } else {
            self.pixels_per_point()
        };
        let mut screen = Screen::new(renderer.gpu()?, size, density * factor)?;
        let mut app = self.app_showing(study, renderer, &screen.ctx);
        let mut outcome = Ok(());
        for _ in 0..PASSES {
            screen.run(Vec::new(), |ui| outcome = self.draw_pass(ui, &mut app));
        }
        outcome?;
        study.jobs.progress.check()?;
        Ok(screen)
    }

    /// Annotations grow with a large picture and shrink to fit a small one. No display's scale
    /// factor comes into it, so the picture is the same on every machine.
    fn pixels_per_point(self) -> f32 {
        let room = match self.panel {
            Some(_) => PANEL_ROOM,
            None => WINDOW_ROOM,
        };
        let size = Vec2::from(self.size.map(|side| side as f32));
        let grown = (size / room.most).min_elem();
        let shrunk = (size / room.least).min_elem().clamp(SMALLEST_SCALE, 1.0);
        grown.max(shrunk)
    }

    /// An application with the study's scene open, which waits for every result that it draws.
    fn app_showing(self, study: Study, renderer: &Renderer, ctx: &egui::Context) -> App {
        let mut settings = Settings::default();
        settings.light = self.light;
        let mut jobs = study.jobs.snapshot();
        jobs.progress = study.jobs.progress.clone();
        let mut app = App::new(ctx, jobs, renderer.clone(), settings);
        app.scene = study.scene.clone();
        app.live.is_capture = self.panel.is_some();
        let inputs = &study.scene.sources.data.inputs;
        app.library.cursor = inputs.first().cloned();
        app.library.include(&study.scene.comparison.datasets);
        app.library.include(&inputs[..1]);
        app
    }

    fn draw_pass(self, ui: &mut Ui, app: &mut App) -> Outcome<()> {
        if !self.bare && !self.transparent {
            // The margin keeps the fill's smoothed edge outside the picture.
            let background = ui.max_rect().expand(2.0);
            let colour = if self.is_plate() && self.light {
                egui::Color32::WHITE
            } else {
                Theme::of(ui).panel
            };
            ui.painter().rect_filled(background, 0.0, colour);
        }
        if let Some(panel) = self.panel {
            return self.draw_panel(ui, app, panel);
        }
        let edit = app.draw(ui);
        let drawn = app.scene.clone();
        app.adopt(edit);
        app.end_frame(ui.ctx(), &drawn);
        Ok(())
    }

    fn draw_panel(self, ui: &mut Ui, app: &mut App, panel: Panel) -> Outcome<()> {
        let mut cx = Cx {
            study: Study {
                scene: &app.scene,
                jobs: &app.jobs,
            },
            edit: &mut app.scene.clone(),
            live: &mut app.live,
            renderer: &app.renderer,
            theme: Theme::of(ui),
            bare: self.bare,
        };
        let mut rect = ui.max_rect();
        let title = cx.study.scene.view.print.of_figure(&panel.keyword()).title;
        if let Some(title) = title.filter(|title| !title.is_empty()) {
            let corner = rect.min + vec2(8.0, 6.0);
            ui.painter().text(
                corner,
                egui::Align2::LEFT_TOP,
                title,
                theme::bold(12.0),
                cx.theme.strong,
            );
            rect.min.y += TITLE_HEIGHT;
        }
        (panels::describe(panel).body)(ui, &mut cx, rect)
    }
}

impl crate::Analysis {
    /// The 3D view of the object, as a PNG of this width and height.
    ///
    /// # Errors
    /// If there is no graphics driver.
    pub fn picture(&self, size: [usize; 2]) -> Result<Vec<u8>> {
        let size = size.map(|side| side.clamp(1, export::LONGEST_SIDE));
        let capture = Capture {
            size,
            panel: Some(Panel::View),
            bare: true,
            transparent: true,
            light: true,
        };
        self.run(&self.scene, |study| {
            Ok(figure::png(
                &capture.draw(study, &Renderer::default())?.to_image(),
            ))
        })
    }
}
