//! The terminal: results on standard output, and everything else on standard error.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::io::formats;
use crate::study::Jobs;
use crate::{Error, Result};

const BAR_STEPS: u64 = 1000;
const BAR_INTERVAL: Duration = Duration::from_millis(150);

fn unprintable(why: impl Display) -> Error {
    Error::new(
        format!("the result cannot be printed ({why})"),
        "Check where it is sent",
    )
}

pub(super) fn print(text: &str) -> Result<()> {
    formats::check_maps(&formats::ANY_INPUT)?;
    let mut out = std::io::stdout();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        // A reader such as `head` may stop early.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(unprintable(error)),
        _ => Ok(()),
    }
}

pub(super) fn print_json(answer: &impl serde::Serialize) -> Result<()> {
    let json = serde_json::to_string(answer).map_err(unprintable)?;
    print(&(json + "\n"))
}

pub(super) fn warn(notice: &str) {
    _ = writeln!(std::io::stderr(), "note: {notice}");
}

pub(super) fn complain(error: &Error) {
    _ = writeln!(std::io::stderr(), "error: {error}");
}

/// Shows the running job while `work` lasts, if standard error is a terminal.
pub(super) fn with_progress<T>(jobs: &Jobs, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (working, done) = channel();
    std::thread::scope(|scope| {
        scope.spawn(move || show_bar(jobs, &done));
        // Dropping the sender ends the bar, even if the work panics.
        let _working = working;
        work()
    })
}

fn show_bar(jobs: &Jobs, done: &Receiver<()>) {
    let style = ProgressStyle::with_template("{msg:28} {bar:40} {percent:>3} %")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(BAR_STEPS).with_style(style);
    while done.recv_timeout(BAR_INTERVAL) == Err(RecvTimeoutError::Timeout) {
        bar.set_message(jobs.listed().last().map_or("Working", |job| job.label));
        bar.set_position((BAR_STEPS as f32 * jobs.progress.fraction()) as u64);
    }
    bar.finish_and_clear();
}
