//! The command line's options for the library, and through it for Python.

use clap::Parser;

use super::options::{Options, set};
use super::parse::{self, Time};
use super::uncertainty::UncertaintyOptions;
use crate::analysis::papers::anisotropy::MOST_BINS;
use crate::field::TensorSlice;
use crate::scene::MOST_RELAXING;
use crate::{Analysis, Error, Result};

/// The shared options, and those of single subcommands that set something in the scene.
#[derive(Parser)]
#[command(
    no_binary_name = true,
    disable_help_flag = true,
    allow_negative_numbers = true
)]
struct Given {
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    uncertainty: UncertaintyOptions,
    #[arg(long, value_parser = clap::value_parser!(u16).range(..=MOST_RELAXING as i64))]
    relax: Option<u16>,
    #[arg(long, value_parser = clap::value_parser!(u32).range(4..))]
    triangles: Option<u32>,
    #[arg(long)]
    periodic: bool,
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=MOST_BINS as i64))]
    bins: Option<u32>,
    #[arg(long, value_parser = parse::slice)]
    slice: Option<TensorSlice>,
}

fn refusal(error: clap::Error) -> Error {
    let message = error.to_string();
    let cause = message
        .split("\n\n")
        .next()
        .unwrap_or_default()
        .trim_start_matches("error: ");
    Error::new(
        cause.split_whitespace().collect::<Vec<_>>().join(" "),
        "See isoscope --help",
    )
}

impl Analysis {
    /// Applies options as the command line takes them. This reaches every setting.
    ///
    /// ```
    /// let cells = isoscope::Analysis::of_files(["builtin:cells"]);
    /// assert!(cells.with_arguments(["--time=3", "--median"])?.measure()?.pieces > 0);
    /// # Ok::<(), isoscope::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an option or its value is not understood.
    pub fn with_arguments(
        mut self,
        words: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self> {
        let given = Given::try_parse_from(words.into_iter().map(|word| word.as_ref().to_owned()))
            .map_err(refusal)?;
        if given.options.time == Some(Time::All) {
            return Err(Error::new(
                "an analysis looks at one time step",
                "Give its number",
            ));
        }
        self.has_scale |= given.options.scale.is_some();
        let scene = &mut self.scene;
        given.uncertainty.apply(scene);
        set(&mut scene.recipe.mesh.relax, given.relax);
        set(
            &mut scene.recipe.mesh.triangles,
            given.triangles.map(|most| most as usize),
        );
        scene.view.statistics.periodic |= given.periodic;
        set(
            &mut scene.view.tensors.bins,
            given.bins.map(|bins| bins as usize),
        );
        set(&mut scene.view.tensors.slice, given.slice);
        self.scene = given.options.applied(self.scene)?;
        Ok(self)
    }
}
