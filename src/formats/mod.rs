//! Reading and writing files.
//!
//! A reader parses a header into [`Array`]s, which load their numbers only when asked. So a folder
//! is listed from headers alone, and sizes are checked before anything is allocated.
//!
//! From the top down: `dataset` opens inputs, `browse` lists folders, `series` reads a folder as
//! slices, `format` picks a file's reader, and the readers share `array`, `header`, `record` and
//! `input`.

mod array;
mod browse;
mod dat;
mod dataset;
mod dicom;
mod fill;
mod format;
mod guard;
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
mod options;
mod paths;
mod raw;
mod record;
mod series;
mod stack;
mod table;
mod tiff;
mod vtk;
pub(crate) mod write;

use array::{Array, Contents};
pub(crate) use browse::{Entry, is_one_dataset, list};
pub(crate) use dataset::Dataset;
pub(crate) use format::extensions;
use guard::guarded;
pub(crate) use header::decode_text;
use input::Input;
pub(crate) use options::ReadOptions;
pub(crate) use paths::{Folder, display_name};
pub(crate) use raw::RawLayout;
pub(crate) use series::DEEPEST;

#[cfg(test)]
mod tests;
