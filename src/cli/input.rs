//! A command's inputs, and the running of a command on them.

use crate::Error;
use crate::api::options::{SharedOptions, Time};
use crate::api::requests::{FourthAxis, Request};
use crate::output::export::{STEP_MARK, has_step_mark};
use crate::scene::Defaults;
use crate::study::notices;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::output;
use crate::Result;
use crate::io::formats::write::Target;
use crate::output::export::Export;
use crate::scene::{Scene, is_scene_file};
use crate::study::{Jobs, Study};

#[derive(clap::Args)]
pub(super) struct Input {
    /// A file, a folder of slices, a scene file or builtin:NAME[:SIZE]; several are an ensemble's
    /// members
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub options: SharedOptions,
    /// Whether the command goes through all time steps by itself.
    #[arg(skip)]
    pub is_of_all_steps: bool,
}

impl Input {
    /// Commands on one volume read an ensemble's first member.
    pub(super) fn scene(&self) -> Result<Scene> {
        self.options.scene(&self.inputs, Defaults::Commands)
    }

    /// The scene that a request is answered in. `edit` applies the subcommand's own options.
    pub(super) fn scene_for<R: Request>(
        &self,
        request: &R,
        edit: impl FnOnce(&mut Scene),
    ) -> Result<Scene> {
        let mut scene = self.options.scene(&self.inputs, R::DEFAULTS)?;
        edit(&mut scene);
        let axis = if self.options.time().is_some() || self.is_scene_file() {
            FourthAxis::Settled
        } else {
            FourthAxis::Open
        };
        request.adapt(&mut scene, axis);
        Ok(scene)
    }

    /// Answers a request for which the shared options are all that counts.
    pub(super) fn ask<R: Request<Answer: Serialize + Display>>(&self, request: &R) -> Result<()> {
        self.answer(&self.scene_for(request, |_| {})?, |study| {
            request.answer(study)
        })
    }

    pub(super) fn is_scene_file(&self) -> bool {
        is_scene_file(&self.inputs[0])
    }

    /// Runs a command with a progress bar, then prints the data's notices.
    pub(super) fn run<T>(
        &self,
        scene: &Scene,
        command: impl FnOnce(Study) -> Result<T>,
    ) -> Result<T> {
        self.options.start_threads();
        let jobs = Jobs::blocking();
        let study = Study { scene, jobs: &jobs };
        let result = output::with_progress(&jobs, || command(study));
        let result = result.map_err(|error| error.in_file(&self.inputs[0]))?;
        for notice in notices::about_data(study)
            .into_iter()
            .chain(notices::about_object(study.chosen()))
        {
            output::warn(&notice);
        }
        // The process is about to end, which frees large volumes faster.
        std::mem::forget(jobs);
        Ok(result)
    }

    /// Runs a command, and prints its answer as JSON or as a table.
    pub(super) fn answer<T: Serialize + Display>(
        &self,
        scene: &Scene,
        command: impl FnOnce(Study) -> Result<T>,
    ) -> Result<()> {
        if self.options.time() == Some(Time::All) && !self.is_of_all_steps {
            return Err(Error::new(
                "this command looks at one time step",
                "Give one, or use isoscope series",
            ));
        }
        let answer = self.run(scene, command)?;
        if self.options.json {
            output::print_json(&answer)
        } else {
            output::print(&answer.to_string())
        }
    }

    pub(super) fn require_step_mark(&self, path: &Path) -> Result<()> {
        if self.options.time() == Some(Time::All) && !has_step_mark(path) {
            return Err(Error::new(
                "every time step would be written to this one file",
                format!("Put {STEP_MARK} in its name"),
            )
            .in_file(path));
        }
        Ok(())
    }

    /// Writes a file, and says what it holds if it is of the object.
    pub(super) fn export(&self, scene: &Scene, export: Export, path: &Path) -> Result<()> {
        // A path that cannot be written is refused before any work is done.
        Target::new(path, &self.inputs)?;
        self.require_step_mark(path)?;
        let Some(written) = self.run(scene, |study| export.write(study, path))? else {
            return Ok(());
        };
        for notice in &written.notices {
            output::warn(notice);
        }
        if self.options.json {
            output::print_json(&written)
        } else {
            output::print(&format!("Wrote {written}"))
        }
    }
}
