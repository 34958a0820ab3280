//! `isoscope report`

use crate::scene::Defaults;
use std::path::PathBuf;

use super::input::Input;
use super::output;
use crate::io::formats;
use crate::output::export::{self, Reported};
use crate::study::Jobs;
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Report {
    /// Gets index.html and datasets.csv
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Report {
    pub(super) fn run(self) -> Result<()> {
        let options = &self.input.options;
        options.start_threads();
        let mut datasets = Vec::new();
        for input in &self.input.inputs {
            for path in formats::datasets_in(input) {
                let scene = options.scene(std::slice::from_ref(&path), Defaults::Commands);
                datasets.push(Reported { path, scene });
            }
        }

        let jobs = Jobs::blocking();
        #[cfg(feature = "gui")]
        let painter = crate::picture::staging::report_painter();
        #[cfg(not(feature = "gui"))]
        let painter = |_: crate::study::Study, _: &_, _| None;
        let write = || export::report(datasets, &self.output, &painter, &jobs.progress);
        let failures = output::with_progress(&jobs, write)?;
        if failures.is_empty() {
            return Ok(());
        }
        for failure in &failures {
            output::complain(failure);
        }
        let cause = format!("{} of the datasets failed", failures.len());
        Err(Error::new(cause, "The report has the others").in_file(&self.output))
    }
}
