//! Decides whether a folder holds the slices of one volume, and reads it if so.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::format::{self, Described};
use super::guard::guarded;
use super::names::{DICOM, IMAGE, SLICES, TABLE, TIFF};
use super::paths::Folder;
use super::{dicom, stack, zarr};
use crate::Result;

/// How many levels of subfolders are searched at most.
pub(crate) const DEEPEST: usize = 4;

/// Reads the folder as DICOM series or as a stack of pictures, if most of its data files are such.
pub(super) fn describe_series(folder: &Path) -> Result<Option<Described>> {
    if zarr::is_store(folder) {
        return Ok(Some(Described {
            format: "Zarr",
            contents: guarded(|| zarr::read(folder))?,
        }));
    }
    let listed = Folder::read(folder)?;
    if listed.is_dicom_disc()
        && let Some(disc) = describe_nested(folder)?
    {
        return Ok(Some(disc));
    }
    let files = listed.files;
    let formats: Vec<_> = files.par_iter().map(|file| format::name_of(file)).collect();
    let mut dicom_files = Vec::new();
    let mut pictures = Vec::new();
    let mut others = 0;
    for (file, format) in files.into_iter().zip(formats) {
        match format {
            Some(DICOM) => dicom_files.push(file),
            Some(TIFF | IMAGE) => pictures.push(file),
            // Any note beside the slices would pass for a table.
            Some(TABLE) | None => {}
            Some(_) => others += 1,
        }
    }
    if dicom_files.len() > pictures.len() + others {
        let contents = guarded(|| dicom::read_series(&dicom_files))?;
        return Ok(Some(Described {
            format: DICOM,
            contents,
        }));
    }
    if pictures.len() > dicom_files.len() + others {
        let stack = guarded(|| stack::read(pictures))?;
        return Ok(stack.map(|contents| Described {
            format: SLICES,
            contents,
        }));
    }
    Ok(None)
}

/// Reads the DICOM objects in a folder and its subfolders, whatever lies beside them.
pub(super) fn describe_nested(path: &Path) -> Result<Option<Described>> {
    let mut files = Vec::new();
    add_files_below(&[path.to_owned()], DEEPEST + 1, &mut files)?;
    let files: Vec<PathBuf> = files
        .into_par_iter()
        .filter(|file| format::name_of(file) == Some(DICOM))
        .collect();
    if files.is_empty() {
        return Ok(None);
    }
    Ok(Some(Described {
        format: DICOM,
        contents: guarded(|| dicom::read_series(&files))?,
    }))
}

fn add_files_below(
    folders: &[PathBuf],
    further_levels: usize,
    files: &mut Vec<PathBuf>,
) -> Result<()> {
    for path in folders.iter().rev() {
        let folder = Folder::read(path)?;
        files.extend(folder.files);
        if further_levels > 0 {
            add_files_below(&folder.subfolders, further_levels - 1, files)?;
        }
    }
    Ok(())
}
