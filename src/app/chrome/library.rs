//! The datasets that the sidebar lists.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Toasts;
use crate::builtin::Builtin;
use crate::formats::{self, Entry};
use crate::raster::Canvas;
use crate::study::{Absent, Held, Jobs, Pace};
use crate::text::Choice;
use crate::{Error, render};

#[derive(Default)]
pub(in crate::app) struct Library {
    pub(super) folder: Option<PathBuf>,
    pub(super) entries: Vec<Entry>,
    pub(super) filter: String,
    /// The dataset that was last asked for, whether or not it opened.
    pub cursor: Option<PathBuf>,
    pub(super) scrolled_to: Option<PathBuf>,
    pub last_export: Option<PathBuf>,
    /// A folder whose headers are being read, and whether to open its first dataset then.
    reading: Option<(PathBuf, bool)>,
    thumbnails: HashMap<PathBuf, Option<Held<Canvas>>>,
}

impl Library {
    pub(in crate::app) fn browse(&mut self, folder: PathBuf, open_first: bool) {
        self.reading = Some((folder, open_first));
    }

    /// Lists some files, and if they are one, its neighbours too.
    pub(in crate::app) fn include(&mut self, paths: &[PathBuf]) {
        let new: Vec<_> = paths
            .iter()
            .filter(|path| {
                Builtin::parse(path).is_none()
                    && self.entries.iter().all(|entry| entry.path != **path)
            })
            .collect();
        if let [only] = new[..] {
            self.reading = only.parent().map(|parent| (parent.to_owned(), false));
        }
        if !new.is_empty() {
            (self.folder, self.entries) = (
                None,
                paths
                    .iter()
                    .map(|path| Entry {
                        path: path.clone(),
                        summary: Ok(String::new()),
                    })
                    .collect(),
            );
        }
    }

    /// Returns a dataset to open when a folder has been read.
    pub(in crate::app) fn poll(&mut self, jobs: &Jobs, toasts: &mut Toasts) -> Option<PathBuf> {
        let (folder, open_first) = self.reading.clone().filter(|_| !jobs.is_blocking())?;
        let path = if folder.as_os_str().is_empty() {
            PathBuf::from(".")
        } else {
            folder.clone()
        };
        let read = move |progress: &_| {
            formats::list(
                &path,
                if open_first { formats::DEEPEST } else { 0 },
                progress,
            )
        };
        let listed = jobs.get(
            ("Reading the folder", Pace::Passing),
            &self.reading,
            |_| 0,
            read,
        );
        self.reading
            .take_if(|_| !matches!(listed, Err(Absent::Pending)))?;
        let beside = |entry: &Entry| Entry {
            path: entry
                .path
                .strip_prefix(".")
                .ok()
                .filter(|_| folder.as_os_str().is_empty())
                .unwrap_or(&entry.path)
                .to_owned(),
            summary: entry.summary.clone(),
        };
        let mut entries: Vec<Entry> = listed
            .iter()
            .flat_map(|entries| entries.iter())
            .map(beside)
            .collect();
        if open_first && entries.is_empty() {
            toasts.fail(&listed.err().map_or_else(
                || {
                    Error::new(
                        "it holds no data that can be opened",
                        "Choose another folder",
                    )
                    .in_file(&folder)
                },
                Error::from,
            ));
            return None;
        }
        let named: Vec<_> = self
            .entries
            .drain(..)
            .filter(|known| !open_first && entries.iter().all(|entry| entry.path != known.path))
            .collect();
        entries.splice(0..0, named);
        (self.folder, self.entries, self.filter) = (Some(folder), entries, String::new());
        self.thumbnails.clear();
        self.entries
            .iter()
            .find(|entry| entry.summary.is_ok())
            .or(self.entries.first())
            .filter(|_| open_first)
            .map(|entry| entry.path.clone())
    }

    pub(super) fn is_reading(&self) -> bool {
        self.reading
            .as_ref()
            .is_some_and(|(_, open_first)| *open_first)
    }

    fn passes(&self, name: &str) -> bool {
        name.to_lowercase()
            .contains(&self.filter.trim().to_lowercase())
    }

    pub(super) fn shown(&self) -> (Vec<Entry>, Vec<Builtin>) {
        let within = |path: &Path| {
            self.folder
                .as_ref()
                .and_then(|folder| path.strip_prefix(folder).ok())
                .unwrap_or(path)
                .to_string_lossy()
                .into_owned()
        };
        (
            self.entries
                .iter()
                .filter(|entry| self.passes(&within(&entry.path)))
                .cloned()
                .collect(),
            Builtin::ALL
                .iter()
                .copied()
                .filter(|builtin| self.passes(builtin.label()))
                .collect(),
        )
    }

    pub(in crate::app) fn files(&self) -> Vec<PathBuf> {
        self.shown().0.into_iter().map(|entry| entry.path).collect()
    }

    pub(in crate::app) fn neighbour(&self, by: isize) -> Option<PathBuf> {
        let all: Vec<PathBuf> = self
            .files()
            .into_iter()
            .chain(self.shown().1.into_iter().map(Builtin::input))
            .collect();
        let at = all
            .iter()
            .position(|path| Some(path) == self.cursor.as_ref())
            .map_or(Some(0), |at| at.checked_add_signed(by))?;
        all.get(at).cloned()
    }

    /// Thumbnails are made one at a time, and only while `may_start`, which this clears.
    pub(super) fn thumbnail(
        &mut self,
        jobs: &Jobs,
        path: &Path,
        may_start: &mut bool,
    ) -> Option<Held<Canvas>> {
        if !self.thumbnails.contains_key(path) && std::mem::take(may_start) {
            let own = path.to_owned();
            match jobs.get(
                ("Dataset thumbnail", Pace::Passing),
                path,
                |_| 0,
                move |progress| render::dataset_thumbnail(own, progress),
            ) {
                Err(Absent::Pending) => {}
                finished => {
                    *may_start = self
                        .thumbnails
                        .insert(path.to_owned(), finished.ok())
                        .is_none()
                }
            }
        }
        self.thumbnails.get(path)?.clone()
    }
}
