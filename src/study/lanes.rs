//! A few lasting thread pools. In one shared pool, a short job would queue behind a long one.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::job::Pace;
use crate::{Error, Result};

const ANALYSES: std::ops::Range<usize> = 0..3;
/// Pictures have lanes of their own, and so never wait for an analysis.
const PICTURES: std::ops::Range<usize> = 3..5;
const AHEAD: usize = 5;
const EXPORTS: usize = 6;

#[derive(Default)]
struct Lane {
    /// It is started when it is first needed.
    pool: OnceLock<Result<ThreadPool>>,
    jobs: Arc<AtomicUsize>,
    /// The number of the latest job that it was given.
    latest: AtomicUsize,
}

pub(crate) struct Lanes {
    all: [Lane; EXPORTS + 1],
    threads: usize,
    pub(super) started: AtomicUsize,
}

impl Lanes {
    pub(super) fn new(threads: usize) -> Self {
        Self {
            all: Default::default(),
            threads,
            started: AtomicUsize::new(0),
        }
    }

    fn pool(&self, lane: usize) -> Result<&ThreadPool> {
        // Work ahead leaves most cores to the user.
        let threads = if lane == AHEAD {
            self.threads.div_ceil(4)
        } else {
            self.threads
        };
        let start = || {
            ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .map_err(|error| Error::new(error, "Close some programs"))
        };
        self.all[lane]
            .pool
            .get_or_init(start)
            .as_ref()
            .map_err(Error::clone)
    }

    /// An idle lane is taken first. Otherwise it is the one that was last given work, which leaves
    /// the long jobs to themselves.
    pub(super) fn spawn(&self, pace: Pace, work: impl FnOnce() + Send + 'static) -> Result<()> {
        let among = match pace {
            Pace::Slow => ANALYSES,
            Pace::Quick | Pace::Passing => PICTURES,
            Pace::Ahead => AHEAD..AHEAD + 1,
        };
        let idle = among
            .clone()
            .find(|&lane| self.all[lane].jobs.load(Relaxed) == 0);
        let lane = idle
            .or_else(|| among.max_by_key(|&lane| self.all[lane].latest.load(Relaxed)))
            .unwrap_or(AHEAD);
        let pool = self.pool(lane)?;
        let jobs = self.all[lane].jobs.clone();
        jobs.fetch_add(1, Relaxed);
        self.all[lane]
            .latest
            .store(self.started.fetch_add(1, Relaxed), Relaxed);
        pool.spawn(move || {
            work();
            jobs.fetch_sub(1, Relaxed);
        });
        Ok(())
    }

    /// A function that counts the analyses which are running or waiting.
    pub(super) fn analyses(&self) -> impl Fn() -> usize + Send + use<> {
        let counts: Vec<_> = self.all[ANALYSES]
            .iter()
            .map(|lane| lane.jobs.clone())
            .collect();
        move || counts.iter().map(|count| count.load(Relaxed)).sum()
    }

    /// The global pool draws the slices, which must not queue behind an export.
    pub(crate) fn export<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.pool(EXPORTS)?.install(work)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::mpsc::channel;

    use super::*;

    #[test]
    fn many_jobs_share_few_threads_and_pass_a_long_one() {
        let lanes = Lanes::new(1);
        let (release, released) = channel::<()>();
        lanes
            .spawn(Pace::Slow, move || _ = released.recv())
            .unwrap();
        let (sender, threads) = channel();
        for _ in 0..100 {
            let sender = sender.clone();
            lanes
                .spawn(Pace::Slow, move || {
                    sender.send(std::thread::current().id()).unwrap();
                })
                .unwrap();
        }
        let used: HashSet<_> = threads.iter().take(100).collect();
        assert!(used.len() < ANALYSES.len());
        drop(release);
    }
}
