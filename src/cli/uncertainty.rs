//! `isoscope uncertainty`

use crate::api::options::UncertaintyOptions;
use crate::api::requests::{self, Request};
use std::path::PathBuf;

use super::input::Input;
use crate::Result;
use crate::analysis::papers::uncertainty::Field;
use crate::output::export::Export;
use crate::study::Study;

#[derive(clap::Args)]
pub(super) struct Uncertainty {
    #[command(flatten)]
    options: UncertaintyOptions,
    /// Write one value per cell
    #[arg(short, long, value_name = "FIELD.{npy,nrrd}")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Uncertainty {
    pub(super) fn run(self) -> Result<()> {
        let scene = self
            .input
            .scene_for(&requests::Uncertainty, |scene| self.options.apply(scene))?;
        self.input.answer(&scene, |study| {
            // The answer and the file both start from the entropy, and then need not wait for
            // each other.
            study.uncertainty().field(Field::Entropy)?;
            let (answer, written) = rayon::join(
                || requests::Uncertainty.answer(study),
                || self.write_field(study),
            );
            written?;
            answer
        })
    }

    fn write_field(&self, study: Study) -> Result<()> {
        match &self.output {
            Some(path) => Export::Field.write(study, path).map(drop),
            None => Ok(()),
        }
    }
}
