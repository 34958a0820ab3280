//! The datasets that the sidebar lists.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::toasts::Toasts;
use crate::base::text::Choice;
use crate::io::builtin::Builtin;
use crate::io::formats::{self, Entry};
use crate::picture::raster::Canvas;
use crate::picture::render::Renderer;
use crate::picture::staging;
use crate::study::{Absent, Cache, Held, Job, Jobs, Pace};
use crate::{Error, Progress, Result};

/// Why a folder is read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Intent {
    /// The user chose it. Its subfolders are searched too, and its first dataset is opened.
    Open,
    /// Its datasets are only listed, beside those that the user named.
    List,
}

/// Finds the datasets in a folder, from their headers.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Listing {
    folder: PathBuf,
    intent: Intent,
}

impl Job for Listing {
    type Output = Vec<Entry>;
    const LABEL: &str = "Reading the folder";

    fn run(&self, progress: &Progress) -> Result<Vec<Entry>> {
        let deepest = match self.intent {
            Intent::Open => formats::DEEPEST,
            Intent::List => 0,
        };
        if !self.folder.as_os_str().is_empty() {
            return formats::list(&self.folder, deepest, progress);
        }
        // A bare file name has an empty parent. Its neighbours get bare names too, so that paths match.
        let mut entries = formats::list(Path::new("."), deepest, progress)?;
        for entry in &mut entries {
            if let Ok(bare) = entry.path.strip_prefix(".") {
                entry.path = bare.to_owned();
            }
        }
        Ok(entries)
    }

    fn pace(&self) -> Pace {
        Pace::Passing
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct DatasetThumbnail {
    path: PathBuf,
    renderer: Renderer,
    cache: Option<Cache>,
}

impl Job for DatasetThumbnail {
    type Output = Canvas;
    const LABEL: &str = "Dataset thumbnail";

    fn run(&self, progress: &Progress) -> Result<Canvas> {
        staging::dataset_thumbnail(
            self.path.clone(),
            &self.renderer,
            &Jobs::within(progress, self.cache.clone()),
        )
    }

    fn pace(&self) -> Pace {
        Pace::Ahead
    }
}

/// The datasets' pictures. They are made one at a time, so that they do not hold up other work.
#[derive(Default)]
pub(super) struct Thumbnails {
    /// A dataset that could not be drawn has `None`.
    finished: HashMap<PathBuf, Option<Held<Canvas>>>,
    /// Whether the rest of this frame may ask for a missing one.
    pub may_start: bool,
}

impl Thumbnails {
    pub(super) fn get(
        &mut self,
        jobs: &Jobs,
        renderer: &Renderer,
        path: &Path,
    ) -> Option<Held<Canvas>> {
        if self.may_start && !self.finished.contains_key(path) {
            let job = DatasetThumbnail {
                path: path.to_owned(),
                renderer: renderer.clone(),
                cache: jobs.cache.clone(),
            };
            match jobs.ask(job) {
                Err(Absent::Pending) => self.may_start = false,
                outcome => _ = self.finished.insert(path.to_owned(), outcome.ok()),
            }
        }
        self.finished.get(path)?.clone()
    }
}

/// The files of a folder, or those that the user named, and the user's place among them.
#[derive(Default)]
pub(in crate::app) struct Library {
    folder: Option<PathBuf>,
    entries: Vec<Entry>,
    /// The folder that is being read.
    listing: Option<Listing>,
    pub(super) filter: String,
    /// Whether the built-in datasets are unfolded beside the user's own.
    pub(super) shows_builtins: bool,
    pub(super) thumbnails: Thumbnails,
    /// The dataset that was last asked for, whether or not it opened.
    pub cursor: Option<PathBuf>,
    /// Where the cursor was, and how far down, when the list last scrolled to it.
    pub(super) scrolled_to: Option<(PathBuf, f32)>,
    pub last_export: Option<PathBuf>,
}

impl Library {
    /// Lists a folder and its subfolders, and then opens the first dataset.
    pub(in crate::app) fn open_folder(&mut self, folder: PathBuf) {
        let intent = Intent::Open;
        self.listing = Some(Listing { folder, intent });
    }

    /// Lists a folder without opening anything.
    pub(in crate::app) fn list_folder(&mut self, folder: PathBuf) {
        let intent = Intent::List;
        self.listing = Some(Listing { folder, intent });
    }

    /// Lists some files, unless all are listed already. If just one is new, its neighbours follow.
    pub(in crate::app) fn include(&mut self, paths: &[PathBuf]) {
        let is_new =
            |path: &&PathBuf| Builtin::parse(path).is_none() && !lists(&self.entries, path);
        let new: Vec<_> = paths.iter().filter(is_new).collect();
        if new.is_empty() {
            return;
        }
        if let [only] = new[..] {
            self.listing = only.parent().map(|parent| Listing {
                folder: parent.to_owned(),
                intent: Intent::List,
            });
        }
        let unread = |path: &PathBuf| Entry {
            path: path.clone(),
            summary: Ok(String::new()),
        };
        self.folder = None;
        self.entries = paths.iter().map(unread).collect();
    }

    /// Takes in a folder once it has been read. Returns the dataset to open, if there is one.
    pub(in crate::app) fn poll(&mut self, jobs: &Jobs, toasts: &mut Toasts) -> Option<PathBuf> {
        if jobs.is_blocking() {
            return None;
        }
        let found = match jobs.ask(self.listing.clone()?) {
            Err(Absent::Pending) => return None,
            Err(Absent::Failed(error)) => Err(error),
            Ok(entries) => Ok(entries.to_vec()),
        };
        let Listing { folder, intent } = self.listing.take()?;
        if intent == Intent::List {
            self.add_neighbours(folder, found.unwrap_or_default());
            return None;
        }
        match found {
            Err(error) => toasts.fail(&error),
            Ok(entries) if entries.is_empty() => toasts.fail(&holds_no_data(&folder)),
            Ok(entries) => {
                self.replace(folder, entries);
                return self.first_to_open();
            }
        }
        None
    }

    /// Files that the user named stay at the top, if reading the folder did not find them.
    fn add_neighbours(&mut self, folder: PathBuf, found: Vec<Entry>) {
        let mut entries = std::mem::take(&mut self.entries);
        entries.retain(|named| !lists(&found, &named.path));
        entries.extend(found);
        self.replace(folder, entries);
    }

    fn replace(&mut self, folder: PathBuf, entries: Vec<Entry>) {
        self.folder = Some(folder);
        self.entries = entries;
        self.filter.clear();
        self.scrolled_to = None;
        self.thumbnails = Thumbnails::default();
    }

    fn first_to_open(&self) -> Option<PathBuf> {
        let readable = self.entries.iter().find(|entry| entry.summary.is_ok());
        let entry = readable.or(self.entries.first())?;
        Some(entry.path.clone())
    }

    /// Whether a folder that the user chose is still being read.
    pub(super) fn is_opening_folder(&self) -> bool {
        self.listing
            .as_ref()
            .is_some_and(|listing| listing.intent == Intent::Open)
    }

    fn passes_filter(&self, name: &str) -> bool {
        name.to_lowercase()
            .contains(&self.filter.trim().to_lowercase())
    }

    fn within_folder<'a>(&self, path: &'a Path) -> &'a Path {
        match &self.folder {
            Some(folder) => path.strip_prefix(folder).unwrap_or(path),
            None => path,
        }
    }

    pub(super) fn shown_entries(&self) -> Vec<Entry> {
        self.entries
            .iter()
            .filter(|entry| self.passes_filter(&self.within_folder(&entry.path).to_string_lossy()))
            .cloned()
            .collect()
    }

    pub(super) fn shown_builtins(&self) -> Vec<Builtin> {
        Builtin::ALL
            .iter()
            .copied()
            .filter(|builtin| self.passes_filter(builtin.label()))
            .collect()
    }

    /// Whether it has one file at most, whatever the filter.
    pub(super) fn is_short(&self) -> bool {
        self.entries.len() <= 1
    }

    /// The files that pass the filter.
    pub(in crate::app) fn files(&self) -> Vec<PathBuf> {
        self.shown_entries()
            .into_iter()
            .map(|entry| entry.path)
            .collect()
    }

    /// The dataset some rows from the cursor, or the first if the cursor is not in the list.
    pub(in crate::app) fn neighbour(&self, by: isize) -> Option<PathBuf> {
        let mut rows = self.files();
        rows.extend(self.shown_builtins().into_iter().map(Builtin::input));
        let cursor = self.cursor.as_ref();
        let index = match rows.iter().position(|path| Some(path) == cursor) {
            Some(current) => current.checked_add_signed(by)?,
            None => 0,
        };
        rows.get(index).cloned()
    }
}

fn lists(entries: &[Entry], path: &Path) -> bool {
    entries.iter().any(|entry| entry.path == path)
}

fn holds_no_data(folder: &Path) -> Error {
    let problem = "it holds no data that can be opened";
    Error::new(problem, "Choose another folder").in_file(folder)
}
