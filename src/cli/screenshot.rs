//! `isoscope screenshot`

use std::path::PathBuf;

use super::input::{Input, size};
use crate::Result;
use crate::app::Capture;
use crate::scene::{Mode, Panel, Workspace};

#[derive(clap::Args)]
pub(super) struct Screenshot {
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = "1600x1000", value_parser = size)]
    size: [usize; 2],
    /// By default the one that suits the data
    #[arg(long)]
    workspace: Option<Workspace>,
    /// One panel instead of the window
    #[arg(long)]
    panel: Option<Panel>,
    /// How the 3D view draws
    #[arg(long)]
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
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Screenshot {
    pub(super) fn run(self) -> Result<()> {
        let mut scene = self.input.options.scene(&self.input.inputs, None)?;
        let workspace = self.workspace.or(self.panel.map(Panel::workspace));
        scene.data.reading.prefer_tensors |= workspace == Some(Workspace::Tensors);
        scene.view.mode = self.mode.unwrap_or(scene.view.mode);
        let capture = Capture {
            size: self.size,
            panel: self.panel,
            bare: self.bare,
            transparent: self.transparent,
            light: self.light,
        };
        self.input.answer(&scene, |study| {
            let mut scene = scene.clone();
            scene.workspace = workspace.unwrap_or(if self.input.is_scene_file() {
                scene.workspace
            } else {
                study.suited_workspace()?
            });
            capture
                .write(
                    crate::study::Study {
                        scene: &scene,
                        ..study
                    },
                    &self.output,
                )
                .map(|()| None)
        })
    }
}
