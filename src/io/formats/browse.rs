//! Lists the datasets in a folder, from their headers alone.

use super::names::TABLE;
use super::zarr;
use crate::base::footprint::footprint;
use crate::io::formats::DEEPEST;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::array::Contents;
use super::format::{self, describe_file};
use super::nifti;
use super::options::ReadOptions;
use super::paths::Folder;
use super::series::describe_series;
use crate::{Progress, Result};

const MOST_ENTRIES: usize = 2000;

/// A dataset in a folder.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub path: PathBuf,
    /// Its size and type, or why it cannot be opened as it is.
    pub summary: Result<String>,
}

/// Whether a path is opened as a dataset rather than browsed.
pub(crate) fn is_one_dataset(path: &Path) -> bool {
    if !path.is_dir() || zarr::is_store(path) {
        return true;
    }
    // A damaged series counts as one, so that opening it names the damage.
    if matches!(describe_series(path), Ok(None)) {
        return false;
    }
    Folder::read(path)
        .is_ok_and(|folder| folder.files.len() > folder.subfolders.len() || folder.is_dicom_disc())
}

/// The datasets in a folder, and in up to `deepest` levels of subfolders.
pub(crate) fn list(root: &Path, deepest: usize, progress: &Progress) -> Result<Vec<Entry>> {
    let mut found = Vec::new();
    let mut waiting = vec![(root.to_owned(), 0)];
    while found.len() < MOST_ENTRIES
        && let Some((path, depth)) = waiting.pop()
    {
        progress.check()?;
        let folder = match Folder::read(&path) {
            Ok(folder) => folder,
            Err(error) if depth == 0 => return Err(error.in_file(root)),
            Err(_) => Folder::default(),
        };
        let is_store = zarr::is_store(&path);
        match series_entry(path) {
            Some(entry) => found.push(entry),
            None => found.extend(file_entries(&folder.files, progress)),
        }
        if depth < deepest && !folder.is_dicom_disc() && !is_store {
            for subfolder in folder.subfolders.into_iter().rev() {
                waiting.push((subfolder, depth + 1));
            }
        }
    }
    Ok(found)
}

/// The files of a folder that are an ensemble's members.
pub(super) fn member_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let Folder { files, subfolders } = Folder::read(folder)?;
    let entries = file_entries(&files, &Progress::default());
    let stores = subfolders
        .into_iter()
        .filter(|subfolder| zarr::is_store(subfolder));
    Ok(entries
        .into_iter()
        .map(|entry| entry.path)
        .chain(stores)
        .collect())
}

fn series_entry(path: PathBuf) -> Option<Entry> {
    let summary = match describe_series(&path).transpose()? {
        Ok(series) => summary(&series.contents),
        Err(error) => Err(error.in_file(&path)),
    };
    Some(Entry { path, summary })
}

/// The datasets among some files, without the files that only hold another's data.
fn file_entries(files: &[PathBuf], progress: &Progress) -> Vec<Entry> {
    let mut known: Vec<(&PathBuf, &str)> = files
        .par_iter()
        .filter_map(|file| Some((file, format::name_of(file)?)))
        .collect();
    known.truncate(MOST_ENTRIES);
    let candidates: Vec<Candidate> = known
        .into_par_iter()
        .filter_map(|(file, format)| Candidate::read(file, format, progress))
        .collect();
    let data_files: HashSet<PathBuf> = candidates
        .iter()
        .flat_map(|candidate| candidate.data_files.clone())
        .collect();
    candidates
        .into_iter()
        .map(|candidate| candidate.entry)
        .filter(|entry| !data_files.contains(&entry.path))
        .collect()
}

/// A file that is listed unless another claims it as its data.
struct Candidate {
    entry: Entry,
    /// The other files that its header refers to.
    data_files: Vec<PathBuf>,
}

impl Candidate {
    /// Returns `None` for a text file that turns out to be no table.
    fn read(path: &Path, format: &str, progress: &Progress) -> Option<Self> {
        let described = progress.check().and_then(|()| describe_file(path, None));
        let mut data_files = Vec::new();
        let summary = match described {
            Ok(described) => {
                data_files = claimed_files(path, &described.contents);
                summary(&described.contents)
            }
            Err(error) => Err(error),
        };
        if format == TABLE && summary.is_err() {
            return None;
        }
        let entry = Entry {
            path: path.to_owned(),
            summary,
        };
        Some(Self { entry, data_files })
    }
}

fn claimed_files(path: &Path, contents: &Contents) -> Vec<PathBuf> {
    let others = || contents.files.iter().filter(|file| *file != path);
    // Each half of a NIfTI pair names the other. Only the header's claim counts.
    if others().any(|other| nifti::is_header_of(other, path)) {
        return Vec::new();
    }
    others().cloned().collect()
}

fn summary(contents: &Contents) -> Result<String> {
    let chosen = ReadOptions::default().choose(&contents.arrays)?;
    Ok(contents.arrays[chosen].summary())
}

footprint!(Entry { path });

/// The datasets in a folder, or else the input itself.
pub(crate) fn datasets_in(input: &Path) -> Vec<PathBuf> {
    if is_one_dataset(input) {
        return vec![input.to_owned()];
    }
    match list(input, DEEPEST, &Progress::default()) {
        Ok(listed) if !listed.is_empty() => listed.into_iter().map(|entry| entry.path).collect(),
        // Opening it will say what is wrong.
        _ => vec![input.to_owned()],
    }
}
