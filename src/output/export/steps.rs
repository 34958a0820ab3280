//! Exports that are repeated for every time step.

use std::path::{Path, PathBuf};

use crate::study::Study;
use crate::{Error, Result};

/// In a file's name, this stands for the step's number.
pub(crate) const STEP_MARK: &str = "{t}";

pub(crate) fn has_step_mark(path: &Path) -> bool {
    path.to_string_lossy().contains(STEP_MARK)
}

/// All numbers have as many digits, so that the files sort in order.
pub(crate) fn path_of_step(study: Study, path: &Path) -> PathBuf {
    let digits = (study.step_count() - 1).to_string().len();
    path.to_string_lossy()
        .replace(STEP_MARK, &format!("{:0digits$}", study.scene.sources.time))
        .into()
}

/// Does some work at each step of a blocking study, with one step in memory at a time. A step that
/// fails does not stop the others; the first failure is returned at the end.
pub(crate) fn for_each_step(study: Study, mut work: impl FnMut(Study) -> Result<()>) -> Result<()> {
    // What all steps share is worked out once.
    study.at_reference(|reference| {
        reference
            .chosen()
            .threshold()
            .and_then(|_| reference.chosen().place())
    })?;
    let mut failures = Vec::new();
    for time in 0..study.step_count() {
        let mut jobs = study.jobs.snapshot();
        jobs.progress = study.jobs.progress.clone();
        match work(Study {
            scene: &study.scene.at_time(time),
            jobs: &jobs,
        }) {
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => failures.push((time, error)),
            Ok(()) => {}
        }
    }
    let count = failures.len();
    match failures.into_iter().next() {
        Some((time, error)) => Err(error.within(&format!(
            "{count} of {} steps failed, the first being step {time}",
            study.step_count()
        ))),
        None => Ok(()),
    }
}
