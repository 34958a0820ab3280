//! Work that the user asks for once, such as an export. Unlike a job, it is not repeated or kept.

use crate::output::answers::Written;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use super::requests::Purpose;
use crate::{Error, Progress, Result};

/// How a task ended.
pub(super) enum Done {
    Saved(PathBuf, Option<Written>),
    Copied,
    /// The answer to a file dialog. There are no paths if it was cancelled.
    Chosen(Purpose, Vec<PathBuf>),
    /// The system has no file dialog.
    NoDialog(Purpose),
}

/// Work on a thread of its own.
pub(super) struct Task {
    /// `None` if the task waits for one of the system's dialogs.
    pub progress: Option<Arc<Progress>>,
    result: Receiver<Result<Done>>,
}

impl Task {
    /// Starts the work, and wakes the window when it ends.
    pub(super) fn start(
        ctx: &egui::Context,
        progress: Option<Arc<Progress>>,
        work: impl FnOnce() -> Result<Done> + Send + 'static,
    ) -> Self {
        let ctx = ctx.clone();
        let (sender, result) = channel();
        std::thread::spawn(move || {
            _ = sender.send(work());
            ctx.request_repaint();
        });
        Self { progress, result }
    }

    /// The result, once there is one.
    pub(super) fn poll(&self) -> Option<Result<Done>> {
        match self.result.try_recv() {
            Ok(result) => Some(result),
            Err(TryRecvError::Empty) => None,
            // The thread has panicked.
            Err(TryRecvError::Disconnected) => {
                Some(Err(Error::new("the export failed", "Please report this")))
            }
        }
    }

    pub(super) fn is_dialog(&self) -> bool {
        self.progress.is_none()
    }

    pub(super) fn cancel(&self) {
        if let Some(progress) = &self.progress {
            progress.cancel();
        }
    }
}
