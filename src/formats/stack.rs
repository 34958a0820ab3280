//! Numbered pictures as the slices of a volume.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::DVec3;
use rayon::prelude::*;

use super::array::{Array, Contents, Loader, ScalarView, joined};
use super::format::describe_file;
use super::guard::guarded;
use super::paths::display_name;
use crate::field::{Grid, SampleType, Samples};
use crate::{Error, Progress, Result};

const DEPTH_NOTICE: &str = "Pictures do not say how far apart they lie, so voxels are taken to be as deep as they are wide.";

/// Stacks the largest set of pictures whose names differ in their numbers only.
///
/// Returns `None` if there is no such set, or if its files are volumes themselves.
pub(super) fn read(pictures: Vec<PathBuf>) -> Result<Option<Contents>> {
    let Some(pattern) = commonest_pattern(&pictures) else {
        return Ok(None);
    };
    let (files, left_out): (Vec<_>, Vec<_>) = pictures
        .into_iter()
        .partition(|path| name_pattern(path) == pattern);
    let slices: Vec<Array> = files
        .par_iter()
        .map(|path| first_array(path))
        .collect::<Result<_>>()?;
    let view = match &slices[0].scalars {
        Some(view) if view.grid.dims()[2] == 1 => view.clone(),
        _ => return Ok(None),
    };
    check_alike(&slices, &files)?;
    let grid = stacked_grid(&view, files.len())?;

    let mut notices = slices[0].notices.clone();
    notices.push(DEPTH_NOTICE.to_owned());
    if let Some(example) = left_out.first() {
        notices.push(format!(
            "{} pictures with other names, such as {}, were left out.",
            left_out.len(),
            display_name(example)
        ));
    }
    if let Some(notice) = gap_notice(&files) {
        notices.push(notice);
    }

    let kind = slices[0].kind;
    let load = loader(slices, files.clone(), kind);
    let mut array = Array::new(grid, view.count, kind, load).with_parts(view.parts, view.apart);
    array.notices = notices;
    Ok(Some(Contents {
        arrays: vec![array],
        files,
        series: None,
    }))
}

/// The file's name in lower case and without digits.
fn name_pattern(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.to_lowercase()
        .replace(|c: char| c.is_ascii_digit(), "")
}

/// The pattern that most names share, if any two do. Ties go to the last in the alphabet.
fn commonest_pattern(paths: &[PathBuf]) -> Option<String> {
    let mut counts = BTreeMap::new();
    for path in paths {
        *counts.entry(name_pattern(path)).or_insert(0) += 1;
    }
    let (pattern, count) = counts.into_iter().max_by_key(|&(_, count)| count)?;
    (count > 1).then_some(pattern)
}

fn first_array(path: &Path) -> Result<Array> {
    let arrays = describe_file(path, None)?.contents.arrays;
    let first = arrays.into_iter().next();
    first.ok_or_else(|| Error::damaged("it holds no picture").in_file(path))
}

fn check_alike(slices: &[Array], files: &[PathBuf]) -> Result<()> {
    let first = &slices[0];
    let Some(odd) = slices.iter().position(|slice| !is_alike(slice, first)) else {
        return Ok(());
    };
    let cause = format!(
        "it is {} but {} is {}, or their colours differ",
        slices[odd].summary(),
        files[0].display(),
        first.summary()
    );
    let cure = "Take it out of the folder, or export all slices alike";
    Err(Error::new(cause, cure).in_file(&files[odd]))
}

fn is_alike(slice: &Array, other: &Array) -> bool {
    let (Some(ours), Some(theirs)) = (&slice.scalars, &other.scalars) else {
        return false;
    };
    slice.kind == other.kind
        && ours.grid.dims() == theirs.grid.dims()
        && ours.count == theirs.count
        && ours.apart == theirs.apart
}

fn stacked_grid(slice: &ScalarView, depth: usize) -> Result<Grid> {
    let [nx, ny, _] = slice.grid.dims();
    let [dx, dy, _] = slice.grid.spacing();
    Grid::checked_len(&[nx, ny, depth, slice.count])?;
    let grid = slice
        .grid
        .resampled([nx, ny, depth], DVec3::ZERO, DVec3::ONE);
    grid.with_spacing([dx, dy, dx])
}

fn loader(slices: Vec<Array>, files: Vec<PathBuf>, kind: SampleType) -> Loader {
    Box::new(move |progress| {
        let loaded: Vec<Samples> = slices
            .into_par_iter()
            .zip(&files)
            .map(|(slice, file)| load_slice(slice, progress).map_err(|error| error.in_file(file)))
            .collect::<Result<_>>()?;
        let planes: Vec<_> = loaded.iter().map(Samples::bytes).collect();
        Ok(Samples::little_endian(joined(&planes)?, kind))
    })
}

fn load_slice(slice: Array, progress: &Progress) -> Result<Samples> {
    progress.check()?;
    guarded(|| (slice.load)(progress))
}

/// Warns of the first place where the numbering skips.
fn gap_notice(files: &[PathBuf]) -> Option<String> {
    let numbers: Vec<i64> = files
        .iter()
        .map(|path| last_number(path))
        .collect::<Option<_>>()?;
    let step = numbers.windows(2).map(|pair| pair[1] - pair[0]).min()?;
    let gap = numbers.windows(2).find(|pair| pair[1] - pair[0] != step)?;
    Some(format!(
        "The numbering jumps from {} to {}, so slices may be missing.",
        gap[0], gap[1]
    ))
}

fn last_number(path: &Path) -> Option<i64> {
    display_name(path)
        .rsplit(|c: char| !c.is_ascii_digit())
        .find(|digits| !digits.is_empty())?
        .parse()
        .ok()
}
