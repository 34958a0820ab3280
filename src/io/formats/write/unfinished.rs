//! The temporary files that are being written, so that an interruption can remove them.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn paths() -> MutexGuard<'static, Vec<PathBuf>> {
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lists a file for as long as it lives.
pub(super) struct Unfinished(PathBuf);

impl Unfinished {
    /// No interruption can come between creating the file and listing it.
    pub(super) fn create(path: &Path) -> std::io::Result<(std::fs::File, Self)> {
        let mut paths = paths();
        let file = std::fs::File::create_new(path)?;
        paths.push(path.to_owned());
        Ok((file, Self(path.to_owned())))
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        paths().retain(|path| *path != self.0);
    }
}

/// Removes the unfinished files and ends the process, before any other can be started.
pub(crate) fn abandon_and_exit(status: i32) -> ! {
    let paths = paths();
    for path in paths.iter() {
        _ = std::fs::remove_file(path);
    }
    // An ordinary exit would tear down the graphics driver under its own threads, which can crash.
    signal_hook::low_level::exit(status)
}
