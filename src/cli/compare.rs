//! `isoscope table` and `isoscope compare`

use std::path::PathBuf;

use super::input::Input;
use super::output;
use crate::api::options::Given;
use crate::field::Inside;
use crate::io::formats::write::Target;
use crate::output::answers;
use crate::output::cohort::DatasetTable;
use crate::scene::{Defaults, Isovalue, Other, Scene, ThresholdRule};
use crate::study::{Jobs, PairStudy, Study};
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Table {
    /// Also measure the thickness and the separation
    #[arg(long)]
    thickness: bool,
    /// By default it is printed
    #[arg(short, long, value_name = "OUT.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Table {
    pub(super) fn run(self) -> Result<()> {
        let options = &self.input.options;
        options.start_threads();
        let mut scene = options.scene_of_all(&self.input.inputs)?;
        scene.recipe.thickness |= self.thickness;
        scene.comparison.method.recipe.thickness |= self.thickness;
        for correction in &mut scene.comparison.corrections {
            correction.method.recipe.thickness |= self.thickness;
        }
        let target = self
            .output
            .as_ref()
            .map(|path| Target::new(path, &scene.comparison.datasets))
            .transpose()?;
        if let Some(target) = &target {
            target.extension(&["csv"])?;
        }
        let jobs = &Jobs::blocking();
        let table = output::with_progress(jobs, || {
            DatasetTable::of(Study {
                scene: &scene,
                jobs,
            })
        })?;
        match &target {
            Some(target) => target.write_bytes(table.to_string())?,
            None if !options.json => output::print(&table.to_string())?,
            None => {}
        }
        if options.json {
            output::print_json(&serde_json::json!({ "rows": table }))?;
        }
        let errors = table.errors();
        for error in &errors {
            output::complain(error);
        }
        if errors.is_empty() {
            return Ok(());
        }
        Err(Error::new(
            format!("{} of the rows failed", errors.len()),
            "The table has the others",
        ))
    }
}

/// What is read of the second of two volumes.
#[derive(clap::Args)]
pub(super) struct OtherOptions {
    /// The second volume's variable or channel
    #[arg(long, value_name = "NAME")]
    other_variable: Option<String>,
    /// The isovalue of its object [default: its first suggestion]
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    other_isovalue: Option<Given<Isovalue>>,
}

impl OtherOptions {
    /// The scene of two inputs, or of a scene file that has a second volume.
    pub(super) fn scene(&self, input: &Input) -> Result<Scene> {
        let mut scene = input
            .options
            .scene(&input.inputs[..1], Defaults::PerLevel)?;
        match &input.inputs[1..] {
            [second] => scene.comparison.other = Some(Other::at(second.clone())),
            [] => {}
            _ => scene.comparison.other = None,
        }
        let Some(other) = &mut scene.comparison.other else {
            return Err(Error::new(
                "a comparison needs two volumes",
                "Give two inputs",
            ));
        };
        if self.other_variable.is_some() {
            other.data.reading.variable.clone_from(&self.other_variable);
        }
        if let Some(Given(value)) = self.other_isovalue {
            other.threshold = ThresholdRule::new(value, Inside::Above, None);
        }
        Ok(scene)
    }
}

#[derive(clap::Args)]
pub(super) struct Compare {
    #[command(flatten)]
    other: OtherOptions,
    #[command(flatten)]
    input: Input,
}

impl Compare {
    pub(super) fn run(self) -> Result<()> {
        let scene = self.other.scene(&self.input)?;
        self.input
            .answer(&scene, |study| answers::Compare::of(&PairStudy::of(study)?))
    }
}
