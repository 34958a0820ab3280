//! What a folder holds: one series of slices, or many datasets.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::array::Contents;
use super::paths::children;
use super::{Input, RawLayout, dicom, format_of, guarded, images, read_file};
use crate::{Error, Progress, Result};

const MOST_ENTRIES: usize = 2000;
/// How many levels of subfolders are searched at most.
pub(crate) const DEEPEST: usize = 4;

/// A dataset in a folder.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub path: PathBuf,
    /// Its size and type, or why it cannot be opened as it is.
    pub summary: Result<String>,
}

/// The name of the format of each file that has one.
fn formats(files: &[PathBuf]) -> Vec<Option<&'static str>> {
    let name = |path: &PathBuf| match Input::open(path) {
        Ok(input) => format_of(&input)
            .map(|format| format.name)
            .or(
                (input.extension() == "raw" || RawLayout::from_name(path).is_some())
                    .then_some("Raw"),
            ),
        // An empty or unreadable slice must be reported, not skipped.
        Err(_) => super::FORMATS
            .iter()
            .find(|format| {
                path.extension().is_some_and(|found| {
                    format
                        .extensions
                        .iter()
                        .any(|known| found.eq_ignore_ascii_case(known))
                })
            })
            .map(|format| format.name),
    };
    files.par_iter().map(name).collect()
}

/// The folder as DICOM series or as a stack of images; `None` if it is mostly something else.
pub(super) fn read_series(folder: &Path) -> Result<Option<(&'static str, Contents)>> {
    let (mut files, subfolders) = children(folder)?;
    // A DICOMDIR marks a disc whose images lie further down.
    if files.iter().any(|file| file.ends_with("DICOMDIR")) {
        let mut waiting: Vec<_> = subfolders.into_iter().map(|path| (path, 1)).collect();
        while let Some((folder, depth)) = waiting.pop() {
            let (more, deeper) = children(&folder)?;
            files.extend(more);
            waiting.extend(
                deeper
                    .into_iter()
                    .filter(|_| depth <= DEEPEST)
                    .map(|path| (path, depth + 1)),
            );
        }
    }
    let formats = formats(&files);
    let of = |names: &[&str]| -> Vec<PathBuf> {
        files
            .iter()
            .zip(&formats)
            .filter(|(_, format)| format.is_some_and(|name| names.contains(&name)))
            .map(|(file, _)| file.clone())
            .collect()
    };
    let (dicom, pictures) = (of(&["DICOM"]), of(&["TIFF", "Image"]));
    let data = formats
        .iter()
        .flatten()
        .filter(|&&name| name != "Table")
        .count();
    guarded(|| match () {
        () if 2 * dicom.len() > data => Ok(Some(("DICOM", dicom::read_series(&dicom)?))),
        () if 2 * pictures.len() > data => {
            Ok(images::read_stack(pictures)?.map(|contents| ("Slices", contents)))
        }
        () => Ok(None),
    })
}

/// Whether a path is opened as a dataset rather than browsed.
pub(crate) fn is_one_dataset(path: &Path) -> bool {
    !path.is_dir()
        || (!matches!(read_series(path), Ok(None))
            && children(path).is_ok_and(|(files, folders)| {
                files.len() > folders.len() || files.iter().any(|file| file.ends_with("DICOMDIR"))
            }))
}

/// The datasets among some files, without those that only hold another's data.
fn entries(files: &[PathBuf], progress: &Progress) -> Vec<Entry> {
    let known = files
        .iter()
        .zip(formats(files))
        .filter_map(|(file, format)| Some((file, format?)))
        .take(MOST_ENTRIES);
    let peek = |(path, format): (&PathBuf, &str)| {
        let (summary, files) = summarised(progress.check().and_then(|()| read_file(path, None)));
        let parts: Vec<PathBuf> = files.into_iter().filter(|file| file != path).collect();
        (format != "Table" || summary.is_ok()).then(|| {
            (
                Entry {
                    path: path.clone(),
                    summary,
                },
                parts,
            )
        })
    };
    let peeked: Vec<_> = known
        .collect::<Vec<_>>()
        .into_par_iter()
        .filter_map(peek)
        .collect();
    // Each half of a NIfTI pair names the other; the header, which sorts first, is kept.
    let claims = |(entry, parts): &(Entry, Vec<PathBuf>)| {
        if parts
            .iter()
            .any(|part| super::nifti::is_header_of(part, &entry.path))
        {
            Vec::new()
        } else {
            parts.clone()
        }
    };
    let parts: HashSet<PathBuf> = peeked.iter().flat_map(claims).collect();
    peeked
        .into_iter()
        .map(|(entry, _)| entry)
        .filter(|entry| !parts.contains(&entry.path))
        .collect()
}

fn summarised(header: Result<(&str, Contents)>) -> (Result<String>, Vec<PathBuf>) {
    match header {
        Ok((_, contents)) => (
            super::dataset::choose(&contents.arrays, &Default::default())
                .map(|index| contents.arrays[index].summary()),
            contents.files,
        ),
        Err(error) => (Err(error), Vec::new()),
    }
}

/// The files of a folder that are an ensemble's members.
pub(super) fn members(folder: &Path) -> Result<Vec<PathBuf>> {
    Ok(entries(&children(folder)?.0, &Progress::default())
        .into_iter()
        .map(|entry| entry.path)
        .collect())
}

/// The datasets in a folder and its subfolders, from their headers.
pub(crate) fn list(folder: &Path, deepest: usize, progress: &Progress) -> Result<Vec<Entry>> {
    let (mut found, mut waiting) = (Vec::new(), vec![(folder.to_owned(), 0)]);
    while let Some((path, depth)) = waiting.pop().filter(|_| found.len() < MOST_ENTRIES) {
        progress.check()?;
        let (files, subfolders) = match children(&path) {
            Err(error) if depth == 0 => return Err(error.in_file(folder)),
            other => other.unwrap_or_default(),
        };
        match read_series(&path).transpose() {
            Some(series) => found.push(Entry {
                summary: summarised(series.map_err(|error: Error| error.in_file(&path))).0,
                path,
            }),
            None => found.extend(entries(&files, progress)),
        }
        if !files.iter().any(|file| file.ends_with("DICOMDIR")) {
            waiting.extend(
                subfolders
                    .into_iter()
                    .rev()
                    .filter(|_| depth < deepest)
                    .map(|path| (path, depth + 1)),
            );
        }
    }
    Ok(found)
}
