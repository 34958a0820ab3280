//! Numbered pictures as the slices, channels and time steps of a volume.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::DVec3;
use rayon::prelude::*;

use super::array::{Array, Contents, ScalarView};
use super::axes::{Axes, Meaning};
use super::format::describe_file;
use super::loader::Loader;
use super::numbering::{Gap, Lattice};
use super::paths::display_name;
use super::skyscan::Log;
use crate::field::Grid;
use crate::{Error, Result};

pub(super) const DEPTH_NOTICE: &str = "Pictures do not say how far apart they lie, so voxels are taken to be as deep as they \
     are wide.";

const PROJECTIONS_NOTICE: &str = "By its log, these are a SkyScan's projections and no slices. Open the folder that \
     holds the pictures named _rec.";

/// Stacks the largest set of pictures whose names differ in their numbers only.
///
/// Returns `None` if there is no such set, or if its files are separate volumes.
pub(super) fn read(pictures: Vec<PathBuf>) -> Result<Option<Contents>> {
    let log = Log::beside(&pictures);
    let Some(pattern) = commonest_pattern(&pictures) else {
        return Ok(None);
    };
    let (files, left_out): (Vec<_>, Vec<_>) = pictures.into_iter().partition(|path| match &log {
        Some(log) => log.describes(path),
        None => name_pattern(path) == pattern,
    });
    let lattice = Lattice::of(&files);
    let mut slices: Vec<Result<Array>> = files.par_iter().map(|path| first_array(path)).collect();
    let first_good = slices.iter().position(Result::is_ok).unwrap_or(0);
    let first = slices[first_good].clone()?;
    let Some(view) = &first.scalars else {
        return Ok(None);
    };
    if lattice
        .axes
        .iter()
        .any(|axis| view.axes.count(axis.meaning) > 1 && axis.meaning != Meaning::Member)
    {
        return Ok(None);
    }
    for (slice, file) in slices.iter_mut().zip(&files) {
        if let Ok(odd) = slice
            && !is_alike(odd, &first)
        {
            *slice = Err(unlike(odd, &first, &files[first_good]).in_file(file));
        }
    }
    let axes = Axes([&view.axes.0[..], &lattice.axes].concat());
    Grid::checked_len(&axes.sizes())?;
    let mut notices = first.notices.clone();
    let grid = stacked_grid(&view.grid, axes.dims(), log.as_ref(), &mut notices)?;
    if let Some(example) = left_out.first() {
        notices.push(format!(
            "{} pictures with other names, such as {}, were left out.",
            left_out.len(),
            display_name(example)
        ));
    }
    notices.extend(lattice.gap_in_depth.iter().map(|gap| gap.notice("slices")));
    notices.extend(
        lattice
            .gap_in_time
            .iter()
            .map(|gap| gap.notice("time steps")),
    );
    let clock = lattice.gap_in_time.as_ref().map(Gap::clock);
    let load = loader(view, &first, lattice, slices, files.clone());
    let array = Array {
        notices,
        clock: clock.unwrap_or_default(),
        calibration: first.calibration.clone(),
        ..Array::with_axes(grid, axes, first.kind, load)
    };
    Ok(Some(Contents::from(vec![array]).with_files(files)))
}

fn stacked_grid(
    picture: &Grid,
    dims: [usize; 3],
    log: Option<&Log>,
    notices: &mut Vec<String>,
) -> Result<Grid> {
    let grid = picture.resampled(dims, DVec3::ZERO, DVec3::ONE);
    match log {
        Some(log) if !log.is_of_slices() => notices.push(PROJECTIONS_NOTICE.to_owned()),
        Some(Log {
            spacing: Some(spacing),
            ..
        }) => {
            return Ok(grid.with_spacing(*spacing)?.in_frame(picture.frame, "µm"));
        }
        _ => {}
    }
    if dims == picture.dims() {
        return Ok(grid);
    }
    notices.push(DEPTH_NOTICE.to_owned());
    let [dx, dy, _] = grid.spacing();
    grid.with_spacing([dx, dy, dx])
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

fn is_alike(slice: &Array, other: &Array) -> bool {
    let (Some(ours), Some(theirs)) = (&slice.scalars, &other.scalars) else {
        return false;
    };
    slice.kind == other.kind && ours.axes == theirs.axes && slice.calibration == other.calibration
}

fn unlike(odd: &Array, first: &Array, first_path: &Path) -> Error {
    let cause = format!(
        "it is {} but {} is {}, or their colours differ",
        odd.summary(),
        first_path.display(),
        first.summary()
    );
    Error::new(
        cause,
        "Take it out of the folder, or export all slices alike",
    )
}

/// A bad or missing picture fails only the time step and the channel that it belongs to.
fn loader(
    view: &ScalarView,
    first: &Array,
    lattice: Lattice,
    slices: Vec<Result<Array>>,
    files: Vec<PathBuf>,
) -> Loader {
    let sizes = view.axes.sizes();
    let counts = Axes(lattice.axes).sizes();
    Loader::stacked(
        &sizes.clone(),
        &counts,
        first.kind,
        move |place, spans, progress| {
            let Some(&index) = lattice.files.get(&place) else {
                return Err(Error::new(
                    "one of its numbered pictures is missing",
                    "Copy the folder again",
                ));
            };
            let load = &slices[index].as_ref().map_err(Error::clone)?.load;
            load.read_once(&sizes, spans, progress)
                .map_err(|error| error.in_file(&files[index]))
        },
    )
}
