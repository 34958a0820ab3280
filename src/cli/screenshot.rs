//! `isoscope screenshot`

use std::path::PathBuf;

use super::input::Input;
use crate::Result;
use crate::api::options::{Given, PictureSize, choice, set};
use crate::app::Capture;
use crate::picture::render::Renderer;
use crate::scene::{Defaults, Mode, Other, Panel, Workspace};
use crate::study::Study;

#[derive(clap::Args)]
pub(super) struct Screenshot {
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = "1600x1000")]
    size: Given<PictureSize>,
    /// By default the one that suits the data
    #[arg(long, value_parser = choice::<Workspace>())]
    workspace: Option<Workspace>,
    /// One panel instead of the window
    #[arg(long, value_parser = choice::<Panel>())]
    panel: Option<Panel>,
    /// How the 3D view draws
    #[arg(long, value_parser = choice::<Mode>())]
    mode: Option<Mode>,
    /// No annotations, and a transparent background
    #[arg(long)]
    bare: bool,
    /// A transparent background
    #[arg(long)]
    transparent: bool,
    /// The light theme
    #[arg(long)]
    light: bool,
    /// A .png, .svg or .pdf, or an animated .gif of all time steps
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Screenshot {
    pub(super) fn run(self) -> Result<()> {
        let mut scene = self
            .input
            .options
            .scene(&self.input.inputs, Defaults::Window)?;
        let workspace = self.workspace.or(self.panel.map(Panel::workspace));
        if workspace == Some(Workspace::Compare)
            && let [first, others @ ..] = &self.input.inputs[..]
            && !self.input.is_scene_file()
        {
            scene = self.input.options.scene_of_all(&self.input.inputs)?;
            scene.comparison.other = Some(Other::at(others.first().unwrap_or(first).clone()));
        }
        scene.sources.data.reading.prefer_tensors |= workspace == Some(Workspace::Tensors);
        set(&mut scene.view.mode, self.mode);
        if crate::io::formats::write::known_extension(&self.output, &["gif"]).is_none() {
            self.input.require_step_mark(&self.output)?;
        }
        let capture = Capture {
            size: self.size.0.0,
            panel: self.panel,
            bare: self.bare,
            transparent: self.transparent,
            light: self.light,
        };
        self.input.run(&scene, |study| {
            let mut scene = scene.clone();
            if let Some(workspace) = workspace {
                scene.view.workspace = workspace;
            } else if !self.input.is_scene_file() {
                scene.view.workspace = study.suited_workspace()?;
            }
            let study = Study {
                scene: &scene,
                ..study
            };
            capture.save(study, &Renderer::default(), &self.output)
        })
    }
}
