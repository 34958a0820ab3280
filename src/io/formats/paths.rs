//! The order in which files are listed, and the names under which they are shown.

use super::mapping::unreadable;
use crate::Result;
use crate::base::footprint::footprint;
use crate::base::text::Choice;
use crate::io::builtin::Builtin;
use std::path::{Path, PathBuf};

/// What a folder holds, in natural order and without hidden entries.
#[derive(Clone, Debug, Default)]
pub(crate) struct Folder {
    pub files: Vec<PathBuf>,
    pub subfolders: Vec<PathBuf>,
}

impl Folder {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let mut paths: Vec<PathBuf> = std::fs::read_dir(path)
            .map_err(unreadable)?
            .flatten()
            .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
            .map(|entry| entry.path())
            .collect();
        paths.sort_by(|a, b| {
            natord::compare_ignore_case(&unpadded_name(a), &unpadded_name(b)).then_with(|| a.cmp(b))
        });
        let (subfolders, files) = paths.into_iter().partition(|path| path.is_dir());
        Ok(Self { files, subfolders })
    }

    /// A DICOMDIR file marks a disc whose images lie further down.
    pub(super) fn is_dicom_disc(&self) -> bool {
        // Linux shows the names on a plain disc in lower case, or with a dot and a version after them.
        let is_index = |file: &PathBuf| {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            name.trim_end_matches(";1")
                .trim_end_matches('.')
                .eq_ignore_ascii_case("DICOMDIR")
        };
        self.files.iter().any(is_index)
    }
}

/// The file's name without the leading zeros of its numbers, so that they compare by value.
fn unpadded_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let letters: Vec<char> = name.chars().collect();
    let mut unpadded = String::new();
    for mut run in letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        while run.len() > 1 && run[0] == '0' {
            run = &run[1..];
        }
        unpadded.extend(run);
    }
    unpadded
}

/// A file's name without its extensions, or a built-in dataset's title.
pub(crate) fn display_name(path: &Path) -> String {
    if let Some(Ok((builtin, _))) = Builtin::parse(path) {
        return builtin.label().to_owned();
    }
    let name = path.file_name().unwrap_or(path.as_os_str());
    let name = name.to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    match name.rsplit_once('.') {
        Some((stem, last)) if !stem.is_empty() && last.starts_with(char::is_alphabetic) => {
            stem.to_owned()
        }
        _ => name.to_owned(),
    }
}

footprint!(Folder { files, subfolders });
