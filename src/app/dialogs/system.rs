//! The system's own file dialogs.

use std::pin::Pin;
use std::time::{Duration, Instant};

use rfd::{AsyncFileDialog, FileHandle};

use crate::app::requests::Purpose;
use crate::app::tasks::Done;
use crate::io::formats;
use crate::scene;

/// A system without a dialog gives the same answer as Cancel does, but sooner than a person could.
const QUICKEST_CANCEL: Duration = Duration::from_millis(600);

type Answer = Pin<Box<dyn Future<Output = Option<Vec<FileHandle>>> + Send>>;

/// Opens the dialog at once, since some systems allow that only on the main thread. The answer can
/// be awaited on any thread.
pub(in crate::app) fn ask_system(
    purpose: Purpose,
    dialog: AsyncFileDialog,
) -> impl Future<Output = Done> + Send + use<> {
    let started = Instant::now();
    let answer = open(&purpose, dialog);
    async move {
        let files = answer.await;
        if files.is_none() && started.elapsed() < QUICKEST_CANCEL {
            return Done::NoDialog(purpose);
        }
        let paths = files.iter().flatten().map(|file| file.path().to_owned());
        Done::Chosen(purpose, paths.collect())
    }
}

fn open(purpose: &Purpose, dialog: AsyncFileDialog) -> Answer {
    // Tests have no user to answer.
    if cfg!(test) {
        return Box::pin(async { None });
    }

    match purpose {
        Purpose::Folder => as_list(dialog.pick_folder()),
        Purpose::Save => as_list(dialog.save_file()),
        // macOS joins all filters into one, which would hide the files that have no extension.
        _ if cfg!(target_os = "macos") => Box::pin(dialog.pick_files()),
        _ => {
            let mut known = formats::extensions();
            known.push(scene::EXTENSION);
            let dialog = dialog
                .add_filter("All files", &["*"])
                .add_filter("Data and scenes", &known);
            Box::pin(dialog.pick_files())
        }
    }
}

fn as_list(answer: impl Future<Output = Option<FileHandle>> + Send + 'static) -> Answer {
    Box::pin(async { answer.await.map(|file| vec![file]) })
}
