//! Reading and writing files.
//!
//! A reader parses a header into [`Array`]s, which load their numbers only when asked. So a folder
//! is listed from headers alone, and sizes are checked before anything is allocated.
//!
//! From the top down: `recording` opens inputs, `browse` lists folders, `series` reads a folder as
//! slices, `format` picks a file's reader, and the readers share `array`, `axes`, `loader`, `header` and
//! `input`.

mod amira;
mod array;
mod axes;
mod browse;
mod chemistry;
mod chunks;
mod codecs;
mod coordinates;
mod cursor;
mod czi;
mod dat;
mod dataset;
mod dicom;
mod fill;
mod fits;
mod foreign;
mod format;
mod guard;
mod hdf5;
mod header;
mod images;
mod input;
mod jpeg;
mod lif;
mod loader;
mod mapping;
mod memory;
mod mesh;
mod metaimage;
mod mgh;
mod minc;
mod mrc;
mod names;
mod native;
mod nd2;
mod netcdf;
mod nifti;
mod npy;
mod nrrd;
mod numbering;
mod options;
mod paths;
mod raw;
mod record;
mod recording;
mod resolution;
mod rulers;
mod scanco;
mod series;
mod skyscan;
mod stack;
mod streams;
mod strided;
mod table;
mod tiff;
mod uneven;
mod vtk;
pub(crate) mod write;
mod xml;
mod zarr;
mod zero_tail;

use array::{Array, Contents};
pub(crate) use axes::{AxisUse, Clock};
pub(crate) use browse::{Entry, datasets_in, is_one_dataset, list};
pub(crate) use dataset::Dataset;
pub(crate) use format::extensions;
pub(crate) use header::decode_text;
use input::Input;
pub(crate) use mapping::{ANY_INPUT, check_maps, is_mapped, take_map_fault};
pub(crate) use npy::numpy_type;
pub(crate) use numbering::counts_time;
pub(crate) use options::ReadOptions;
pub(crate) use paths::{Folder, display_name};
pub(crate) use raw::RawLayout;
pub(crate) use recording::{Recording, TimeAndChannel};
pub(crate) use resolution::{Cut, usual_memory};
pub(crate) use series::DEEPEST;

#[cfg(test)]
mod tests;
