//! `isoscope convert`

use std::path::PathBuf;

use super::input::Input;
use crate::io::formats::write::Target;
use crate::output::export::Export;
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
