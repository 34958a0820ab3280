//! Keeps a 3D view moving: a coarse draft of each change, then sharper pictures while nothing changes.

use std::time::{Duration, Instant};

use crate::raster::Canvas;
use crate::render::{Quality, Shot, render};
use crate::study::{Absent, Held, Jobs, Outcome, Pace};

/// What a draft should take.
const DRAFT_SECONDS: f32 = 0.03;
/// How long a change must rest during a drag before it is sharpened.
const REST: Duration = Duration::from_millis(180);

pub(in crate::app) struct Stream {
    pub shown: Option<Held<Canvas>>,
    /// The model in that picture.
    subject: String,
    /// A draft is finished even if the shot has moved on, or a drag would never show any.
    drafting: Option<(Shot, [usize; 2], String)>,
    /// The shot that was last drafted, and when.
    drafted: (String, Instant),
    /// How many sharper pictures of it have been shown.
    refinements: usize,
    draft_pixels: f32,
}

impl Default for Stream {
    fn default() -> Self {
        Self {
            shown: None,
            subject: String::new(),
            drafting: None,
            drafted: (String::new(), Instant::now()),
            refinements: 0,
            draft_pixels: 90_000.0,
        }
    }
}

fn picture(jobs: &Jobs, shot: &Shot, size: [usize; 2], quality: Quality) -> Outcome<Held<Canvas>> {
    let own = shot.clone();
    jobs.get(
        ("3D view", Pace::Passing),
        (shot, size, quality),
        |_| 0,
        move |progress| render(&own, size, quality, progress),
    )
}

impl Stream {
    /// The best picture so far, and when to ask again even if no job finishes.
    pub(super) fn next(
        &mut self,
        jobs: &Jobs,
        shot: &Shot,
        size: [usize; 2],
        dragging: bool,
    ) -> Outcome<(Held<Canvas>, Option<Duration>)> {
        if jobs.is_blocking() {
            return Ok((picture(jobs, shot, size, Quality::Fine(4))?, None));
        }
        let (key, subject, mut again) = (
            format!("{shot:?}{size:?}"),
            format!("{:?}", shot.model),
            None,
        );
        if subject != self.subject {
            *self = Self {
                subject,
                draft_pixels: self.draft_pixels,
                ..Self::default()
            };
        }
        if let Some((drafted, small, its_key)) = self.drafting.take() {
            match picture(jobs, &drafted, small, Quality::Draft) {
                Err(Absent::Pending) => self.drafting = Some((drafted, small, its_key)),
                finished => {
                    let finished = finished?;
                    let speed = DRAFT_SECONDS / finished.took.as_secs_f32();
                    self.draft_pixels =
                        ((small[0] * small[1]) as f32 * speed.clamp(0.7, 1.5)).max(18_000.0);
                    (self.shown, self.drafted, self.refinements) =
                        (Some(finished), (its_key, Instant::now()), 0);
                }
            }
        }
        if self.drafting.is_none() && self.drafted.0 != key {
            let share = (self.draft_pixels / (size[0] * size[1]) as f32)
                .sqrt()
                .min(1.0);
            let small = size.map(|side| ((side as f32 * share) as usize).max(1));
            _ = picture(jobs, shot, small, Quality::Draft);
            self.drafting = Some((shot.clone(), small, key));
        } else if self.drafting.is_none() {
            again = REST
                .checked_sub(self.drafted.1.elapsed())
                .filter(|_| dragging);
            // Smoothing the edges can wait for the analyses.
            let may_smooth = jobs.running().is_empty() && !dragging;
            while let Some(&rays) = [1, 4]
                .get(self.refinements)
                .filter(|&&rays| again.is_none() && (rays == 1 || may_smooth))
                && let Ok(sharper) = picture(jobs, shot, size, Quality::Fine(rays))
            {
                (self.shown, self.refinements) = (Some(sharper), self.refinements + 1);
            }
        }
        Ok((self.shown.clone().ok_or(Absent::Pending)?, again))
    }
}
