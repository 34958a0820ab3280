//! The command line.

mod anisotropy;
mod compare;
mod convert;
mod figure;
mod input;
mod object;
mod output;
mod process;
mod report;
mod scalars;
#[cfg(feature = "gui")]
mod screenshot;
mod series;
mod uncertainty;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::Result;
use crate::api::options::SharedOptions;

const EXAMPLES: &str = "\
Examples:
  isoscope scan.nii.gz                                  open the window
  isoscope suggest scan.nii.gz                          list the isovalues worth looking at
  isoscope mesh dicom/ --isovalue 300 -o bone.stl       export a surface
  isoscope uncertainty runs/ --isovalue 0.2 -o h.nrrd   find where an ensemble's contour is fragile
  isoscope figure stress.vtu --plot anisotropy -o a.pdf
  isoscope screenshot builtin:head --panel 3d --mode classified -o head.png";

/// Find which isovalue to use in a volume, and how far to trust it.
#[derive(Parser)]
#[command(name = "isoscope", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, allow_negative_numbers = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Files, folders or a scene to open in the window; by default the head phantom
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    options: SharedOptions,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Size, spacing and values
    Info(scalars::Info),
    /// The isovalues worth looking at, best first
    Suggest(scalars::Suggest),
    /// Write the volume, a scene or the proposed transfer function
    Convert(convert::Convert),
    /// Histogram, interval volume and surface statistics
    Stats(scalars::Stats),
    /// Growth exponents and average areas
    Complexity(scalars::Complexity),
    /// The similarity map and representative isovalues
    Similarity(scalars::Similarity),
    /// Topology uncertainty of an ensemble, or of one volume's noise or hixels
    Uncertainty(uncertainty::Uncertainty),
    /// Anisotropy histograms, degenerate points and join tree of a tensor field
    Anisotropy(anisotropy::Anisotropy),
    /// The object's volume, area and pieces, and how far to trust them
    Measure(object::Measure),
    /// Measure many datasets alike, with a row for each
    Table(compare::Table),
    /// Two volumes: which of their surfaces match, and how far apart two are
    Compare(compare::Compare),
    /// The object's volume, area and pieces at every time step
    Series(series::Series),
    /// Write the object's surface, or the contours of 2D data
    Mesh(object::MeshCommand),
    /// Write the object's voxels
    Mask(object::Mask),
    /// Write a plot
    Figure(figure::Figure),
    /// Write a picture of the window or of one panel
    #[cfg(feature = "gui")]
    Screenshot(screenshot::Screenshot),
    /// Write a web page about each input
    Report(report::Report),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[cfg(feature = "gui")]
fn window(inputs: Vec<PathBuf>, options: &SharedOptions) -> Result<()> {
    #[cfg(windows)]
    if process::restart_without_console() {
        return Ok(());
    }
    options.start_threads();
    crate::app::run(inputs, |scene| options.applied(scene))
}

#[cfg(not(feature = "gui"))]
fn window(_: Vec<PathBuf>, _: &SharedOptions) -> Result<()> {
    Err(crate::Error::new(
        "this build has no window",
        "Use a subcommand; --help lists them",
    ))
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Info(command) => command.run(),
            Self::Suggest(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Stats(command) => command.run(),
            Self::Complexity(command) => command.run(),
            Self::Similarity(command) => command.run(),
            Self::Uncertainty(command) => command.run(),
            Self::Anisotropy(command) => command.run(),
            Self::Mesh(command) => command.run(),
            Self::Measure(command) => command.run(),
            Self::Series(command) => command.run(),
            Self::Mask(command) => command.run(),
            Self::Table(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Figure(command) => command.run(),
            #[cfg(feature = "gui")]
            Self::Screenshot(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Completions { shell } => print_completions(shell),
        }
    }
}

/// A first word that is no file, but close to a subcommand, is taken for a slip.
fn check_not_mistyped(inputs: &[PathBuf]) -> Result<()> {
    const LEAST_LIKENESS: f64 = 0.8;
    let Some(word) = inputs
        .first()
        .filter(|input| !input.exists())
        .and_then(|input| input.to_str())
        .filter(|word| {
            word.chars()
                .all(|letter| letter.is_ascii_alphabetic() || letter == '-')
        })
    else {
        return Ok(());
    };
    let likeness = |name: &&str| strsim::jaro_winkler(&word.to_lowercase(), name);
    let program = Arguments::command();
    let nearest = program
        .get_subcommands()
        .map(clap::Command::get_name)
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let cure = match nearest.filter(|name| likeness(name) >= LEAST_LIKENESS) {
        Some(name) => format!("Did you mean {name}? --help lists the subcommands"),
        None => "Check the name; --help lists the subcommands".to_owned(),
    };
    Err(crate::Error::new(
        format!("\"{word}\" is neither a subcommand nor a file"),
        cure,
    ))
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "isoscope", &mut script);
    output::print(&String::from_utf8_lossy(&script))
}

/// Runs the `isoscope` program on this process's arguments.
pub fn run() -> ExitCode {
    run_with(std::env::args_os())
}

/// The same on other arguments, of which the first is the program's name. It ends the process
/// after `--help` or a wrong option.
pub fn run_with(arguments: impl IntoIterator<Item = std::ffi::OsString>) -> ExitCode {
    let arguments = Arguments::parse_from(arguments);
    process::prepare();
    let result = match arguments.command {
        Some(command) => command.run(),
        None => check_not_mistyped(&arguments.inputs)
            .and_then(|()| window(arguments.inputs, &arguments.options)),
    };
    if let Err(error) = result {
        output::complain(&error);
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// Runs a subcommand without taking over the process's signals.
#[cfg(all(test, feature = "gui"))]
pub(crate) fn run_words(words: Vec<String>) -> Result<()> {
    let arguments = Arguments::parse_from(words);
    arguments.command.expect("a subcommand").run()
}
