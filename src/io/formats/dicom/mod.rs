//! DICOM images, put together into series.

mod codecs;
mod elements;
mod image;
mod mosaic;
mod origin;
mod pixels;
mod planes;
mod sizes;
mod sorting;
mod uptake;
mod volume;

use image::Image;
use origin::Origin;
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use volume::assemble;

use super::array::{Array, Contents};
use super::guard::guarded;
use super::input::{Archive, Input};
use super::names::DICOM;
use super::paths::Folder;
use crate::{Error, Result};

/// How many files to either side of an image are searched for another of its series.
const NEIGHBOURS: usize = 8;

/// Enough bytes to recognise an object and its class.
const HEAD_BYTES: u64 = 2048;
/// Every identifier that the standard defines starts like this.
const UID_ROOT: &[u8] = b"1.2.840.10008";

pub(super) fn recognises(head: &[u8]) -> bool {
    // Old files have no preamble. They start with an early element of group 2 or 8.
    let is_bare = matches!(head, [2 | 8, 0, 0..=0x18, 0, ..])
        && head.windows(UID_ROOT.len()).any(|word| word == UID_ROOT);
    elements::has_preamble(head) || is_bare
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let Some(image) = Image::read(&Origin::file(&input.path))? else {
        return Err(no_image());
    };
    let series = series_folder(&image);
    Ok(Contents {
        series,
        ..contents(vec![image])?
    })
}

fn no_image() -> Error {
    Error::new(
        "it holds no image, or is cut short before it",
        "Open an image of the series, or its folder",
    )
}

pub(super) fn read_series(files: &[PathBuf]) -> Result<Contents> {
    let origins: Vec<Origin> = files.iter().map(|file| Origin::file(file)).collect();
    Ok(read_objects(&origins)?.with_files(files.to_vec()))
}

/// Returns `None` if the archive holds no DICOM object.
pub(super) fn read_archive(path: &Path, archive: &Archive) -> Result<Option<Contents>> {
    let origin = |index: usize| {
        let origin = Origin {
            path: path.join(archive.name_for_index(index)?),
            entry: Some((archive.clone(), index)),
        };
        // An entry that does not inflate may be a slice, and must not be passed over.
        let start = origin.open_start(HEAD_BYTES);
        start
            .map_or(true, |start| recognises(&start.head))
            .then_some(origin)
    };
    let origins: Vec<Origin> = (0..archive.len())
        .into_par_iter()
        .filter_map(origin)
        .collect();
    if origins.is_empty() {
        return Ok(None);
    }
    Ok(Some(Contents {
        format: Some(DICOM),
        ..read_objects(&origins)?
    }))
}

/// An object that cannot be read is left out, unless it may be a slice of the main series.
fn read_objects(origins: &[Origin]) -> Result<Contents> {
    let outcomes: Vec<_> = origins
        .par_iter()
        .map(|origin| guarded(|| Image::read(origin)))
        .collect();
    let mut images = Vec::new();
    let mut faults = Vec::new();
    for (origin, outcome) in origins.iter().zip(outcomes) {
        match outcome {
            Ok(image) => images.extend(image),
            Err(error) => faults.push((origin, error.in_file(&origin.path))),
        }
    }
    let main_class = images
        .get(images.len() / 2)
        .map(|image| image.class.as_str());
    for (origin, error) in &faults {
        if main_class.is_none_or(|class| may_be_of_class(origin, class)) {
            return Err(error.clone());
        }
    }
    let mut contents = contents(images)?;
    if let Some((_, error)) = faults.first() {
        for array in &mut contents.arrays {
            array.notices.push(format!(
                "Objects that cannot be shown were left out ({}). The first: {error}",
                faults.len()
            ));
        }
    }
    Ok(contents)
}

/// An object names its class near its start, unless it is cut short before that.
fn may_be_of_class(origin: &Origin, class: &str) -> bool {
    const STORAGE_CLASSES: &str = "1.2.840.10008.5.";
    const VENDOR_CLASSES: &str = "1.3.";
    let Ok(input) = origin.open_start(HEAD_BYTES) else {
        return true;
    };
    let head = String::from_utf8_lossy(&input.head);
    let mut identifiers = head.split(|letter: char| !letter.is_ascii_digit() && letter != '.');
    let named =
        identifiers.find(|uid| uid.starts_with(STORAGE_CLASSES) || uid.starts_with(VENDOR_CLASSES));
    named.is_none_or(|named| class.starts_with(named))
}

/// One array per recording, the largest first.
fn contents(images: Vec<Image>) -> Result<Contents> {
    let stacks = sorting::stacks(images);
    let count = stacks.len();
    let mut arrays: Vec<Result<Array>> = Vec::new();
    for stack in stacks {
        let name = unused_name(&stack.first().image.title, &arrays);
        let mut array = assemble(stack);
        if let Ok(array) = &mut array {
            if count > 1 {
                array.notices.push(format!(
                    "It holds {count} series or acquisitions, listed as its variables. This \
                     is \"{name}\"."
                ));
            }
            array.name = name;
        }
        arrays.push(array);
    }
    if arrays.is_empty() {
        return Err(no_image());
    }
    Contents::of_usable(arrays)
}

/// The folder of a single slice, if other slices of its series lie beside it.
fn series_folder(image: &Image) -> Option<PathBuf> {
    if image.planes.len() != 1 {
        return None;
    }
    let mut folder = image.origin.path.parent()?;
    if folder.as_os_str().is_empty() {
        folder = Path::new(".");
    }
    let files = Folder::read(folder).ok()?.files;
    let is_own = |file: &PathBuf| file.file_name() == image.origin.path.file_name();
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
    let image = guarded(|| Image::read(&Origin::file(path))).ok()??;
    Some(image.series)
}

/// The title, with a number after it if one of the arrays has that name already.
fn unused_name(title: &str, arrays: &[Result<Array>]) -> String {
    let mut name = title.to_owned();
    let mut copy = 1;
    while arrays.iter().flatten().any(|array| array.name == name) {
        copy += 1;
        name = format!("{title} ({copy})");
    }
    name
}
