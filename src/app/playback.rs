//! Moves through time. A step comes into view only once it has been read, so nothing flickers.

use std::time::{Duration, Instant};

use egui::Context;

use super::state::App;
use crate::picture::staging;
use crate::scene::{Scene, Workspace};
use crate::study::{Absent, Hurry, Outcome, Study};

/// How long each step is shown at least.
pub(super) const STEP_TIME: Duration = Duration::from_millis(125);

impl App {
    pub(super) fn poll_time(&mut self, ctx: &Context) {
        let steps = if self.scene.sources.data.inputs.is_empty() {
            1
        } else {
            self.study().step_count()
        };
        if steps == 1 {
            self.live.timeline = Default::default();
            return;
        }
        let now = self.scene.sources.time;
        let timeline = &mut self.live.timeline;
        if timeline.is_playing {
            timeline.wanted.get_or_insert((now + 1) % steps);
        }
        let Some(wanted) = timeline.wanted.filter(|&wanted| wanted < steps) else {
            // The neighbours are fetched ahead.
            for neighbour in [now + 1, now.wrapping_sub(1)]
                .into_iter()
                .filter(|&time| time < steps)
            {
                _ = Study {
                    scene: &self.scene.at_time(neighbour),
                    jobs: &self.jobs,
                }
                .volume();
            }
            return;
        };
        let is_playing = timeline.is_playing;
        let wait = timeline
            .shown_at
            .and_then(|shown| STEP_TIME.checked_sub(shown.elapsed()))
            .filter(|_| is_playing);
        let next = self.scene.at_time(wanted);
        let is_drawing = is_playing
            && self
                .live
                .streams
                .values()
                .any(|stream| stream.is_drafting());
        match self.prepare(&next) {
            Err(Absent::Pending) => return,
            Err(Absent::Failed(error)) => {
                self.toasts.fail(&error);
                self.live.timeline.wanted = is_playing.then_some((wanted + 1) % steps);
            }
            Ok(()) if wait.is_some() || is_drawing => {}
            Ok(()) => {
                self.scene = next;
                self.live.timeline.wanted = None;
                self.live.timeline.shown_at = Some(Instant::now());
            }
        }
        ctx.request_repaint_after(wait.unwrap_or(Duration::from_millis(15)));
    }

    pub(super) fn step_time(&mut self, by: isize) {
        let last = self.study().step_count() - 1;
        let timeline = &mut self.live.timeline;
        timeline.is_playing = false;
        timeline.wanted = Some(
            timeline
                .wanted
                .unwrap_or(self.scene.sources.time)
                .saturating_add_signed(by)
                .min(last),
        );
    }

    /// Asks for all that the first frame of a step needs.
    fn prepare(&self, scene: &Scene) -> Outcome<()> {
        self.jobs.set_hurried(Hurry::AtRest);
        let study = Study {
            scene,
            jobs: &self.jobs,
        };
        study.volume()?;
        // Only a step that cannot be read is refused. Any other failure is for the panels to show.
        let is_pending = |outcome: Outcome<()>| matches!(outcome, Err(Absent::Pending));
        let has_view = matches!(
            scene.view.workspace,
            Workspace::Isovalues | Workspace::Statistics | Workspace::Time
        );
        if is_pending(study.chosen().solid().map(drop))
            || (has_view && is_pending(staging::shot(study, &self.renderer).map(drop)))
        {
            return Err(Absent::Pending);
        }
        Ok(())
    }
}
