//! Lets threads take turns at one analysis.

use std::collections::BTreeMap;
use std::panic::resume_unwind;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::base::error::{Error, Result};

#[derive(Default)]
pub(super) struct Turns(Mutex<()>);

impl Turns {
    /// Runs `work` once all earlier work has ended.
    ///
    /// The callers may be rayon's workers, which would then all wait for the one whose turn it is.
    /// So the work runs in a pool of our own, and is sent there by a thread that takes up nothing
    /// else meanwhile.
    pub(super) fn take<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let pool = pool_of(rayon::current_num_threads())?;
        let _turn = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let outcome = std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join());
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

/// All analyses whose callers have as many threads share one pool. A forked process inherits the pools
/// without their threads, so it gets its own.
fn pool_of(threads: usize) -> Result<Arc<ThreadPool>> {
    static POOLS: Mutex<BTreeMap<(u32, usize), Arc<ThreadPool>>> = Mutex::new(BTreeMap::new());
    let key = (std::process::id(), threads);
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(pool) = pools.get(&key) {
        return Ok(pool.clone());
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = Arc::new(pool.map_err(|error| Error::new(error, "Close some programs"))?);
    pools.insert(key, pool.clone());
    Ok(pool)
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use crate::Analysis;

    #[test]
    fn threads_that_ask_for_one_result_all_get_it() {
        let head = Analysis::of_files(["builtin:head:32"]);
        let volume = || head.measure().unwrap().volume;
        let volumes: Vec<f64> = std::thread::scope(|scope| {
            let other = scope.spawn(volume);
            let mut volumes: Vec<f64> = (0..8).into_par_iter().map(|_| volume()).collect();
            volumes.push(other.join().unwrap());
            volumes
        });
        assert_eq!(volumes, [volume(); 9]);
    }
}
