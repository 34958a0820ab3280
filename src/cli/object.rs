//! The subcommands that take the object away: `measure`, `mask` and `mesh`.

use super::parse::{self, Deviation};
use std::path::PathBuf;

use super::input::Input;
use super::options::set;
use crate::Result;
use crate::geometry::surface::Border;
use crate::output::answers;
use crate::output::export::{Export, Marking};
use crate::scene::MOST_RELAXING;

#[derive(clap::Args)]
pub(super) struct Measure {
    /// The standard deviation of the scan's noise [default: auto]
    #[arg(long, value_name = "auto|DEVIATION", value_parser = parse::noise)]
    noise: Option<Deviation>,
    /// Write a row for each piece, the largest first
    #[arg(short, long, value_name = "PIECES.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Measure {
    pub(super) fn run(self) -> Result<()> {
        let mut scene = self.input.scene()?;
        if let Some(Deviation(given)) = self.noise {
            scene.view.uncertainty.noise = given;
        }
        self.input.answer(&scene, |study| {
            if let Some(path) = &self.output {
                Export::Pieces.write(study, path)?;
            }
            answers::Measure::of(study)
        })
    }
}

#[derive(clap::Args)]
pub(super) struct Mask {
    /// Number the pieces from 1, the largest first
    #[arg(long)]
    numbered: bool,
    /// .nrrd, .nii, .nii.gz, .tif or .npy, on the grid of the whole scan
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Mask {
    pub(super) fn run(self) -> Result<()> {
        let marking = if self.numbered {
            Marking::Numbered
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
    #[arg(long, value_name = "STEPS", value_parser = clap::value_parser!(u16).range(..=MOST_RELAXING as i64))]
    relax: Option<u16>,
    /// Reduce it to this many triangles, and keep it closed
    #[arg(long, value_name = "MOST", value_parser = clap::value_parser!(u32).range(4..))]
    triangles: Option<u32>,
    /// Add the surfaces that a scene has pinned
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
        set(&mut settings.relax, self.relax);
        set(
            &mut settings.triangles,
            self.triangles.map(|most| most as usize),
        );
        settings.with_pins |= self.with_pins;
        settings.all_labels |= self.all_labels;
        self.input
            .export(&scene, Export::Mesh { border }, &self.output)
    }
}
