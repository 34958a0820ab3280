//! Starts, cancels and remembers computations, each keyed by its inputs.
//!
//! Panels ask for what they need every frame. What nobody asks for any more is cancelled, and a result is only ever
//! found under the inputs it was computed from, so a stale one cannot be shown.

use std::any::Any;
use std::collections::HashMap;
use std::fmt::Debug;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::key::Key;
use crate::{Error, Progress, Result};

/// Results that are not in view are kept up to this size and number.
const BUDGET: usize = 1536 << 20;
const MOST_KEPT: usize = 2000;

/// Why there is no result to show.
#[derive(Clone, Debug)]
pub(crate) enum Absent {
    Pending,
    Failed(Error),
}

pub(crate) type Outcome<T> = std::result::Result<T, Absent>;

impl From<Error> for Absent {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Absent> for Error {
    fn from(absent: Absent) -> Self {
        match absent {
            Absent::Pending => Self::new("the result is not ready", "Wait for it"),
            Absent::Failed(error) => error,
        }
    }
}

/// A finished result. It prints as a serial number, so it can be part of another job's key.
pub(crate) struct Held<T> {
    serial: u64,
    value: Arc<T>,
    pub took: Duration,
}

impl<T> Clone for Held<T> {
    fn clone(&self) -> Self {
        Self {
            value: self.value.clone(),
            ..*self
        }
    }
}

impl<T> Debug for Held<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "#{}", self.serial)
    }
}

impl<T> PartialEq for Held<T> {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl<T> Eq for Held<T> {}

impl<T> std::hash::Hash for Held<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.serial.hash(state);
    }
}

impl<T> crate::key::Bitwise for Held<T> {
    fn same_bits(&self, other: &Self) -> bool {
        self == other
    }

    fn hash_bits<H: std::hash::Hasher>(&self, state: &mut H) {
        std::hash::Hash::hash(self, state);
    }
}

/// A computation and all its inputs. The value is its own key, and `run` sees nothing else, so a
/// result cannot be found under other inputs than it came from.
pub(crate) trait Job: std::hash::Hash + Eq + Clone + Send + Sync + 'static {
    type Output: Send + Sync + 'static;

    /// What the status bar calls it.
    const LABEL: &str;

    fn run(&self, progress: &Progress) -> Result<Self::Output>;

    fn pace(&self) -> Pace {
        Pace::Slow
    }

    /// About how many bytes a result holds.
    fn footprint(_output: &Self::Output) -> usize {
        1 << 16
    }
}

impl<T> std::ops::Deref for Held<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pace {
    /// In the background, and kept while there is room.
    Slow,
    /// At once, and dropped when it is no longer asked for.
    Quick,
    /// In the background, unlisted, and dropped when it is no longer asked for.
    Passing,
}

type Finished = Result<(Arc<dyn Any + Send + Sync>, usize, Duration)>;

#[derive(Clone)]
struct Entry {
    serial: u64,
    pace: Pace,
    progress: Arc<Progress>,
    result: Arc<OnceLock<Finished>>,
    /// The frame in which it was last asked for.
    wanted: u64,
}

pub(crate) struct Jobs {
    entries: Mutex<HashMap<(&'static str, Key), Entry>>,
    frame: AtomicU64,
    /// Called when a job finishes. Without it, every job runs at once on the asking thread.
    wake: Option<Arc<dyn Fn() + Send + Sync>>,
    /// The progress of those that run at once.
    pub progress: Arc<Progress>,
    threads: usize,
}

impl Jobs {
    pub(crate) fn blocking() -> Self {
        Self {
            entries: Mutex::default(),
            frame: AtomicU64::new(0),
            wake: None,
            progress: Arc::default(),
            threads: rayon::current_num_threads(),
        }
    }

    pub(crate) fn background(wake: impl Fn() + Send + Sync + 'static) -> Self {
        let mut jobs = Self::blocking();
        jobs.wake = Some(Arc::new(wake));
        jobs
    }

    /// Blocking jobs that start from the results at hand.
    pub(crate) fn snapshot(&self) -> Self {
        let jobs = Self::blocking();
        jobs.entries().extend(
            self.entries()
                .clone()
                .into_iter()
                .filter(|(_, entry)| matches!(entry.result.get(), Some(Ok(_)))),
        );
        jobs
    }

    /// Whether any job of this name has been asked for.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.entries().keys().any(|(known, _)| *known == name)
    }

    pub(crate) fn is_blocking(&self) -> bool {
        self.wake.is_none()
    }

    fn entries(&self) -> MutexGuard<'_, HashMap<(&'static str, Key), Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The result of a job, which is started if it is new.
    pub(crate) fn ask<J: Job>(&self, job: J) -> Outcome<Held<J::Output>> {
        let key = Key::new(job.clone());
        self.keyed((J::LABEL, job.pace()), key, J::footprint, move |progress| {
            job.run(progress)
        })
    }

    #[deprecated(note = "define a `Job` and use `Jobs::ask`")]
    pub(crate) fn get<T: Send + Sync + 'static>(
        &self,
        name: (&'static str, Pace),
        key: impl Debug,
        size: fn(&T) -> usize,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Outcome<Held<T>> {
        self.keyed(name, Key::new(format!("{key:?}")), size, work)
    }

    /// The result of `work`, which must depend on `key` alone. `size` tells how much memory a result holds.
    fn keyed<T: Send + Sync + 'static>(
        &self,
        (name, pace): (&'static str, Pace),
        key: Key,
        size: fn(&T) -> usize,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Outcome<Held<T>> {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        let (wanted, mut is_new) = (self.frame.load(Relaxed), false);
        let fresh = || {
            is_new = true;
            let progress = if self.is_blocking() {
                self.progress.clone()
            } else {
                Arc::default()
            };
            Entry {
                serial: SERIAL.fetch_add(1, Relaxed),
                pace,
                progress,
                result: Arc::default(),
                wanted,
            }
        };
        let entry = self
            .entries()
            .entry((name, key))
            .and_modify(|entry| entry.wanted = wanted)
            .or_insert_with(fresh)
            .clone();
        if is_new {
            let Entry {
                progress, result, ..
            } = entry.clone();
            let run = move || {
                let started = Instant::now();
                let sized = work(&progress).map(|value| (size(&value), value));
                _ = result.set(
                    sized.map(|(size, value)| (Arc::new(value) as _, size, started.elapsed())),
                );
            };
            match self.wake.clone().filter(|_| pace != Pace::Quick) {
                Some(wake) => self.spawn(run, entry.result.clone(), wake),
                None => run(),
            }
        }
        let (value, _, took) = entry.result.get().ok_or(Absent::Pending)?.clone()?;
        let value = value
            .downcast()
            .map_err(|_| Error::new(format!("two jobs are named {name}"), "Please report this"))?;
        Ok(Held {
            serial: entry.serial,
            value,
            took,
        })
    }

    /// Each job has a pool of its own: in a shared one, a short job would queue behind a long one.
    fn spawn(
        &self,
        run: impl FnOnce() + Send + 'static,
        result: Arc<OnceLock<Finished>>,
        wake: Arc<dyn Fn() + Send + Sync>,
    ) {
        let failed = |why: String| {
            Err(Error::new(
                format!("the computation failed ({why})"),
                "Please report this",
            ))
        };
        match rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .build()
        {
            Ok(pool) => pool.spawn(move || {
                if std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).is_err() {
                    result.get_or_init(|| failed("an internal error".to_owned()));
                }
                wake();
            }),
            Err(error) => drop(result.set(failed(error.to_string()))),
        }
    }

    /// The name and progress of each unfinished job, oldest first.
    pub(crate) fn running(&self) -> Vec<(&'static str, f32)> {
        let entries = self.entries();
        let mut running: Vec<_> = entries
            .iter()
            .filter(|(_, entry)| entry.pace == Pace::Slow && entry.result.get().is_none())
            .collect();
        running.sort_by_key(|(_, entry)| entry.serial);
        running
            .into_iter()
            .map(|((name, _), entry)| (*name, entry.progress.fraction()))
            .collect()
    }

    #[cfg(all(feature = "gui", any(test, feature = "bench")))]
    pub(crate) fn is_idle(&self) -> bool {
        self.entries()
            .values()
            .all(|entry| entry.result.get().is_some())
    }

    /// Stops all that is listed as running. It stays cancelled until [`Jobs::retry`].
    pub(crate) fn cancel_all(&self) {
        for entry in self
            .entries()
            .values()
            .filter(|entry| entry.pace == Pace::Slow)
        {
            if entry.result.set(Err(Error::Cancelled)).is_ok() {
                entry.progress.cancel();
            }
        }
    }

    pub(crate) fn has_cancelled(&self) -> bool {
        self.entries()
            .values()
            .any(|entry| matches!(entry.result.get(), Some(Err(Error::Cancelled))))
    }

    pub(crate) fn retry(&self) {
        self.entries()
            .retain(|_, entry| !matches!(entry.result.get(), Some(Err(_))));
    }

    /// Cancels what this frame did not ask for, and forgets the longest unused results beyond the budget.
    pub(crate) fn end_frame(&self) {
        let (frame, mut entries) = (self.frame.fetch_add(1, Relaxed), self.entries());
        let size = |entry: &Entry| entry.result.get()?.as_ref().ok().map(|(_, size, _)| *size);
        let mut unused: Vec<_> = entries
            .values()
            .filter(|entry| entry.wanted != frame && entry.pace == Pace::Slow)
            .filter_map(|entry| Some((entry.wanted, entry.serial, size(entry)?)))
            .collect();
        // What a result was computed from is older than it, and goes last.
        unused.sort_unstable_by_key(|&(wanted, serial, _)| (!wanted, serial));
        let mut total = 0;
        let fits = |&&(.., size): &&(u64, u64, usize)| {
            total += size;
            total <= BUDGET
        };
        let kept: std::collections::HashSet<u64> = unused
            .iter()
            .take(MOST_KEPT)
            .take_while(fits)
            .map(|entry| entry.1)
            .collect();
        let dropped: Vec<Entry> = entries
            .extract_if(|_, entry| entry.wanted != frame && !kept.contains(&entry.serial))
            .map(|(_, entry)| entry)
            .collect();
        dropped
            .iter()
            .filter(|entry| entry.result.get().is_none())
            .for_each(|entry| entry.progress.cancel());
        // Giving back a large mapping takes longer than a frame may.
        if dropped.iter().filter_map(size).sum::<usize>() > 32 << 20 {
            std::thread::spawn(move || drop(dropped));
        }
    }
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

    #[test]
    fn a_job_that_nobody_asks_for_is_cancelled() {
        let (woken, wait) = channel();
        let jobs = Jobs::background(move || woken.send(()).unwrap());
        let endless = |progress: &Progress| {
            std::iter::repeat_with(|| progress.check()).collect::<Result<()>>()
        };
        assert!(matches!(
            jobs.get(("a", Pace::Slow), 1, |_| 0, endless),
            Err(Absent::Pending)
        ));
        (0..2).for_each(|_| jobs.end_frame());
        wait.recv().unwrap();
        assert!(jobs.running().is_empty());
    }

    #[test]
    fn results_are_kept_within_the_budget() {
        let jobs = Jobs::blocking();
        let get = |key: usize, value: usize| {
            *jobs
                .get(("a", Pace::Slow), key, |_| BUDGET / 3, move |_| Ok(value))
                .unwrap()
        };
        for key in 0..50 {
            get(key, key);
            jobs.end_frame();
        }
        assert_eq!(jobs.entries().len(), 4);
        assert_eq!((get(46, 0), get(45, 0)), (46, 0));
    }
}
