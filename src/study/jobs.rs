//! Starts, cancels and remembers computations, each keyed by its inputs.
//!
//! Panels ask for what they need every frame. What nobody asks for any more is cancelled. A result is
//! only ever found under the inputs it was computed from, so a stale one cannot be shown.

use super::cache::Cache;
use super::lanes::Lanes;
use crate::base::footprint::Footprint;
use std::any::Any;
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::job::{Absent, Held, Job, Outcome, Pace};
use crate::base::key::Key;
use crate::{Error, Progress, Result};

/// Results that are not in view may hold some times as much as those in view, within these bounds.
const BUDGET_PER_BYTE_IN_VIEW: usize = 4;
const LEAST_BUDGET: usize = 256 << 20;
const MOST_BUDGET: usize = 1536 << 20;
const MOST_KEPT: usize = 2000;
/// Giving back more memory than this takes longer than a frame may.
const MOST_FREED_IN_A_FRAME: usize = 32 << 20;

/// Asks for a frame within some time.
type Wake = Arc<dyn Fn(Duration) + Send + Sync>;

/// Without a GPU, painting takes the cores from the analyses. While others of them run, a finished one waits this long to be shown.
pub(crate) const BUSY_INTERVAL: Duration = Duration::from_millis(500);
/// egui answers a request without any delay with two frames.
const AT_ONCE: Duration = Duration::from_nanos(1);

#[derive(Clone)]
struct Finished {
    value: Arc<dyn Any + Send + Sync>,
    footprint: usize,
    took: Duration,
}

#[derive(Clone)]
struct Entry {
    serial: u64,
    label: &'static str,
    pace: Pace,
    progress: Arc<Progress>,
    result: Arc<OnceLock<Result<Finished>>>,
    /// The frame in which it was last asked for.
    wanted: u64,
}

impl Entry {
    fn is_running(&self) -> bool {
        self.result.get().is_none()
    }

    /// The size of the result, once there is one.
    fn footprint(&self) -> Option<usize> {
        let finished = self.result.get()?.as_ref().ok()?;
        Some(finished.footprint)
    }

    /// Runs the job and keeps its result, unless it was cancelled meanwhile.
    fn run<J: Job>(&self, job: &J) {
        self.finish::<J>(|| job.run(&self.progress));
    }

    fn finish<J: Job>(&self, work: impl FnOnce() -> Result<J::Output>) {
        let started = Instant::now();
        let finished = work().map(|value| Finished {
            footprint: size_of_val(&value) + value.footprint(),
            value: Arc::new(value),
            took: started.elapsed(),
        });
        _ = self.result.set(finished);
    }

    fn run_guarded<J: Job>(&self, job: &J) {
        if catch_unwind(AssertUnwindSafe(|| self.run(job))).is_err() {
            self.fail("an internal error");
        }
    }

    fn fail(&self, why: &str) {
        _ = self.result.set(Err(internal_error(why)));
    }
}

enum Found {
    Known(Entry),
    New(Entry),
}

fn internal_error(why: &str) -> Error {
    Error::new(
        format!("the computation failed ({why})"),
        "Please report this",
    )
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Hurry {
    Dragging,
    AtRest,
}

/// An unfinished job, for the status bar.
#[derive(Clone, Copy)]
pub(crate) struct Running {
    pub label: &'static str,
    pub fraction: f32,
}

pub(crate) struct Jobs {
    entries: Mutex<HashMap<Key, Entry>>,
    frame: AtomicU64,
    /// Called when a job finishes. Without it, every job runs at once on the asking thread.
    wake: Option<Wake>,
    /// The progress of those that run at once.
    pub progress: Arc<Progress>,
    pub lanes: Arc<Lanes>,
    /// Only the window has one.
    pub cache: Option<Cache>,
    /// For so many more frames, results that are not in view are dropped.
    purges: AtomicU64,
    /// Whether a value is being dragged, so that work which can wait for its end should.
    is_hurried: AtomicBool,
}

impl Jobs {
    pub(crate) fn blocking() -> Self {
        Self {
            entries: Mutex::default(),
            frame: AtomicU64::new(0),
            wake: None,
            progress: Arc::default(),
            lanes: Arc::new(Lanes::new(rayon::current_num_threads())),
            cache: None,
            purges: AtomicU64::new(0),
            is_hurried: AtomicBool::new(false),
        }
    }

    /// Blocking jobs for use within another job, which stop when that one is cancelled.
    pub(crate) fn within(outer: &Progress, cache: Option<Cache>) -> Self {
        let mut jobs = Self::blocking();
        jobs.progress = Arc::new(outer.linked());
        jobs.cache = cache;
        jobs
    }

    pub(crate) fn background(wake: impl Fn(Duration) + Send + Sync + 'static) -> Self {
        let mut jobs = Self::blocking();
        jobs.wake = Some(Arc::new(wake));
        jobs
    }

    /// Blocking jobs that start from the results at hand.
    pub(crate) fn snapshot(&self) -> Self {
        let mut finished = self.entries().clone();
        finished.retain(|_, entry| entry.footprint().is_some());
        let mut jobs = Self::blocking();
        jobs.lanes = self.lanes.clone();
        jobs.cache.clone_from(&self.cache);
        *jobs.entries() = finished;
        jobs
    }

    /// Whether any job of this type has been asked for.
    pub(crate) fn has_asked_for<J: Job>(&self) -> bool {
        self.entries().keys().any(|key| key.get::<J>().is_some())
    }

    pub(crate) fn is_blocking(&self) -> bool {
        self.wake.is_none()
    }

    fn entries(&self) -> MutexGuard<'_, HashMap<Key, Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The result of a job, which is started if it is new.
    pub(crate) fn ask<J: Job>(&self, job: J) -> Outcome<Held<J::Output>> {
        let entry = self.find_or_start(job);
        let finished = entry.result.get().ok_or(Absent::Pending)?.clone()?;
        let value = finished.value.downcast();
        Ok(Held {
            serial: entry.serial,
            value: value.map_err(|_| internal_error("a result has the wrong type"))?,
            took: finished.took,
        })
    }

    /// The result of a job that is about to finish, for which it is worth holding up a frame.
    pub(crate) fn ask_within<J: Job>(
        &self,
        job: J,
        patience: Duration,
    ) -> Outcome<Held<J::Output>> {
        let started = Instant::now();
        let entry = self.find_or_start(job.clone());
        while entry.is_running() && started.elapsed() < patience {
            std::thread::sleep(Duration::from_millis(1));
        }
        self.ask(job)
    }

    /// The same, but a new job is not started while a value is being dragged.
    pub(crate) fn ask_at_rest<J: Job>(&self, job: J) -> Outcome<Held<J::Output>> {
        if self.is_hurried.load(Relaxed) && !self.entries().contains_key(&Key::new(job.clone())) {
            return Err(Absent::Pending);
        }
        self.ask(job)
    }

    pub(crate) fn set_hurried(&self, hurry: Hurry) {
        self.is_hurried.store(hurry == Hurry::Dragging, Relaxed);
    }

    /// Lets other work stand in for a job that has not been asked for yet.
    pub(crate) fn provide<J: Job>(&self, job: J, work: impl FnOnce() -> Result<J::Output>) {
        if let Found::New(entry) = self.find_or_add(&job) {
            entry.finish::<J>(work);
        }
    }

    fn find_or_start<J: Job>(&self, job: J) -> Entry {
        let entry = match self.find_or_add(&job) {
            Found::Known(entry) => return entry,
            Found::New(entry) => entry,
        };
        match &self.wake {
            Some(wake) if entry.pace != Pace::Quick => self.spawn(job, &entry, wake.clone()),
            Some(_) => entry.run_guarded(&job),
            None => entry.run(&job),
        }
        entry
    }

    fn find_or_add<J: Job>(&self, job: &J) -> Found {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        let key = Key::new(job.clone());
        let frame = self.frame.load(Relaxed);
        let mut entries = self.entries();
        if let Some(entry) = entries.get_mut(&key) {
            entry.wanted = frame;
            return Found::Known(entry.clone());
        }
        let entry = Entry {
            serial: SERIAL.fetch_add(1, Relaxed),
            label: J::LABEL,
            pace: job.pace(),
            progress: if self.is_blocking() {
                self.progress.clone()
            } else {
                Arc::default()
            },
            result: Arc::default(),
            wanted: frame,
        };
        entries.insert(key, entry.clone());
        Found::New(entry)
    }

    /// A job that is cancelled while it waits for its lane never starts.
    fn spawn<J: Job>(&self, job: J, entry: &Entry, wake: Wake) {
        let running = entry.clone();
        let analyses = self.lanes.analyses();
        let work = move || {
            if running.progress.check().is_ok() {
                running.run_guarded(&job);
            }
            let can_wait = running.pace == Pace::Slow && analyses() > 1;
            wake(if can_wait { BUSY_INTERVAL } else { AT_ONCE });
        };
        if let Err(error) = self.lanes.spawn(entry.pace, work) {
            _ = entry.result.set(Err(error));
        }
    }

    /// The jobs that the status bar lists, oldest first.
    pub(crate) fn listed(&self) -> Vec<Running> {
        let entries = self.entries();
        let mut listed: Vec<&Entry> = entries.values().collect();
        listed.retain(|entry| entry.pace == Pace::Slow && entry.is_running());
        listed.sort_by_key(|entry| entry.serial);
        let describe = |entry: &Entry| Running {
            label: entry.label,
            fraction: entry.progress.fraction(),
        };
        listed.into_iter().map(describe).collect()
    }

    #[cfg(all(feature = "gui", any(test, feature = "bench")))]
    pub(crate) fn is_idle(&self) -> bool {
        !self.entries().values().any(Entry::is_running)
    }

    /// How many jobs have been started in the background.
    #[cfg(all(test, feature = "gui"))]
    pub(crate) fn started(&self) -> usize {
        self.lanes.started.load(Relaxed)
    }

    /// Stops all that is listed as running. It stays cancelled until [`Jobs::retry`].
    pub(crate) fn cancel_all(&self) {
        for entry in self.entries().values() {
            if entry.pace == Pace::Slow && entry.result.set(Err(Error::Cancelled)).is_ok() {
                entry.progress.cancel();
            }
        }
    }

    pub(crate) fn has_cancelled(&self) -> bool {
        let is_cancelled =
            |entry: &Entry| matches!(entry.result.get(), Some(Err(Error::Cancelled)));
        self.entries().values().any(is_cancelled)
    }

    /// Lets go of all that the next frames do not ask for, and so of the files that it maps.
    pub(crate) fn forget_unused(&self) {
        self.purges.store(2, Relaxed);
    }

    pub(crate) fn forget_all(&self) {
        self.cancel_all();
        self.entries().clear();
    }

    /// Forgets the jobs that failed or were cancelled, so that asking again starts them anew.
    pub(crate) fn retry(&self) {
        self.entries()
            .retain(|_, entry| !matches!(entry.result.get(), Some(Err(_))));
    }

    /// Cancels what this frame did not ask for, and forgets the longest unused results beyond the budget.
    pub(crate) fn end_frame(&self) {
        let frame = self.frame.fetch_add(1, Relaxed);
        let mut entries = self.entries();
        let is_purging = self
            .purges
            .fetch_update(Relaxed, Relaxed, |frames| frames.checked_sub(1))
            .is_ok();
        let kept = if is_purging {
            HashSet::new()
        } else {
            within_budget(&entries, frame)
        };
        let dropped: HashMap<Key, Entry> = entries
            .extract_if(|_, entry| entry.wanted != frame && !kept.contains(&entry.serial))
            .collect();
        for entry in dropped.values() {
            if entry.is_running() {
                entry.progress.cancel();
            }
        }
        let freed: usize = dropped.values().filter_map(Entry::footprint).sum();
        if freed > MOST_FREED_IN_A_FRAME {
            std::thread::spawn(move || drop(dropped));
        }
    }
}

/// The serial numbers of the results to keep among those that `frame` did not ask for.
fn within_budget(entries: &HashMap<Key, Entry>, frame: u64) -> HashSet<u64> {
    let in_view = entries.values().filter(|entry| entry.wanted == frame);
    let bytes_in_view: usize = in_view.filter_map(Entry::footprint).sum();
    let budget = (BUDGET_PER_BYTE_IN_VIEW * bytes_in_view).clamp(LEAST_BUDGET, MOST_BUDGET);
    let mut unused: Vec<&Entry> = entries.values().collect();
    unused.retain(|entry| {
        entry.wanted != frame && entry.pace == Pace::Slow && entry.footprint().is_some()
    });
    // A job's inputs are older than it, so they come first here. That matters because a key holds its
    // inputs: they are only freed once every job that used them is forgotten too.
    unused.sort_unstable_by_key(|entry| (Reverse(entry.wanted), entry.serial));
    let mut kept = HashSet::new();
    let mut total = 0;
    for entry in unused.into_iter().take(MOST_KEPT) {
        total += entry.footprint().unwrap_or(0);
        if total > budget {
            break;
        }
        kept.insert(entry.serial);
    }
    kept
}

impl Drop for Jobs {
    fn drop(&mut self) {
        self.cancel_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;

    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Endless;

    impl Job for Endless {
        type Output = ();
        const LABEL: &str = "Working";

        fn run(&self, progress: &Progress) -> Result<()> {
            loop {
                progress.check()?;
            }
        }
    }

    /// A number that claims nearly a third of the greatest budget.
    struct Large(usize);

    impl Footprint for Large {
        fn footprint(&self) -> usize {
            MOST_BUDGET / 3 - 100
        }
    }

    /// Gives its number times `FACTOR`.
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Times<const FACTOR: usize>(usize);

    impl<const FACTOR: usize> Job for Times<FACTOR> {
        type Output = Large;
        const LABEL: &str = "Working";

        fn run(&self, _: &Progress) -> Result<Large> {
            Ok(Large(self.0 * FACTOR))
        }
    }

    #[test]
    fn a_job_that_nobody_asks_for_is_cancelled() {
        let (woken, wait) = channel();
        let jobs = Jobs::background(move |_| woken.send(()).unwrap());
        assert!(matches!(jobs.ask(Endless), Err(Absent::Pending)));
        assert_eq!(jobs.listed()[0].label, "Working");
        jobs.end_frame();
        jobs.end_frame();
        wait.recv().unwrap();
        assert!(jobs.listed().is_empty());
    }

    #[test]
    fn jobs_with_one_label_and_equal_inputs_stay_apart() {
        let jobs = Jobs::blocking();
        assert_eq!(jobs.ask(Times::<2>(7)).unwrap().0, 14);
        assert_eq!(jobs.ask(Times::<3>(7)).unwrap().0, 21);
    }

    #[test]
    fn results_are_kept_within_the_budget() {
        let jobs = Jobs::blocking();
        let mut results = Vec::new();
        for number in 0..50 {
            results.push(jobs.ask(Times::<1>(number)).unwrap());
            jobs.end_frame();
        }
        assert_eq!(jobs.entries().len(), 4);
        assert_eq!(jobs.ask(Times::<1>(46)).unwrap(), results[46]);
        assert_ne!(jobs.ask(Times::<1>(45)).unwrap(), results[45]);
    }
}
