//! `isoscope series`

use std::path::PathBuf;

use super::input::Input;
use super::output;
use crate::Result;
use crate::io::formats::AxisUse;
use crate::output::answers;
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
        let mut scene = self.input.scene()?;
        if matches!(
            scene.sources.data.reading.axis,
            None | Some(AxisUse::DepthOrMembers)
        ) {
            scene.sources.data.reading.axis = Some(AxisUse::Time);
        }
        self.input.answer(&scene, |study| {
            study.require_all("measuring")?;
            let answer = answers::Series::of(study)?;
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
