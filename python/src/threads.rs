//! The threads for work that no analysis leads.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::waiting::os_error;

pub(crate) fn new_pool() -> PyResult<ThreadPool> {
    ThreadPoolBuilder::new().build().map_err(os_error)
}

/// Works without the GIL. rayon's own pool is not used, since a forked process inherits it without its threads.
pub(crate) fn on_all_cores<T: Send>(
    py: Python,
    work: impl FnOnce() -> PyResult<T> + Send,
) -> PyResult<T> {
    let pool = pool_of_this_process()?;
    py.detach(|| pool.install(work))
}

fn pool_of_this_process() -> PyResult<Arc<ThreadPool>> {
    static POOLS: Mutex<BTreeMap<u32, Arc<ThreadPool>>> = Mutex::new(BTreeMap::new());
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(pool) = pools.get(&std::process::id()) {
        return Ok(pool.clone());
    }
    let pool = Arc::new(new_pool()?);
    pools.insert(std::process::id(), pool.clone());
    Ok(pool)
}
