//! The command line.

mod anisotropy;
mod complexity;
mod files;
mod info;
mod input;
mod output;
#[cfg(feature = "gui")]
mod screenshot;
mod similarity;
mod stats;
mod uncertainty;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use input::{Input, Options};

use crate::Result;

const EXAMPLES: &str = "\
Examples:
  isoscope scan.nii.gz                                  open the window
  isoscope similarity scan.nii.gz                       list the distinct isovalues
  isoscope mesh dicom/ --isovalue 300 -o bone.stl       export a surface
  isoscope uncertainty runs/ --isovalue 0.2 -o h.nrrd   find where an ensemble's contour is fragile
  isoscope figure stress.vtu --plot anisotropy -o a.pdf
  isoscope screenshot builtin:head --panel 3d --mode classified -o head.png";

/// Find which isovalue to use in a volume, and how far to trust it.
#[derive(Parser)]
#[command(name = "isoscope", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, allow_negative_numbers = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Files, folders or a scene to open in the window; by default the head phantom
    #[arg(value_name = "INPUT")]
    inputs: Vec<std::path::PathBuf>,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Size, spacing and values
    Info(info::Info),
    /// Write the volume, a scene or the proposed transfer function
    Convert(files::Convert),
    /// Histogram, interval volume and surface statistics
    Stats(stats::Stats),
    /// Growth exponents and average areas
    Complexity(Input),
    /// The similarity map and representative isovalues
    Similarity(similarity::Similarity),
    /// Topology uncertainty of an ensemble, or of one volume's hixels
    Uncertainty(uncertainty::Uncertainty),
    /// Anisotropy histograms, degenerate points and join tree of a tensor field
    Anisotropy(anisotropy::Anisotropy),
    /// Write an isosurface, or the contours of 2D data
    Mesh(files::Mesh),
    /// Write a plot
    Figure(files::Figure),
    /// Write a picture of the window or of one panel
    #[cfg(feature = "gui")]
    Screenshot(screenshot::Screenshot),
    /// Write a web page about each input
    Report(files::Report),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[cfg(feature = "gui")]
fn window(inputs: Vec<std::path::PathBuf>, options: &Options) -> Result<()> {
    options.start_threads();
    crate::app::run(inputs, |scene| options.applied(scene))
}

#[cfg(not(feature = "gui"))]
fn window(_: Vec<std::path::PathBuf>, _: &Options) -> Result<()> {
    Err(crate::Error::new(
        "this build has no window",
        "Use a subcommand; --help lists them",
    ))
}

/// Runs the `isoscope` program on this process's arguments.
pub fn run() -> ExitCode {
    let Arguments {
        command,
        inputs,
        options,
    } = Arguments::parse();
    let result = match command {
        None => window(inputs, &options),
        Some(Command::Info(command)) => command.run(),
        Some(Command::Convert(command)) => command.run(),
        Some(Command::Stats(command)) => command.run(),
        Some(Command::Complexity(input)) => complexity::run(&input),
        Some(Command::Similarity(command)) => command.run(),
        Some(Command::Uncertainty(command)) => command.run(),
        Some(Command::Anisotropy(command)) => command.run(),
        Some(Command::Mesh(command)) => command.run(),
        Some(Command::Figure(command)) => command.run(),
        #[cfg(feature = "gui")]
        Some(Command::Screenshot(command)) => command.run(),
        Some(Command::Report(command)) => command.run(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "isoscope", &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    };
    result.map_or_else(|error| output::complain(&error), |()| ExitCode::SUCCESS)
}
