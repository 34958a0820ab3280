//! Reading and writing files.
//!
//! A reader parses a header into [`Array`]s, which load their numbers only when asked. So a folder is listed from
//! headers alone, and sizes are checked before anything is allocated.

mod array;
mod browse;
mod dat;
mod dataset;
mod dicom;
mod fill;
mod hdf5;
mod header;
mod images;
mod input;
mod metaimage;
mod mrc;
mod netcdf;
mod nifti;
mod npy;
mod nrrd;
mod paths;
mod raw;
mod record;
mod table;
mod tiff;
mod vtk;
pub(crate) mod write;

use std::path::Path;

use array::{Array, Contents};
pub(crate) use browse::{DEEPEST, Entry, is_one_dataset, list};
pub(crate) use dataset::{Dataset, ReadOptions};
pub(crate) use header::decode_text;
use input::Input;
pub(crate) use paths::{Folder, children, display_name};
pub(crate) use raw::RawLayout;

use crate::field::Volume;
use crate::{Error, Progress, Result};

/// Reads the first scalar volume of a file, of a folder of slices, or of `builtin:NAME[:SIZE]`.
///
/// # Errors
/// If it cannot be read; the message names the file, the cause and the cure.
pub fn open(path: impl AsRef<Path>) -> Result<Volume> {
    Dataset::open(
        &[path.as_ref().to_owned()],
        &ReadOptions::default(),
        &Progress::default(),
    )?
    .volume(Some(0), None)
}

struct Format {
    name: &'static str,
    extensions: &'static [&'static str],
    /// Whether a file that starts with these bytes is of this format.
    recognises: fn(&[u8]) -> bool,
    read: fn(&Input) -> Result<Contents>,
}

/// Content decides, in this order; the name only picks whose error message a damaged file gets.
const FORMATS: &[Format] = &[
    Format {
        name: "NRRD",
        extensions: &["nrrd", "nhdr"],
        recognises: nrrd::recognises,
        read: nrrd::read,
    },
    Format {
        name: "DICOM",
        extensions: &["dcm", "dicom", "ima"],
        recognises: dicom::recognises,
        read: dicom::read,
    },
    Format {
        name: "NumPy",
        extensions: &["npy"],
        recognises: |head| head.starts_with(npy::MAGIC),
        read: npy::read,
    },
    Format {
        name: "NumPy archive",
        extensions: &["npz"],
        recognises: |head| head.starts_with(b"PK\x03\x04"),
        read: npy::read_archive,
    },
    Format {
        name: "NetCDF",
        extensions: &["nc", "nc4", "cdf"],
        recognises: netcdf::recognises,
        read: netcdf::read,
    },
    Format {
        name: "HDF5",
        extensions: &["h5", "hdf5", "hdf", "he5"],
        recognises: hdf5::recognises,
        read: hdf5::read,
    },
    Format {
        name: "TIFF",
        extensions: &["tif", "tiff", "btf", "lsm"],
        recognises: tiff::recognises,
        read: tiff::read,
    },
    Format {
        name: "Image",
        extensions: &["png", "jpg", "jpeg", "bmp"],
        recognises: images::recognises,
        read: images::read,
    },
    Format {
        name: "NIfTI",
        extensions: &["nii", "hdr", "img"],
        recognises: nifti::recognises,
        read: nifti::read,
    },
    Format {
        name: "MRC",
        extensions: &["mrc", "map", "ccp4", "rec", "mrcs"],
        recognises: mrc::recognises,
        read: mrc::read,
    },
    Format {
        name: "VTK",
        extensions: &["vtk"],
        recognises: |head| header::mentions(head, "# vtk datafile"),
        read: vtk::read_legacy,
    },
    Format {
        name: "VTK XML",
        extensions: &["vti", "vtu", "vtp"],
        recognises: |head| header::mentions(head, "<vtkfile"),
        read: vtk::read_xml,
    },
    Format {
        name: "MetaImage",
        extensions: &["mha", "mhd"],
        recognises: |head| header::mentions(head, "dimsize"),
        read: metaimage::read,
    },
    Format {
        name: "Voreen or Inviwo",
        extensions: &["dat"],
        recognises: dat::recognises,
        read: dat::read,
    },
    Format {
        name: "Table",
        extensions: &["csv", "tsv", "txt"],
        recognises: |_| false,
        read: table::read,
    },
];

/// The extensions that an open dialog offers.
pub(crate) fn extensions() -> Vec<&'static str> {
    FORMATS
        .iter()
        .flat_map(|format| format.extensions)
        .copied()
        .chain(["raw", "gz"])
        .collect()
}

fn format_of(input: &Input) -> Option<&'static Format> {
    // A `.dat` without a header is raw data.
    let by_name = |format: &&Format| {
        input.extension() != "dat" && format.extensions.contains(&input.extension().as_str())
    };
    FORMATS
        .iter()
        .find(|format| (format.recognises)(&input.head))
        .or_else(|| FORMATS.iter().find(by_name))
}

/// What was learnt from headers alone.
struct Described {
    /// The name of the format.
    format: &'static str,
    contents: Contents,
}

/// Reads the header of one file. A given layout makes it raw data, whatever it looks like.
fn describe_file(path: &Path, layout: Option<&RawLayout>) -> Result<Described> {
    let mut described = guarded(|| describe_input(&Input::open(path)?, layout))
        .map_err(|error| error.in_file(path))?;
    described.contents.files.push(path.to_owned());
    Ok(described)
}

fn describe_input(input: &Input, layout: Option<&RawLayout>) -> Result<Described> {
    let is_named_raw = input.extension() == "raw" && RawLayout::from_name(&input.path).is_some();
    let is_raw = layout.is_some() || is_named_raw;
    match format_of(input) {
        Some(format) if !is_raw => Ok(Described {
            format: format.name,
            contents: (format.read)(input)?,
        }),
        _ => Ok(Described {
            format: "Raw",
            contents: raw::read(input, layout)?,
        }),
    }
}

#[deprecated(note = "use describe_file(path, layout)?.contents")]
fn read_file(path: &Path, layout: Option<&RawLayout>) -> Result<(&'static str, Contents)> {
    describe_file(path, layout).map(|described| (described.format, described.contents))
}

/// Turns a panic in another crate's decoder into an error, and keeps it off the terminal.
fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    thread_local!(static GUARDED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    static HOOK: std::sync::Once = std::sync::Once::new();
    // Tests must see the panics of our own parsers.
    if cfg!(test) {
        return read();
    }
    HOOK.call_once(|| {
        let earlier = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| {
            if !GUARDED.get() {
                earlier(info)
            }
        }));
    });
    let outer = GUARDED.replace(true);
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(read));
    GUARDED.set(outer);
    result.unwrap_or_else(|_| Err(Error::damaged("its contents contradict each other")))
}

#[cfg(test)]
mod tests;
