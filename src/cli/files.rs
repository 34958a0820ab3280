//! The subcommands that only write a file: `convert` and `figure`.

use std::path::PathBuf;

use super::input::Input;
use crate::api::options::{Given, PictureSize, choice};
use crate::api::requests::{self};
use crate::io::formats::write::Target;
use crate::output::export::Export;
use crate::output::plots::Plot;
use crate::{Result, scene};

#[derive(clap::Args)]
pub(super) struct Convert {
    /// .npy or .nrrd for the volume, .isoscope for a scene, .json (ParaView) or .vp (3D Slicer)
    /// for the transfer function
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Convert {
    pub(super) fn run(self) -> Result<()> {
        let known = ["npy", "nrrd", "json", "vp", scene::EXTENSION];
        let export = match Target::new(&self.output, &[])?.extension(&known)? {
            "npy" | "nrrd" => Export::Volume,
            "json" | "vp" => Export::TransferFunction,
            _ => Export::Scene,
        };
        self.input
            .export(&self.input.scene()?, export, &self.output)
    }
}

#[derive(clap::Args)]
pub(super) struct Figure {
    #[arg(long, value_name = "NAME", value_parser = choice::<Plot>())]
    plot: Plot,
    /// In pixels at 96 to the inch; a PNG has three times as many [default: 640x420]
    #[arg(long, value_name = "WxH")]
    size: Option<Given<PictureSize>>,
    /// .svg, .pdf, .png or .csv
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Figure {
    pub(super) fn run(self) -> Result<()> {
        let scene = self
            .input
            .scene_for(&requests::Figure { plot: self.plot }, |_| {})?;
        let export = Export::Figure {
            plot: self.plot,
            size: self.size.map_or(self.plot.usual_size(), |given| given.0.0),
        };
        self.input.export(&scene, export, &self.output)
    }
}
