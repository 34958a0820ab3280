//! Keeps a 3D view moving: a coarse draft of each change, then sharper pictures while nothing changes.

use crate::io::formats::Recording;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use crate::base::key::Exact;
use crate::picture::raster::Canvas;
use crate::picture::render::{Quality, Renderer, Shot};
use crate::study::{Absent, Held, Job, Jobs, Outcome, Pace};
use crate::{Progress, Result};

/// How long a draft should take. Its number of pixels is adjusted until it does.
const DRAFT_SECONDS: f32 = 0.03;
/// Waiting this long for a draft gives a new picture in every frame, and not in every second one.
const DRAFT_PATIENCE: Duration = Duration::from_millis(12);
const FIRST_DRAFT_PIXELS: f32 = 90_000.0;
const FEWEST_DRAFT_PIXELS: f32 = 18_000.0;
/// The limits of the factor between one draft's number of pixels and the next one's.
const LEAST_GROWTH: f32 = 0.7;
const MOST_GROWTH: f32 = 1.5;

/// How long a change must rest during a drag before it is sharpened.
const REST: Duration = Duration::from_millis(180);

const SHARP: Quality = Quality::Fine(1);
const ANTIALIASED: Quality = Quality::Fine(4);
/// The pictures that follow a draft, in order.
const REFINEMENTS: [Quality; 2] = [SHARP, ANTIALIASED];

/// The job of drawing a shot.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Render {
    renderer: Renderer,
    shot: Exact<Shot>,
    size: [usize; 2],
    quality: Quality,
}

impl Render {
    /// The best picture of a shot, which a stream works towards.
    pub(super) fn finest(renderer: &Renderer, shot: &Shot, size: [usize; 2]) -> Self {
        Self {
            renderer: renderer.clone(),
            shot: Exact(shot.clone()),
            size,
            quality: ANTIALIASED,
        }
    }

    fn pixels(&self) -> f32 {
        (self.size[0] * self.size[1]) as f32
    }
}

impl Job for Render {
    type Output = Canvas;
    const LABEL: &str = "3D view";

    fn run(&self, progress: &Progress) -> Result<Canvas> {
        self.renderer
            .render(&self.shot, self.size, self.quality, progress)
    }

    fn pace(&self) -> Pace {
        Pace::Passing
    }
}

/// Tells whether a value has changed. A copy would do that too, but would keep its volume on the GPU
/// for as long as the view is hidden.
#[derive(Clone, Copy, PartialEq)]
struct Fingerprint(u64);

impl Fingerprint {
    fn of(value: &impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        Self(hasher.finish())
    }
}

/// What the user is doing with the pointer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pointer {
    Idle,
    /// Dragging or scrolling, so more changes are likely to follow.
    Busy,
}

/// The best picture so far.
pub(super) struct Latest {
    pub canvas: Held<Canvas>,
    /// When to ask again even if no job finishes.
    pub ask_again_in: Option<Duration>,
}

/// A draft that is being drawn.
struct Draft {
    job: Render,
    /// The picture that it stands in for.
    goal: Fingerprint,
}

/// The pictures of one 3D view, from frame to frame.
pub(super) struct Stream {
    pub shown: Option<Held<Canvas>>,
    /// The data in the shown picture.
    data: Option<Fingerprint>,
    /// A draft is finished even if the shot has moved on, or a drag would never show any.
    drafting: Option<Draft>,
    /// The goal of the last finished draft.
    drafted: Option<Fingerprint>,
    drafted_at: Instant,
    /// A view that is hidden is no longer asked for its picture.
    asked_at: Instant,
    /// How many of the [`REFINEMENTS`] have been shown since that draft.
    refinements: usize,
    draft_pixels: f32,
}

impl Default for Stream {
    fn default() -> Self {
        Self {
            shown: None,
            data: None,
            drafting: None,
            drafted: None,
            drafted_at: Instant::now(),
            asked_at: Instant::now(),
            refinements: 0,
            draft_pixels: FIRST_DRAFT_PIXELS,
        }
    }
}

impl Stream {
    /// Takes the next step towards the picture `goal`.
    pub(super) fn next(
        &mut self,
        jobs: &Jobs,
        data: &Held<Recording>,
        goal: Render,
        pointer: Pointer,
    ) -> Outcome<Latest> {
        if jobs.is_blocking() {
            return Ok(Latest {
                canvas: jobs.ask(goal)?,
                ask_again_in: None,
            });
        }
        self.follow(data);
        self.asked_at = Instant::now();
        self.collect_draft(jobs)?;
        let mut ask_again_in = None;
        if self.drafting.is_none() {
            if self.drafted != Some(Fingerprint::of(&goal)) {
                self.start_draft(jobs, goal);
            } else if pointer == Pointer::Busy
                && let Some(wait) = REST.checked_sub(self.drafted_at.elapsed())
            {
                ask_again_in = Some(wait);
            } else {
                self.refine(jobs, &goal, pointer)?;
            }
        }
        Ok(Latest {
            canvas: self.shown.clone().ok_or(Absent::Pending)?,
            ask_again_in,
        })
    }

    pub(super) fn is_drafting(&self) -> bool {
        self.drafting.is_some() && self.asked_at.elapsed() < REST
    }

    /// The latest picture, if it is of this data.
    pub(super) fn last_of(&self, data: &Held<Recording>) -> Option<Held<Canvas>> {
        self.shown
            .clone()
            .filter(|_| self.data == Some(Fingerprint::of(data)))
    }

    /// Starts afresh when the data changes, so that a picture of other data is never shown.
    fn follow(&mut self, data: &Held<Recording>) {
        let data = Some(Fingerprint::of(data));
        if data != self.data {
            *self = Self {
                data,
                draft_pixels: self.draft_pixels,
                ..Self::default()
            };
        }
    }

    fn start_draft(&mut self, jobs: &Jobs, goal: Render) {
        let fingerprint = Fingerprint::of(&goal);
        let scale = (self.draft_pixels / goal.pixels()).sqrt().min(1.0);
        let job = Render {
            size: goal
                .size
                .map(|side| ((side as f32 * scale) as usize).max(1)),
            quality: Quality::Draft,
            ..goal
        };
        // Asking starts the job. A later frame collects its result.
        _ = jobs.ask(job.clone());
        self.drafting = Some(Draft {
            job,
            goal: fingerprint,
        });
    }

    /// Shows the draft if it is finished, and sizes the next one by how long it took.
    fn collect_draft(&mut self, jobs: &Jobs) -> Outcome<()> {
        let Some(draft) = self.drafting.take() else {
            return Ok(());
        };
        let canvas = match jobs.ask_within(draft.job.clone(), DRAFT_PATIENCE) {
            Err(Absent::Pending) => {
                self.drafting = Some(draft);
                return Ok(());
            }
            finished => finished?,
        };
        let growth = (DRAFT_SECONDS / canvas.took.as_secs_f32()).clamp(LEAST_GROWTH, MOST_GROWTH);
        self.draft_pixels = (draft.job.pixels() * growth).max(FEWEST_DRAFT_PIXELS);
        self.shown = Some(canvas);
        self.drafted = Some(draft.goal);
        self.drafted_at = Instant::now();
        self.refinements = 0;
        Ok(())
    }

    /// Shows the sharper pictures that are finished, and starts the next one.
    fn refine(&mut self, jobs: &Jobs, goal: &Render, pointer: Pointer) -> Outcome<()> {
        // Smoothing the edges can wait for the user and for the analyses.
        let may_antialias = pointer == Pointer::Idle && jobs.listed().is_empty();
        for &quality in &REFINEMENTS[self.refinements..] {
            if quality == ANTIALIASED && !may_antialias {
                break;
            }
            let job = Render {
                quality,
                ..goal.clone()
            };
            self.shown = match jobs.ask(job) {
                Err(Absent::Pending) => break,
                sharper => Some(sharper?),
            };
            self.refinements += 1;
        }
        Ok(())
    }
}
