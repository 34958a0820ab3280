//! The subcommands that take the object away: `measure`, `mask` and `mesh`.

use std::path::PathBuf;

use super::input::Input;
use crate::Result;
use crate::api::options::{Count, Deviation, Given, UNLIMITED, set};
use crate::api::requests::{self, Request};
use crate::geometry::surface::Border;
use crate::output::export::{Export, Marking};
use crate::scene::MOST_RELAXING;

#[derive(clap::Args)]
pub(super) struct Measure {
    /// The standard deviation of the scan's noise [default: auto]
    #[arg(long, value_name = "auto|DEVIATION")]
    noise: Option<Given<Deviation>>,
    /// Also measure the thickness and the separation
    #[arg(long)]
    thickness: bool,
    /// Measure every label of a label map, with a row for each
    #[arg(long)]
    all_labels: bool,
    /// Write a row for each piece, the largest first
    #[arg(short, long, value_name = "PIECES.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Measure {
    pub(super) fn run(self) -> Result<()> {
        let scene = self.input.scene_for(&requests::Measure, |scene| {
            scene.recipe.thickness |= self.thickness;
            scene.recipe.mesh.all_labels |= self.all_labels;
            if let Some(Given(Deviation(given))) = self.noise {
                scene.view.uncertainty.noise = given;
            }
        })?;
        self.input.answer(&scene, |study| {
            if let Some(path) = &self.output {
                Export::Pieces.write(study, path)?;
            }
            requests::Measure.answer(study)
        })
    }
}

#[derive(clap::Args)]
pub(super) struct Mask {
    /// Number the pieces from 1, the largest first
    #[arg(long)]
    numbered: bool,
    /// Number a scene's visible objects from 1, in the order of its list
    #[arg(long, conflicts_with = "numbered")]
    objects: bool,
    /// .nrrd, .nii, .nii.gz, .tif, .mrc or .npy, on the grid of the whole scan
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Mask {
    pub(super) fn run(self) -> Result<()> {
        let marking = if self.numbered {
            Marking::Numbered
        } else if self.objects {
            Marking::Objects
        } else {
            Marking::Ones
        };
        self.input
            .export(&self.input.scene()?, Export::Mask(marking), &self.output)
    }
}

#[derive(clap::Args)]
pub(super) struct MeshCommand {
    /// Leave the surface open where it meets the volume's border
    #[arg(long)]
    open: bool,
    /// Smooth the surface without shrinking it; 20 steps take the terraces out of a mask
    #[arg(long, value_name = "STEPS")]
    relax: Option<Given<Count<0, MOST_RELAXING>>>,
    /// Reduce it to this many triangles, and keep it closed
    #[arg(long, value_name = "MOST")]
    triangles: Option<Given<Count<4, UNLIMITED>>>,
    /// Add a scene's other visible objects
    #[arg(long)]
    with_pins: bool,
    /// Write every label of a label map, each in its own colour
    #[arg(long)]
    all_labels: bool,
    /// .stl, .ply, .obj, .glb or .3mf; for 2D data .svg or .csv
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl MeshCommand {
    pub(super) fn run(self) -> Result<()> {
        let border = if self.open {
            Border::Open
        } else {
            Border::Capped
        };
        let mut scene = self.input.scene()?;
        let settings = &mut scene.recipe.mesh;
        set(&mut settings.relax, self.relax.map(Given::get));
        set(&mut settings.triangles, self.triangles.map(Given::get));
        settings.with_pins |= self.with_pins;
        settings.all_labels |= self.all_labels;
        self.input
            .export(&scene, Export::Mesh { border }, &self.output)
    }
}
