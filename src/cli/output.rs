//! What commands print.

use std::io::{IsTerminal, Write};
use std::process::ExitCode;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use crate::study::Jobs;
use crate::{Error, Result};

/// A result for programs and for people.
pub(super) struct Answer {
    pub json: serde_json::Value,
    pub table: String,
}

pub(super) fn print(text: &str) -> Result<()> {
    match std::io::stdout()
        .write_all(text.as_bytes())
        .and_then(|()| std::io::stdout().flush())
    {
        // A reader such as `head` may stop early.
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(Error::new(
            format!("the result cannot be printed ({error})"),
            "Check where it is sent",
        )),
        _ => Ok(()),
    }
}

pub(super) fn warn(notice: &str) {
    _ = writeln!(std::io::stderr(), "note: {notice}");
}

pub(super) fn complain(error: &Error) -> ExitCode {
    _ = writeln!(std::io::stderr(), "error: {error}");
    ExitCode::FAILURE
}

/// Rows with their columns aligned.
pub(super) fn aligned(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> = rows.into_iter().collect();
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
            + 2
    };
    let line = |row: &Vec<String>| {
        row.iter()
            .enumerate()
            .map(|(column, cell)| format!("{cell:0$}", width(column)))
            .collect::<String>()
            .trim_end()
            .to_owned()
            + "\n"
    };
    rows.iter().map(line).collect()
}

pub(super) fn facts<'a>(rows: impl IntoIterator<Item = (&'a str, String)>) -> String {
    aligned(
        rows.into_iter()
            .map(|(name, value)| vec![name.to_owned(), value]),
    )
}

/// About sixteen evenly spaced rows of some named columns; `--json` has them all.
pub(super) fn excerpt(columns: &[(&str, &[f64])]) -> String {
    let len = columns[0].1.len();
    let row = |row: usize| {
        columns
            .iter()
            .map(|(_, values)| {
                if values[row].is_nan() {
                    "-".to_owned()
                } else {
                    crate::text::rounded(values[row], 5)
                }
            })
            .collect()
    };
    aligned(
        [columns.iter().map(|(name, _)| (*name).to_owned()).collect()]
            .into_iter()
            .chain((0..len).step_by(len.div_ceil(16)).map(row)),
    )
}

/// Shows the running job on standard error, if that is a terminal.
pub(super) fn with_progress<T>(jobs: &Jobs, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (working, done) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = indicatif::ProgressStyle::with_template("{msg:28} {bar:40} {percent:>3} %");
            let bar = indicatif::ProgressBar::new(1000)
                .with_style(style.unwrap_or_else(|_| indicatif::ProgressStyle::default_bar()));
            while done.recv_timeout(Duration::from_millis(150)) == Err(RecvTimeoutError::Timeout) {
                bar.set_message(jobs.running().last().map_or("Working", |job| job.0));
                bar.set_position((1000.0 * jobs.progress.fraction()) as u64);
            }
            bar.finish_and_clear();
        });
        let _working = working;
        work()
    })
}
