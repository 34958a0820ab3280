//! Pictures of the window or of one panel, drawn without a display.

use std::path::Path;

use super::screen::Screen;
use super::theme::Theme;
use super::{App, Cx, panels};
use crate::raster::Canvas;
use crate::render::Renderer;
use crate::scene::{Panel, Workspace};
use crate::study::Study;
use crate::text::Choice;
use crate::{Result, export, figure};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Capture {
    pub size: [usize; 2],
    /// `None` for the whole window.
    pub panel: Option<Panel>,
    /// No annotations, and a transparent background.
    pub bare: bool,
    pub transparent: bool,
    pub light: bool,
}

impl Capture {
    /// The subcommand and its options.
    pub(super) fn words(self, workspace: Workspace) -> Vec<String> {
        let mut words = format!(
            "screenshot --size {}x{} --workspace {}",
            self.size[0],
            self.size[1],
            workspace.keyword()
        );
        words.extend(
            self.panel
                .map(|panel| format!(" --panel {}", panel.keyword())),
        );
        words.extend(
            [
                (self.bare, " --bare"),
                (self.transparent, " --transparent"),
                (self.light, " --light"),
            ]
            .into_iter()
            .filter_map(|(set, flag)| set.then_some(flag)),
        );
        words.split(' ').map(str::to_owned).collect()
    }

    pub(crate) fn save(self, study: Study, renderer: &Renderer, path: &Path) -> Result<()> {
        let target = export::target(study, path)?;
        target.extension(&["png"])?;
        target.write_bytes(figure::png(&self.draw(study, renderer)?.to_image()))
    }

    pub(super) fn draw(self, study: Study, renderer: &Renderer) -> Result<Canvas> {
        // A picture of nothing but an error message helps nobody.
        if study.scene.workspace == Workspace::Tensors {
            study.plane().map(drop)
        } else {
            study.levels().map(drop)
        }?;
        let [width, height] = self.size.map(|side| side as f32);
        // Annotations grow with the picture, and no display's scale factor comes into it.
        let [least, usual] = if self.panel.is_some() {
            [[240.0, 160.0], [800.0, 560.0]]
        } else {
            [[1100.0, 660.0], [1600.0, 1000.0]]
        };
        let scale = (width / usual[0])
            .min(height / usual[1])
            .max((width / least[0]).min(height / least[1]).clamp(0.1, 1.0));
        let mut settings = super::Settings::default();
        settings.light = self.light;
        let mut screen = Screen::new(self.size, scale)?;
        let mut app = App::new(&screen.ctx, study.jobs.snapshot(), settings);
        (app.scene, app.jobs.progress, app.library.cursor) = (
            study.scene.clone(),
            study.jobs.progress.clone(),
            study.scene.data.inputs.first().cloned(),
        );
        app.renderer = renderer.clone();
        app.library.include(&study.scene.data.inputs[..1]);
        let mut outcome = Ok(());
        // Some widgets size themselves from the pass before.
        for _ in 0..3 {
            screen.run(Vec::new(), |ui| {
                if !self.bare && !self.transparent {
                    ui.painter()
                        .rect_filled(ui.max_rect().expand(2.0), 0.0, Theme::of(ui).panel);
                }
                let Some(panel) = self.panel else {
                    return app.frame(ui);
                };
                let study = Study {
                    scene: &app.scene,
                    jobs: &app.jobs,
                };
                let mut cx = Cx {
                    study,
                    edit: &mut app.scene.clone(),
                    live: &mut app.live,
                    renderer: &app.renderer,
                    theme: Theme::of(ui),
                    bare: self.bare,
                };
                outcome = (panels::describe(panel).body)(ui, &mut cx, ui.max_rect());
            });
        }
        outcome?;
        study.jobs.progress.check()?;
        screen.paint()
    }

    #[deprecated(note = "use `capture.save(study, &Renderer::default(), path)`")]
    pub(crate) fn write(self, study: Study, path: &Path) -> Result<()> {
        self.save(study, &Renderer::default(), path)
    }
}
