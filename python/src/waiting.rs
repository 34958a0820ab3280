//! Waits for a computation without the GIL, so that Ctrl-C stops it and progress can be shown.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use isoscope::Analysis;
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

const POLL: Duration = Duration::from_millis(50);
/// Shorter work shows no progress.
const QUIET: Duration = Duration::from_secs(2);

pub(crate) fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub(crate) fn os_error(error: impl ToString) -> PyErr {
    PyOSError::new_err(error.to_string())
}

pub(crate) fn internal_error() -> PyErr {
    value_error("the computation failed (an internal error). Please report this.")
}

/// The outer error is an interruption, and the inner one is the work's own.
pub(crate) fn wait<T: Send>(
    py: Python,
    analysis: &Analysis,
    work: impl FnOnce(&Analysis) -> isoscope::Result<T> + Send,
) -> PyResult<isoscope::Result<T>> {
    let (working, done) = channel::<()>();
    let done = Mutex::new(done);
    let is_running = || {
        done.lock()
            .is_ok_and(|done| done.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout))
    };
    std::thread::scope(|scope| {
        let worker = scope.spawn(move || {
            let _working = working;
            work(analysis)
        });
        let started = Instant::now();
        let mut watched = Ok(());
        while py.detach(is_running) {
            watched = watched.and_then(|()| py.check_signals());
            if watched.is_ok() && started.elapsed() > QUIET {
                watched = show(py, Some(analysis));
            }
            if watched.is_err() {
                analysis.progress().cancel();
            }
        }
        let outcome = worker.join();
        if started.elapsed() > QUIET {
            show(py, None)?;
        }
        watched?;
        outcome.map_err(|_| internal_error())
    })
}

/// Without an analysis, the line of progress is cleared.
fn show(py: Python, analysis: Option<&Analysis>) -> PyResult<()> {
    let state = analysis.map(|analysis| {
        (
            analysis.activity().unwrap_or("Working"),
            analysis.progress().fraction(),
        )
    });
    py.import("isoscope._progress")?
        .call_method1("show", (state,))?;
    Ok(())
}
