//! DICOM images, put together into series.

mod elements;
mod image;
mod pixels;
mod sizes;
mod volume;

use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use image::Image;
use rayon::prelude::*;
use volume::assemble;

use super::array::{Array, Contents};
use super::guard::guarded;
use super::input::Input;
use super::paths::Folder;
use crate::{Error, Result};

/// How many files to either side of an image are searched for another of its series.
const NEIGHBOURS: usize = 8;
/// Every identifier that the standard defines starts like this.
const UID_ROOT: &[u8] = b"1.2.840.10008";

pub(super) fn recognises(head: &[u8]) -> bool {
    // Old files have no preamble. They start with an early element of group 2 or 8.
    let is_bare = matches!(head, [2 | 8, 0, 0..=0x18, 0, ..])
        && head.windows(UID_ROOT.len()).any(|word| word == UID_ROOT);
    elements::has_preamble(head) || is_bare
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let Some(image) = Image::read(input)? else {
        return Err(Error::new(
            "it holds no image, or is cut short before it",
            "Open an image of the series, or its folder",
        ));
    };
    let series = series_folder(&image);
    Ok(Contents {
        series,
        ..vec![assemble(vec![image])?].into()
    })
}

/// The folder of a single slice, if other slices of its series lie beside it.
fn series_folder(image: &Image) -> Option<PathBuf> {
    if image.planes.len() != 1 {
        return None;
    }
    let mut folder = image.path.parent()?;
    if folder.as_os_str().is_empty() {
        folder = Path::new(".");
    }
    let files = Folder::read(folder).ok()?.files;
    let is_own = |file: &PathBuf| file.file_name() == image.path.file_name();
    let own = files.iter().position(is_own).unwrap_or(0);
    let mut nearby = own.saturating_sub(NEIGHBOURS)..files.len().min(own + NEIGHBOURS);
    let has_sibling = nearby
        .any(|index| index != own && series_of(&files[index]).as_ref() == Some(&image.series));
    has_sibling.then(|| folder.to_owned())
}

fn series_of(path: &Path) -> Option<String> {
    let input = Input::open(path).ok()?;
    if !recognises(&input.head) {
        return None;
    }
    let image = guarded(|| Image::read(&input)).ok()??;
    Some(image.series)
}

/// One array per series, the largest first.
pub(super) fn read_series(files: &[PathBuf]) -> Result<Contents> {
    let read = |path: &PathBuf| {
        guarded(|| Image::read(&Input::open(path)?)).map_err(|error| error.in_file(path))
    };
    let images: Vec<Option<Image>> = files.par_iter().map(read).collect::<Result<_>>()?;
    let mut stacks = stacks(images.into_iter().flatten());
    stacks.sort_by_key(|stack| Reverse(plane_count(stack)));

    let count = stacks.len();
    let mut arrays = Vec::new();
    for stack in stacks {
        let name = unused_name(&stack[0].title, &arrays);
        let mut array = assemble(stack)?.named(&name);
        if count > 1 {
            array.notices.push(format!(
                "The folder holds {count} series, listed as its variables. This is \"{name}\"."
            ));
        }
        arrays.push(array);
    }
    Ok(Contents::from(arrays).with_files(files.to_vec()))
}

/// Groups the images that make a volume together. A copy of a file is no further slice.
fn stacks(images: impl Iterator<Item = Image>) -> Vec<Vec<Image>> {
    let mut stacks: Vec<Vec<Image>> = Vec::new();
    let mut seen = HashSet::new();
    for image in images {
        if let Some(identity) = image.identity()
            && !seen.insert(identity)
        {
            continue;
        }
        match stacks.iter_mut().find(|stack| stack[0].stacks_with(&image)) {
            Some(stack) => stack.push(image),
            None => stacks.push(vec![image]),
        }
    }
    stacks
}

fn plane_count(images: &[Image]) -> usize {
    images.iter().map(|image| image.planes.len()).sum()
}

/// The title, with a number after it if one of the arrays has that name already.
fn unused_name(title: &str, arrays: &[Array]) -> String {
    let mut name = title.to_owned();
    let mut copy = 1;
    while arrays.iter().any(|array| array.name == name) {
        copy += 1;
        name = format!("{title} ({copy})");
    }
    name
}
