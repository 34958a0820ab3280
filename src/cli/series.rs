//! `isoscope series`

use std::path::PathBuf;

use super::input::Input;
use super::output;
use crate::Result;
use crate::api::requests::{self, Request};
use crate::output::export::Export;

#[derive(clap::Args)]
pub(super) struct Series {
    /// Write a row for each step
    #[arg(short, long, value_name = "TABLE.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Series {
    pub(super) fn run(mut self) -> Result<()> {
        self.input.is_of_all_steps = true;
        let scene = self.input.scene_for(&requests::Series, |_| {})?;
        self.input.answer(&scene, |study| {
            let answer = requests::Series.answer(study)?;
            for notice in &answer.notices {
                output::warn(notice);
            }
            if let Some(path) = &self.output {
                Export::Series.write(study, path)?;
            }
            Ok(answer)
        })
    }
}
