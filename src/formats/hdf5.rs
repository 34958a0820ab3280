//! The numeric datasets of an HDF5 file.

use std::cmp::Reverse;
use std::collections::{HashSet, VecDeque};

use hdf5_reader::{Dataset, Datatype, Hdf5File, OpenOptions};

use super::array::{Loader, spacing_or_one};
use super::input::check_plausible;
use super::record::ByteOrder;
use super::{Array, Contents, Input, npy};
use crate::field::{Bytes, Calibration, Frame, SampleType};
use crate::{Error, Result};

const MAGIC: &[u8] = b"\x89HDF\r\n\x1a\n";
/// A block of the user's own data may come before the signature.
const MAGIC_OFFSETS: [usize; 5] = [0, 512, 1024, 2048, 4096];
/// Links can make groups contain each other.
const MOST_GROUPS: usize = 10_000;

pub(super) fn recognises(head: &[u8]) -> bool {
    MAGIC_OFFSETS
        .iter()
        .filter_map(|&start| head.get(start..))
        .any(|rest| rest.starts_with(MAGIC))
}

pub(super) fn broken(error: impl std::fmt::Display) -> Error {
    Error::damaged(format!(
        "it is damaged, cut short or uses a feature that cannot be read ({error})"
    ))
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let options = OpenOptions::default().with_max_read_bytes(usize::MAX);
    let file = Hdf5File::from_owner(bytes.clone(), options).map_err(broken)?;
    let mut found = find_datasets(&file)?;
    found.sort_by_key(|found| Reverse(found.dataset.num_elements().unwrap_or(0)));

    let mut arrays = Vec::new();
    for Found { path, dataset } in found {
        if let Some(kind) = sample_type(&dataset) {
            arrays.push(describe(dataset, kind, bytes.len()).map(|array| array.named(&path)));
        }
    }
    Contents::of_usable(arrays)
}

/// A dataset and the path that leads to it from the root group.
struct Found {
    path: String,
    dataset: Dataset,
}

/// Finds the datasets that have two or more axes, breadth first.
fn find_datasets(file: &Hdf5File) -> Result<Vec<Found>> {
    let root = file.root_group().map_err(broken)?;
    let mut waiting = VecDeque::from([(String::new(), root)]);
    let mut seen = HashSet::new();
    let mut found = Vec::new();
    while seen.len() < MOST_GROUPS
        && let Some((prefix, group)) = waiting.pop_front()
    {
        let path_of = |name: &str| format!("{prefix}{}", name.rsplit('/').next().unwrap_or(name));
        let (children, datasets) = group.members().map_err(broken)?;
        for child in children {
            if seen.insert(child.address()) {
                waiting.push_back((path_of(child.name()) + "/", child));
            }
        }
        for dataset in datasets {
            if dataset.ndim() >= 2 {
                let path = path_of(dataset.name());
                found.push(Found { path, dataset });
            }
        }
    }
    Ok(found)
}

fn sample_type(dataset: &Dataset) -> Option<SampleType> {
    match *dataset.dtype() {
        Datatype::FixedPoint { size, signed, .. } => {
            SampleType::from_letter(if signed { 'i' } else { 'u' }, size.into())
        }
        Datatype::FloatingPoint { size, .. } => SampleType::from_letter('f', size.into()),
        // This is how h5py stores booleans.
        Datatype::Enum { .. } if dataset.raw_element_size().ok()? == 1 => Some(SampleType::Uint8),
        _ => None,
    }
}

fn describe(dataset: Dataset, kind: SampleType, file_len: usize) -> Result<Array> {
    let calibration = calibration(&dataset);
    let spacing_um = spacing_um(&dataset);
    let shape: Vec<usize> = dataset.shape().iter().map(|&size| size as usize).collect();
    let load: Loader = Box::new(move |_| {
        check_plausible(dataset.raw_byte_len().map_err(broken)?, file_len)?;
        let bytes = dataset.read_native_bytes().map_err(broken)?;
        Ok(ByteOrder::NATIVE.samples(Bytes::new(bytes), kind))
    });
    let mut array = npy::by_shape(&shape, spacing_um.unwrap_or([1.0; 3]), kind, load)?;
    if spacing_um.is_some()
        && let Some(view) = &mut array.scalars
    {
        view.grid = view.grid.clone().in_frame(Frame::Plain, "µm");
    }
    array.calibration = calibration;
    Ok(array)
}

fn calibration(dataset: &Dataset) -> Calibration {
    let number = |name: &str| dataset.attribute(name).ok()?.read_as_f64().ok();
    Calibration {
        slope: number("scale_factor")
            .filter(|slope| slope.is_normal())
            .unwrap_or(1.0),
        intercept: number("add_offset").unwrap_or(0.0),
        fill: number("_FillValue").into_iter().collect(),
        ..Calibration::default()
    }
}

/// Fiji and ilastik record the size of a voxel, slowest axis first.
fn spacing_um(dataset: &Dataset) -> Option<[f64; 3]> {
    let attribute = dataset.attribute("element_size_um").ok()?;
    let mut sizes = match attribute.read_1d::<f64>() {
        Ok(sizes) => sizes,
        Err(_) => attribute
            .read_1d::<f32>()
            .ok()?
            .into_iter()
            .map(f64::from)
            .collect(),
    };
    sizes.reverse();
    Some(spacing_or_one(&sizes).into())
}
