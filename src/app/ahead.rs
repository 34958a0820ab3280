//! Works on the next dataset of the list while the user looks at this one.

use super::state::App;
use crate::base::key::Exact;
use crate::picture::render::Renderer;
use crate::picture::staging;
use crate::scene::{Data, Defaults};
use crate::study::{Cache, Job, Jobs, Pace};
use crate::{Progress, Result};

#[derive(Clone, PartialEq, Eq, Hash)]
struct WorkAhead {
    data: Exact<Data>,
    renderer: Renderer,
    cache: Cache,
}

impl Job for WorkAhead {
    type Output = ();
    const LABEL: &str = "Working ahead";

    fn run(&self, progress: &Progress) -> Result<()> {
        let scene = Defaults::Window.scene_of(self.data.0.clone());
        Ok(staging::work_ahead(
            &scene,
            &Jobs::within(progress, Some(self.cache.clone())),
            &self.renderer,
        )?)
    }

    fn pace(&self) -> Pace {
        Pace::Ahead
    }
}

impl App {
    /// It is cancelled whenever the user's own work needs the cores, and resumes from the cache.
    pub(super) fn work_ahead(&self, ctx: &egui::Context) {
        let is_idle = self.opening.is_none()
            && self.jobs.listed().is_empty()
            && !ctx.input(|input| input.pointer.any_down());
        if is_idle
            && let Some(cache) = self.jobs.cache.clone()
            && let Some(next) = self.library.neighbour(1)
        {
            let data = Exact(Data {
                inputs: vec![next],
                ..Data::default()
            });
            _ = self.jobs.ask(WorkAhead {
                data,
                renderer: self.renderer.clone(),
                cache,
            });
        }
    }
}
