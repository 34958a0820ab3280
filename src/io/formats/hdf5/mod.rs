//! The numeric datasets of an HDF5 file.

mod file;
mod imaris;
mod links;
mod minc;

use std::cmp::Reverse;
use std::collections::{HashSet, VecDeque};

use hdf5_reader::Dataset;
use hdf5_reader::error::Error::DatasetNotFound;
use hdf5_reader::group::Group;

use super::array::spacing_or_one;
use super::axes::{Axes, Meaning};
use super::fill::as_stored;
use super::input::check_plausible;
use super::{Array, Contents, Input, netcdf, npy};
use crate::field::{Calibration, Frame, Grid, SampleType};
use crate::{Error, Result};
pub(super) use file::{File, broken};
use file::{number_type, numbers, texts};

const MAGIC: &[u8] = b"\x89HDF\r\n\x1a\n";
/// A block of the user's own data may come before the signature.
const MAGIC_OFFSETS: [usize; 5] = [0, 512, 1024, 2048, 4096];
/// Links can make groups contain each other.
const MOST_GROUPS: usize = 10_000;
/// The attributes that only the NetCDF library writes.
const NETCDF_MARKS: [&str; 4] = [
    "_NCProperties",
    "_nc3_strict",
    "_Netcdf4Dimid",
    "_Netcdf4Coordinates",
];

pub(super) fn recognises(head: &[u8]) -> bool {
    MAGIC_OFFSETS
        .iter()
        .filter_map(|&start| head.get(start..))
        .any(|rest| rest.starts_with(MAGIC))
}

/// Imaris, MINC 2 and NetCDF-4 files are HDF5 too, and are told by their structure.
pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let file = File::open(bytes.clone())?;
    if imaris::recognises(&file) || input.extension() == "ims" {
        return Ok(Contents {
            format: Some("Imaris"),
            ..vec![imaris::read(&file)?].into()
        });
    }
    if minc::recognises(&file) {
        return minc::read(&file, bytes.len());
    }
    let root = file.structure.root_group().map_err(broken)?;
    let is_marked = NETCDF_MARKS.iter().any(|name| root.attribute(name).is_ok());
    let found = find_datasets(&file, root);
    let has = |name: &str| {
        found
            .iter()
            .flatten()
            .any(|found| found.dataset.attribute(name).is_ok())
    };
    if is_marked || NETCDF_MARKS.into_iter().any(has) {
        return netcdf::read(input);
    }
    // Early NetCDF-4 files have only dimension scales, but so do some plain ones.
    if has("DIMENSION_LIST")
        && let Ok(contents) = netcdf::read(input)
        && !contents.arrays.is_empty()
    {
        return Ok(contents);
    }
    let mut arrays = Vec::new();
    for found in found {
        match found {
            Ok(Found { path, dataset }) => {
                if let Some((kind, _)) =
                    number_type(dataset.dtype()).filter(|_| dataset.ndim() >= 2)
                {
                    let array = describe(&file, &dataset, kind, bytes.len());
                    arrays.push(
                        array
                            .map(|array| array.named(&path))
                            .map_err(|error| error.within(&path)),
                    );
                }
            }
            Err(error) => arrays.push(Err(error)),
        }
    }
    arrays.sort_by_key(|array| Reverse(array.as_ref().map_or(0, Array::len)));
    Contents::of_usable(arrays)
}

/// A dataset and the path that leads to it from the root group.
struct Found {
    path: String,
    dataset: Dataset,
}

/// Finds the datasets breadth first. One that cannot be opened does not hide the others.
fn find_datasets(file: &File, root: Group) -> Vec<Result<Found>> {
    let mut waiting = VecDeque::from([(String::new(), root)]);
    let mut seen = HashSet::new();
    let mut found = Vec::new();
    while seen.len() < MOST_GROUPS
        && let Some((prefix, group)) = waiting.pop_front()
    {
        let (children, datasets) = members_of(file, &group).unwrap_or_else(|error| {
            found.push(Err(error));
            Default::default()
        });
        for name in children {
            match group.group(&name) {
                Ok(child) if seen.insert(child.address()) => {
                    waiting.push_back((format!("{prefix}{name}/"), child));
                }
                Ok(_) => {}
                Err(error) => found.push(Err(broken(error))),
            }
        }
        for name in datasets {
            let path = format!("{prefix}{name}");
            found.push(
                group
                    .dataset(&name)
                    .map_err(|error| unopened(&error).within(&path))
                    .map(|dataset| Found { path, dataset }),
            );
        }
    }
    found
}

/// The names of a group's groups, and those of its other members.
fn members_of(file: &File, group: &Group) -> Result<(Vec<String>, Vec<String>)> {
    if let Ok(members) = group.member_names() {
        return Ok(members);
    }
    let names = links::names_in(file, group.address()).map_err(broken)?;
    let is_group = |name: &String| group.group(name).is_ok();
    // A broken link leads to nothing that could be missed.
    let is_broken = |name: &String| matches!(group.dataset(name), Err(DatasetNotFound(_)));
    let members = names
        .into_iter()
        .filter(|name| is_group(name) || !is_broken(name));
    Ok(members.partition(is_group))
}

fn unopened(error: &hdf5_reader::error::Error) -> Error {
    const VIRTUAL_LAYOUT: &str = "layout class 3";
    if error.to_string().contains(VIRTUAL_LAYOUT) {
        return Error::new(
            "it is a virtual dataset",
            "Open the file that holds its numbers",
        );
    }
    broken(error)
}

fn describe(file: &File, dataset: &Dataset, kind: SampleType, file_len: usize) -> Result<Array> {
    let shape: Vec<usize> = dataset.shape().iter().map(|&size| size as usize).collect();
    let sizes: Vec<usize> = shape.iter().rev().copied().collect();
    check_plausible(Grid::checked_len(&sizes)? * kind.size(), file_len)?;
    let load = file.loader(dataset, &sizes)?;
    // Fiji and ilastik record the size of a voxel, slowest axis first.
    let mut spacing_um = numbers(dataset.attribute("element_size_um"));
    spacing_um.reverse();
    let spacing = spacing_or_one(&spacing_um).into();
    let mut array = match tagged_meanings(dataset) {
        Some(meanings) => {
            let axes = Axes::completed(&sizes, &meanings);
            Array::with_axes(Grid::spaced(axes.dims(), spacing)?, axes, kind, load)
        }
        None => npy::by_shape(&shape, spacing, kind, load)?,
    };
    if let Some(view) = array.scalars.as_mut().filter(|_| !spacing_um.is_empty()) {
        view.grid = view.grid.clone().in_frame(Frame::Plain, "µm");
    }
    let number = |name: &str| numbers(dataset.attribute(name)).first().copied();
    let fill = ["_FillValue", "missing_value"]
        .into_iter()
        .filter_map(number);
    array.calibration = Calibration {
        slope: number("scale_factor")
            .filter(|slope| slope.is_normal())
            .unwrap_or(1.0),
        intercept: number("add_offset").unwrap_or(0.0),
        fill: fill.map(|value| as_stored(value, kind)).collect(),
        ..Calibration::default()
    };
    Ok(array)
}

/// What ilastik's tags, h5py's labels or a word like `tzyx` say of the axes, the fastest first.
fn tagged_meanings(dataset: &Dataset) -> Option<Vec<Option<Meaning>>> {
    let tags: serde_json::Value =
        serde_json::from_str(&texts(dataset.attribute("axistags")).concat()).unwrap_or_default();
    let tagged = tags["axes"]
        .as_array()
        .into_iter()
        .flatten()
        .map(|tag| tag["key"].as_str().unwrap_or_default().to_owned());
    let word = texts(dataset.attribute("axes")).concat();
    let letters = word
        .chars()
        .filter(|letter| letter.is_alphabetic())
        .map(String::from);
    let meanings_of = |names: Vec<String>| -> Vec<_> {
        names
            .iter()
            .rev()
            .map(|name| Meaning::named(name))
            .collect()
    };
    [
        tagged.collect(),
        texts(dataset.attribute("DIMENSION_LABELS")),
        letters.collect(),
    ]
    .into_iter()
    .map(meanings_of)
    .find(|meanings| meanings.len() == dataset.ndim() && meanings.iter().any(Option::is_some))
}
