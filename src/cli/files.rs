//! The subcommands that only write a file: `convert`, `mesh`, `figure` and `report`.

use std::path::{Path, PathBuf};

use super::input::{Input, size};
use super::output;
use crate::export::{self, Export};
use crate::formats::{self, write::Target};
use crate::scene::Scene;
use crate::study::{Jobs, Plot};
use crate::surface::Border;
use crate::{Error, Progress, Result};

fn write(input: &Input, scene: &Scene, export: Export, path: &Path) -> Result<()> {
    Target::new(path, &input.inputs)?;
    input.answer(scene, |study| export.write(study, path).map(|()| None))
}

#[derive(clap::Args)]
pub(super) struct Convert {
    /// .npy or .nrrd for the volume, .isoscope for a scene, .json (ParaView) or .vp (3D Slicer) for the transfer function
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Convert {
    pub(super) fn run(self) -> Result<()> {
        let export = match Target::new(&self.output, &[])?.extension(&[
            "npy",
            "nrrd",
            "json",
            "vp",
            crate::scene::EXTENSION,
        ])? {
            "npy" | "nrrd" => Export::Volume,
            "json" | "vp" => Export::TransferFunction,
            _ => Export::Scene,
        };
        write(&self.input, &self.input.scene()?, export, &self.output)
    }
}

#[derive(clap::Args)]
pub(super) struct Mesh {
    /// Leave the surface open where it meets the volume's border
    #[arg(long)]
    open: bool,
    /// .stl, .ply or .obj; for 2D data .svg or .csv
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Mesh {
    pub(super) fn run(self) -> Result<()> {
        write(
            &self.input,
            &self.input.scene()?,
            Export::Mesh {
                border: if self.open {
                    Border::Open
                } else {
                    Border::Capped
                },
            },
            &self.output,
        )
    }
}

#[derive(clap::Args)]
pub(super) struct Figure {
    #[arg(long, value_name = "NAME")]
    plot: Plot,
    /// In pixels at 96 to the inch; a PNG has three times as many [default: 640x420]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[usize; 2]>,
    /// .svg, .pdf, .png or .csv
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Figure {
    pub(super) fn run(self) -> Result<()> {
        let mut scene = self.input.scene()?;
        scene.data.reading.prefer_tensors |= self.plot.is_of_tensors();
        write(
            &self.input,
            &scene,
            Export::Figure {
                plot: self.plot,
                size: self.size.unwrap_or(self.plot.usual_size()),
            },
            &self.output,
        )
    }
}

#[derive(clap::Args)]
pub(super) struct Report {
    /// Gets index.html and datasets.csv
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Report {
    pub(super) fn run(self) -> Result<()> {
        let (options, jobs, mut scenes) = (&self.input.options, Jobs::blocking(), Vec::new());
        options.start_threads();
        for input in &self.input.inputs {
            let listed = if formats::is_one_dataset(input) {
                Vec::new()
            } else {
                formats::list(input, formats::DEEPEST, &Progress::default()).unwrap_or_default()
            };
            let paths = if listed.is_empty() {
                vec![input.clone()]
            } else {
                listed.into_iter().map(|entry| entry.path).collect()
            };
            scenes.extend(paths.into_iter().map(|path| export::Reported {
                path: path.clone(),
                scene: options.scene(&[path], Some(0)),
            }));
        }
        let failures = output::with_progress(&jobs, || {
            export::report(scenes, &self.output, &jobs.progress)
        })?;
        failures
            .iter()
            .for_each(|error| _ = output::complain(error));
        if failures.is_empty() {
            Ok(())
        } else {
            Err(Error::new(
                format!("{} of the datasets failed", failures.len()),
                "The report has the others",
            )
            .in_file(&self.output))
        }
    }
}
